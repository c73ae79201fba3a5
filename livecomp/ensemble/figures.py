"""What the accompanists are told of the line, what they answer, and the contract of whoever arranges for them."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from livecomp.generators.model_file import Model
from livecomp.music.instruments import FOLLOWERS, Instrument
from livecomp.music.symbols import GRACES, SLIDES, TURNS, VIBRATOS
from livecomp.music.time import JEONGGAN, Ticks

NOTES_BEFORE = 4  # how many past notes of the line the accompanists remember
SOUNDED_ORNAMENTS = (*GRACES, *TURNS, *SLIDES, *VIBRATOS)


class LineNote(NamedTuple):
    """A note of the line, as the accompanists are told of it."""

    pitch: int | None  # as written
    length: Ticks
    place: Ticks  # in the gak
    draws: int  # the index of its random draws
    meter: int  # of its gak

    @property
    def is_carried(self) -> bool:
        """Whether it is none of the line's, but a note of the melody that the accompanists carry through its rest."""
        return self.draws < 0


class Figure(NamedTuple):
    """What one accompanist plays during one note of the line."""

    notes: tuple[tuple[Ticks, int | None], ...]  # each one's offset and written pitch. The first is at offset 0.
    strikes: bool = True  # If false, the accompanist would rather hold its previous note than strike the first here.

    @property
    def is_all_held(self) -> bool:
        """Whether the accompanist would hold its previous note through the whole note of the line."""
        return not self.strikes and len(self.notes) == 1


Figures = tuple[Figure, ...]  # in the order of `FOLLOWERS`. Edition 1 has none for the last, the haegeum.


class Context(NamedTuple):
    """A note of the line, and all else on which the accompanists' figures for it may depend."""

    before: tuple[LineNote, ...]
    note: LineNote
    after: tuple[LineNote, ...]  # as far as they are foreseen
    played: tuple[Figures | None, ...] = ()  # the figures for each note of `before`, where they are known
    may_hold: bool = True  # whether an accompanist can hold its previous note into this one


def length_class(length: Ticks) -> int:
    """Return 0 for a length under half a jeonggan, 1 for one up to a whole jeonggan, and 2 for a longer one."""
    return (length >= JEONGGAN // 2) + (length > JEONGGAN)


class Arranger(ABC):
    """Makes the accompanists' figures for one preset. They depend only on the arguments, so they may be made early."""

    notes_after: int  # how many of the line's coming notes it looks at
    longest_hold: int  # through how many of the line's coming notes an accompanist may hold a note, up to a beat

    def __init__(self, model: Model, key: int, division: int) -> None:
        """`key` is how many semitones above the tune's key the model's is. A beat has `division` parts."""
        self._ornaments = model.weights["ornaments"]
        self._key = key
        self.division = division
        self.figures = lru_cache(maxsize=16)(self._figures)

    @abstractmethod
    def _figures(self, context: Context, seed: int, temperature: float) -> Figures:
        """Return each accompanist's figure for the context's note. `figures` does so, and keeps the answer."""

    @abstractmethod
    def doubling(self, player: Instrument, pitch: int | None, near: Figure | None = None) -> Figure:
        """Return the figure in which an accompanist simply plays the line's pitch, in its own octave.

        `near` is the figure in place of which it does so, if it otherwise plays figures.
        """

    def followed(self, before: Sequence[LineNote], notes: Sequence[LineNote], seed: int) -> Sequence[LineNote]:
        """Return the notes that the accompanists follow when the line plays `notes` after `before`."""
        return notes

    def ornaments(self, player: Instrument, pitch: int, length: Ticks) -> dict[str, float]:
        """Return, for each ornament, the share of that instrument's notes of this pitch and length that carry it."""
        shares = self._ornaments[FOLLOWERS.index(player), (pitch + self._key) % 12, length_class(length)]
        return dict(zip(SOUNDED_ORNAMENTS, shares.tolist(), strict=True))
