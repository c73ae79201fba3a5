"""The five accompanists' parts: which notes each plays, and when."""

from collections import deque
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import Annotated, Self

import msgspec

from livecomp.control import seating
from livecomp.control.parameters import Settings
from livecomp.engine.band import texture
from livecomp.engine.band.lineup import Lineup
from livecomp.engine.events import PartNote, Step
from livecomp.ensemble.arranger import Arranger, Figure, Figures
from livecomp.ensemble.features import NOTES_AFTER, NOTES_BEFORE, Context, LineNote
from livecomp.music.chance import HETEROPHONY_DRAWS, TEXTURE_DRAWS, uniform
from livecomp.music.instruments import ACCOMPANISTS, Instrument
from livecomp.music.saved import Count, Saved, load_length
from livecomp.music.time import JEONGGAN, Ticks, round_up, to_jeonggan, to_ticks

_REMEMBERED = 1500  # for how many notes of the line the figures are kept

_Pitch = Annotated[int, msgspec.Meta(ge=0, le=127)] | None
_SavedFigure = tuple[Annotated[list[tuple[Fraction, _Pitch]], msgspec.Meta(min_length=1)], bool]


class _SavedNote(Saved, frozen=True, array_like=True):
    pitch: _Pitch
    length: Fraction
    place: Fraction
    draws: Count
    meter: Count = 0  # A take of version 2 has none, as it has only its preset's meter.


class SavedAccompaniment(Saved, frozen=True, kw_only=True):
    before: list[_SavedNote]
    figures: list[tuple[_SavedNote, list[_SavedFigure]]]
    foreseen: tuple[_SavedNote, int, float] | None
    busy_until: dict[str, Fraction]


class Accompaniment:
    """Makes the accompanists' parts for one note of the line at a time, as that note begins.

    An accompanist's note has its length from the start. So to hold it under the line's next note, the accompanist goes
    by what is foreseen of that note. If a command changes that note, the accompanist breaks off there and plays to the
    new one. No note is held into the next gak, or into the line's last note. The figures are remembered, so that a gak
    which comes back does so with all its parts.
    """

    def __init__(self) -> None:
        self._before: deque[LineNote] = deque(maxlen=NOTES_BEFORE)
        self._figures: dict[LineNote, Figures] = {}  # by note of the line, the most recently used last
        # This is the note that the line is expected to play next, with the transposition and heterophony expected.
        self._foreseen: tuple[LineNote, int, float] | None = None
        self._busy_until: dict[str, Ticks] = {}  # the position at which each accompanist's last note ends

    def figures(self, notes: Sequence[LineNote], arranger: Arranger, settings: Settings) -> list[Figures]:
        """Return the figures for the first of `notes`, and for the second too if it is in the same gak.

        Nothing changes here, but the arranger keeps its answers. So asking early spares `follow` the slow part.
        """
        in_this_gak = len(notes) > 1 and notes[1].place == notes[0].place + notes[0].length
        found = []
        last = self._figures.get(self._before[-1]) if self._before else None
        for number, note in enumerate(notes[: 2 if in_this_gak else 1]):
            before = (*self._before, *notes[:number])[-NOTES_BEFORE:]
            context = Context(before, note, tuple(notes[number + 1 : number + 1 + NOTES_AFTER]))
            last = self._figures.get(note) or arranger.figures(context, last, settings.seed, settings.temperature)
            found.append(last)
        return found

    def surprised_by(self, note: LineNote, step: Step, settings: Settings) -> list[str]:
        """Return the accompanists who must break off a held note, as the line ends here or was foreseen wrongly."""
        if self._foreseen == (note, settings.transpose, settings.heterophony) and not step.closes:
            return []
        return [name for name, until in self._busy_until.items() if until > step.at]

    def follow(
        self, step: Step, notes: Sequence[LineNote], arranger: Arranger, settings: Settings, lineup: Lineup
    ) -> list[PartNote]:
        """Return the accompanists' notes during a step. `notes` are the step's own note and those foreseen after it."""
        figures = self.figures(notes, arranger, settings)[: 1 if step.closes or step.next_closes else 2]
        for note, of_all in zip(notes, figures, strict=False):
            self._remember(note, of_all)
        parts: list[PartNote] = []
        for player in seating.accompanists(settings):
            if not lineup.plays(player.name):
                continue
            number = ACCOMPANISTS.index(player)
            fullness = None if step.closes else lineup.fullness(player.name, settings)
            its_own = []
            for note, of_all in zip(notes, figures, strict=False):
                parts_from_it = uniform(settings.seed, note.draws, HETEROPHONY_DRAWS + number) < settings.heterophony
                doubles = step.closes or not parts_from_it
                figure = arranger.doubling(player, note.pitch) if doubles else of_all[number]
                if fullness is not None:
                    chance = partial(_texture_chance, settings.seed, note.draws, number)
                    figure = texture.shaped(figure, player, note, fullness, arranger.division, chance)
                its_own.append(figure)
            parts += self._part(player, step, its_own, notes)
        self._before.append(notes[0])
        self._foreseen = (notes[1], settings.transpose, settings.heterophony) if notes[1:] else None
        return parts

    def _remember(self, note: LineNote, figures: Figures) -> None:
        self._figures.pop(note, None)
        self._figures[note] = figures
        if len(self._figures) > _REMEMBERED:
            del self._figures[next(iter(self._figures))]

    def _part(self, player: Instrument, step: Step, figures: list[Figure], notes: Sequence[LineNote]) -> list[PartNote]:
        figure, *following = figures
        free = max(self._busy_until.get(player.name, 0) - step.at, 0)
        struck = [(offset, pitch) for offset, pitch in figure.notes[0 if figure.strikes else 1 :] if offset >= free]
        if player.kind != "plucked" and not (struck and struck[0][0] == free):  # Only a plucked string rings on.
            struck.insert(0, (free, [pitch for offset, pitch in figure.notes if offset <= free][-1]))
        if step.closes and not struck:
            struck = [(free, figure.notes[0][1])]
        end = step.length
        breath = step.length - step.gate
        if following and not breath:
            end += _held_into(following[0], notes[1])
        struck = [(offset, pitch) for offset, pitch in struck if offset < step.gate]
        ends = [offset for offset, _ in struck[1:]] + [end]
        if struck:
            self._busy_until[player.name] = step.at + end - breath
        part = []
        for number, ((offset, pitch), until) in enumerate(zip(struck, ends, strict=False)):
            if pitch is not None:
                length = until - offset
                gate = min(until, end - breath) - offset
                part.append(
                    PartNote(step.at + offset, player.name, pitch, length, gate, step.velocity, step.index, number)
                )
        return part

    def doubt(self) -> None:
        """Have the accompanists break off their held notes at the line's next note, as the key has changed."""
        self._foreseen = None

    def free(self, player: str) -> None:
        """Record that an accompanist's notes have been ended, so that it holds none into the line's next note."""
        self._busy_until.pop(player, None)

    def save(self, start: Ticks) -> SavedAccompaniment:
        def saved(figure: Figure) -> _SavedFigure:
            return [(to_jeonggan(offset), pitch) for offset, pitch in figure.notes], figure.strikes

        return SavedAccompaniment(
            before=[_save_note(note) for note in self._before],
            figures=[(_save_note(note), [*map(saved, figures)]) for note, figures in self._figures.items()],
            foreseen=self._foreseen and (_save_note(self._foreseen[0]), *self._foreseen[1:]),
            busy_until={name: to_jeonggan(until - start) for name, until in self._busy_until.items()},
        )

    @classmethod
    def load(cls, saved: SavedAccompaniment, start: Ticks, meter: int) -> Self:
        self = cls()
        self._before.extend(_load_note(note, meter) for note in saved.before)
        for note, figures in saved.figures:
            if len(figures) != len(ACCOMPANISTS) or any(notes[0][0] != 0 for notes, _ in figures):
                raise ValueError("the ensemble's figures are not whole")
            self._figures[_load_note(note, meter)] = tuple(
                Figure(tuple(sorted({to_ticks(offset): pitch for offset, pitch in notes}.items())), strikes)
                for notes, strikes in figures
            )
        self._foreseen = saved.foreseen and (_load_note(saved.foreseen[0], meter), *saved.foreseen[1:])
        self._busy_until = {name: start + to_ticks(until) for name, until in saved.busy_until.items()}
        return self


def _texture_chance(seed: int, index: int, player: int, draw: int) -> float:
    return uniform(seed, index, TEXTURE_DRAWS + draw % 50 * len(ACCOMPANISTS) + player)


def _held_into(figure: Figure, note: LineNote) -> Ticks:
    """Return how far into `note` of the line an accompanist with that figure holds its previous note.

    If the figure strikes nothing at all, the held note lasts up to the first beat at or after the end of `note`.
    """
    if figure.strikes:
        return 0
    return figure.notes[1][0] if figure.notes[1:] else round_up(note.place + note.length, JEONGGAN) - note.place


def _save_note(note: LineNote) -> _SavedNote:
    return _SavedNote(note.pitch, to_jeonggan(note.length), to_jeonggan(note.place), note.draws, note.meter)


def _load_note(saved: _SavedNote, meter: int) -> LineNote:
    return LineNote(saved.pitch, load_length(saved.length), to_ticks(saved.place), saved.draws, saved.meter or meter)
