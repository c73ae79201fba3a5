"""Finding the beat in played onsets, and following its drift. Times are in seconds.

Each guess at the tempo and the style is followed through the notes. It keeps a few hypotheses of where in the beat the
last note fell, and for each a Kalman filter of that note's true time and the beat's length. A hypothesis scores by how
usual its rhythm is and how well it foretold the onsets. The best guesses are then followed again, expecting the
rhythms that they found. The well-kept beat trackers take audio, and give beats but not written lengths.
"""

import copy
import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from livecomp.notation.midi.grids import Floats, Ints
from livecomp.notation.midi.rhythm_odds import PULSES, STYLES, capped, tunes_own_odds, usual_odds

_BEAT_SECONDS = np.geomspace(0.2, 1.25, 12)  # the lengths of a beat that are guessed at first
_GUESS_ERROR = 0.07  # as a share of a beat's length: half the distance between two of those guesses
_CLICK_LEVELS = (Fraction(1), Fraction(1, 2), Fraction(1, 3))  # A player may feel the click, or a part of it.
_FIRST_PULSES = (0, 12, 16, 18)  # where in its beat the first note may fall. There is a hypothesis for each.
_ROUNDS = ((128, 6), (256, 2), (None, 1))  # how many notes each round reads, and how many guesses it keeps

# The next three are standard deviations. The slip and the drift are for one second, and grow with the root of the time.
_ONSET_ERROR = 0.021
_SLIP = 0.005  # how far the beat's time slips, in seconds
_DRIFT = 0.025  # how far the beat's length drifts, as a share of it
# An upset, such as a breath or a fermata, moves the beat by much more.
_UPSET_COST = 6.0
_UPSET_DRIFT = 0.04


@dataclass(frozen=True)
class Guess:
    """A style and a tempo to read the onsets by, with the odds of each rhythm as `usual_odds` lays them out."""

    style: str
    beat_seconds: float  # the beat's length at the first note
    odds: Floats
    click_level: Fraction | None = None  # the beat's length in clicks, if it keeps to the click


class Reading(NamedTuple):
    """The rhythm that one guess finds in the onsets."""

    guess: Guess
    score: float  # a logarithm of its likelihood
    pulses: Ints  # the place of each onset, in pulses from a beat; with a click, from time 0


class _Trail(NamedTuple):
    """The state of some guesses after they have been followed through `onsets`. No part of it ever changes."""

    premises: object  # all that it depends on, besides the onsets
    onsets: list[float]
    first_pulses: Ints
    hypotheses: "_Hypotheses"  # after the last onset
    steps: list[tuple[Ints, Ints]]  # what `hear` returned for each onset after the first


class BeatFinder:
    """Finds the beat in a tune's onsets.

    A capture is read again and again as it grows, so a finder keeps its work on the last tune and follows only the
    new notes. What it has read before never changes a result.
    """

    def __init__(self) -> None:
        self._latest_trails: dict[int, _Trail] = {}  # by the number of the round

    @cached_property
    def _usual_odds(self) -> dict[str, Floats]:
        return {style: usual_odds(style) for style in STYLES}

    def find(self, onsets: Floats, click_seconds: float) -> Reading:
        """Return the likeliest reading of three or more rising onsets.

        They may or may not keep to a click that began at time 0 and sounds every `click_seconds`.
        """
        usual = self._usual_odds
        guesses = [Guess(style, seconds, usual[style]) for style in STYLES for seconds in _BEAT_SECONDS]
        guesses += [
            Guess(style, click_seconds * level, usual[style], level)
            for style in STYLES
            for level in _CLICK_LEVELS
            if level == 1 or click_seconds * level >= _BEAT_SECONDS[0]
        ]
        onset_error = _ONSET_ERROR
        for number, (notes, keep) in enumerate(_ROUNDS):
            trail = _follow(onsets[:notes].tolist(), guesses, onset_error, self._latest_trails.get(number))
            self._latest_trails[number] = trail
            readings = _best_unlike(_readings(trail, guesses), keep)
            onset_error = _unevenness(onsets[:notes], readings[0].pulses)
            guesses = [_informed(reading, onsets, usual[reading.guess.style]) for reading in readings]
        return readings[0]


def _best_unlike(readings: list[Reading], count: int) -> list[Reading]:
    """Return the `count` best readings that differ from each other. Neighbouring guesses often read alike."""
    unlike: dict[object, Reading] = {}
    for reading in sorted(readings, key=lambda reading: -reading.score):
        extent = round(25 * math.log1p(reading.pulses[-1] - reading.pulses[0]))
        unlike.setdefault((reading.guess.style, reading.guess.click_level, extent), reading)
    return list(unlike.values())[:count]


def _unevenness(onsets: Floats, pulses: Ints) -> float:
    """Return the standard deviation of the player's timing, in seconds.

    It is estimated from how far each onset is from where its two neighbours would put it.
    """
    share = (pulses[1:-1] - pulses[:-2]) / (pulses[2:] - pulses[:-2])
    misses = onsets[1:-1] - (1 - share) * onsets[:-2] - share * onsets[2:]
    # For a normal error the factor would be 1.5, but the reading was chosen to make the misses small.
    deviation = 1.6 * np.median(np.abs(misses) / np.sqrt(1 + share**2 + (1 - share) ** 2))
    # A few notes say little, so the usual error counts too.
    return max(math.sqrt((len(misses) * deviation**2 + 2 * _ONSET_ERROR**2) / (len(misses) + 2)), _ONSET_ERROR / 3)


def _informed(reading: Reading, onsets: Floats, usual: Floats) -> Guess:
    """Return the reading's guess for the next round, with the opening tempo and the rhythms that it found."""
    guess, _, pulses = reading
    if not guess.click_level and (last := min(len(pulses) - 1, 24)):
        seconds = (onsets[last] - onsets[0]) * PULSES / (pulses[last] - pulses[0])
        guess = replace(guess, beat_seconds=float(np.clip(seconds, _BEAT_SECONDS[0] / 2, _BEAT_SECONDS[-1] * 2)))
    return replace(guess, odds=tunes_own_odds(pulses, usual))


def _follow(onsets: list[float], guesses: list[Guess], onset_error: float, earlier: _Trail | None) -> _Trail:
    """Follow the guesses through the onsets, and return the trail.

    The work goes on from the end of `earlier` if that trail is exactly how this one would begin.
    """
    premises = onset_error, [(guess.beat_seconds, guess.click_level, guess.odds.tobytes()) for guess in guesses]
    if not (earlier and earlier.premises == premises and earlier.onsets == onsets[: len(earlier.onsets)]):
        at_first = _Hypotheses(onsets[0], guesses, onset_error)
        earlier = _Trail(premises, onsets[:1], at_first.pulse, at_first, [])
    # A shallow copy is enough: `hear` replaces arrays, and writes into none.
    hypotheses = copy.copy(earlier.hypotheses)
    steps = [hypotheses.hear(onset, onset - before) for before, onset in pairwise(onsets[len(earlier.steps) :])]
    return earlier._replace(onsets=onsets, hypotheses=hypotheses, steps=earlier.steps + steps)


def _readings(trail: _Trail, guesses: list[Guess]) -> list[Reading]:
    """Return a reading for each guess, by tracing its best hypothesis back to the first note."""
    first_pulses = trail.first_pulses
    hypotheses = trail.hypotheses
    parents, lengths = map(np.array, zip(*trail.steps, strict=True))
    readings = []
    for lane, guess in enumerate(guesses):
        chosen = int(hypotheses.score[lane].argmax())
        backwards = []
        for its_parents, its_lengths in zip(parents[::-1, lane].tolist(), lengths[::-1, lane].tolist(), strict=True):
            backwards.append(its_lengths[chosen])
            chosen = its_parents[chosen]
        pulses = np.cumsum([first_pulses[lane, chosen], *reversed(backwards)])
        readings.append(Reading(guess, float(hypotheses.score[lane].max()), pulses))
    return readings


class _Hypotheses:
    """The hypotheses of where in the beat the latest note fell, each with a Kalman filter and a score.

    Every array has a row for each guess, and a column for each of its hypotheses.
    """

    def __init__(self, onset: float, guesses: list[Guess], onset_error: float) -> None:
        self._of_onset = onset_error**2
        self._log_odds = np.log([guess.odds for guess in guesses])
        self._rows = np.arange(len(guesses))[:, None]
        self._is_free = np.array([[not guess.click_level] for guess in guesses])
        self._beat = np.array([[guess.beat_seconds] * len(_FIRST_PULSES) for guess in guesses])
        # With a click, the first note is on the nearest beat, half, third or quarter of one.
        steps = PULSES // np.arange(1, len(_FIRST_PULSES) + 1)
        on_the_click = steps * np.rint(onset / self._beat * PULSES / steps).astype(np.int64)
        self.pulse = np.where(self._is_free, _FIRST_PULSES, on_the_click)
        self._time = np.where(self._is_free, onset, self.pulse * self._beat / PULSES)
        self.score = np.where(self.pulse % PULSES, -1.5, 0.0) - 0.5 * ((onset - self._time) / (2 * _ONSET_ERROR)) ** 2
        # A free beat could have begun at any time, so it earns less for foretelling the first note.
        self.score -= np.where(self._is_free, 2.0, 0.0)
        # These are the filter's variances of the note's time and of the beat's length, and their covariance.
        self._of_time = np.full(self._beat.shape, _ONSET_ERROR**2)
        self._of_beat = self._is_free * (_GUESS_ERROR * self._beat) ** 2
        self._of_both = np.zeros(self._beat.shape)

    def hear(self, onset: float, elapsed: float) -> tuple[Ints, Ints]:
        """Advance to the next note, which came `elapsed` seconds after the last.

        Return each new hypothesis's parent, and the length in pulses that it gives to the note before.
        """
        # A third axis has each pulse that the note could fall on, in whichever beat is nearest.
        pulse, beat, ahead = (x[:, :, None] for x in (self.pulse % PULSES, self._beat, onset - self._time))
        within = (np.arange(PULSES) - pulse) % PULSES
        whole_beats = np.maximum(np.rint(ahead / beat - within / PULSES), within == 0).astype(np.int64)
        length = within + PULSES * whole_beats
        beats = length / PULSES
        error = ahead - beats * beat
        of_time = (self._of_time + self._is_free * _SLIP**2 * elapsed)[:, :, None] + beats * (
            2 * self._of_both[:, :, None] + beats * self._of_beat[:, :, None]
        )
        of_upset = (0.25 * elapsed + 0.04) ** 2
        steady = _log_likelihood(error, of_time + self._of_onset)
        upset = _log_likelihood(error, of_time + self._of_onset + of_upset) - _UPSET_COST
        score = self.score[:, :, None] + np.maximum(steady, upset)
        score += self._log_odds[self._rows[:, :, None], pulse, capped(length)]

        # Find the best parent for each pulse, and keep the few pulses that score best.
        kept = len(_FIRST_PULSES)
        self.pulse = np.argpartition(-score.max(axis=1), kept, axis=1)[:, :kept]
        parent = score.argmax(axis=1)[self._rows, self.pulse]
        chosen = (self._rows, parent, self.pulse)
        self.score = score[chosen]

        # The Kalman filter's step. An upset moves a free beat; against a click, it is only a note out of time.
        is_upset = upset[chosen] > steady[chosen]
        error = error[chosen]
        beat = self._beat[self._rows, parent]
        of_beat = self._of_beat[self._rows, parent]
        of_both = self._of_both[self._rows, parent] + beats[chosen] * of_beat
        of_time = of_time[chosen] + self._is_free * is_upset * of_upset
        of_beat += self._is_free * beat**2 * (_DRIFT**2 * elapsed + _UPSET_DRIFT**2 * is_upset)
        of_error = of_time + self._of_onset + ~self._is_free * is_upset * of_upset
        self._time = onset - error + of_time / of_error * error
        self._beat = beat + np.clip(of_both / of_error * error, -0.2 * beat, 0.25 * beat)
        self._of_time = of_time - of_time**2 / of_error
        self._of_both = of_both - of_time * of_both / of_error
        self._of_beat = of_beat - of_both**2 / of_error
        return parent, length[chosen]


def _log_likelihood(error: Floats, variance: Floats) -> Floats:
    return -0.5 * (error * error / variance + np.log(variance))
