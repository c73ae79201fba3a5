"""Made-up melodies and files, and a performance in simulated time."""

import json
from fractions import Fraction
from functools import partial
from pathlib import Path

import mido
from hypothesis import strategies as st

import livecomp
from livecomp.control.commands import Record
from livecomp.control.options import read_options
from livecomp.control.parsing import parse
from livecomp.control.scene_file import write_scene
from livecomp.engine.events import Applied, Beat, Changed, Midi, Problem, Step
from livecomp.preset.by_pitch import as_played
from livecomp.runtime.conductor import Conductor
from livecomp.runtime.outputs import LEAD
from livecomp.runtime.router import Route
from livecomp.takes.recorder import Recorder
from livecomp.takes.replay import Replay
from tests.simulated_clock import SimulatedClock

node_sequences = st.lists(st.integers(0, 11), min_size=1, max_size=120)


def melody_of(numbers, **fields):
    lengths = (Fraction(1), Fraction(1, 2), Fraction(2, 3), Fraction(1, 3), Fraction(2))
    return livecomp.Melody(notes=tuple(livecomp.Note(40 + n // 5, lengths[n % 5]) for n in numbers), **fields)


def plain(melody):
    return [(note.pitch, note.length) for note in melody.notes]


def write_midi(path, melody, tempo=86, gate=lambda length: length, error=lambda: 0.0, resolution=480):
    """As a player would give it. `gate` maps a length to the time held; `error` draws a timing error in seconds."""
    events, at = [], melody.start
    for note in melody.notes:
        if note.pitch is not None:
            for kind, beats in (("note_on", at), ("note_off", at + gate(note.length))):
                events.append((max(round((beats + error() * tempo / 60) * resolution), 0), kind, note.pitch))
        at += note.length
    track = mido.MidiTrack(
        [
            mido.MetaMessage("set_tempo", tempo=mido.bpm2tempo(tempo)),
            mido.MetaMessage("time_signature", numerator=melody.meter, denominator=4),
        ]
    )
    last = 0
    for tick, kind, pitch in sorted(events):
        track.append(mido.Message(kind, note=pitch, velocity=80, time=tick - last))
        last = tick
    mido.MidiFile(ticks_per_beat=resolution, tracks=[track]).save(path)
    return path


def write_set(sections, path="set.json", **fields):
    Path(path).write_text(json.dumps({"format": "livecomp-set", "version": 1, "sections": sections, **fields}))
    return path


class Performance:
    """A conductor on a simulated clock that starts far from zero, with an output that keeps everything."""

    name = "The transcript"
    lead = LEAD

    def __init__(self, preset="suyeonjang", playing=True, latency=0.0, clock_out=False, **options):
        preset = as_played(livecomp.load(preset) if isinstance(preset, str) else preset)
        has_own_tempo = options.get("set") or options.get("commands")
        replay = Replay(read_options({"seed": 1, "tempo": None if has_own_tempo else 60, **options}))
        self.engine, self.opening = replay.start_live(preset, clock_out=clock_out, listens=False)
        self.clock = SimulatedClock(123_456.0)
        self.conductor = Conductor(self.engine, self.clock, commands=replay.commands, latency=latency)
        self.conductor.add_output(self)
        self.timed = []
        self._routes = {}
        self._now = 0
        self._is_overdue = False
        if playing:
            self.do("play")

    def send(self, events, when, view):
        self.timed += [(when, event) for event in events]
        # Nothing is due before now. An output that raises is dropped, so `wait` makes the assertion.
        self._now = max([self._now, *(event.at for event in events if isinstance(event, Applied | Step | Beat))])
        self._is_overdue |= (due := self.engine.next_due()) is not None and due < self._now

    def close(self):
        pass

    @property
    def view(self):
        return self.conductor.view()

    def route(self, kind, carry_out):
        self._routes[kind] = Route(carry_out)
        self.conductor.router.connect(self._routes, self.conductor.router.leader)

    def lead_by(self, leader):
        self.conductor.router.connect(self._routes, leader)

    def add_recorder(self, path="take.mid"):
        recorder = Recorder(self.conductor, Path(path))
        self.conductor.add_output(recorder)
        self.route(Record, recorder.switch)
        return recorder

    def submit(self, address, *args):
        """With no time for anything to load."""
        if command := parse(address, args):
            self.conductor.submit(command)
        return self

    def do(self, address, *args):
        return self.submit(address, *args).wait(0)

    def save_scene(self, name):
        self.clock.in_background(partial(write_scene, name, self.view.as_scene()), lambda _: None)
        return self.wait(0)

    def wait(self, seconds):
        self.clock.run_until(self.clock.now() + seconds)
        assert not self._is_overdue, "something was due before the position that the music had reached"
        return self

    def of(self, kind):
        return [event for _, event in self.timed if isinstance(event, kind)]

    def next_steps(self, count):
        known = len(self.of(Step))
        for _ in range(4 * count):
            if len(steps := self.wait(4).of(Step)[known:]) >= count:
                return steps[:count]
        raise AssertionError("the music has stopped")

    @property
    def feedback(self):
        return [(event.command.address, *event.command.args) for event in self.of(Changed)]

    @property
    def midi(self):
        return [event.data for event in self.of(Midi)]

    @property
    def problems(self):
        return [event.message for event in self.of(Problem)]
