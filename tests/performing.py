"""Measures of a whole performance, for the tests and for `benchmarks.performance`."""

import random
from collections import Counter, defaultdict
from fractions import Fraction
from pathlib import Path

import livecomp
from livecomp.control.options import read_options
from livecomp.engine.events import Midi, PartNote, Step, Stroke, Tone
from livecomp.music import midi
from livecomp.music.instruments import INSTRUMENTS, LINE
from livecomp.music.time import JEONGGAN
from livecomp.takes.replay import Replay

PRESETS = ("study", "suyeonjang", "songkuyeo", "taryong")


def rendered(preset="study", lines=(), **options):
    """Return the events of a render, with those lines as its command list."""
    if lines:
        Path("list.commands").write_text("\n".join(lines))
        options["commands"] = "list.commands"
    preset = livecomp.load(preset) if isinstance(preset, str) else preset
    return list(Replay(read_options({"seed": 1, **options})).events(preset))


def of(kind, events):
    return [event for event in events if isinstance(event, kind)]


def by_gak(events, meter):
    """Return, for each gak, how many plain notes each instrument begins in it."""
    counts = defaultdict(Counter)
    for event in events:
        if isinstance(event, PartNote) or (isinstance(event, Step) and event.pitch is not None):
            counts[event.at // JEONGGAN // meter][getattr(event, "player", LINE)] += 1
    return [counts[gak] for gak in range(max(counts) + 1)]


def cut_notes(events):
    """Return the accompanists' notes that end before their time, but not where the line begins a note."""
    ends = {event.at for event in of(Midi, events) if midi.is_note_off(event.data)}
    return [note for note in of(PartNote, events) if note.at + note.gate not in ends]


def comings_and_goings(events):
    """Return each accompanist with the step under which it comes in after resting for a whole phrase, or leaves."""
    phrases = []
    for event in events:
        if isinstance(event, Step):
            if not phrases or event.phrase.into <= phrases[-1][0][-1].phrase.into:
                phrases.append(([], set()))
            phrases[-1][0].append(event)
        elif isinstance(event, PartNote):
            phrases[-1][1].add(event.player)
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


def finished(preset, generator, chance: random.Random, before=(), latest=60, **options):
    """Return a random time, and the events of a render that is told to finish then."""
    at = Fraction(chance.randrange(12, latest * 12), 12)
    lines = [*before, f"{at} /finish"]
    return at, rendered(preset, lines, generator=generator, seed=chance.randrange(1000), **options)


def faults_of_ending(preset, at, events):
    """Return what is wrong with an ending that was asked for at that time, in words."""
    steps = of(Step, events)
    last = steps[-1]
    end = last.place + last.length
    final = preset.nodes[preset.final].pitch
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
