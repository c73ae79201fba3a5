"""Reading a song's place and tempo, in quarter notes, from the positions that JACK transport gives."""

import math
from typing import Any, NamedTuple

from livecomp.midi.messages import SongPlace, TransportState
from livecomp.music.time import MAX_TEMPO, MIN_TEMPO

_HAS_BARS = 0x10  # JACK's flag for a position with bar, beat and tick
_REPORT_SECONDS = 0.08
# A report is sent at once if the frame, or the count of the bars, is so far from where the last one would put it.
_FRAME_JUMP_SECONDS = 0.002
_COUNT_JUMP_SECONDS = 0.05
_SAME_TEMPO = 0.01
_PACE_TICKS = 8  # The count's pace is measured over at least so many ticks,
_PACE_SECONDS = 0.04  # and so many seconds.


class _Dialect(NamedTuple):
    """How a program fills in JACK's position, which leaves room for doubt. Only the count's pace tells."""

    tempo_counts_beats: bool = False  # and not quarter notes, as Ardour's does
    ticks_span_the_bar: bool = False  # and not the beat, as those of Hydrogen 1.2's beta do


class _Count(NamedTuple):
    """What the program that counts the bars says of one cycle, in quarter notes."""

    place: float
    tick: float  # The true place may be this much later.
    tempo: float


def _is_counted(position: Any) -> bool:
    sizes = (position.beats_per_bar, position.beat_type, position.ticks_per_beat, position.beats_per_minute)
    is_in_range = min(position.bar, position.beat) >= 1 and position.tick >= 0 and all(0.1 < x < 1e6 for x in sizes)
    return bool(position.valid & _HAS_BARS and is_in_range)


def _count_of(position: Any, dialect: _Dialect) -> _Count:
    beat = 4 / position.beat_type
    tick = beat * (position.beats_per_bar if dialect.ticks_span_the_bar else 1) / position.ticks_per_beat
    place = ((position.bar - 1) * position.beats_per_bar + position.beat - 1) * beat + position.tick * tick
    tempo = position.beats_per_minute * (beat if dialect.tempo_counts_beats else 1)
    return _Count(place, tick, min(max(tempo, MIN_TEMPO), MAX_TEMPO))


class SongTracker:
    """Turns each cycle's position into the song's place and tempo, and says which cycles are worth a report."""

    def __init__(self) -> None:
        self._told: SongPlace | None = None
        self._dialect = _Dialect()
        self._checked_in: object = None  # the time signature in which the dialect was last found
        self._measured_from = (math.inf, 0.0)  # a second of the song, and its place by the usual dialect

    def take(self, when: float, state: TransportState, position: Any, rate: int) -> SongPlace | None:
        """Return a report on the cycle that begins at `when`, if one is due."""
        told = self._told
        seconds = position.frame / rate
        if state != "rolling" or not _is_counted(position):  # Until the song rolls, the count may be the old place's.
            place = SongPlace(when, state, seconds, None, None)
        else:
            is_sure = self._find_the_dialect(position, seconds)
            count = _count_of(position, self._dialect)
            quarters = count.place
            if told and _runs_on(told, when, seconds) and (expected := _expected(told, seconds)) is not None:
                quarters = _within_the_tick(expected, count) if is_sure else expected
            place = SongPlace(when, state, seconds, quarters, count.tempo)
        if told and not _is_news(place, told):
            return None
        self._told = place
        return place

    def _find_the_dialect(self, position: Any, seconds: float) -> bool:
        """Choose the dialect by which the count keeps to the tempo. Return whether that is done, for this meter."""
        signature = (position.beats_per_bar, position.beat_type)
        if signature == self._checked_in:
            return True
        count = _count_of(position, _Dialect())
        played = seconds - self._measured_from[0]
        moved = count.place - self._measured_from[1]
        by_the_tempo = played * count.tempo / 60
        if played < 0 or not 0 <= moved <= 3 * by_the_tempo + 2 * count.tick:  # The song has begun, or jumped.
            self._measured_from = (seconds, count.place)
        elif played >= _PACE_SECONDS and moved >= _PACE_TICKS * count.tick:
            paces = {
                _Dialect(): 1,
                _Dialect(tempo_counts_beats=True): 4 / position.beat_type,
                _Dialect(ticks_span_the_bar=True): 1 / position.beats_per_bar,
            }
            self._dialect = min(paces, key=lambda dialect: abs(math.log(moved / by_the_tempo / paces[dialect])))
            self._checked_in = signature
            self._measured_from = (math.inf, 0.0)
        return signature == self._checked_in


def _runs_on(told: SongPlace, when: float, seconds: float) -> bool:
    return told.state == "rolling" and abs(seconds - told.seconds - (when - told.when)) <= _FRAME_JUMP_SECONDS


def _expected(told: SongPlace, seconds: float) -> float | None:
    """Return the place at that second of the song, by the last report."""
    if told.quarters is None or told.tempo is None:
        return None
    return told.quarters + (seconds - told.seconds) * told.tempo / 60


def _within_the_tick(expected: float, count: _Count) -> float:
    """Return the place that the count allows and that is most in phase with the expected one, as a tick is coarse."""
    in_phase = expected - round(expected - count.place)
    return min(max(in_phase, count.place - count.tick / 2), count.place + count.tick)


def _is_news(place: SongPlace, told: SongPlace) -> bool:
    if place.state != told.state or place.when - told.when >= _REPORT_SECONDS:
        return True
    if place.state != "rolling":
        return False
    if not _runs_on(told, place.when, place.seconds):
        return True
    expected = _expected(told, place.seconds)
    if expected is None or place.quarters is None or not (place.tempo and told.tempo):
        return place.tempo != told.tempo
    has_jumped = abs(place.quarters - expected) * 60 / place.tempo > _COUNT_JUMP_SECONDS
    return has_jumped or abs(place.tempo / told.tempo - 1) > _SAME_TEMPO
