"""MIDI files as people and their programs make them."""

import random
from collections import Counter
from dataclasses import replace
from difflib import SequenceMatcher
from fractions import Fraction

import mido
import numpy as np

import livecomp


def write_events(path, *tracks, resolution=480):
    """Each track is a list of ticks and messages. Those of one tick keep their order."""
    file = mido.MidiFile(ticks_per_beat=resolution)
    for events in tracks:
        track, last = file.add_track(), 0
        for tick, message in sorted(events, key=lambda event: event[0]):
            track.append(message.copy(time=tick - last))
            last = tick
    file.save(path)
    return path


def keys(*notes, channel=0):
    """The events of notes given as onset, end and pitch."""
    offs = [(end, mido.Message("note_off", note=pitch, channel=channel)) for _, end, pitch in notes]
    return offs + [(onset, mido.Message("note_on", note=pitch, channel=channel)) for onset, _, pitch in notes]


def control(tick, number, value, channel=0):
    return tick, mido.Message("control_change", control=number, value=value, channel=channel)


def play_by_hand(path, melody, seed, click=False, gates=(0.9, 0.9), tempo=None, error=0.02):
    """At any tempo from 60 to 160, with each onset and each release off by `error` seconds (a standard deviation).

    With no click the file is marked 120. The tempo then drifts by 10%: one way over the tune, or to and fro.
    """
    chance = random.Random(seed)
    tempo = tempo or chance.uniform(60, 160)
    places = np.cumsum([float(melody.start), *(float(note.length) for note in melody.notes)])
    fine = np.linspace(0, places[-1], 4000)
    ramp = chance.choice((-1, 1)) * fine / fine[-1]
    wave = np.sin(2 * np.pi * (chance.random() + fine / chance.uniform(24, 64)))
    tempi = tempo * (1 + 0.1 * (0 * ramp if click else chance.choice((ramp, wave))))
    seconds = np.interp(places, fine, np.cumsum([0, *(np.diff(fine) * 60 / tempi[1:])]))
    seconds += melody.meter * 60 / tempo if click else chance.uniform(0.5, 3)
    marked = tempo if click else 120
    notes = []
    for note, start, end in zip(melody.notes, seconds, seconds[1:], strict=False):
        if note.pitch is not None:
            onset = start + chance.gauss(0, error)
            release = max(start + chance.uniform(*gates) * (end - start) + chance.gauss(0, error), onset + 0.02)
            notes.append((round(onset * marked * 8), round(release * marked * 8), note.pitch))
    return write_events(path, [(0, mido.MetaMessage("set_tempo", tempo=mido.bpm2tempo(marked))), *keys(*notes)])


def right_lengths(found, written, any_factor=True):
    """How many of the written notes were found with their pitch and length, and how many there are."""
    ours, theirs = ([note for note in melody.notes if note.pitch is not None] for melody in (found, written))
    pitches = [[note.pitch for note in notes] for notes in (ours, theirs)]
    # A tune repeats itself, so notes are matched a stretch at a time, lest one strain be matched with another.
    ratios, at = Counter(), 0
    for first in range(0, len(theirs), 12):
        matcher = SequenceMatcher(None, pitches[0][at : at + 13], pitches[1][first : first + 12], autojunk=False)
        pairs = [(at + a + n, first + b + n) for a, b, size in matcher.get_matching_blocks() for n in range(size)]
        ratios.update(ours[a].length / theirs[b].length for a, b in pairs)
        at = pairs[-1][0] + 1 if pairs else at + 12
    return max(ratios.values()) if any_factor else ratios[1], len(theirs)


def right_intervals(found, written):
    """How many of the written onset intervals were found, up to one factor, and how many there are.

    `written` has each note's pitch, and the time from it to the next.
    """
    ours = []
    for note in found.notes:
        if note.pitch is not None:
            ours.append(note)
        elif ours:
            ours[-1] = replace(ours[-1], length=ours[-1].length + note.length)
    theirs = tuple(livecomp.Note(pitch, Fraction(interval)) for pitch, interval in written)
    return right_lengths(livecomp.Melody(notes=tuple(ours)), livecomp.Melody(notes=theirs))


def play_with_feeling(path, melody, seed):
    """Without a click, and with a lilt, a wandering tempo and a slowing into every fourth bar line.

    How much of each there is depends on the seed. The lilt evens out long and short notes within a beat.
    """
    chance = random.Random(seed)
    beat = 60 / chance.uniform(50, 110) * (1.5 if any(n.length.denominator == 3 for n in melody.notes[:4]) else 1)
    lilt, slowing, wandering = chance.uniform(0, 0.25), chance.uniform(0.1, 0.5), chance.uniform(0.02, 0.06)
    phrase = 4 * melody.meter
    place, seconds, rubato, notes = melody.start, 1.0, 0.0, []
    for note in melody.notes:
        until = place + note.length
        first, last = (float(at + lilt * (at % 1 == Fraction(2, 3)) / -3) for at in (place, until))
        into_the_cadence = max(float((place + note.length / 2 - melody.start) % phrase) - phrase + 3, 0) / 3
        rubato = 0.8 * rubato + chance.gauss(0, wandering)
        lasts = (
            (last - first) * beat * np.exp(rubato + chance.gauss(0, wandering)) * (1 + slowing * into_the_cadence**2)
        )
        if note.pitch is not None:
            onset = seconds + chance.gauss(0, 0.01)
            notes.append((round(onset * 960), round(max(seconds + 0.95 * lasts, onset + 0.02) * 960), note.pitch))
        place, seconds = until, seconds + lasts
    return write_events(path, keys(*notes))
