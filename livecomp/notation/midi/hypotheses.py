"""The model of a player's timing, and following it from one note to the next. Times are in seconds.

Each guess keeps a few hypotheses of where in the beat the last note fell, and for each a Kalman filter of that note's
true time and the beat's length. A hypothesis scores by how usual its rhythm is, and by how well it foretold the onset.
A note may come in time, or as part of a slowing, or after an upset such as a breath or a fermata.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from livecomp.notation.midi.grids import Floats, Ints
from livecomp.notation.midi.habits import Habits
from livecomp.notation.midi.rhythm_odds import LONGEST, PULSES, capped

_FIRST_PULSES = (0, 12, 16, 18)  # where in its beat the first note may fall. There is a hypothesis for each.
_KEPT = 6  # how many hypotheses a guess keeps after each note

# These are standard deviations. The slip and the drifts are for one second, and grow with the root of the time.
ONSET_ERROR = 0.021
_LOOSE_ONSET_ERROR = 0.015  # It is less for a loose player, as the looseness explains the rest.
_GUESS_ERROR = 0.07  # of the beat's first length, as a share of it: about half the distance between two guesses
_SLIP = 0.005  # how far the beat's time slips, in seconds
_DRIFT = 0.025  # how far the beat's length drifts, as a share of it
_LOOSE_DRIFT = 0.3  # the same for a loose player, as a multiple of the looseness
_UPSET_SIZE = 0.25  # as a share of the note before
_UPSET_DRIFT = 0.04
_SLOWING_SPREAD = 0.1  # as a share of the note before

_HOMING = 0.1  # A loose player's beat returns towards its usual length by this share each second.
_SLOWING_STEP = 0.13  # In a slowing, each note is stretched by this share more than the last. Then the tempo returns.

# A cost is the logarithm of how unlikely something is.
_UPSET_COST = 6.0
_LOOSE_UPSET_COST = 3.0
_SLOWING_COST = 3.0  # to begin a slowing
_SLOWER_COST = 0.7  # to go on with one
_A_TEMPO_COST = 3.0  # to end one with a longer note, as that is more likely the phrase's last


@dataclass(frozen=True, eq=False)
class Guess:
    """A style, a tempo and a manner of playing to read the onsets by."""

    style: str
    beat_seconds: float  # the beat's length at the first note; for a loose player, its usual length
    habits: Habits
    click_level: Fraction | None = None  # the beat's length in clicks, if it keeps to the click
    looseness: float = 0.0  # the standard deviation of a note's length, as a share of it; 0 for a steady player


class Hypotheses:
    """The hypotheses of where in the beat the latest note fell, each with a Kalman filter and a score.

    Every array has a row for each guess, and a column for each of its hypotheses.
    """

    def __init__(self, onset: float, guesses: list[Guess], onset_error: float) -> None:
        self._habits = [guess.habits for guess in guesses]
        self._odds = np.array([habits.odds for habits in self._habits])
        self._paces = np.array([habits.paces for habits in self._habits])
        self._rows = np.arange(len(guesses))[:, None]
        self._is_free = np.array([[not guess.click_level] for guess in guesses])
        self._looseness = np.array([[guess.looseness] for guess in guesses])
        is_loose = self._looseness > 0
        self._of_onset = np.where(is_loose, _LOOSE_ONSET_ERROR, onset_error) ** 2
        self._of_drift = np.where(is_loose, _LOOSE_DRIFT * self._looseness, _DRIFT) ** 2
        self._upset_cost = np.where(is_loose, _LOOSE_UPSET_COST, _UPSET_COST)[:, :, None]
        self._slowing_cost = np.where(self._is_free, _SLOWING_COST, np.inf)
        self._homing = _HOMING * is_loose
        self._usual_beat = np.array([[guess.beat_seconds] for guess in guesses])
        self._beat = self._usual_beat.repeat(len(_FIRST_PULSES), axis=1)
        # With a click, the first note is on the nearest beat, half, third or quarter of one.
        steps = PULSES // np.arange(1, len(_FIRST_PULSES) + 1)
        on_the_click = steps * np.rint(onset / self._beat * PULSES / steps).astype(np.int64)
        self.pulse = np.where(self._is_free, _FIRST_PULSES, on_the_click)
        self._time = np.where(self._is_free, onset, self.pulse * self._beat / PULSES)
        self.score = np.where(self.pulse % PULSES, -1.5, 0.0) - 0.5 * ((onset - self._time) / (2 * ONSET_ERROR)) ** 2
        # A free beat could have begun at any time, so it earns less for foretelling the first note.
        self.score -= np.where(self._is_free, 2.0, 0.0) + np.array([[habits.cost] for habits in self._habits])
        # These are the filter's variances of the note's time and of the beat's length, and their covariance.
        self._of_time = np.full(self._beat.shape, ONSET_ERROR**2)
        self._of_beat = self._is_free * (_GUESS_ERROR * self._beat) ** 2
        self._of_both = np.zeros(self._beat.shape)
        self._slowed = np.zeros(self._beat.shape)  # the share by which a slowing stretched the last note
        self._elapsed = 0.0  # how long the last note was

    def next_stretch(self, row: int, column: int) -> float:
        """Return the factor by which a hypothesis expects the next note to be stretched, if a slowing goes on."""
        slowed = float(self._slowed[row, column])
        return 1 + slowed + _SLOWING_STEP * (slowed > 0)

    def _odds_of(self, rhythm: tuple[NDArray[Any], ...], index: int, figure: int) -> Floats:
        """Return the chance of each rhythm for the note at `index`, given how its figure goes elsewhere in the tune."""
        if not any(habits.votes for habits in self._habits):
            return np.asarray(self._odds[rhythm])
        votes = np.zeros((len(self._habits), LONGEST + 1))
        for row, habits in enumerate(self._habits):
            for length, weight in habits.votes_for(index, figure).items():
                votes[row, length] = weight
        rows, _, lengths = rhythm
        return np.asarray((self._odds[rhythm] + votes[rows, lengths]) / (1 + votes.sum(axis=1))[:, None, None])

    def hear(self, onset: float, elapsed: float, index: int, figure: int) -> tuple[Ints, Ints]:
        """Advance to the next onset, which ends the note at `index`. That lasted `elapsed` seconds, and has `figure`.

        Return each new hypothesis's parent, and the length in pulses that it gives to that note.
        """
        # A third axis has each pulse that the onset could fall on, in whichever beat is nearest.
        pulse, beat, ahead = (x[:, :, None] for x in (self.pulse % PULSES, self._beat, onset - self._time))
        within = (np.arange(PULSES) - pulse) % PULSES
        whole_beats = np.maximum(np.rint(ahead / beat - within / PULSES), within == 0).astype(np.int64)
        length = within + PULSES * whole_beats
        rhythm = (self._rows[:, :, None], pulse, capped(length))
        beats = length / PULSES * self._paces[rhythm]
        seconds = beats * beat
        error = ahead - seconds
        of_time = (self._of_time + self._is_free * _SLIP**2 * elapsed)[:, :, None] + beats * (
            2 * self._of_both[:, :, None] + beats * self._of_beat[:, :, None]
        )
        of_time += (self._looseness**2 * elapsed)[:, :, None] * seconds
        of_error = of_time + self._of_onset[:, :, None]
        of_upset = (_UPSET_SIZE * elapsed + 0.04) ** 2
        slowed = self._slowed[:, :, None]
        in_time = _log_likelihood(error, of_error) - _A_TEMPO_COST * (elapsed > self._elapsed) * (slowed > 0)
        upset = _log_likelihood(error, of_error + of_upset) - self._upset_cost
        of_slowing = (_SLOWING_SPREAD * elapsed) ** 2
        slowing = _log_likelihood(error - seconds * (slowed + _SLOWING_STEP), of_error + of_slowing)
        slowing -= np.where(slowed > 0, _SLOWER_COST, self._slowing_cost[:, :, None])
        timing = np.maximum(np.maximum(in_time, upset), slowing)
        score = self.score[:, :, None] + timing + np.log(self._odds_of(rhythm, index, figure))

        # Find the best parent for each pulse, and keep the few pulses that score best.
        self.pulse = np.argpartition(-score.max(axis=1), _KEPT, axis=1)[:, :_KEPT]
        parent = score.argmax(axis=1)[self._rows, self.pulse]
        chosen = (self._rows, parent, self.pulse)
        self.score = score[chosen]

        # The Kalman filter's step. A slowing or an upset moves a free beat. Against a click it moves one note.
        is_slowing = slowing[chosen] == timing[chosen]
        is_upset = in_time[chosen] < timing[chosen]
        error = error[chosen]
        beat = self._beat[self._rows, parent]
        self._slowed = is_slowing * np.maximum(error / seconds[chosen], 0)
        self._elapsed = elapsed
        of_beat = self._of_beat[self._rows, parent]
        of_both = self._of_both[self._rows, parent] + beats[chosen] * of_beat
        of_time = of_time[chosen] + self._is_free * is_upset * of_upset
        of_beat += self._is_free * beat**2 * (self._of_drift * elapsed + _UPSET_DRIFT**2 * (is_upset & ~is_slowing))
        of_error = of_time + self._of_onset + ~self._is_free * is_upset * of_upset
        self._time = onset - error + of_time / of_error * error
        self._beat = beat + np.clip(of_both / of_error * error, -0.2 * beat, 0.25 * beat)
        self._beat += (self._usual_beat - self._beat) * -np.expm1(-self._homing * elapsed)
        self._of_time = of_time - of_time**2 / of_error
        self._of_both = of_both - of_time * of_both / of_error
        self._of_beat = of_beat - of_both**2 / of_error
        return parent, length[chosen]


def _log_likelihood(error: Floats, variance: Floats) -> Floats:
    return -0.5 * (error * error / variance + np.log(variance))
