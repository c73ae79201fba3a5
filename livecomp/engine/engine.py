"""The performance as a state machine over musical time. Whoever drives it supplies the clock.

Positions only grow. Gak lines lie a whole number of gak from `origin`; a pause moves `origin` on by whole gak,
so that a take with pauses in it still lies on the grid. A command at position p acts before the events at p.
"""

from livecomp.engine import drum, ornaments
from livecomp.engine.commands import Command
from livecomp.engine.composer import Choice, Composer
from livecomp.engine.events import Applied, Beat, Changed, Event, Midi, Problem, Resumed, Step
from livecomp.engine.keyboard import Keyboard
from livecomp.engine.library import Library
from livecomp.engine.settings import Settings
from livecomp.engine.upload import Upload
from livecomp.music import midi
from livecomp.music.jangdan import parse_jangdan
from livecomp.music.time import JEONGGAN, Ticks, round_up, to_ticks
from livecomp.preset.model import Preset

_PULSE = JEONGGAN // midi.PULSES


class Engine:
    def __init__(self, preset: Preset, library: Library, settings: Settings) -> None:
        self.library, self.settings = library, settings
        self.composer = Composer(preset, library, settings)
        self.keyboard = Keyboard()
        self.pattern = parse_jangdan(preset.jangdan)
        self.upload: Upload | None = None
        self.passes_left: int | None = None
        self.notes_left: int | None = None
        self.clock_out = False
        self.playing = self.finished = False
        self.index = 0  # of the next note
        self.origin: Ticks = 0
        self.onset: Ticks = to_ticks(preset.start)  # of the next note
        self.cue: Ticks | None = None  # where play will resume, if not in the next note's jeonggan
        self.silent_until: Ticks = 0
        self.choice: Choice | None = None  # the next note, if chosen ahead; any command discards it
        self.announced: set[int] = set()  # channels that have been told the bend range
        self._beat: Ticks = 0
        self._pulse: Ticks = 0
        self._clock_running = False

    @property
    def preset(self) -> Preset:
        return self.composer.preset

    @property
    def gak(self) -> Ticks:
        return self.composer.preset.meter * JEONGGAN

    def next_due(self) -> Ticks | None:
        if not self.playing:
            return None
        due = self.onset if self.onset < self._beat else self._beat
        if self.clock_out and self._pulse < due:
            due = self._pulse
        waiting = self.keyboard.waiting
        return waiting[0][0] if waiting and waiting[0][0] < due else due

    def advance(self, at: Ticks) -> list[Event]:
        """Commit all that happens at `at`, which must be `next_due()`."""
        out: list[Event] = []
        silent = at < self.silent_until
        self.keyboard.play_due(at, out, silent)
        if at == self.onset and (self.notes_left == 0 or self.passes_left == 0):
            self.finish(at, out)
            return out
        if self.clock_out and at == self._pulse:
            self._pulse += _PULSE
            if not silent:
                self._send_pulse(at, out)
        if at == self._beat:
            self._beat += JEONGGAN
            if not silent:
                self._mark_beat(at, out)
        if at == self.onset:
            if self.composer.feed.starved:
                self.onset += JEONGGAN
            else:
                self._begin_note(at, out, silent)
        return out

    def prepare(self, out: list[Event]) -> Choice:
        """Choose the next note now, so that no time is lost when it is due."""
        spares = [name for name in ("markov", "a") if name != self.settings.generator]
        while self.choice is None:
            composer = self.composer
            last = self.notes_left == 1 or (self.passes_left == 1 and composer.feed.ends_pass)
            try:
                self.choice = composer.choose(self.index, (self.onset - self.origin) % self.gak, last)
            except Exception as error:
                if not spares:
                    raise
                self._replace_generator(spares.pop(0), error, out)
        return self.choice

    def _replace_generator(self, spare: str, error: Exception, out: list[Event]) -> None:
        failed = self.settings.generator
        self.composer.generator = self.library.generator(self.preset, spare)
        self.settings.generator = spare
        message = f"The generator {failed} failed ({type(error).__name__}: {error}), so {spare} plays on."
        out.append(Applied(self.onset, Command("generator", (spare,))))
        out += (Problem(self.onset, "generator", message), Changed(self.onset, "generator", (spare,)))

    def _begin_note(self, at: Ticks, out: list[Event], silent: bool) -> None:
        choice = node, length, cycles = self.choice or self.prepare(out)
        composer, settings = self.composer, self.settings
        preset, feed = composer.preset, composer.feed
        if not silent:
            pitch = preset.nodes[node].pitch
            if pitch is not None:
                pitch = midi.in_range(pitch + settings.transpose)
            milliseconds = length / JEONGGAN * 60_000 / settings.tempo
            # fmt: off
            step = Step(at, self.index, feed.column + 1, cycles, len(preset.cycles), node, pitch,
                        settings.velocity, length, milliseconds, at - self.origin)
            # fmt: on
            out.append(step)
            if pitch is not None:
                self._sound(step, pitch, out)
        self.onset += length
        if composer.generator.keeps_meter and feed.to_end == 0:
            self.onset += to_ticks(preset.start)
        queued = len(feed.queue)
        if composer.commit(choice, at - self.origin) and self.passes_left:
            self.passes_left -= 1
        if queued:
            out.append(Changed(at, "matrix/queued", (queued - 1,)))
        if self.notes_left:
            self.notes_left -= 1
        self.index += 1
        self.choice = None

    def _sound(self, step: Step, pitch: int, out: list[Event]) -> None:
        settings, keyboard, channel = self.settings, self.keyboard, self.settings.channel - 1
        if settings.ornaments or settings.tuning != "equal":
            if channel not in self.announced:
                self.announced.add(channel)
                out += (Midi(step.at, data) for data in midi.bend_range(channel))
            for event in ornaments.perform(step, self.preset, settings):
                keyboard.schedule(event)
            keyboard.play_due(step.at, out)
        else:
            if self.announced:
                keyboard.play(Midi(step.at, midi.bend(channel, 0)), out)
            keyboard.play(Midi(step.at, midi.note_on(channel, pitch, step.velocity)), out)
            keyboard.schedule(Midi(step.at + step.length, midi.note_off(channel, pitch)))

    def _mark_beat(self, at: Ticks, out: list[Event]) -> None:
        beat, meter = (at - self.origin) // JEONGGAN, self.composer.preset.meter
        out.append(Beat(at, beat // meter + 1, beat % meter + 1))
        if self.settings.drum:
            for event in drum.strokes(self.pattern, beat, meter, at, self.settings.velocity):
                self.keyboard.schedule(event)
            self.keyboard.play_due(at, out)

    def _send_pulse(self, at: Ticks, out: list[Event]) -> None:
        if not self._clock_running:
            sixteenths, rest = divmod(at - self.origin, JEONGGAN // 4)
            if rest:
                return  # Song Position can only name a sixteenth.
            self._clock_running = True
            if sixteenths:
                sixteenths %= 16384 - 16384 % (4 * self.preset.meter)
                out.append(Midi(at, bytes((midi.SONG_POSITION, sixteenths & 127, sixteenths >> 7))))
            out.append(Midi(at, bytes((midi.CONTINUE if at > self.origin else midi.START,))))
        out.append(Midi(at, bytes((midi.CLOCK,))))

    def _halt(self, at: Ticks, out: list[Event]) -> None:
        self.keyboard.release(at, out)
        if self._clock_running:
            self._clock_running = False
            out.append(Midi(at, bytes((midi.STOP,))))

    def _move(self, resume: Ticks, at: Ticks) -> Ticks:
        """Put the music off by as few whole gak as bring `resume` up to `at`."""
        shift = max(round_up(at - resume, self.gak), 0)
        self.origin += shift
        self.onset += shift
        return resume + shift

    def count_from(self, at: Ticks) -> None:
        self._beat = self.origin + round_up(at - self.origin, JEONGGAN)
        self._pulse = self.origin + round_up(at - self.origin, _PULSE)

    def play(self, at: Ticks, out: list[Event]) -> None:
        if self.playing or self.finished:
            return
        resume = self.onset - (self.onset - self.origin) % JEONGGAN if self.cue is None else self.cue
        resume = self._move(resume, at)
        self.count_from(resume)
        self.playing, self.cue, self.silent_until = True, None, 0
        out += (Resumed(resume), Changed(at, "play", (1,)))

    def stop(self, at: Ticks, out: list[Event]) -> None:
        self._halt(at, out)
        if self.playing:
            self.playing = False
            out.append(Changed(at, "stop", (1,)))

    def finish(self, at: Ticks, out: list[Event]) -> None:
        self.stop(at, out)
        self.finished = True

    def skip(self, at: Ticks, until: Ticks, out: list[Event]) -> None:
        """After a stall. The notes of its last gak or two are chosen in silence; earlier gak are left out."""
        self._halt(at, out)
        self._move(self.onset, until - 2 * self.gak)
        self.count_from(until)
        self.silent_until = until
