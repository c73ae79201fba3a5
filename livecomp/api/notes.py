"""The notes that programs give."""

import numbers
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from livecomp.api.played import PlayedNote
from livecomp.control.parameters import Settings
from livecomp.control.values import Index
from livecomp.errors import LivecompError, quoted
from livecomp.music.limits import MAX_METER
from livecomp.music.melody import Melody, Note, in_succession, tidy
from livecomp.music.time import parse_fraction


def _jeonggan(value: object) -> Fraction:
    number = parse_fraction(f"{float(value):.9f}" if isinstance(value, float) else str(value))
    if number is None:
        raise LivecompError(f"A length or a start must be a number of jeonggan, not {quoted(value)}.")
    return number if isinstance(value, numbers.Rational) else number.limit_denominator(100)


def _exact(note: object) -> Note:
    """Return the note with an int for its pitch and a Fraction for its length.

    A program's own notes may hold floats, or numpy's numbers.
    """
    if isinstance(note, PlayedNote):
        note = Note(note.pitch, note.length)
    if not isinstance(note, Note):
        raise LivecompError(f"A melody's notes must be livecomp.Note or livecomp.PlayedNote, not {quoted(note)}.")
    if type(note.length) is Fraction and (note.pitch is None or type(note.pitch) is int):
        return note
    pitch = None if note.pitch is None else Index(0, 127).check("A pitch", note.pitch)
    return replace(note, pitch=pitch, length=_jeonggan(note.length))


def _as_a_score(played: Sequence[PlayedNote]) -> tuple[tuple[Note, ...], Fraction]:
    """Return the notes as a rendered score has them, and the length of the silence before the first.

    Where the onsets go back, as in two performances that were joined, the later notes simply follow on.
    """
    timed: list[tuple[Fraction, Note]] = []
    delay = Fraction(0)
    for note in played:
        onset = _jeonggan(note.onset)
        if timed and onset + delay <= timed[-1][0]:
            delay = timed[-1][0] + timed[-1][1].length - onset
        timed.append((onset + delay, _exact(note)))
    return tidy(in_succession(timed))


def exact_melody(melody: Melody | Sequence[PlayedNote]) -> Melody:
    """Return a program's melody, or the notes that `generate` gave, as a reader would deliver it."""
    if isinstance(melody, list | tuple) and all(isinstance(note, PlayedNote) for note in melody):
        melody = Melody(notes=tuple(melody))
    if not isinstance(melody, Melody):
        raise LivecompError(f"analyze takes what livecomp.read or livecomp.generate gives, not {quoted(melody)}.")
    meter = Index(1, MAX_METER).check("The meter", melody.meter)
    start = _jeonggan(melody.start)
    given: list[object] = list(melody.notes)
    played = [note for note in given if isinstance(note, PlayedNote)]
    if len(played) == len(given):
        notes, silence = _as_a_score(played)
        start = start or silence % meter
    else:
        notes = tuple(map(_exact, given))
    return replace(
        melody,
        notes=notes,
        start=start,
        meter=meter,
        gak_lengths=tuple(Index(1, MAX_METER).check("A gak's length", length) for length in melody.gak_lengths),
        tempo=None if melody.tempo is None else Settings.tempo.check(melody.tempo),
    )
