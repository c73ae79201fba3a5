"""A melody from a MIDI file: its part, its beat and its bars."""

from collections import Counter, defaultdict
from fractions import Fraction
from itertools import accumulate
from typing import TypeVar

import numpy as np

from livecomp.errors import LivecompError
from livecomp.music.melody import Melody
from livecomp.music.midi_bytes import HEARD_TRACK
from livecomp.music.time import FILE_RESOLUTION, MAX_TEMPO, MIN_TEMPO
from livecomp.notation.bars import in_bars, in_one_meter
from livecomp.notation.meter import TimeSignature
from livecomp.notation.midi import smf
from livecomp.notation.midi.bar_lines import bars_of
from livecomp.notation.midi.beat_finding import BeatFinder
from livecomp.notation.midi.grids import misses
from livecomp.notation.midi.parts import Part, parts_of
from livecomp.notation.midi.timing import FileClock
from livecomp.notation.midi.transcription import Transcript, transcribe
from livecomp.notation.request import Request

T = TypeVar("T")
_CLEARLY_BETTER = 1.15  # the factor by which a guess must beat the file's meter, or a gak line on the first beat
_SLOWEST_COMPOUND = 95  # quarter notes a minute, below which a 6/4 is not felt in threes


def _prevailing(changes: list[tuple[int, T]], default: T, end: int) -> tuple[int, T]:
    """Return the tick at which the value that holds longest before `end` first holds, and that value."""
    changes = [(0, default), *sorted((c for c in changes if c[0] <= end), key=lambda change: change[0])]
    held: Counter[T] = Counter()
    since: dict[T, int] = {}
    for (tick, value), until in zip(changes, [*(tick for tick, _ in changes[1:]), end + 1], strict=True):
        held[value] += until - tick
        if until > tick:
            since.setdefault(value, tick)
    value = held.most_common(1)[0][0]
    return since[value], value


def _beat(signature: TimeSignature, quarters_a_minute: float, song: smf.Song, part: Part) -> Fraction:
    """Return the quarter notes to a jeonggan, which is the signature's beat, as on a staff.

    The exception is a file in which six jeonggan to a gak are written 6/4, which is then not compound. Such a file has
    no key signature, which notation programs always write. It has livecomp's own resolution; or, if a DAW has saved it
    again, quarters that divide in three or that are too slow to be felt in threes.
    """
    if signature.lower == 4 and signature.is_compound and not song.has_key_signature:
        quarters = np.array([note.onset for note in part.notes]) / song.ticks_per_quarter
        in_thirds = np.mean((misses(quarters, 3) < 0.04) & (misses(quarters, 1) > 0.04)) >= 0.05
        if song.ticks_per_quarter == FILE_RESOLUTION or in_thirds or quarters_a_minute < _SLOWEST_COMPOUND:
            return Fraction(1)
    return signature.beat_quarters


def _find_bars(transcript: Transcript, meters: list[int]) -> tuple[int, Fraction]:
    """Return the meter, and the first note's place in its gak, that put the longest notes on the gak lines."""
    onsets = list(accumulate((note.length for note in transcript.notes), initial=transcript.silence))

    def best_for(meter: int) -> tuple[float, int, Fraction]:
        weights: dict[Fraction, float] = defaultdict(float)
        for note, onset in zip(transcript.notes, onsets, strict=False):
            if note.pitch is not None and onset.denominator <= 2:  # A jeonggan may be two of the beats found.
                weights[onset % meter] += min(float(note.length), 2)
        weights[Fraction(0)] *= _CLEARLY_BETTER
        bar_line = max(weights, key=weights.__getitem__)
        merit = weights[bar_line] * meter * (_CLEARLY_BETTER if meter == meters[0] else 1)
        return merit, meter, (transcript.silence - bar_line) % meter

    return max(map(best_for, meters))[1:]


def read_midi(data: bytes, request: Request, beat_finder: BeatFinder | None = None) -> Melody:
    song = smf.parse(data, request.warn)
    parts = parts_of(song, request.warn)
    if song.notes and not parts:
        raise LivecompError("it has only drums (channel 10), and no melody.")
    index, label = request.choose([part.name for part in parts])
    part = parts[index]
    end = max(note.end for note in part.notes)
    bar_line, signature = _prevailing(song.signatures, TimeSignature(), end)
    quarters_a_minute = 60e6 / _prevailing(song.tempos, 500_000, end)[1]
    own_beat = _beat(signature, quarters_a_minute, song, part)
    beat = request.beat or own_beat
    if request.beat is None and beat != 1:
        request.remark(f"In {signature}, a jeonggan is {beat} quarter notes; see --beat.")
    tempo = min(max(round(quarters_a_minute / beat, 2), MIN_TEMPO), MAX_TEMPO)
    jeonggan = song.ticks_per_quarter * beat
    is_live = part.name == HEARD_TRACK and song.ticks_per_quarter == FILE_RESOLUTION  # a capture, or a take's player
    clock = FileClock(float(jeonggan), tempo, beat, beat / own_beat, is_live)
    transcript = transcribe(part.notes, part.pedal, clock, request, beat_finder)
    meter = signature.meter(beat)
    melody = Melody(notes=transcript.notes, tempo=min(max(transcript.tempo, MIN_TEMPO), MAX_TEMPO), part=label)
    if transcript.is_free:
        meters = [meter, 3] if meter == 4 else [meter]  # A DAW's 4/4 is only its default.
        return in_one_meter(melody, *_find_bars(transcript, [request.meter] if request.meter else meters))
    melody = in_one_meter(melody, meter, transcript.silence - (bar_line / jeonggan).limit_denominator(48))
    return in_bars(melody, bars_of(song, end, beat), transcript.silence, request)
