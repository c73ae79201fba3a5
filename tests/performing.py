"""Measures of a whole performance, for the tests and for `benchmarks.shape`."""

from collections import Counter, defaultdict
from fractions import Fraction
from itertools import islice
from pathlib import Path

import livecomp
from livecomp.control.options import read_options
from livecomp.engine.events import Midi, PartNote, Step, Stroke, Tone
from livecomp.music.instruments import INSTRUMENTS, USUAL_LEAD
from livecomp.music.time import JEONGGAN
from livecomp.takes.replay import Replay

PRESETS = ("study", "suyeonjang", "songkuyeo", "taryong")
STATES = ("plain", "lock", "loop", "stream")
_MOST_EVENTS = 300_000


def rendered(preset="study", lines=(), **options):
    """Return the events of a render, with those lines as its command list."""
    if lines:
        Path("list.commands").write_text("\n".join(lines))
        options["commands"] = "list.commands"
    preset = livecomp.load(preset) if isinstance(preset, str) else preset
    events = list(islice(Replay(read_options({"seed": 1, **options})).events(preset), _MOST_EVENTS))
    assert len(events) < _MOST_EVENTS, "the render does not end"
    return events


def of(kind, events):
    return [event for event in events if isinstance(event, kind)]


def by_gak(events, meter):
    """Return, for each gak, how many plain notes each instrument begins in it."""
    counts = defaultdict(Counter)
    for event in events:
        if isinstance(event, PartNote) or (isinstance(event, Step) and event.pitch is not None):
            counts[event.at // JEONGGAN // meter][getattr(event, "player", USUAL_LEAD)] += 1
    return [counts[gak] for gak in range(max(counts) + 1)]


def cut_notes(events):
    """Return the accompanists' notes whose keys do not go down and come up on time. The render has to be plain."""
    keys = {(event.at, event.data[0], event.data[1]) for event in of(Midi, events)}
    return [
        note
        for note in of(PartNote, events)
        for at, status in ((note.at, 0x90), (note.at + note.gate, 0x80))
        if (at, status + INSTRUMENTS[note.player].channel - 1, note.pitch) not in keys
    ]


def players_by_phrase(events):
    """Return, for each phrase, the accompanists who begin a note in it."""
    phrases, into = [], None
    for event in events:
        if isinstance(event, Step):
            phrases += [set()] * (into is None or (event.phrase.into <= into and not event.closing))
            into = event.phrase.into
        elif isinstance(event, PartNote):
            phrases[-1].add(event.player)
    return phrases


def shape(events, meter):
    """Return how a performance's texture varies. Its density counts the six instruments' plain notes."""
    gaks = by_gak(events, meter)
    notes = [gak.total() for gak in gaks]
    in_a_row = [sum(notes[first : first + 6]) for first in range(len(notes) - 5)]
    bars = defaultdict(list)
    for stroke in of(Stroke, events):
        bars[stroke.at // JEONGGAN // meter].append((stroke.at % (meter * JEONGGAN), stroke.name))
    return {
        "all six": sum(len(gak) == len(INSTRUMENTS) for gak in gaks) / len(gaks),
        "density": max(in_a_row) / min(in_a_row),
        "drum bars": len(set(map(tuple, bars.values()))),
    }


def finished(preset, chance, state="plain", **options):
    """Return a random time, and the events of a render that is told to finish then, in one of the `STATES`."""
    at = Fraction(chance.randrange(12, 60 * 12), 12)
    cells = (" ".join(chance.choices("01", k=len(preset.cycles))) for _ in range(chance.randrange(1, 40)))
    before = {
        "plain": [],
        "lock": [f"{at / 2} /lock {chance.choice((1, 2, 4))}"],
        "loop": [f"{at / 2} /loop 3 {chance.randrange(3, 12)}"],
        "stream": [f"0 /underrun {chance.choice(('wait', 'repeat'))}", *(f"0 /matrix/column {c}" for c in cells)],
    }
    return at, rendered(preset, [*before[state], f"{at} /finish"], seed=chance.randrange(1000), **options)


def faults_of_ending(preset, at, events):
    """Return what is wrong with an ending that was asked for at that time, in words."""
    steps = of(Step, events)
    last = steps[-1]
    end = last.place + last.length
    final = preset.nodes[preset.home].pitch
    held = [tone for tone in of(Tone, events) if tone.at + tone.length == last.at + last.length]
    asked_in = max((step for step in steps if step.at <= at * JEONGGAN), key=lambda step: step.at, default=steps[0]).gak
    longest = max(step.gak.span for step in steps if step.gak.number >= asked_in.number)
    checks = {
        "is not on the final": last.pitch == final and all(round(tone.pitch) % 12 == final % 12 for tone in held),
        "is not held": last.gate == last.length >= 2 * JEONGGAN and held,
        "is not at a gak line": last.gak.wrapped(end - last.gak.end) == 0,
        "is late": last.at + last.length - at * JEONGGAN <= 3 * longest,
        "has notes after it": max(event.at for event in of(Midi, events)) == last.at + last.length,
    }
    return [fault for fault, is_fine in checks.items() if not is_fine]
