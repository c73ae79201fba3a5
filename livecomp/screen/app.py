"""The screen: its layout, and keys and clicks as messages to the engine."""

import asyncio
import itertools
from collections.abc import Callable, Sequence
from pathlib import Path
from time import monotonic
from typing import Any, ClassVar

from textual import events
from textual.app import App, ComposeResult
from textual.binding import Binding, BindingType

from livecomp.engine.commands import TABLE, VOICES, Number, Value
from livecomp.engine.setup import fresh_seed
from livecomp.errors import LivecompError
from livecomp.files import safe_name, write_atomically
from livecomp.generators.registry import NAMES as GENERATORS
from livecomp.live.view import Ask, FromScreen, Learn, PickPort, Quit, ToScreen
from livecomp.matrices.file import matrix_csv
from livecomp.ports.controllers import BUTTONS, KNOBS
from livecomp.ports.messages import OWN_PORT
from livecomp.preset.store import known_presets
from livecomp.screen.bars import Footer, Header
from livecomp.screen.canvas import GOLD, GROUND, PANEL, SOFT, Canvas
from livecomp.screen.dialogs import Help, Picker
from livecomp.screen.keys import KEYS
from livecomp.screen.matrix_view import MatrixView
from livecomp.screen.model import Model
from livecomp.screen.notes_view import NotesView
from livecomp.screen.overview import Overview

_TAP_GAP_SECONDS = 3.0
_NEWS_SECONDS = 15.0
_NOT_A_MATRIX = "A stream cannot be drawn in or saved. Press m for a matrix, or r to record."
_ROUNDS: dict[str, tuple[Value, ...]] = {
    "matrix/source": ("preset", "rows", "cells", "columns", "custom"),
    "ornaments": (0.0, 0.5, 1.0),
    "drum": (0, 1),
    "tuning": ("equal", "sambun"),
    "voice": VOICES,
    "generator": GENERATORS,
}


class Stage(App[None]):
    ENABLE_COMMAND_PALETTE = False
    CSS = f"""
    Screen {{ background: {GROUND}; overflow: hidden; }}
    Header {{ height: 2; }}
    MatrixView {{ height: 1fr; }}
    Footer {{ height: 3; }}
    ModalScreen {{ align: center middle; background: {GROUND} 60%; }}
    ModalScreen > *, ModalScreen > *:focus {{
        width: 70; max-width: 100%; height: auto; max-height: 100%;
        border: round {GOLD}; background: {PANEL}; color: {SOFT};
    }}
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+c", "quit", priority=True),
        # Stop and panic must work whatever is open.
        *(Binding(k, action, priority=k in ("space", "x")) for *_, keys in KEYS for k, action in keys.items()),
    ]

    def __init__(self, model: Model, send: Callable[[FromScreen], None]) -> None:
        super().__init__()
        self.model, self._send = model, send
        self._ageing: asyncio.TimerHandle | None = None
        self._taps: list[float] = []
        self._canvases: list[Canvas] = [kind(model) for kind in (Header, Overview, MatrixView, NotesView, Footer)]

    def compose(self) -> ComposeResult:
        yield from self._canvases

    def on_mount(self) -> None:
        self._age_news()

    def _age_news(self) -> None:
        if self._ageing:
            self._ageing.cancel()
        self._ageing = asyncio.get_running_loop().call_later(_NEWS_SECONDS, self._retire_news)

    def _retire_news(self) -> None:
        self.model.is_news = False
        self._redraw()

    def on_resize(self, event: events.Resize) -> None:
        self._share_height(event.size.height)

    def _share_height(self, height: int) -> None:
        """The matrix gets a whole number of lines for each row, and the notes get what is left."""
        overview, rows = (2 if height < 40 else 4), max(len(self.model.piece.cycles), 1)
        room = height - 5 - overview
        # The notes give way to a single gak if that lets every row show.
        matrix = room - 1 - (2 if room - 6 < rows <= room - 3 else max(room * 3 // 11, 5))
        matrix -= matrix % rows if rows <= matrix else 0
        self._canvases[1].styles.height = overview
        self._canvases[3].styles.height = max(room - matrix - 1, 0)

    def take(self, messages: Sequence[ToScreen]) -> None:
        rows, told = len(self.model.piece.cycles), self.model.state.told
        for message in messages:
            self.model.take(message)
        if told != self.model.state.told:
            self._age_news()
        if rows != len(self.model.piece.cycles):
            self._share_height(self.size.height)
        self._redraw()

    def _redraw(self) -> None:
        for canvas in self._canvases:
            canvas.update()

    def _tell(self, note: str) -> None:
        self.model.note = note
        self._redraw()

    def action_ask(self, name: str, *args: Value) -> None:
        self._send(Ask(name, args))

    # These change the screen's copy of the state as well, so that a second press counts from the first.

    def action_transport(self) -> None:
        self.model.state.playing ^= True
        self.action_ask("play" if self.model.state.playing else "stop")

    def action_switch(self, name: str, row: int | None = None) -> None:
        row = self.model.selected if row is None else row
        rows = self.model.state.muted if name == "cycle" else self.model.state.held
        was = row in rows
        self.action_ask(name, row + 1, int(was == (name == "cycle")))
        if row < len(self.model.piece.cycles):
            rows[:] = sorted({*rows} ^ {row})
            self.model.selected = row
            self._redraw()

    def action_nudge(self, name: str, amount: float) -> None:
        settings, limits = self.model.state.settings, TABLE[name].parameters[0]
        assert isinstance(limits, Number)
        value = limits.check(min(max(round(getattr(settings, name) + amount, 2), limits.low), limits.high))
        setattr(settings, name, value)
        self.action_ask(name, value)

    def action_next(self, name: str) -> None:
        state, values = self.model.state, _ROUNDS[name]
        holder, field = (state, "source") if name == "matrix/source" else (state.settings, name)
        if name == "generator":
            values = tuple(value for value in values if value in self.model.piece.generators)
        elif name == "matrix/source" and not state.has_custom:
            values = values[:-1]
        now = getattr(holder, field)
        value = values[(values.index(now) + 1) % len(values)] if now in values else values[0]
        setattr(holder, field, value)
        self.action_ask(name, value)

    def action_move(self, columns: int) -> None:
        model = self.model
        if model.cursor is None and model.state.playing:
            columns *= 4  # One column on is where the music was going anyway.
        column = min(max((model.cursor or model.state.column) + columns, 1), model.piece.width) if columns else 1
        if model.cursor is None:
            model.state.column = column
            self.action_ask("seek", column)
        else:
            model.cursor = column
        self._redraw()

    def action_select(self, rows: int) -> None:
        self.model.selected = max(min(self.model.selected + rows, len(self.model.piece.cycles) - 1), 0)
        self._redraw()

    def action_enter(self) -> None:
        if self.model.cursor is None:
            self.action_switch("cycle")
        else:
            self._flip(self.model.selected, self.model.cursor)

    def _flip(self, row: int, column: int) -> None:
        if self.model.state.source == "stream":
            self._tell(_NOT_A_MATRIX)
        elif self.model.piece.cycles:
            self.action_ask("matrix/cell", row + 1, column, int(self.model.row(row)[column - 1] == "0"))

    def action_tap(self) -> None:
        now = monotonic()
        self._taps = [*self._taps[-4:], now] if self._taps and now - self._taps[-1] < _TAP_GAP_SECONDS else [now]
        if len(self._taps) > 1:
            self.action_ask("tempo", round(60 * (len(self._taps) - 1) / max(now - self._taps[0], 1e-3), 1))

    def action_loop(self) -> None:
        model = self.model
        here = model.cursor or model.state.column
        if model.state.loop:
            self.action_ask("loop")
        elif model.loop_from is None:
            model.loop_from = here
            self._tell(f"The loop begins at column {here}. Press l again where it should end.")
        else:
            self.action_ask("loop", *sorted((model.loop_from, here)))
            model.loop_from = None
            self._tell("")

    def action_seed(self) -> None:
        self.action_ask("seed", fresh_seed())

    def action_record(self) -> None:
        self.action_ask("record", int(not self.model.state.recording))

    def action_draw(self) -> None:
        self.model.cursor = self.model.state.column if self.model.cursor is None else None
        self._redraw()

    def action_cancel(self) -> None:
        self.model.cursor = self.model.loop_from = None
        self.model.is_news, self.model.dismissed = False, self.model.state.error
        if self.model.state.learning:
            self._send(Learn(""))
        self._tell("")

    def action_save(self) -> None:
        if self.model.state.source == "stream":
            self._tell(_NOT_A_MATRIX)
            return
        names = (Path(f"{safe_name(self.model.piece.name)}-matrix-{number}.csv") for number in itertools.count(1))
        try:
            path = next(name for name in names if not name.exists())
            write_atomically(path, matrix_csv(self.model.matrix))
        except (LivecompError, OSError) as error:
            self._tell(str(error))
        else:
            self._tell(f"Saved. Play it with --matrix {path}")

    def _pick(self, heading: str, choices: dict[str, FromScreen], current: str | None = None) -> None:
        def picked(index: Any) -> None:
            if index is not None:
                self._send(list(choices.values())[index])

        self.push_screen(
            Picker(heading, list(choices), list(choices).index(current) if current in choices else 0), picked
        )

    def action_pick_preset(self) -> None:
        self._pick("Preset", {name: Ask("preset", (name,)) for name in known_presets()}, self.model.piece.name)

    def action_pick_port(self, is_output: bool) -> None:
        names = self.model.state.midi_outputs if is_output else self.model.state.midi_inputs
        own = (f"{OWN_PORT}:", f"{OWN_PORT}-in:")  # Its own notes would work the controller map.
        choices: dict[str, FromScreen] = {name: PickPort(is_output, name) for name in names if not name.startswith(own)}
        choices |= {f"{OWN_PORT} (a virtual port)": PickPort(is_output, OWN_PORT), "none": PickPort(is_output, None)}
        self._pick("MIDI output" if is_output else "MIDI input", choices)

    def action_learn(self) -> None:
        cycle = self.model.selected + 1
        targets = (f"cycle/{cycle}", f"hold/{cycle}", *KNOBS, *BUTTONS)
        self._pick("What should the controller work?", {target: Learn(target) for target in targets})

    def action_help(self) -> None:
        self.push_screen(Help((self.model.state.message, self.model.state.error)))

    async def action_quit(self) -> None:
        self._send(Quit())
        self.exit()

    def on_matrix_view_clicked(self, event: MatrixView.Clicked) -> None:
        if self.model.cursor is not None and event.column:
            self.model.selected = event.row
            self._flip(event.row, event.column)
        else:
            self.action_switch("hold" if event.secondary else "cycle", event.row)

    def on_matrix_view_scrolled(self, event: MatrixView.Scrolled) -> None:
        self.action_select(event.rows)

    def on_overview_clicked(self, event: Overview.Clicked) -> None:
        self.action_ask("seek", event.column)
