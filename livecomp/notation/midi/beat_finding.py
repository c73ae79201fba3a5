"""Finding the beat in played onsets, and following its drift. Times are in seconds.

Many guesses at the tempo, the style and the player's looseness are followed through the notes. The best are then
followed again, expecting the habits that they found. The well-kept beat trackers take audio, and give beats but not
written lengths.
"""

import copy
import math
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from livecomp.notation.midi.grids import Floats, Ints
from livecomp.notation.midi.habits import Habits, figures_of, lilting_paces
from livecomp.notation.midi.hypotheses import ONSET_ERROR, Guess, Hypotheses
from livecomp.notation.midi.rhythm_odds import PULSES, STYLES, usual_odds

# These are the lengths of a beat that are guessed at first. A loose player keeps only a longer beat.
_BEAT_SECONDS = np.geomspace(0.2, 1.25, 12)
_LOOSE_SECONDS = np.geomspace(0.4, 2.0, 9)
_CLICK_LEVELS = (Fraction(1), Fraction(1, 2), Fraction(1, 3))  # A player may feel the click, or a part of it.
_ROUNDS = ((128, 6), (256, 2), (None, 1))  # how many notes each round reads, and how many guesses of each kind it keeps
_HOPELESS = 40.0  # A guess whose score is so far below the best is not followed again.
_LOOSENESS = 0.13  # as it is guessed at first
_LEAST_LOOSENESS = 0.05
# A length is doubtful if it was played this much longer or shorter than it is read: as a logarithm, and in seconds.
_DOUBTFUL_STRETCH = 0.2
_DOUBTFUL_SECONDS = 0.1


class Reading(NamedTuple):
    """The rhythm that one guess finds in the onsets."""

    guess: Guess
    score: float  # a logarithm of its likelihood
    pulses: Ints  # the place of each onset, in pulses from a beat; with a click, from time 0
    last_stretch: float  # the factor by which a slowing is likely to have stretched the last note

    @property
    def beats(self) -> list[Fraction]:
        return [Fraction(pulse, PULSES) for pulse in self.pulses.tolist()]

    def doubts(self, onsets: Floats) -> list[int]:
        """Return the index of each note that was played so unlike its reading that it may have been meant otherwise."""
        stretches = self.guess.habits.stretches(self.pulses, onsets)
        seconds_off = np.diff(onsets) * np.abs(np.expm1(-stretches))
        return [*np.flatnonzero((np.abs(stretches) > _DOUBTFUL_STRETCH) & (seconds_off > _DOUBTFUL_SECONDS)).tolist()]


_Heard = tuple[float, int]  # an onset, and the figure of the note that it ends


class _Trail(NamedTuple):
    """The state of some guesses after they have been followed through `notes`. No part of it ever changes."""

    premises: object  # all that it depends on, besides the notes
    notes: list[_Heard]
    first_pulses: Ints
    hypotheses: Hypotheses  # after the last onset
    steps: list[tuple[Ints, Ints]]  # what `hear` returned for each onset after the first


class BeatFinder:
    """Finds the beat in a tune's onsets.

    A capture is read again and again as it grows, so a finder keeps its work on the last tune and follows only the
    new notes. What it has read before never changes a result.
    """

    def __init__(self) -> None:
        self._latest_trails: dict[int, _Trail] = {}  # by the number of the round

    @cached_property
    def _usual_habits(self) -> dict[tuple[str, bool], Habits]:
        """The habits of each style, by whether the player is loose."""
        lilting = lilting_paces()
        paces = {True: lilting, False: np.ones(lilting.shape)}
        odds = {style: usual_odds(style) for style in STYLES}
        return {(style, is_loose): Habits(odds[style], paces[is_loose]) for style in STYLES for is_loose in paces}

    def _first_guesses(self, click_seconds: float) -> list[Guess]:
        levels = [level for level in _CLICK_LEVELS if level == 1 or click_seconds * level >= _BEAT_SECONDS[0]]
        guesses: list[Guess] = []
        for (style, is_loose), habits in self._usual_habits.items():
            if is_loose:
                guesses += (Guess(style, seconds, habits, looseness=_LOOSENESS) for seconds in _LOOSE_SECONDS)
            elif style != "waltz":  # A steady player keeps the waltz's three beats too.
                guesses += (Guess(style, seconds, habits) for seconds in _BEAT_SECONDS)
                guesses += (Guess(style, click_seconds * level, habits, level) for level in levels)
        return guesses

    def find(self, onsets: Floats, click_seconds: float, pitches: list[int]) -> Reading:
        """Return the likeliest reading of three or more rising onsets, whose notes have those pitches.

        They may or may not keep to a click that began at time 0 and sounds every `click_seconds`.
        """
        figures = figures_of(pitches)
        guesses = self._first_guesses(click_seconds)
        onset_error = ONSET_ERROR
        for number, (notes, keep) in enumerate(_ROUNDS):
            heard = list(zip(onsets[:notes].tolist(), [-1, *figures], strict=False))
            trail = _follow(heard, guesses, onset_error, self._latest_trails.get(number))
            self._latest_trails[number] = trail
            readings = _best_unlike(_readings(trail, guesses), keep)
            if notes is None:
                break
            if steady := [reading for reading in readings if not reading.guess.looseness]:
                onset_error = _unevenness(onsets[:notes], steady[0].pulses)
            hopeful = (reading for reading in readings if not number or reading.score > readings[0].score - _HOPELESS)
            guesses = _with_one_steady_cost([self._informed(reading, onsets[:notes], figures) for reading in hopeful])
        return readings[0]

    def _informed(self, reading: Reading, onsets: Floats, figures: list[int]) -> Guess:
        """Return the reading's guess for the next round, with the tempo, the habits and the looseness that it found."""
        guess = reading.guess
        pulses = reading.pulses
        if not guess.click_level:
            last = len(pulses) - 1 if guess.looseness else min(len(pulses) - 1, 24)
            seconds = (onsets[last] - onsets[0]) * PULSES / (pulses[last] - pulses[0])
            guess = replace(guess, beat_seconds=float(np.clip(seconds, _BEAT_SECONDS[0] / 2, _LOOSE_SECONDS[-1] * 2)))
        habits = self._usual_habits[guess.style, guess.looseness > 0].after(pulses, figures, onsets, guess.looseness)
        return replace(guess, habits=habits, looseness=guess.looseness and _looseness(habits.stretches(pulses, onsets)))


def _with_one_steady_cost(guesses: list[Guess]) -> list[Guess]:
    """Return the guesses with the first steady one's cost given to all that are steady.

    Those then compete by their timing. Otherwise a plainer rhythm would win over true but quick triplets.
    """
    cost = next((guess.habits.cost for guess in guesses if not guess.looseness), 0.0)
    return [guess if guess.looseness else replace(guess, habits=replace(guess.habits, cost=cost)) for guess in guesses]


def _looseness(stretches: Floats) -> float:
    """Return the standard deviation of the stretches. A fermata counts for little, and the first guess counts too."""
    variance = (np.minimum(stretches**2, 0.1).sum() + 4 * _LOOSENESS**2) / (len(stretches) + 4)
    return max(math.sqrt(variance), _LEAST_LOOSENESS)


def _best_unlike(readings: list[Reading], count: int) -> list[Reading]:
    """Return the `count` best steady readings that differ from each other, and as many loose ones, the best first.

    Neighbouring guesses often read alike.
    """
    unlike: dict[bool, dict[object, Reading]] = {False: {}, True: {}}
    for reading in sorted(readings, key=lambda reading: -reading.score):
        guess = reading.guess
        extent = round(25 * math.log1p(reading.pulses[-1] - reading.pulses[0]))
        unlike[guess.looseness > 0].setdefault((guess.style, guess.click_level, extent), reading)
    best = (reading for kind in unlike.values() for reading in list(kind.values())[:count])
    return sorted(best, key=lambda reading: -reading.score)


def _unevenness(onsets: Floats, pulses: Ints) -> float:
    """Return the standard deviation of the player's timing, in seconds.

    It is estimated from how far each onset is from where its two neighbours would put it.
    """
    share = (pulses[1:-1] - pulses[:-2]) / (pulses[2:] - pulses[:-2])
    misses = onsets[1:-1] - (1 - share) * onsets[:-2] - share * onsets[2:]
    # For a normal error the factor would be 1.5, but the reading was chosen to make the misses small.
    deviation = 1.6 * np.median(np.abs(misses) / np.sqrt(1 + share**2 + (1 - share) ** 2))
    # A few notes say little, so the usual error counts too.
    return max(math.sqrt((len(misses) * deviation**2 + 2 * ONSET_ERROR**2) / (len(misses) + 2)), ONSET_ERROR / 3)


def _follow(notes: list[_Heard], guesses: list[Guess], onset_error: float, earlier: _Trail | None) -> _Trail:
    """Follow the guesses through the notes, and return the trail.

    The work goes on from the end of `earlier` if that trail is exactly how this one would begin.
    """
    each = [(g.style, g.beat_seconds, g.click_level, g.looseness, g.habits.cost, g.habits.lengths) for g in guesses]
    premises = onset_error, each
    if not (earlier and earlier.premises == premises and earlier.notes == notes[: len(earlier.notes)]):
        at_first = Hypotheses(notes[0][0], guesses, onset_error)
        earlier = _Trail(premises, notes[:1], at_first.pulse, at_first, [])
    # A shallow copy is enough: `hear` replaces arrays, and writes into none.
    hypotheses = copy.copy(earlier.hypotheses)
    new = enumerate(pairwise(notes[len(earlier.steps) :]), len(earlier.steps))
    steps = [hypotheses.hear(onset, onset - before, index, figure) for index, ((before, _), (onset, figure)) in new]
    return earlier._replace(notes=notes, hypotheses=hypotheses, steps=earlier.steps + steps)


def _readings(trail: _Trail, guesses: list[Guess]) -> list[Reading]:
    """Return a reading for each guess, by tracing its best hypothesis back to the first note."""
    first_pulses = trail.first_pulses
    hypotheses = trail.hypotheses
    parents, lengths = map(np.array, zip(*trail.steps, strict=True))
    readings = []
    for lane, guess in enumerate(guesses):
        chosen = int(hypotheses.score[lane].argmax())
        last_stretch = hypotheses.next_stretch(lane, chosen)
        backwards = []
        for its_parents, its_lengths in zip(parents[::-1, lane].tolist(), lengths[::-1, lane].tolist(), strict=True):
            backwards.append(its_lengths[chosen])
            chosen = its_parents[chosen]
        pulses = np.cumsum([first_pulses[lane, chosen], *reversed(backwards)])
        readings.append(Reading(guess, float(hypotheses.score[lane].max()), pulses, last_stretch))
    return readings
