"""Placing each onset in the music's own time, whether a program, a sequencer or a hand made it."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from livecomp.errors import counted
from livecomp.notation.midi.beat_finding import BeatFinder, Reading
from livecomp.notation.midi.grids import HAND_GRIDS, Floats, common_step, misses, simplest, snapped, stay_apart
from livecomp.notation.midi.rhythm_odds import IN_THREE, PULSES
from livecomp.notation.midi.sequenced import exact_onsets, lateness
from livecomp.notation.midi.steady import at_its_own_tempo, without_jitter
from livecomp.notation.midi.timing import FileClock, Timing

_SLACK_SECONDS = (0.02, 0.035, 0.06)  # how far a hand may be from the grid: steady, fair and loose
_TUPLET_SLACK_SECONDS = 0.012
_GRACE_SECONDS = 0.1  # the longest that a grace note lasts
_BY_CHANCE = math.log(0.01)  # A fit is believed if onsets at random would have a smaller chance of it.
_COMFORTABLE_TEMPO = (75, 170)
_SAME_TEMPO = 0.05
_DOUBTS_NAMED = 8
_TEMPO_NOTES = 16  # The tempo at any moment is taken over this many notes, as one alone is too uneven.


def place_onsets(
    onset_ticks: Floats,
    end_ticks: Floats,
    pitches: list[int],
    clock: FileClock,
    grid: Fraction | None,
    remark: Callable[[str], None],
    beat_finder: BeatFinder,
) -> Timing:
    """Return the notes' timing, with each onset given its written place.

    A `grid` from the user is obeyed. Otherwise the onsets are read as a program's, a sequencer's or a hand's to the
    click, whichever fits first. Failing those, the beat is found and followed.
    """
    onsets = onset_ticks / clock.jeonggan_ticks
    ends = end_ticks / clock.jeonggan_ticks
    timing = Timing([], onsets, ends, clock.tempo, tick=1 / clock.jeonggan_ticks, step=grid or Fraction(1))
    if grid:
        return _snap(replace(timing, is_given=True), snapped(onsets, grid), remark)
    # A program's tuplets and gates go by the quarter note, even where a jeonggan is several.
    parts = int(clock.jeonggan_quarters) if clock.jeonggan_quarters.denominator == 1 else 1
    if not clock.is_live and (sequenced := _by_a_program(timing.divided(parts), remark)):
        return sequenced
    if steady := without_jitter(timing):
        return _snap(steady, steady.places, remark)
    places = _on_one_grid(onsets, timing.second) or _on_a_grid_for_each_beat(onsets, timing.second)
    if places and not (clock.is_live and _is_at_another_tempo(places)):
        return _snap(timing, places, remark)
    if len(onsets) < 3:  # Any two notes keep to some beat.
        return _snap(timing, snapped(onsets, Fraction(1, 4)), remark)
    reading = beat_finder.find(onsets / timing.second, 1 / timing.second, pitches)
    if doubts := reading.doubts(onsets / timing.second):
        remark(_about_doubts(doubts))
    if level := reading.guess.click_level:
        return _snap(timing, [level * beat for beat in reading.beats], remark)
    return _freely(timing, reading, clock, remark)


def _about_doubts(doubts: list[int]) -> str:
    numbers = ", ".join(str(index + 1) for index in doubts[:_DOUBTS_NAMED]) + ", …" * (len(doubts) > _DOUBTS_NAMED)
    return f"The reading is doubtful at {counted(len(doubts), 'note')}, played far from the written length: {numbers}."


def _by_a_program(timing: Timing, remark: Callable[[str], None]) -> Timing | None:
    """Return the timing with the places that a program gave, or None if the notes were played by hand."""
    if shift := lateness(timing.onsets, timing.tick):
        timing = timing.earlier_by(shift)
    if not (exact := exact_onsets(timing.onsets, timing.tick, remark)):
        return None
    if shift:
        ticks = counted(round(abs(shift) / timing.tick), "tick")
        remark(f"The whole part is {ticks} {'late' if shift > 0 else 'early'}. Moved it onto the beat.")
    return _as_sequenced(timing, exact)


def _as_sequenced(timing: Timing, exact: list[Fraction | None]) -> Timing:
    """Return the timing with the `exact` places that a program gave, and a place for each note that has none.

    A note that is on no grid, just after another, had its start taken by a grace note, and gets that note's place.
    """
    places: list[Fraction] = []
    onsets = timing.onsets.copy()
    for index, place in enumerate(exact):
        if place is None and index and onsets[index] - onsets[index - 1] <= _GRACE_SECONDS * timing.second:
            place = places[-1]
            onsets[index] = onsets[index - 1]
        if place is None:
            slack = max(_GRACE_SECONDS * timing.second, 1 / HAND_GRIDS[-1])
            place = simplest(onsets[index], slack, HAND_GRIDS) or Fraction(0)
        places.append(max(place, places[-1]) if places else place)
    written = np.array(places, float)
    shift = written - onsets  # A note that was moved keeps its length, or if it reached the next, still does.
    reaches = np.append(timing.ends[:-1] >= onsets[1:] - 1.01 * timing.tick, False)
    ends = timing.ends + np.where(reaches, np.append(shift[1:], 0), shift)
    return replace(timing, places=places, onsets=written, ends=ends, step=common_step(places), is_exact=True)


def _on_one_grid(onsets: Floats, second: float) -> list[Fraction] | None:
    """Return the onsets snapped to the coarsest grid that all are near, with no two on one point; or else None."""
    for seconds in _SLACK_SECONDS:
        for divisions in HAND_GRIDS:
            slack = min(seconds * second, 0.35 / divisions)
            fits = misses(onsets, divisions).max() <= slack and stay_apart(onsets, divisions)
            if fits and len(onsets) * math.log(2 * slack * divisions) < _BY_CHANCE:
                return snapped(onsets, Fraction(1, divisions))
    return None


def _on_a_grid_for_each_beat(onsets: Floats, second: float) -> list[Fraction] | None:
    """Return the onsets snapped to a grid that is chosen for each beat, or None if they do not fit convincingly.

    This is for very steady playing that mixes tuplets, such as thirds and fifths, which no one grid has.
    """
    places = []
    chance = 0.0
    slack = min(_TUPLET_SLACK_SECONDS * second, 0.025)
    for beat in np.split(onsets, np.flatnonzero(np.diff(np.floor(onsets + slack))) + 1):
        fitting = (d for d in (*range(1, 11), 12) if misses(beat, d).max() <= slack and stay_apart(beat, d))
        if not (divisions := next(fitting, None)):
            return None
        places += snapped(beat, Fraction(1, divisions))
        chance += math.log(divisions) + len(beat) * math.log(2 * slack * divisions)
    return places if chance < min(_BY_CHANCE, -len(onsets)) else None


def _is_at_another_tempo(places: list[Fraction]) -> bool:
    """Return whether most places are on odd divisions of the beat, which suggests another tempo than the file's.

    Plain rhythms at 5/4 of the tempo, for example, all fall on fifths of the beat.
    """
    return 2 * sum(PULSES % place.denominator > 0 for place in places) > len(places)


def _snap(timing: Timing, places: list[Fraction], remark: Callable[[str], None]) -> Timing:
    step = timing.step if timing.is_given else common_step(places)
    finest = step if timing.is_given else Fraction(1, math.lcm(*{place.denominator for place in places}))
    moved = round(np.abs(timing.onsets - np.array(places, float)).max() / timing.second * 1000)
    remark(f"Snapped to a grid of {finest} jeonggan" + (f", moving notes by up to {moved} ms." if moved else "."))
    return replace(timing, places=places, step=step)


def _freely(timing: Timing, reading: Reading, clock: FileClock, remark: Callable[[str], None]) -> Timing:
    """Return the timing of notes that keep to a beat of their own, which the reading has found.

    The result counts in beats. Its `unit` says how many jeonggan one is, which the user may have set with --beat.
    """
    played = timing.onsets
    beats = reading.beats
    found_tempo = float(beats[-1] - beats[0]) / (played[-1] - played[0]) * clock.tempo
    files_tempo = clock.tempo * float(clock.jeonggan_beats)
    level = _level(found_tempo, files_tempo, reading.guess.style)
    places = [place * level for place in beats]
    written = np.array(places, float)
    tempo = float(found_tempo * level)
    reach = min(_TEMPO_NOTES, len(written) // 2)
    tempi = (written[reach:] - written[:-reach]) / (played[reach:] - played[:-reach]) * clock.tempo
    remark(
        f"It does not keep to the file's tempo of {files_tempo:g}. "
        f"Found a beat of about {tempo:.0f} a minute, from {tempi.min():.0f} to {tempi.max():.0f}, and followed it. "
        "To count it in longer or shorter beats, use --beat."
    )

    def measure(times: Floats) -> Floats:
        after_the_last = np.maximum(times - played[-1], 0) * tempi[-1] / clock.tempo / reading.last_stretch
        return np.asarray(np.interp(times, played, written) + after_the_last)

    followed = replace(
        timing,
        places=places,
        onsets=written,
        ends=measure(timing.ends),
        tempo=round(tempo, 1),
        step=common_step(places),
        unit=1 / clock.jeonggan_beats,
        is_free=True,
        is_loose=reading.guess.looseness > 0,
        measure=measure,
    )
    return at_its_own_tempo(followed, played, timing.ends) or followed


def _level(found_tempo: float, files_tempo: float, style: str) -> Fraction:
    """Return how many beats to count for each beat that was found.

    The number makes the file's tempo if the player was near that, and otherwise a comfortable tempo.
    """
    parts = Fraction(3 if style in IN_THREE else 2)
    for beat in (Fraction(1), parts, Fraction(1, 2), Fraction(1, 3)):
        if abs(found_tempo * beat / files_tempo - 1) <= _SAME_TEMPO:
            return beat
    slowest, fastest = _COMFORTABLE_TEMPO
    if found_tempo > fastest:
        return Fraction(1, 2)
    return parts if found_tempo < slowest and found_tempo * parts <= fastest else Fraction(1)
