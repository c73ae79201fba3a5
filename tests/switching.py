"""Playing with a switch thrown, and the measures of how much it is heard."""

from collections import Counter
from fractions import Fraction
from itertools import groupby

from livecomp.control.commands import End
from livecomp.control.options import read_options
from livecomp.control.parsing import parse
from livecomp.engine.events import LayerNote, Midi, Problem, Step
from livecomp.engine.setup import start_engine
from livecomp.music import midi
from livecomp.music.form import by_gak
from livecomp.music.time import JEONGGAN, to_ticks
from livecomp.runtime.offline import Timed, run_offline


def events_of(preset, *commands, jeonggan=144, **options):
    """Return the events of a performance in edition 2, which lasts so many jeonggan unless `passes` ends it.

    A command is an address and its arguments. It may begin with its time in jeonggan, which is otherwise 0.
    """
    engine, opening = start_engine(preset, read_options({"edition": 2, "seed": 1, **options}))
    timed = [(0, *command) if isinstance(command[0], str) else command for command in commands]
    script = [Timed(to_ticks(Fraction(at)), parse(address, args), "") for at, address, *args in timed]
    script += [] if "passes" in options else [Timed(jeonggan * JEONGGAN, End(), "")]
    return opening + [event for events in run_offline(engine, script) for event in events]


def played(preset, *commands, **options):
    """Return the steps of such a performance, under the generator that was asked for."""
    events = events_of(preset, *commands, **options)
    assert not [event for event in events if type(event) is Problem]
    return [event for event in events if type(event) is Step]


def sounded(events, only_layers=False):
    """Return the position, length and key of each MIDI note but the drum's, and its layer's cycle or else 0.

    It asserts that every such note has ended; with `only_layers`, that every layer's has.
    """
    notes = []
    down = {}
    cycle = 0
    for event in events:
        if type(event) is LayerNote:
            cycle = event.cycle
        elif type(event) is Midi and midi.is_note_on(event.data) and midi.channel_of(event.data) != midi.DRUM_CHANNEL:
            down[midi.ending_of(event.data)] = event.at, cycle
            cycle = 0
        elif type(event) is Midi and event.data in down:
            at, whose = down.pop(event.data)
            notes.append((at, event.at - at, event.data[1], whose))
    assert not [whose for _, whose in down.values() if whose or not only_layers]
    return sorted(notes)


def left_of(cycle, muted, plain):
    """Return the share of sounding notes on the cycle's nodes under a mute, over that share without one."""

    def share(steps):
        sounding = [step for step in steps if step.pitch is not None]
        return sum(step.node in cycle.nodes for step in sounding) / max(len(sounding), 1)

    return share(muted) / share(plain) if share(plain) else None


def resting(steps):
    """Return the share of the time that the switches turn into rests."""
    return sum(step.length for step in steps if step.is_silenced) / sum(step.length for step in steps)


def pitch_shift(one, other):
    """Return the total variation between the shares of sounding time that two performances spend on each pitch."""

    def shares(steps):
        times = Counter()
        for step in steps:
            times[step.pitch] += step.length * (step.pitch is not None)
        return Counter({pitch: time / (times.total() or 1) for pitch, time in times.items()})

    first = shares(one)
    second = shares(other)
    return sum(abs(first[pitch] - second[pitch]) for pitch in {*first, *second}) / 2


def on_the_beat(steps):
    long = [step for step in steps if step.length >= JEONGGAN and step.pitch is not None]
    return sum(step.place % JEONGGAN == 0 for step in long) / len(long) if long else None


def _longest(values):
    return max((len(list(run)) for _, run in groupby(values)), default=0)


def longest_run(steps):
    """Return the most notes of one pitch in a row. A rest does not break a run."""
    return _longest(step.pitch for step in steps if step.pitch is not None)


def longest_rut(steps):
    """Return the most times that one gak comes running."""
    return _longest(by_gak((step.gak, step.place, step.node) for step in steps))


def source_rut(preset):
    notes = zip(preset.onsets, preset.melody or (), strict=False)
    return _longest(by_gak((preset.lines.gak_at(onset), onset, node) for onset, node in notes))
