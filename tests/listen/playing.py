"""A scripted live player."""

import random
from fractions import Fraction
from unittest import mock

import livecomp
from livecomp.control.commands import Capture, Hear
from livecomp.engine.events import Heard
from livecomp.listen.analyst import Analyst
from livecomp.listen.capturing import Capturing
from livecomp.listen.listening import CAPTURE_PEDAL, Listening
from livecomp.midi.messages import Control
from livecomp.music.time import JEONGGAN, round_up
from tests.making import Performance


def by_hand(melody, tempo, start, chance, error=0.02, gates=(0.7, 1.0)):
    """The second, pitch and velocity of each strike and release. `error` is an onset's standard deviation."""
    notes, at = [], start + float(melody.start % 1) * 60 / tempo
    for note in melody.notes:
        seconds = float(note.length) * 60 / tempo
        if note.pitch is not None:
            onset = at + chance.gauss(0, error)
            notes.append((onset, max(at + chance.uniform(*gates) * seconds, onset + 0.02), note.pitch))
        at += seconds
    moves, struck_again = [], {}
    for onset, release, pitch in reversed(notes):  # A key comes up before it can go down again.
        release = max(min(release, struck_again.get(pitch, release + 1) - 0.001), onset + 0.0005)
        moves += (onset, pitch, chance.randint(50, 110)), (release, pitch, 0)
        struck_again[pitch] = onset
    return sorted(moves)


def as_midi(moves, channel=0, with_the_pedal=False):
    """Seconds and bytes. With the pedal, it is tapped before and after."""
    messages = [(when, bytes([0x90 | channel, pitch, velocity])) for when, pitch, velocity in moves]
    for when in (moves[0][0] - 0.5, moves[-1][0] + 0.3) if with_the_pedal else ():
        messages += ((when + lag, bytes([0xB0 | channel, CAPTURE_PEDAL, value])) for lag, value in ((0, 127), (0.1, 0)))
    return sorted(messages)


def pitches_of(preset, row):
    return [pitch for node in preset.cycles[row].nodes if (pitch := preset.nodes[node].pitch) is not None]


def circling(pitches=(60, 62, 64, 67, 69), rounds=3):
    """A tune of one cycle, with a beat to each note."""
    return livecomp.Melody(notes=tuple(livecomp.Note(pitch, Fraction(1)) for pitch in pitches * rounds))


class _AnalystInThisProcess:
    is_busy = False

    def __init__(self, clock):
        self._clock = clock
        self._analyst = Analyst()

    def ask(self, request, on_answer):
        self._clock.call_at(self._clock.now() + 0.1, lambda: on_answer(self._analyst.answer(request)))

    def start(self):
        pass

    def close(self):
        pass


class Duet(Performance):
    """A performance in simulated time that listens as a live one does."""

    def __init__(self, *args, round_trip=0.0, **options):
        super().__init__(*args, **options)
        with mock.patch("livecomp.listen.capturing.AnalystLink", _AnalystInThisProcess):
            self.capturing = Capturing(self.conductor)
        self.listening = Listening(self.conductor, self.capturing, lambda: round_trip)
        self.conductor.add_output(self.listening)
        self.route(Hear, self.listening.hear)
        self.route(Capture, lambda command: self.capturing.switch(command.on))

    def next_beat(self):
        """Its second."""
        return self.conductor.timeline.seconds_at(round_up(self.conductor.position() + JEONGGAN // 2, JEONGGAN))

    def hear(self, moves):
        for when, pitch, velocity in moves:
            self.clock.run_until(when)
            self.do("hear", pitch, velocity)
        return self

    def play(self, melody, tempo=None, error=0.0, seed=1):
        tempo = tempo or self.view.settings.tempo
        return self.hear(by_hand(melody, tempo, self.next_beat(), random.Random(seed), error, gates=(0.9, 1.0)))

    def capture(self, melody, **touch):
        return self.do("capture", 1).play(melody, **touch).do("capture", 0)

    def control(self, number, value, slot=1, source="cc"):
        self.listening.receive(Control(self.clock.now(), slot, source, 1, number, value), grain=0.0)
        return self.wait(0)

    @property
    def heard(self):
        return [event.pitch for event in self.of(Heard) if event.velocity]


def notes_of(preset):
    return [(preset.nodes[node].pitch, preset.nodes[node].length) for node in preset.melody]
