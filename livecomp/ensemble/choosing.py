"""How one player turns the network's scores into notes, slot by slot, under one note of the line."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from livecomp.ensemble.features import MEMORY_OFFSETS, PITCHES, Bearings, Recollection, memory_inputs
from livecomp.ensemble.network import REST, Floats, Network
from livecomp.music.chance import ENSEMBLE_DRAWS, uniform
from livecomp.music.instruments import FOLLOWERS
from livecomp.music.time import Ticks

# At temperature 0 a player strikes where the chance that the scores have that very note is above this. It is about half
# the F1 that the network reaches, which is the threshold at which F1 is highest.
_WORTHWHILE = 0.33
# A player's own notes may already have left the scores' way. So at temperature 0, this share of each chance is the
# network's answer without the player's memory.
_FORGETFUL = 0.5
_PITCH_TEMPERATURE = 0.8  # Pitches are drawn a little colder than onsets, as a stray pitch is heard far more.
_COLDEST = 0.03
_SLOTS_AT_ONCE = 8


class Moment(NamedTuple):
    """What all the players' figures for one note of the line have in common."""

    line: Bearings
    offsets: list[Ticks]  # of the note's slots
    slots: list[int]  # each one's `slot_number`
    is_allowed: NDArray[np.bool_]  # for each pitch class in the network's key, whether it may be played
    seed: int
    draws: int  # the index of the note's random draws
    temperature: float  # no more than 1


def _sigmoid(score: float) -> float:
    return 0.5 + 0.5 * float(np.tanh(score / 2))


def _drawn(chances: Floats, temperature: float, chance: float) -> int:
    if temperature < _COLDEST:
        return int(chances.argmax())
    totals = ((chances / chances.max()) ** (1 / temperature)).cumsum()
    return min(int(totals.searchsorted(chance * totals[-1], "right")), REST)


class Chooser:
    """Chooses one player's notes under one note of the line. `given` is what the trunk gives it for each slot."""

    def __init__(self, network: Network, number: int, given: Floats, moment: Moment) -> None:
        self._network = network
        self._number = number
        self._player = FOLLOWERS[number]
        self._given = given
        self._moment = moment
        self._is_allowed = np.append(moment.is_allowed[(self._player.lowest + np.arange(PITCHES)) % 12], True)
        self._forgetful = _FORGETFUL * (1 - moment.temperature)
        self._without_memory = network.outputs(number, given, [list(MEMORY_OFFSETS)]) if self._forgetful else given

    def notes(self, past: Recollection, first: int, must_strike: bool) -> Iterator[tuple[Ticks, int | None]]:
        """Yield the offset and the pitch, in the network's key, of each note or rest from the slot `first` on."""
        line, offsets, slots, *_ = self._moment
        while first < len(offsets):
            # The network is asked about several slots at once, and asked again when a note has changed the memory.
            some = range(first, min(first + _SLOTS_AT_ONCE, len(offsets)))
            memory = [memory_inputs(self._player, past, line, offsets[slot], slots[slot]) for slot in some]
            outputs = self._network.outputs(self._number, self._given[first : some.stop], memory)
            for slot, its in zip(some, outputs, strict=True):
                first = slot + 1
                choice = self._choice(slot, its, past.last, must_strike)
                if choice is not None:
                    pitch = None if choice == REST else self._player.lowest + choice
                    yield offsets[slot], pitch
                    past = past.then(offsets[slot], pitch)
                    must_strike = False
                    break

    def _choice(self, slot: int, outputs: Floats, last: int | None, must_strike: bool) -> int | None:
        """Return what the player begins in a slot, as one of the network's choices; or None if it holds."""
        *_, seed, draws, temperature = self._moment
        forgetful = self._forgetful
        draw = ENSEMBLE_DRAWS + 2 * (slot * len(FOLLOWERS) + self._number)
        onset = 1.0 if must_strike else _sigmoid(outputs[0])
        if forgetful and not must_strike:
            onset += forgetful * (_sigmoid(self._without_memory[slot, 0]) - onset)
        margin = onset - temperature * uniform(seed, draws, draw)
        needed = 0 if must_strike else (1 - temperature) * _WORTHWHILE
        if margin <= needed:
            return None
        chances = self._chances(outputs, last)
        if forgetful:
            chances += forgetful * (self._chances(self._without_memory[slot], None) - chances)
        if margin * chances.max() <= needed:
            return None
        return _drawn(chances, temperature * _PITCH_TEMPERATURE, uniform(seed, draws, draw + 1))

    def _chances(self, outputs: Floats, last: int | None) -> Floats:
        scores = self._network.choices(self._number, outputs, self._moment.line, last)
        weights = np.exp(scores - scores[self._is_allowed].max(), where=self._is_allowed, out=np.zeros_like(scores))
        chances: Floats = weights / weights.sum()
        return chances
