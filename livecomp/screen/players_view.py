"""A row for each player, with its switch, level, channel and latest notes. A live player's row comes last."""

from collections.abc import Sequence
from dataclasses import dataclass

from textual import events
from textual.message import Message

from livecomp.control import seating
from livecomp.music.instruments import INSTRUMENTS
from livecomp.music.time import JEONGGAN
from livecomp.screen.canvas import (
    BRIGHT,
    DIM,
    GOLD,
    GREEN,
    GROUND,
    PANEL,
    SOFT,
    Canvas,
    TextRow,
    fit,
    gauge,
    ink,
    width_of,
)
from livecomp.screen.model import ScreenModel

_LEVEL_CELLS = 5
_LABEL_CELLS = 20 + _LEVEL_CELLS  # the width of the label before an instrument's notes
_LEAST_CELLS = 9  # the least width of a jeonggan, with its line
_ALONE = "livecomp"  # the row's name for the line without the ensemble
_YOU = "you"  # the row's name for the live player
_EARLY = 0.1  # jeonggan by which a live player's note may come before the beat that it is shown in


def rows_of(model: ScreenModel) -> list[str]:
    ours = list(INSTRUMENTS) if model.shows_players else []
    listens = model.state.connections.listens
    return [*(ours or [_ALONE]), _YOU] if listens else ours


class PlayersView(Canvas):
    @dataclass
    class Clicked(Message):
        row: int

    def inputs(self) -> object:
        model = self.model
        state = self.model.state
        notes = state.parts, state.sounded[-1:], state.heard
        lineup = state.resting, state.fore, state.lead, state.daegang
        return notes, lineup, state.playing, state.beat, state.lines, state.settings, model.player, model.spelling

    def draw(self, width: int, height: int) -> list[TextRow]:
        lines: list[TextRow] = []
        for row, name in enumerate(rows_of(self.model)):
            ground = PANEL if row % 2 else GROUND
            if name in INSTRUMENTS:
                label = self._label(row, name, ground)
            else:
                cells = _LABEL_CELLS if self.model.shows_players else len(_ALONE) + 2
                label = [(fit(f" {name}", cells), ink(GOLD if name == _YOU else SOFT, ground))]
            lines.append(label + self._notes(name, width - width_of(label), ground))
        return lines

    def _label(self, row: int, name: str, ground: str) -> TextRow:
        settings = self.model.settings
        is_on = seating.is_on(settings, name)
        state = self.model.state
        role = "off" if not is_on else "rest" if name in state.resting else "fore" if name == state.fore else "on"
        channel = dict(seating.instrument_seats(settings, state.lead)).get(name, 0)
        return [
            ("›" if row == self.model.player else " ", ink(GOLD, ground)),
            (f"{name:<9}", ink(BRIGHT if name == state.lead else SOFT if is_on else DIM, ground)),
            (f"{role:<4}", ink({"on": GREEN, "fore": GOLD}.get(role, DIM), ground)),
            (gauge(seating.level(settings, name), _LEVEL_CELLS), ink(SOFT if is_on else DIM, ground)),
            (f" ch{channel + 1:<2} ", ink(DIM, ground)),
        ]

    def _played_by(self, name: str) -> Sequence[tuple[float, int | None]]:
        state = self.model.state
        if name == _YOU:
            return [(place + _EARLY, pitch) for place, pitch in state.heard]
        return (
            [(note.place, note.pitch) for note in state.sounded]
            if name in (state.lead, _ALONE)
            else state.parts.get(name, [])
        )

    def _note_name(self, pitch: int | None) -> str:
        return self.model.names.one_of(pitch, is_for_a_player=self.model.state.connections.listens)

    def _notes(self, name: str, width: int, ground: str) -> TextRow:
        """Return a player's latest jeonggan, each in a cell. A heavy line begins a gak, and a double one a daegang."""
        state = self.model.state
        notes = self._played_by(name)
        if name == _YOU and not state.playing:  # There is no beat to place them on.
            latest = " ".join(self._note_name(pitch) for _, pitch in notes)[1 - width :]
            return [(fit(f" {latest}", width), ink(BRIGHT, ground))]
        gak = self.model.gak
        most = max(width // _LEAST_CELLS, 1)
        # A page of the row holds whole gak, or a gak holds whole pages.
        count = next((n for n in range(most, 2, -1) if gak.meter % n == 0 or n % gak.meter == 0), most)
        now = state.beat
        first = now - gak.in_meter(now * JEONGGAN, gaks=count) // JEONGGAN % count
        size = width // count - 1
        line = TextRow()
        for beat in range(first, first + count):
            begun = [self._note_name(pitch) for place, pitch in notes if int(place + 1e-9) == beat]
            rule = "┃" if self.model.gak_of(beat).first == beat else "║" if self.model.begins_a_group(beat) else "│"
            line.append((rule, ink(DIM, ground)))
            line.append((fit(" ".join(begun), size), ink(BRIGHT if beat == now else SOFT, ground, beat == now)))
        return [*line, (" " * count, ink(DIM, ground))]

    def on_click(self, event: events.Click) -> None:
        if self.model.shows_players and event.y < len(INSTRUMENTS):
            self.post_message(self.Clicked(event.y))
