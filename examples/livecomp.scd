// Plays livecomp's notes in SuperCollider, each on its own sample, and steers livecomp from here.
//
// Start livecomp with:   livecomp --osc-ahead 50 --sound off
// Then evaluate the block below. Cmd-period or Ctrl-period ends it.
// If livecomp listens on another port, set ~livecompPort first.

(
var livecomp = NetAddr("127.0.0.1", ~livecompPort ? 9000);

// Only what comes from livecomp's port is taken. The handler gets the time, and then the message's arguments.
var on = { |name, handler|
	OSCFunc({ |message, time| handler.value(time, *message.drop(1)) }, "/livecomp/" ++ name, livecomp)
};

~tell = { |name ... arguments| livecomp.sendMsg("/livecomp/" ++ name, *arguments) };

s.waitForBoot {
	var rows, cycles = 0, count = 0, isStreaming = false, queue;

	SynthDef(\livecompBow, { |out = 0, pitch = 63, amp = 0.2, sustain = 0.5|
		var tone = RLPF.ar(Saw.ar(pitch.midicps), pitch.midicps * 4, 0.6);
		var shape = Env.linen(0.02, max(sustain - 0.02, 0), 0.08).ar(Done.freeSelf);
		Out.ar(out, (tone * shape * amp).dup);
	}).add;
	s.sync;

	on.("note", { |time, pitch, velocity, milliseconds, column|
		// With --osc-ahead, `time` is the note's timetag, and so still to come. Without, the note is played at once.
		var early = time - thisThread.seconds;
		s.makeBundle(if(early > 0.002) { early }, {
			Synth(\livecompBow, [pitch: pitch, amp: velocity / 400, sustain: milliseconds / 1000]);
		});
		"column %: pitch %, % ms early".format(column, pitch, (early * 1000).round.asInteger).postln;
	});
	on.("error", { |time, address, text| "livecomp refused %: %".format(address, text).warn });
	on.("presets/name", { |time, number, count, name| "preset % of %: %".format(number, count, name).postln });

	// A column has a cell for each cycle, so the piece's size is asked for. It also comes whenever the preset changes.
	on.("piece/size", { |time, height, columns, nodes, name|
		cycles = height;
		"% has % cycles".format(name, cycles).postln;
		queue.();
	});

	// The sequencer plays four notes on each cycle in ~sequence, and keeps two columns queued.
	~sequence = [1, 2, 4, 5];
	queue = {
		if(isStreaming and: { cycles > 0 }) {
			var row = ~sequence.wrapAt(count div: 4) - 1 % cycles;
			count = count + 1;
			~tell.("matrix/column", *cycles.collect { |each| (each == row).binaryValue });
		}
	};
	on.("matrix/queued", { |time, waiting| if(waiting < 2) { queue.() } });
	~stream = { |isOn|
		isStreaming = isOn;
		if(isOn) { queue.() } { ~tell.("matrix/source", "preset") };
	};

	// The matrix comes in pieces. When it is whole, ~matrix has a row of zeros and ones for each cycle.
	on.("matrix/size", { |time, height, columns| rows = { 0 ! columns } ! height });
	on.("matrix/cells", { |time, cycle, column ... cells|
		cells.do { |cell, index| rows[cycle - 1][column - 1 + index] = cell };
	});
	on.("matrix/end", {
		~matrix = rows;
		"cycles sound in so many columns: %".format(rows.collect(_.sum)).postln;
	});

	~tell.("subscribe", NetAddr.langPort);
	~tell.("piece");
	~tell.("presets");
	~tell.("matrix");
	CmdPeriod.doOnce { ~tell.("unsubscribe", NetAddr.langPort) };
};
)

// Then try these, a line at a time.
// ~tell.("cycle", 3, 0);
// ~tell.("hold", 1, 1);
// ~tell.("solo", 2, 1);
// ~tell.("tempo", 140);
// ~tell.("intensity", 0.8);
// ~tell.("scene", "concert");
// ~tell.("preset", "taryong");
// ~stream.(true);
// ~stream.(false);
// ~tell.("finish");
