"""The screen: keys and clicks as messages to the engine."""

import asyncio
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, ClassVar, TypeVar

from textual import events
from textual.app import App, ComposeResult
from textual.binding import Binding, BindingType

from livecomp.control import commands, seating
from livecomp.control.commands import PerformerCommand, SetValue
from livecomp.control.parameters import Settings
from livecomp.control.table import Parameter
from livecomp.control.values import OneOf, Real, Rounded
from livecomp.errors import LivecompError
from livecomp.generators.model_file import find_model
from livecomp.generators.names import GENERATORS
from livecomp.generators.registry import UNTRAINED
from livecomp.matrices.saving import save_as_new
from livecomp.matrices.sources import Source
from livecomp.music.chance import fresh_seed
from livecomp.music.instruments import INSTRUMENTS
from livecomp.protocol.messages import Ask, FromFrontEnd, Learn, Quit, ToFrontEnd
from livecomp.screen import menus
from livecomp.screen.bars import Footer, Header
from livecomp.screen.canvas import GOLD, GROUND, PANEL, SOFT, Canvas
from livecomp.screen.capture_view import CaptureView
from livecomp.screen.dialogs import Help, Picker
from livecomp.screen.form_bar import FormBar
from livecomp.screen.keymap import keys_meant
from livecomp.screen.keys import ACTIONS, ALWAYS
from livecomp.screen.layout import Layout
from livecomp.screen.matrix_view import MatrixView
from livecomp.screen.model import ScreenModel
from livecomp.screen.notes_view import NotesView
from livecomp.screen.overview import Overview
from livecomp.screen.players_view import PlayersView
from livecomp.system import time

_TAP_GAP_SECONDS = 3.0
_NEWS_SECONDS = 15.0
_QUIT_SECONDS = 4.0
_QUIT_AGAIN = "The music is playing. Press q again to quit."
_NOT_A_MATRIX = "Live columns cannot be drawn in or saved. Press m for a matrix, or r to record."
_SETTINGS = {row.name: row for row in Settings.rows()}

T = TypeVar("T")


def _after(value: T, values: Sequence[T]) -> T:
    """Return the value that follows `value`, going round; or the first, if `value` is not among them."""
    return values[(values.index(value) + 1) % len(values)] if value in values else values[0]


class Stage(App[None]):
    """Draws the model, and turns keys and clicks into commands. The engine decides what comes of them."""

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
    Picker > *, Picker > *:focus {{ max-width: 70; }}
    Help > *, Help > *:focus {{ width: 80; }}
    """
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+c", "quit", priority=True)]

    def __init__(self, model: ScreenModel, send: Callable[[FromFrontEnd], None]) -> None:
        super().__init__()
        self.model = model
        self._send = send
        self._ageing: asyncio.TimerHandle | None = None
        self._laid_out = Layout.of(self.model)
        self._taps: list[float] = []
        self._quit_timer: asyncio.TimerHandle | None = None  # runs while a second q would quit
        self._canvases: list[Canvas] = [
            kind(model) for kind in (Header, Overview, CaptureView, MatrixView, FormBar, PlayersView, NotesView, Footer)
        ]

    def compose(self) -> ComposeResult:
        yield from self._canvases

    def on_mount(self) -> None:
        self._age_news()

    async def on_event(self, event: events.Event) -> None:
        """Handle keys by our own table and not by Textual's bindings, so that they work in any input mode."""
        if not isinstance(event, events.Key) or event.is_forwarded or event.key == "ctrl+c":
            await super().on_event(event)
            return
        for key in keys_meant(event.key, event.character, self.model.remapped):
            if key != "q":
                self._stop_quitting()
            dialog = self.screen if len(self.screen_stack) > 1 else None
            if dialog is None or key in ALWAYS:
                if key in ACTIONS:
                    await self.run_action(ACTIONS[key])
            elif key in ("escape", "q") or (isinstance(dialog, Help) and key in ("?", "enter")):
                dialog.dismiss()
            else:
                await super().on_event(events.Key(key, None))

    def _age_news(self) -> None:
        if self._ageing:
            self._ageing.cancel()
        self._ageing = asyncio.get_running_loop().call_later(_NEWS_SECONDS, self._retire_news)

    def _retire_news(self) -> None:
        self.model.is_news = False
        self._redraw()

    def on_resize(self, event: events.Resize) -> None:
        self._share_height(event.size.height)

    def _share_height(self, lines: int) -> None:
        self._laid_out = Layout.of(self.model)
        heights = self._laid_out.heights(lines)
        for canvas in self._canvases:
            if type(canvas) in heights:
                canvas.styles.height = heights[type(canvas)]

    def take(self, messages: Sequence[ToFrontEnd]) -> None:
        told = self.model.state.told
        for message in messages:
            self.model.take(message)
        if told != self.model.state.told:
            self._age_news()
        if self._laid_out != Layout.of(self.model):
            self._share_height(self.size.height)
        self._redraw()

    def _redraw(self) -> None:
        for canvas in self._canvases:
            canvas.update()

    def _tell(self, note: str) -> None:
        self.model.note = note
        self._redraw()

    def _ask(self, command: PerformerCommand) -> None:
        self._send(menus.asking(command))

    def _set(self, setting: Parameter[T], value: T) -> None:
        self.model.expect(settings=self.model.settings.with_value(setting, value).by_name())
        self._ask(SetValue(setting, value))

    def action_transport(self) -> None:
        playing = not self.model.state.playing
        self.model.expect(playing=playing)
        self._ask(commands.Play() if playing else commands.Stop())

    def action_panic(self) -> None:
        self._ask(commands.Panic())

    def action_mute(self, row: int | None = None) -> None:
        row = self.model.selected if row is None else row
        muted = self.model.state.coming_muted
        self._show_switch(row, "muted", sorted({*muted} ^ {row}))
        self._ask(commands.SwitchCycle(row + 1, on=row in muted))

    def action_hold(self, row: int | None = None) -> None:
        row = self.model.selected if row is None else row
        held = self.model.state.coming_held
        self._show_switch(row, "held", sorted({*held} ^ {row}))
        self._ask(commands.HoldCycle(row + 1, on=row not in held))

    def _show_switch(self, row: int, kind: str, rows: list[int]) -> None:
        if row < len(self.model.piece.cycles):
            self.model.expect(**{f"coming_{kind}": rows}, **({} if self.model.state.changes_wait else {kind: rows}))
            self.model.selected = row
            self._redraw()

    def action_nudge(self, name: str, amount: float) -> None:
        setting = _SETTINGS[name]
        assert isinstance(setting.kind, Real | Rounded)
        wanted = round(self.model.settings.value_of(setting) + amount, 2)
        self._set(setting, setting.check(min(max(wanted, setting.kind.low), setting.kind.high)))

    def action_next(self, name: str, values: Sequence[object] = ()) -> None:
        """Step a setting on to the next of `values`, or else to the next of all the values that it can have."""
        setting = _SETTINGS[name]
        values = values or (setting.kind.choices if isinstance(setting.kind, OneOf) else (False, True))
        self._set(setting, _after(self.model.settings.value_of(setting), values))

    def action_next_generator(self) -> None:
        piece = self.model.piece
        ready = (*UNTRAINED, piece.given_model, self.model.settings.generator)
        usable = [name for name in GENERATORS if name in ready or find_model(piece.name, name)]
        if not piece.has_melody:
            usable.remove("source")
        self._set(Settings.generator, _after(self.model.settings.generator, usable))

    def action_next_source(self) -> None:
        sources: list[Source] = ["preset", "rows", "cells", "columns"]
        if self.model.state.has_custom:
            sources.append("custom")
        if self.model.state.connections.listens:
            sources.append("player")
        source = _after(self.model.state.source, sources)
        self.model.expect(source=source)
        self._ask(commands.ChooseSource(source))

    def action_move(self, columns: int) -> None:
        model = self.model
        if model.cursor is None and model.state.playing:
            columns *= 4  # A step of one column would only go where the music was going anyway.
        here = model.cursor or model.state.coming_column or model.state.column
        column = min(max(here + columns, 1), model.piece.width) if columns else 1
        if model.cursor is None:
            model.expect(**{"coming_column" if model.state.changes_wait else "column": column})
            self._ask(commands.Seek(column))
        else:
            model.cursor = column
        self._redraw()

    def action_select(self, rows: int) -> None:
        self.model.selected = max(min(self.model.selected + rows, len(self.model.piece.cycles) - 1), 0)
        self._redraw()

    def action_enter(self) -> None:
        if self.model.cursor is None:
            self.action_mute()
        else:
            self._flip(self.model.selected, self.model.cursor)

    def _flip(self, row: int, column: int) -> None:
        if self.model.is_live:
            self._tell(_NOT_A_MATRIX)
        elif self.model.piece.cycles:
            self._ask(commands.DrawCell(row + 1, column, on=not self.model.is_on(row, column)))

    def action_tap(self) -> None:
        now = time.now()
        self._taps = [*self._taps[-4:], now] if self._taps and now - self._taps[-1] < _TAP_GAP_SECONDS else [now]
        if len(self._taps) > 1:
            tempo = 60 * (len(self._taps) - 1) / max(now - self._taps[0], 1e-3)
            self._ask(SetValue(Settings.tempo, round(tempo, 1)))

    def action_loop(self) -> None:
        model = self.model
        here = model.cursor or model.state.column
        if model.state.loop:
            self._ask(commands.Loop())
        elif model.loop_from is None:
            model.loop_from = here
            self._tell(f"The loop begins at column {here}. Press l again where it should end.")
        else:
            self._ask(commands.Loop(*sorted((model.loop_from, here))))
            model.loop_from = None
            self._tell("")

    def action_lock(self) -> None:
        self._lock(0 if self.model.state.locked else self.model.gak_to_lock)

    def action_lock_length(self) -> None:
        model = self.model
        model.gak_to_lock = _after(model.state.locked or model.gak_to_lock, (1, 2, 4))
        if model.state.locked:
            self._lock(model.gak_to_lock)
        else:
            self._tell(f"The lock will keep {model.gak_to_lock} gak.")

    def _lock(self, gak: int) -> None:
        self.model.expect(locked=gak)
        self._ask(commands.LockGak(gak))

    def action_ensemble(self) -> None:
        self._send(Ask("ensemble", ("none" if seating.accompanists(self.model.settings) else "all",)))

    def action_select_player(self) -> None:
        self.model.player = (self.model.player + 1) % len(INSTRUMENTS)
        self._tell("" if self.model.shows_players else f"The selected player is the {self._player}.")

    @property
    def _player(self) -> str:
        return list(INSTRUMENTS)[self.model.player]

    def action_switch_player(self) -> None:
        self.action_next(self._player)

    def action_nudge_player(self, amount: float) -> None:
        self.action_nudge(f"{self._player}_level", amount)

    def action_seed(self) -> None:
        self._ask(commands.SetDrawnSeed(fresh_seed()))

    def action_record(self) -> None:
        self._ask(commands.Record(on=not self.model.state.connections.recording))

    def action_capture(self) -> None:
        self._ask(commands.Capture(on=self.model.state.connections.captured is None))

    def action_draw(self) -> None:
        self.model.cursor = self.model.state.column if self.model.cursor is None else None
        self._redraw()

    def action_undo(self) -> None:
        self._ask(commands.UndoCell())

    def action_cancel(self) -> None:
        """Leave the drawing, a half-set loop or MIDI learn; or, with none of those, call off the pending changes.

        The footer's news is put away in either case.
        """
        model = self.model
        may_be_waiting = model.state.pending or model.state.changes_wait
        if may_be_waiting and not (model.cursor or model.loop_from or model.state.connections.learning):
            self._ask(commands.Cancel())
        self.model.cursor = None
        self.model.loop_from = None
        self.model.is_news = False
        self.model.dismissed = self.model.state.error
        if self.model.state.connections.learning:
            self._send(Learn(""))
        self._tell("")

    def action_save(self) -> None:
        if self.model.is_live:
            self._tell(_NOT_A_MATRIX)
            return
        try:
            path = save_as_new(self.model.matrix, Path(), self.model.piece.name)
        except (LivecompError, OSError) as error:
            self._tell(str(error))
        else:
            self._tell(f"Saved. Play it with --matrix {path}")

    def _pick(self, menu: menus.Menu) -> None:
        def picked(index: Any) -> None:
            if index is not None:
                self._send(list(menu.choices.values())[index])

        entries = list(menu.choices)
        self.push_screen(
            Picker(menu.heading, entries, entries.index(menu.current) if menu.current in entries else 0), picked
        )

    def action_pick_preset(self) -> None:
        self._pick(menus.presets(self.model))

    def action_recall_scene(self) -> None:
        self._pick(menus.scenes_to_recall(self.model))

    def action_save_scene(self) -> None:
        self._pick(menus.scenes_to_save(self.model))

    def action_pick_port(self, is_output: bool) -> None:
        self._pick(menus.ports(self.model, is_output))

    def action_learn(self) -> None:
        self._pick(menus.targets(self.model))

    def action_relearn(self) -> None:
        self._pick(menus.changes_to_a_control())

    def action_help(self) -> None:
        self.push_screen(Help((self.model.state.message, self.model.state.error), self.model.remapped))

    async def action_ask_to_quit(self) -> None:
        if self._quit_timer or not self.model.state.playing:
            await self.action_quit()
        else:
            self._quit_timer = asyncio.get_running_loop().call_later(_QUIT_SECONDS, self._stop_quitting)
            self._tell(_QUIT_AGAIN)

    def _stop_quitting(self) -> None:
        if self._quit_timer:
            self._quit_timer.cancel()
            self._quit_timer = None
            self._tell("")

    async def action_quit(self) -> None:
        self._send(Quit())
        self.exit()

    def on_matrix_view_clicked(self, event: MatrixView.Clicked) -> None:
        if self.model.cursor is not None and event.column:
            self.model.selected = event.row
            self._flip(event.row, event.column)
        elif event.secondary:
            self.action_hold(event.row)
        else:
            self.action_mute(event.row)

    def on_matrix_view_scrolled(self, event: MatrixView.Scrolled) -> None:
        self.action_select(event.rows)

    def on_players_view_clicked(self, event: PlayersView.Clicked) -> None:
        self.model.player = event.row
        self.action_switch_player()

    def on_overview_clicked(self, event: Overview.Clicked) -> None:
        self._ask(commands.Seek(event.column))
