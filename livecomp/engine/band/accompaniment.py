"""The five accompanists' parts: which notes each plays, and when."""

from collections import deque
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from itertools import islice
from typing import Annotated, NamedTuple, Self

import msgspec

from livecomp.control import seating
from livecomp.control.parameters import Settings
from livecomp.engine import expression
from livecomp.engine.band import texture
from livecomp.engine.band.lineup import Lineup
from livecomp.engine.events import PartNote, Step
from livecomp.ensemble.figures import NOTES_BEFORE, Arranger, Context, Figure, Figures, LineNote
from livecomp.music.chance import HETEROPHONY_DRAWS, TEXTURE_DRAWS, uniform
from livecomp.music.editions import EDITIONS
from livecomp.music.instruments import ACCOMPANISTS, FOLLOWERS, Instrument
from livecomp.music.saved import Count, Saved, load_length
from livecomp.music.time import JEONGGAN, NEVER, Ticks, round_up, to_jeonggan, to_ticks
from livecomp.preset.model import Preset

_REMEMBERED = 1500  # for how many notes of the line the figures are kept

_Pitch = Annotated[int, msgspec.Meta(ge=0, le=127)] | None
_SavedFigure = tuple[Annotated[list[tuple[Fraction, _Pitch]], msgspec.Meta(min_length=1)], bool]


class _SavedNote(Saved, frozen=True, array_like=True):
    pitch: _Pitch
    length: Fraction
    place: Fraction
    draws: int
    meter: Count = 0  # A take of version 2 has none, as it has only its preset's meter.


class _SavedCarrying(Saved, frozen=True):
    at: Fraction
    velocity: Annotated[int, msgspec.Meta(ge=1, le=127)]
    notes: Annotated[list[_SavedNote], msgspec.Meta(min_length=1)]


class SavedAccompaniment(Saved, frozen=True, kw_only=True):
    before: list[_SavedNote]
    figures: list[tuple[_SavedNote, list[_SavedFigure]]]
    foreseen: tuple[_SavedNote, int, float] | None
    busy_until: dict[str, Fraction]
    carrying: _SavedCarrying | None = None


class Backdrop(NamedTuple):
    """What the accompanists go by, besides the line."""

    preset: Preset
    arranger: Arranger
    settings: Settings
    lineup: Lineup


class _Turn(NamedTuple):
    """A note that the accompanists follow, as it begins. It is the line's, or one that they carry through its rest."""

    at: Ticks
    velocity: int
    notes: Sequence[LineNote]  # the note itself, and those that are foreseen after it
    breath: Ticks = 0  # the silence at its end, if a phrase ends there
    to_close: int | None = None  # as in `Step`


class Accompaniment:
    """Makes the accompanists' parts for one note of the line at a time, as that note begins.

    An accompanist's note has its length from the start. So to hold it under the line's next notes, the accompanist goes
    by what is foreseen of them. If a command changes one, the accompanist breaks off there and plays to the new note.
    No note is held into the next gak, or into the line's last note. The figures are remembered, so that a gak which
    comes back does so with all its parts.
    """

    def __init__(self) -> None:
        self._before: deque[LineNote] = deque(maxlen=NOTES_BEFORE)
        self._figures: dict[LineNote, Figures] = {}  # by note of the line, the most recently used last
        # This is the note that the line is expected to play next, with the transposition and heterophony expected.
        self._foreseen: tuple[LineNote, int, float] | None = None
        self._busy_until: dict[str, Ticks] = {}  # the position at which each accompanist's last note ends
        self._carrying: _Turn | None = None  # the next note of the melody that is carried through the line's rest

    @property
    def due(self) -> Ticks:
        """The position at which `carry_on` is to be called."""
        return self._carrying.at if self._carrying else NEVER

    def followed(self, foreseen: Sequence[LineNote], backdrop: Backdrop) -> Sequence[LineNote]:
        """Return the notes that the accompanists follow when the line's next notes are those."""
        return backdrop.arranger.followed(self._before, foreseen, backdrop.settings.seed)

    def figures(self, notes: Sequence[LineNote], backdrop: Backdrop) -> list[Figures]:
        """Return the figures for the first of `notes`, and for the next as far as someone may hold a note under them.

        Nothing changes here, but the arranger keeps its answers. So asking early spares `follow` the slow part.
        """
        _, arranger, settings, _ = backdrop
        before = tuple(self._before)
        played = tuple(map(self._figures.get, before))
        found = list[Figures]()
        holding = set(range(len(FOLLOWERS)))
        for number, note in enumerate(islice(notes, 1 + arranger.longest_hold)):
            if number and not (holding and note.place == before[-1].place + before[-1].length):
                break
            after = tuple(notes[number + 1 : number + 1 + arranger.notes_after])
            context = Context(before, note, after, played, may_hold=number > 0)
            figures = self._figures.get(note) or arranger.figures(context, settings.seed, settings.temperature)
            if number:
                holding &= {player for player, figure in enumerate(figures) if figure.is_all_held}
            found.append(figures)
            before = (*before, note)[-NOTES_BEFORE:]
            played = (*played, figures)[-NOTES_BEFORE:]
        return found

    def surprised_by(self, note: LineNote, step: Step, settings: Settings) -> list[str]:
        """Return the accompanists who must break off a held note, as the line ends here or was foreseen wrongly."""
        if self._foreseen == (note, settings.transpose, settings.heterophony) and not step.closes:
            return []
        return [name for name, until in self._busy_until.items() if until > step.at]

    def follow(self, step: Step, notes: Sequence[LineNote], backdrop: Backdrop) -> list[PartNote]:
        """Return the accompanists' notes as a step begins. `notes` are from `followed`."""
        if notes[0].is_carried:
            return self._take(_Turn(step.at, step.velocity, notes), backdrop)
        return self._take(_Turn(step.at, step.velocity, notes, step.length - step.gate, step.to_close), backdrop)

    def carry_on(self, backdrop: Backdrop) -> list[PartNote]:
        """Return the accompanists' notes as the next note of the melody that they carry begins."""
        assert self._carrying
        return self._take(self._carrying, backdrop)

    def _take(self, turn: _Turn, backdrop: Backdrop) -> list[PartNote]:
        preset, _, settings, lineup = backdrop
        notes = turn.notes
        figures = self.figures(notes, backdrop)[: None if turn.to_close is None else max(turn.to_close, 1)]
        for note, of_all in zip(notes, figures, strict=False):
            self._remember(note, of_all)
        parts: list[PartNote] = []
        for player in seating.accompanists(settings, seating.lead_of(settings, preset)):
            if lineup.plays(player.name):
                parts += self._part(player, turn, _its_own(player, turn, figures, backdrop), backdrop)
        self._before.append(notes[0])
        self._foreseen = (notes[1], settings.transpose, settings.heterophony) if notes[1:] else None
        carries_on = notes[0].is_carried and len(notes) > 1 and notes[1].is_carried
        self._carrying = _Turn(turn.at + notes[0].length, turn.velocity, notes[1:]) if carries_on else None
        return parts

    def _remember(self, note: LineNote, figures: Figures) -> None:
        self._figures.pop(note, None)
        self._figures[note] = figures
        if len(self._figures) > _REMEMBERED:
            del self._figures[next(iter(self._figures))]

    def _part(self, player: Instrument, turn: _Turn, figures: list[Figure], backdrop: Backdrop) -> list[PartNote]:
        figure, *following = figures
        note = turn.notes[0]
        free = max(self._busy_until.get(player.name, 0) - turn.at, 0)
        struck = [(offset, pitch) for offset, pitch in figure.notes[0 if figure.strikes else 1 :] if offset >= free]
        if player.kind != "plucked" and not (struck and struck[0][0] == free):  # Only a plucked string rings on.
            struck.insert(0, (free, [pitch for offset, pitch in figure.notes if offset <= free][-1]))
        if turn.to_close == 0 and not struck:
            struck = [(free, figure.notes[0][1])]
        end = note.length
        if following and not turn.breath:
            end += _held_into(following, turn.notes[1:])
        struck = [(offset, pitch) for offset, pitch in struck if offset < note.length - turn.breath]
        ends = [offset for offset, _ in struck[1:]] + [end]
        if struck:
            self._busy_until[player.name] = turn.at + end - turn.breath
        part = []
        for number, ((offset, pitch), until) in enumerate(zip(struck, ends, strict=False)):
            if pitch is not None:
                length = until - offset
                gate = min(until, end - turn.breath) - offset
                breathes = player.kind == "wind" and turn.to_close != 0 and _breathes(note, until, length, backdrop)
                if breathes and EDITIONS[backdrop.settings.edition].players_remember:
                    gate = min(gate, expression.before_a_breath(length, backdrop.settings.expression))
                at = turn.at + offset
                part.append(PartNote(at, player.name, pitch, length, gate, turn.velocity, note.draws, number, breathes))
        return part

    def doubt(self) -> None:
        """Have the accompanists break off their held notes at the line's next note, as the key has changed."""
        self._foreseen = None

    def stop_carrying(self) -> None:
        self._carrying = None

    def free(self, player: str) -> None:
        """Record that an accompanist's notes have been ended, so that it holds none into the line's next note."""
        self._busy_until.pop(player, None)

    def save(self, start: Ticks) -> SavedAccompaniment:
        def saved(figure: Figure) -> _SavedFigure:
            return [(to_jeonggan(offset), pitch) for offset, pitch in figure.notes], figure.strikes

        turn = self._carrying
        return SavedAccompaniment(
            before=[_save_note(note) for note in self._before],
            figures=[(_save_note(note), [*map(saved, figures)]) for note, figures in self._figures.items()],
            foreseen=self._foreseen and (_save_note(self._foreseen[0]), *self._foreseen[1:]),
            busy_until={name: to_jeonggan(until - start) for name, until in self._busy_until.items()},
            carrying=turn
            and _SavedCarrying(to_jeonggan(turn.at - start), turn.velocity, [*map(_save_note, turn.notes)]),
        )

    @classmethod
    def load(cls, saved: SavedAccompaniment, start: Ticks, meter: int, settings: Settings) -> Self:
        self = cls()
        self._before.extend(_load_note(note, meter) for note in saved.before)
        players = FOLLOWERS if EDITIONS[settings.edition].has_leads else ACCOMPANISTS
        for note, figures in saved.figures:
            if len(figures) != len(players) or any(notes[0][0] != 0 for notes, _ in figures):
                raise ValueError("the ensemble's figures are not whole")
            self._figures[_load_note(note, meter)] = tuple(
                Figure(tuple(sorted({to_ticks(offset): pitch for offset, pitch in notes}.items())), strikes)
                for notes, strikes in figures
            )
        self._foreseen = saved.foreseen and (_load_note(saved.foreseen[0], meter), *saved.foreseen[1:])
        self._busy_until = {name: start + to_ticks(until) for name, until in saved.busy_until.items()}
        if turn := saved.carrying:
            notes = [_load_note(note, meter) for note in turn.notes]
            self._carrying = _Turn(start + max(to_ticks(turn.at), 0), turn.velocity, notes)
        return self


def _its_own(player: Instrument, turn: _Turn, figures: list[Figures], backdrop: Backdrop) -> list[Figure]:
    """Return one accompanist's figures, as the heterophony and the intensity leave them."""
    _, arranger, settings, lineup = backdrop
    number = FOLLOWERS.index(player)
    closes = turn.to_close == 0
    fullness = None if closes else lineup.fullness(player.name, settings)
    its_own = []
    for note, of_all in zip(turn.notes, figures, strict=False):
        figure = of_all[number]
        if closes or uniform(settings.seed, note.draws, HETEROPHONY_DRAWS + number) >= settings.heterophony:
            figure = arranger.doubling(player, note.pitch, near=figure if settings.heterophony else None)
        if fullness is not None:
            chance = partial(_texture_chance, settings.seed, note.draws, number)
            figure = texture.shaped(figure, player, note, fullness, arranger.division, chance)
        its_own.append(figure)
    return its_own


def _texture_chance(seed: int, index: int, player: int, draw: int) -> float:
    return uniform(seed, index, TEXTURE_DRAWS + draw % 50 * len(ACCOMPANISTS) + player)


def _held_into(figures: list[Figure], notes: Sequence[LineNote]) -> Ticks:
    """Return how far into `notes` of the line an accompanist with those figures holds its previous note.

    A note that is held through them all lasts up to the first beat at or after their end.
    """
    held = 0
    for figure, note in zip(figures, notes, strict=False):
        if not figure.is_all_held:
            return held if figure.strikes else held + figure.notes[1][0]
        held += note.length
    return round_up(notes[0].place + held, JEONGGAN) - notes[0].place


def _breathes(note: LineNote, until: Ticks, length: Ticks, backdrop: Backdrop) -> bool:
    """Return whether a wind breathes after a note of that length that ends `until` after the onset of `note`."""
    daegang = backdrop.preset.daegang_in(note.meter, backdrop.settings.drum_pattern)
    return expression.is_a_place_to_breathe(note.place + until, length, note.meter, daegang)


def _save_note(note: LineNote) -> _SavedNote:
    return _SavedNote(note.pitch, to_jeonggan(note.length), to_jeonggan(note.place), note.draws, note.meter)


def _load_note(saved: _SavedNote, meter: int) -> LineNote:
    return LineNote(saved.pitch, load_length(saved.length), to_ticks(saved.place), saved.draws, saved.meter or meter)
