"""From played notes to written ones: one voice, real rests only, and every onset in its place."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from livecomp.music.melody import Note, check_count, tidy
from livecomp.notation.midi.keys import Played
from livecomp.notation.midi.lengths import written_lengths
from livecomp.notation.midi.onsets import place_onsets
from livecomp.notation.midi.smf import Move
from livecomp.notation.midi.timing import Clock
from livecomp.notation.midi.voice import sustained, top_voice
from livecomp.notation.request import Request

_CHORD_SECONDS = 0.03


class Transcript(NamedTuple):
    notes: tuple[Note, ...]
    silence: Fraction  # before the first note, in jeonggan
    tempo: float
    is_free: bool  # whether the beat had to be found, so that the clock says nothing of the bars


def transcribe(played: list[Played], pedal: list[Move], clock: Clock, request: Request) -> Transcript:
    """There is at least one note."""
    sounding = [note for note in played if note.end > note.onset]
    if 2 * len(sounding) > len(played) > len(sounding):  # Where most have no length, they are taps.
        request.remark(f"Dropped {len(played) - len(sounding)} notes of no length.")
        played = sounding
    voice = top_voice(played, _CHORD_SECONDS * clock.tempo / 60 * clock.jeonggan_ticks)
    check_count(len(voice))
    if len(voice) < len(played):
        request.remark(f"Thinned chords to their top note, leaving out {len(played) - len(voice)} notes.")
    onsets, ends, _ = np.array(voice, float).T
    timing = place_onsets(onsets, ends, clock, request.grid, request.remark)
    held_until = sustained(voice, pedal)
    pedal_ends = timing.measure(np.array(list(held_until.values()), float) / clock.jeonggan_ticks)
    if held_until:
        request.remark(f"The sustain pedal lengthens {len(held_until)} notes.")
    lengths = written_lengths(timing, dict(zip(held_until, pedal_ends.tolist(), strict=True)), request)
    if lost := lengths.count(Fraction(0)):
        advice = "grace notes." if timing.is_exact else "notes shorter than the grid. A finer --grid keeps them."
        request.remark(f"Dropped {lost} {advice}")
    notes, silence = tidy(
        Note(pitch, length * timing.unit) for pitch, length in _with_rests(voice, timing.places, lengths)
    )
    return Transcript(
        notes, silence, float(timing.tempo * timing.unit) if timing.is_free else clock.tempo, timing.is_free
    )


def _with_rests(
    voice: list[Played], places: list[Fraction], lengths: list[Fraction]
) -> Iterator[tuple[int | None, Fraction]]:
    end = Fraction(0)
    for note, place, length in zip(voice, places, lengths, strict=True):
        if place > end:
            yield None, place - end
        if length:
            yield note.pitch, length
        end = place + length
