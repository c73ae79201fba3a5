"""What is expected of a tune and its player: at first what is usual, and then what an earlier reading found.

Lengths are in pulses. A note's *figure* is a number for its pitch together with those before and after it. A *rhythm*
is a length together with the pulse of the beat on which it begins.
"""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np

from livecomp.notation.midi.grids import Floats, Ints
from livecomp.notation.midi.rhythm_odds import LONGEST, PULSES, capped

_TRUST = 5.0  # The usual odds weigh as much as this many of a tune's own notes,
_TRUST_IN_A_FIGURE = 2.0  # and the tune's odds as much as this many notes of the same figure.
_LILT = 0.03  # A free player begins the last third of a beat early, by this share of the beat.
_PACE_SPREAD = 0.08  # the standard deviation, among players, of the logarithm of a rhythm's pace
_NEAR = 4  # The tempo at a note is taken over so many notes on each side.


class _Read(NamedTuple):
    """One note of a reading."""

    pulse: int
    length: int
    figure: int


def figures_of(pitches: list[int]) -> list[int]:
    """Return the figure of each note but the last. They are numbered as they appear, so more notes change none."""
    numbers: dict[tuple[int, int, int], int] = {}
    threes = zip([-1, *pitches], pitches, pitches[1:], strict=False)
    return [numbers.setdefault(three, len(numbers)) for three in threes]


def lilting_paces() -> Floats:
    """Return the paces of a player who evens out long and short in three, and so plays 2:1 as 1.75:1."""
    begins, lengths = np.ogrid[:PULSES, : LONGEST + 1]
    early = np.where(np.arange(PULSES) == 2 * PULSES // 3, _LILT * PULSES, 0)
    return np.asarray(1 + (early[begins] - early[(begins + lengths) % PULSES]) / np.maximum(lengths, 2))


@dataclass(frozen=True)
class Habits:
    """`odds` and `paces` are indexed by rhythm: by the pulse on which a note begins, and by its length."""

    odds: Floats  # how likely each length is
    paces: Floats  # the factor by which the player stretches it
    lengths: list[int] = field(default_factory=list)  # of each note in the earlier reading
    votes: dict[int, Counter[int]] = field(default_factory=dict)  # how often each figure had each length there
    # A reading is likely by habits that were learnt from it, whether it is right or not. This is the logarithm of how
    # much too likely. Once it is taken off, a reading with few different notes and a plain lilt comes out best.
    cost: float = 0.0

    def votes_for(self, index: int, figure: int) -> dict[int, float]:
        """Return what the other notes of that figure add to the odds of each length, for the note at `index`."""
        own = self.lengths[index] if index < len(self.lengths) else None
        votes = self.votes.get(figure) or Counter()
        return {length: (count - (length == own)) / _TRUST_IN_A_FIGURE for length, count in votes.items()}

    def stretches(self, pulses: Ints, onsets: Floats) -> Floats:
        """Return the logarithm of how much longer each note was than these habits make it, at the tempo around it.

        `pulses` has the place of each onset.
        """
        lengths = np.diff(pulses)
        expected = lengths * self.paces[pulses[:-1] % PULSES, capped(lengths)]
        played = np.maximum(np.diff(onsets), 1e-3)

        def around(values: Floats) -> Floats:
            return np.convolve(values, np.ones(2 * _NEAR + 1))[_NEAR:-_NEAR]

        return np.asarray(np.log(played / expected * around(expected) / around(played)))

    def after(self, pulses: Ints, figures: list[int], onsets: Floats, looseness: float) -> Self:
        """Return these habits moved towards a reading.

        Paces and figures are learnt only of a player with some `looseness`. A steady one's timing speaks for itself,
        and a figure that was misread once would be misread everywhere.
        """
        rhythms = (pulses[:-1] % PULSES, capped(np.diff(pulses)))
        notes = list(map(_Read, rhythms[0].tolist(), rhythms[1].tolist(), figures))
        counts = np.zeros(self.odds.shape)
        np.add.at(counts, rhythms, 1)
        repeats = np.maximum(counts - 1, 0)  # A note is no evidence for itself.
        odds = (repeats + _TRUST * self.odds) / (repeats.sum(axis=1, keepdims=True) + _TRUST)
        votes: dict[int, Counter[int]] = {}
        shifts = np.zeros(self.odds.shape)  # the logarithm of the change in each pace
        if looseness:
            for note in notes:
                votes.setdefault(note.figure, Counter())[note.length] += 1
            np.add.at(shifts, rhythms, self.stretches(pulses, onsets))
            shifts /= counts + (looseness / _PACE_SPREAD) ** 2
        lengths = [note.length for note in notes]
        learnt = replace(self, odds=odds, paces=self.paces * np.exp(shifts), lengths=lengths, votes=votes)
        for_the_paces = 0.5 * float(np.sum((shifts / _PACE_SPREAD) ** 2))
        return replace(learnt, cost=for_the_paces + learnt._with_hindsight(notes) - self._one_by_one(notes))

    def _with_hindsight(self, notes: list[_Read]) -> float:
        """Return the logarithm of the chance of the notes from which these habits were learnt."""
        chances = []
        for pulse, length, figure in notes:
            votes = self.votes.get(figure) or Counter([length])
            odds = self.odds[pulse, length]
            chances.append((votes[length] - 1 + _TRUST_IN_A_FIGURE * odds) / (votes.total() - 1 + _TRUST_IN_A_FIGURE))
        return float(np.log(chances).sum())

    def _one_by_one(self, notes: list[_Read]) -> float:
        """Return the same for someone who begins with these habits, and learns each rhythm as it comes."""
        seen: dict[int, Counter[int]] = {}
        chances = []
        for pulse, length, _ in notes:
            lengths = seen.setdefault(pulse, Counter())
            chances.append((lengths[length] + _TRUST * self.odds[pulse, length]) / (lengths.total() + _TRUST))
            lengths[length] += 1
        return float(np.log(chances).sum())
