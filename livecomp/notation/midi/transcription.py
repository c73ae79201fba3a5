"""From played notes to written ones: one voice, real rests only, and every onset in its place."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from livecomp.errors import counted
from livecomp.music.melody import Note, check_count, tidy
from livecomp.notation.midi.beat_finding import BeatFinder
from livecomp.notation.midi.keys import Played
from livecomp.notation.midi.lengths import written_lengths
from livecomp.notation.midi.onsets import place_onsets
from livecomp.notation.midi.smf import Move
from livecomp.notation.midi.timing import FileClock, Timing
from livecomp.notation.midi.voice import sustained, top_voice, without_strays
from livecomp.notation.request import Request

_CHORD_SECONDS = 0.03


class Transcript(NamedTuple):
    notes: tuple[Note, ...]
    silence: Fraction  # how long it is before the first note, in jeonggan
    tempo: float
    is_free: bool  # whether the beat had to be found, so that the clock says nothing of the bars


def transcribe(
    played: list[Played], pedal: list[Move], clock: FileClock, request: Request, beat_finder: BeatFinder | None = None
) -> Transcript:
    """Return the written notes for one part's played notes, of which there must be at least one.

    To read a growing tune again and again, pass the same `beat_finder` each time, which saves work.
    """
    sounding = [note for note in played if note.end > note.onset]
    if 2 * len(sounding) > len(played) > len(sounding):  # Where most have no length, they are taps.
        request.remark(f"Dropped {counted(len(played) - len(sounding), 'note')} of no length.")
        played = sounding
    meant = without_strays(played, clock)
    if len(meant) < len(played):
        request.remark(f"Dropped {counted(len(played) - len(meant), 'stray note')}, from fingering or a pitch tracker.")
        played = meant
    voice = top_voice(played, _CHORD_SECONDS * clock.second_ticks)
    check_count(len(voice))
    if len(voice) < len(played):
        request.remark(f"Thinned chords to their top note, leaving out {counted(len(played) - len(voice), 'note')}.")
    onsets, ends, *_ = np.array(voice, float).T
    pitches = [note.pitch for note in voice]
    timing = place_onsets(onsets, ends, pitches, clock, request.grid, request.remark, beat_finder or BeatFinder())
    held_until = sustained(voice, pedal)
    pedal_ends = timing.measure(np.array(list(held_until.values()), float) / clock.jeonggan_ticks)
    if held_until:
        request.remark(f"The sustain pedal lengthens {counted(len(held_until), 'note')}.")
    lengths = written_lengths(timing, pitches, dict(zip(held_until, pedal_ends.tolist(), strict=True)), request)
    if lost := sum(not length for length in lengths):
        too_short = f"{counted(lost, 'note')} shorter than the grid. A finer --grid loses fewer"
        request.remark(f"Dropped {counted(lost, 'grace note') if timing.is_exact else too_short}.")
    written = _with_rests(voice, timing, lengths)
    notes, silence = tidy(written if timing.unit == 1 else (Note(n.pitch, n.length * timing.unit) for n in written))
    tempo = float(timing.tempo * timing.unit) if timing.is_free else clock.tempo
    return Transcript(notes, silence, tempo, timing.is_free)


def _with_rests(voice: list[Played], timing: Timing, lengths: list[Fraction]) -> Iterator[Note]:
    """Yield the written notes, and the rests between them. The first rest is the silence before the melody."""
    yield Note(None, timing.places[0])
    for note, length, span in zip(voice, lengths, [*timing.spans, lengths[-1]], strict=True):
        if length:
            yield Note(note.pitch, length)
        if length != span:
            yield Note(None, span - length)
