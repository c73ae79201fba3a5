"""livecomp's own process, on a real JACK server."""

import json
import os
import signal
import subprocess
import sys
import time
from bisect import bisect_left
from itertools import accumulate, groupby, pairwise
from pathlib import Path

import mido
import pytest

import livecomp
from livecomp.music import midi
from livecomp.music.time import JEONGGAN
from tests import rig


@pytest.fixture
def synth(jack, keep):
    return keep(rig.Peer())


def test_a_real_port_gets_what_render_gives(synth, play):
    options = {"seed": 3, "tempo": 900, "notes": 60, "ornaments": 1, "program": 110, "channel": 2}
    player = play("study", "--midi-out", "synth", "--drum", *(f"--{k}={v}" for k, v in options.items()))
    assert player.process.wait(60) == 0
    livecomp.render("study", "a.mid", drum=True, **options)
    wanted = rig.from_rest(data for _, data in rig.file_messages("a.mid"))
    rig.wait_for(lambda: len(synth.messages) >= len(wanted), 5)
    assert synth.messages == wanted
    assert not rig.left_sounding(synth.messages)


def test_the_virtual_port_is_named_livecomp_and_ports_are_listed(synth, play, udp):
    player = play("--tempo", 600, "--osc-out", udp.port)
    udp.wait("note")
    listing = rig.run("ports").stdout
    assert "synth:in" in listing and "livecomp:livecomp" in listing
    synth.connect("livecomp:livecomp", "synth:in")
    synth.wait(3)
    assert "MIDI goes to 'livecomp' (jack)" in player.log
    assert "No MIDI output is named 'organ'. There are: 'synth:in'" in rig.refusal(
        "play", "--midi-out", "organ", "--osc-in", "none"
    )


def test_a_name_that_is_not_text_hides_no_other_port(synth, keep):
    import jack

    client = keep(jack.Client("odd", no_start_server=True))
    jack._lib.jack_port_register(client._ptr, b"\xed\x95", jack._MIDI, jack._lib.JackPortIsInput, 0)
    assert "synth:in" in rig.run("ports").stdout


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGKILL])
def test_no_note_hangs_after_a_signal(synth, play, number):
    player = play("--midi-out", "synth", "--tempo", 10, "--tuning", "sambun", "--seed", 3, "--scene", "court")
    synth.wait(6)
    helpers = player.helpers()
    assert rig.left_sounding(synth.messages)
    player.process.send_signal(number)
    assert player.process.wait(30) == (-9 if number == signal.SIGKILL else 0)
    rig.wait_for(lambda: not rig.left_sounding(synth.messages) and all(map(rig.is_gone, helpers)))


def test_no_note_hangs_after_an_exception_in_the_engine(synth, play):
    code = (
        "from livecomp.music.time import JEONGGAN\n"
        "from livecomp.engine.transport import Transport; from livecomp.cli import main; beat = Transport.take_beat\n"
        "Transport.take_beat = lambda self: 1 / 0 if self.next_beat >= 6 * JEONGGAN else beat(self)\n"
        "main()"
    )
    player = play("--midi-out", "synth", "--tempo", 300, "--scene", "court", program=[sys.executable, "-c", code])
    assert player.process.wait(30) == 1
    assert "ZeroDivisionError" in player.log
    rig.wait_for(lambda: len(synth.messages) >= 6 and not rig.left_sounding(synth.messages))


@pytest.mark.slow
def test_a_stalled_engine_leaves_no_note_and_comes_back_without_a_burst(synth, play, udp):
    player = play("--midi-out", "synth", "--tempo", 300, "--osc-out", udp.port, "--scene", "court")
    synth.wait(30)
    player.process.send_signal(signal.SIGSTOP)
    time.sleep(3)
    assert not rig.left_sounding(synth.messages)
    column = udp.got("column")[-1][0]
    player.process.send_signal(signal.SIGCONT)
    synth.wait(40)
    assert "Stalled" in player.log
    assert min(args[0] for args in udp.got("column") if args[0] > column) > column + 3
    rig.left_sounding(synth.messages)


@pytest.mark.slow
def test_a_receiver_that_dies_is_shown_lost_and_reopened(synth, play, keep):
    player = play("--midi-out", "syn", "--tempo", 600, "--program", 5)
    synth.wait(2)
    other = keep(rig.Peer("synthetic"))
    synth.process.kill()
    rig.wait_for(lambda: "is lost" in player.log)
    again = keep(rig.Peer())
    again.wait(3)
    assert b"\xc0\x05" in again.messages
    assert other.messages == []


@pytest.mark.slow
def test_play_goes_on_when_the_jack_server_is_killed_and_restarted(jack, synth, play, udp, keep):
    player = play("--midi-out", "synth", "--tempo", 600, "--osc-out", udp.port, "--seed", 1)
    synth.wait(2)
    jack.process.kill()
    synth.process.kill()
    rig.wait_for(lambda: "is lost" in player.log)
    udp.wait("note", 10)
    jack.start()
    again = keep(rig.Peer())
    again.wait(3)
    player.process.terminate()
    assert player.process.wait(30) == 0
    rig.wait_for(lambda: not rig.left_sounding(again.messages, strict=False))


def test_a_controller_toggles_cycles_and_moves_settings(synth, play, udp):
    play("--midi-out", "none", "--midi-in", "synth", "--osc-out", udp.port)
    udp.wait("note")
    for data in (b"\x90\x26\x40", b"\x80\x26\0", b"\x93\x26\x40", b"\x90\x3c\x40", b"\xb0\x01\x20", b"\xb0\x14\x6a"):
        synth.send(data)
    rig.wait_for(lambda: udp.got("tempo"))
    assert (udp.got("cycle"), udp.got("hold")) == ([[3, 0], [3, 1]], [[1, 1]])
    assert (udp.got("temperature"), udp.got("tempo")) == ([[0.5]], [[172]])


def test_ports_are_picked_and_a_control_is_learnt_and_saved_on_the_screen(synth, play, udp):
    player = play("--midi-out", "none", "--osc-out", udp.port, "--tempo", 300, terminal=(100, 30))

    def press(keys, until):
        player.shown.clear()
        os.write(player.master, keys)
        rig.wait_for(lambda: until in player.shown)

    rig.wait_for(lambda: b"quit" in player.shown)
    press(b"o", b"synth:in")
    press(b"\r", b"is open")
    synth.wait()
    press(b"i", b"synth:out")
    press(b"\r", b"'synth:out' is open")
    press(b"k", b"hold/1")
    press(b"\x1b[B\r", b"Learning hold/1")
    synth.send(b"\xb0\x50\x7f")
    path = Path("home/mapping.json")
    rig.wait_for(path.exists)
    assert {"source": "cc", "number": 80, "channel": 1, "target": "hold/1"} in json.loads(path.read_text())["bindings"]
    synth.send(b"\xb0\x50\x7f")
    assert rig.wait_for(lambda: udp.got("hold")) == [[1, 1]]


@pytest.mark.slow
def test_a_synth_that_is_picked_is_set_up_before_its_first_note(synth, play):
    player = play("--sound", "off", "--tempo", 2500, "--program", 5, terminal=(100, 30))
    rig.wait_for(lambda: b"quit" in player.shown)
    os.write(player.master, b"o")
    rig.wait_for(lambda: b"synth:in" in player.shown)
    os.write(player.master, b"\r")
    synth.wait(5)
    assert synth.messages[0] == b"\xc0\x05" and b"MidiOut" not in player.shown


@pytest.mark.slow
def test_clock_goes_out_and_a_real_clock_is_followed(synth, play, udp):
    leader = play("--midi-out", "synth", "--clock-out", "--tempo", 300, "--notes", 6, "--seed", 1)
    assert leader.process.wait(30) == 0
    system = rig.wait_for(lambda: b"\xfc" in synth.messages and [d for d in synth.messages if d[0] >= 0xF0])
    pulses = 24 * sum(note.length for note in livecomp.generate(seed=1, notes=6))
    assert system == [b"\xfa", *[b"\xf8"] * int(pulses), b"\xfc"]

    follower = play("--sync", "midi", "--midi-in", "synth", "--midi-out", "none", "--osc-out", udp.port)
    rig.wait_for(lambda: "Waiting for MIDI Start" in follower.log)
    now, grid = time.monotonic() + 0.5, []
    for message, count in (
        (b"\xfa", 60),
        (b"\xfc", 20),
        (b"\xfb", 24),
        (b"\xfc", 0),
        (b"\xf2\x38\0", 0),
        (b"\xfb", 36),
        (b"\xfc", 0),
    ):
        synth.send(message, now - 0.01)
        for _ in range(count):
            synth.send(b"\xf8", now)
            grid.append(now)
            now += 0.025
    rig.wait_for(lambda: len(udp.got("stop")) == 3)
    assert udp.got("beat") == [[1, 1], [1, 2], [1, 3], [1, 4], [3, 3], [3, 4]]
    nearest_quarter = [round((when - grid[0]) / 0.025 / 4) * 4 for when, _ in udp.timed("beat")]
    assert nearest_quarter == [0, 24, 48, 92, 104, 128]


def test_rendering_and_osc_work_where_no_midi_library_loads(tmp_path, play, udp, monkeypatch):
    for library in ("alsa_midi", "jack"):
        (tmp_path / f"{library}.py").write_text("raise OSError('libasound.so.2: cannot open shared object file')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    player = play("--osc-out", udp.port)
    udp.wait("note")
    rig.wait_for(lambda: "jack (its library is not installed) did not answer" in player.log)


@pytest.mark.slow
def test_a_reader_that_never_reads_stops_no_note(udp):
    command = [*rig.LIVECOMP, "--osc-in", "none", "--midi-out", "none", "--osc-out", str(udp.port), "--tempo", "3000"]
    with subprocess.Popen([*command, "--notes", "200"], stdout=subprocess.PIPE, pipesize=4096) as process:
        assert process.wait(60) == 0
    assert udp.got("column")[-1][0] == 200


@pytest.mark.slow
@pytest.mark.parametrize("generator", ["source", "phrase"])
@pytest.mark.parametrize(
    ("title", "start", "notes", "lengths"), [("남창계면 계락", 0, 40, [5, 16]), ("여민락", 94 * 20, 90, [20, 10])]
)
def test_a_court_score_plays_live_with_the_drum_on_its_own_lines(
    synth, play, udp, data, title, start, notes, lengths, generator
):
    onsets = livecomp.analyze(livecomp.read(rig.score(title), part="haegeum")).onsets
    music = "--part", "haegeum", "--generator", generator, "--seed", 1, "--drum", "--tempo", 600, "--notes", notes
    player = play(rig.score(title), *music, "--stopped", "--clock-out", "--midi-out", "synth", "--osc-out", udp.port)
    rig.wait_for(lambda: "Playing" in player.log)
    for command in (("locate", start), ("seek", bisect_left(onsets, start * JEONGGAN) + 1), ("play",)):
        udp.send(player.port, *command)
    assert player.process.wait(60) == 0
    rig.wait_for(lambda: midi.STOP in synth.messages)
    pulses = list(accumulate(data == midi.CLOCK for data in synth.messages))
    heads = [
        {pulse for pulse, data in zip(pulses, synth.messages, strict=True) if data[:2] == bytes((0x99, key))}
        for key in (63, 64)
    ]
    deong = sorted(heads[0] & heads[1])  # the stroke on both heads, which begins each gak
    beats = [(later - pulse) / midi.PULSES for pulse, later in pairwise(sorted({1, *deong}))]
    assert [length for length, _ in groupby(beats)] == lengths
    assert len(deong) == sum(jeonggan == 1 for _, jeonggan in udp.got("beat"))


@pytest.mark.slow
@pytest.mark.parametrize("has_a_pedal", [True, False])
def test_the_suite_plays_from_one_pedal_or_hands_free_and_its_take_replays(synth, play, udp, has_a_pedal):
    binding = {"source": "cc", "number": 64, "target": "next"}
    Path("pedal.json").write_text(json.dumps({"format": "livecomp-mapping", "version": 2, "bindings": [binding]}))
    args = ["--set", "suite", "--tempo", 600 if has_a_pedal else 1500, "--record", "take.mid", "--osc-out", udp.port]
    player = play(*args, "--midi-out", "synth", "--midi-in", "synth", "--midi-map", "pedal.json")
    for section in range(1, 8) if has_a_pedal else ():
        rig.wait_for(lambda: len(udp.got("section/begun")) == section)  # noqa: B023
        udp.wait("note", 2)
        for value in (70, 100, 127, 90, 0):  # A pedal of a piano sends the values on its way.
            synth.send(bytes((0xB0, 64, value)))
    assert player.process.wait(120) == 0
    assert [number for number, *_ in udp.got("section/begun")] == [*range(1, 8)] and udp.got("finish") == [[1]]
    assert (len(udp.got("beat")) < 300) == has_a_pedal
    assert sum(message.type == "marker" for message in mido.MidiFile("take.mid")) == 7
    livecomp.render(None, "again.mid", commands="take.commands")
    heard = sorted(rig.note_ons(synth.messages))
    for path in ("take.mid", "again.mid"):
        assert sorted(rig.note_ons(data for _, data in rig.file_messages(path))) == heard
    assert not rig.left_sounding(synth.messages)
