"""What the keys do to the music: each becomes a command to the engine, or moves the performer's cursor."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TypeVar

from livecomp.control import commands, seating
from livecomp.control.commands import PerformerCommand, SetValue
from livecomp.control.parameters import SETTINGS, Settings
from livecomp.control.table import Parameter
from livecomp.control.values import OneOf, Real, Rounded
from livecomp.errors import LivecompError
from livecomp.generators.model_file import find_model
from livecomp.generators.names import GENERATORS, RULE
from livecomp.generators.registry import UNTRAINED
from livecomp.matrices.saving import save_as_new
from livecomp.matrices.sources import Source
from livecomp.music.chance import fresh_seed
from livecomp.music.instruments import INSTRUMENTS
from livecomp.protocol.messages import Ask, FromFrontEnd, Learn, Naming
from livecomp.screen import menus
from livecomp.screen.model import ScreenModel
from livecomp.system import time
from livecomp.system.shell import as_argument

_TAP_GAP_SECONDS = 3.0
_NOT_A_MATRIX = "Live columns cannot be drawn in or saved. Press m for a matrix, or r to record."

T = TypeVar("T")


def _stepped(value: T, values: Sequence[T], by: int) -> T:
    """Return the value that lies `by` places after `value`, going round; or the first, if it is not among them."""
    return values[(values.index(value) + by) % len(values)] if value in values else values[0]


class Controls:
    """Has a method for each action in the table of keys that opens no dialog. The engine decides what comes of them.

    A method that has the argument `by` steps through a list, forward unless that is -1.
    """

    def __init__(self, model: ScreenModel, send: Callable[[FromFrontEnd], None]) -> None:
        self.model = model
        self._send = send
        self._taps: list[float] = []
        self._step_again: Callable[..., None] | None = None  # the method that last stepped through a list

    def step_back(self) -> None:
        if self._step_again:
            self._step_again(by=-1)
        else:
            self._tell("Backspace steps back through the list that you last stepped through, such as with g or m.")

    def name_pitches(self, naming: Naming) -> None:
        self.model.naming = naming

    def _tell(self, note: str) -> None:
        self.model.note = note

    def _ask(self, command: PerformerCommand) -> None:
        self._send(menus.asking(command))

    def _set(self, setting: Parameter[T], value: T) -> None:
        self.model.expect(settings=self.model.settings.with_value(setting, value).by_name())
        self._ask(SetValue(setting, value))

    def transport(self) -> None:
        playing = not self.model.state.playing
        self.model.expect(playing=playing)
        self._ask(commands.Play() if playing else commands.Stop())

    def panic(self) -> None:
        self._ask(commands.Panic())

    def finish(self) -> None:
        self._ask(commands.Finish())

    def next_section(self) -> None:
        self._ask(commands.NextSection())

    def previous_section(self) -> None:
        self._ask(commands.PreviousSection())

    def nudge_intensity(self, amount: float) -> None:
        wanted = round(seating.intensity(self.model.settings, self.model.state.lead) + amount, 2)
        self._set(Settings.intensity, min(max(wanted, 0.0), 1.0))

    def mute(self, row: int | None = None) -> None:
        row = self.model.selected if row is None else row
        muted = self.model.state.coming_muted
        self._show_switch(row, "muted", sorted({*muted} ^ {row}))
        self._ask(commands.SwitchCycle(row + 1, on=row in muted))

    def hold(self, row: int | None = None) -> None:
        row = self.model.selected if row is None else row
        held = self.model.state.coming_held
        self._show_switch(row, "held", sorted({*held} ^ {row}))
        self._ask(commands.HoldCycle(row + 1, on=row not in held))

    def solo(self) -> None:
        """Solo the selected cycle in place of any other, or let it go if it is soloed."""
        row = self.model.selected
        soloed = self.model.state.coming_soloed
        self._show_switch(row, "soloed", [] if row in soloed else [row])
        # The new solo comes first, so that no note slips through between the two.
        for each in dict.fromkeys((row, *soloed)):
            self._ask(commands.SoloCycle(each + 1, on=each not in soloed))

    def _show_switch(self, row: int, kind: str, rows: list[int]) -> None:
        if row < len(self.model.piece.cycles):
            self.model.expect(**{f"coming_{kind}": rows}, **({} if self.model.state.changes_wait else {kind: rows}))
            self.model.selected = row

    def nudge(self, name: str, amount: float) -> None:
        setting = SETTINGS[name]
        assert isinstance(setting.kind, Real | Rounded)
        wanted = round(self.model.settings.value_of(setting) + amount, 2)
        self._set(setting, setting.check(min(max(wanted, setting.kind.low), setting.kind.high)))

    def next(self, name: str, values: Sequence[object] = (), by: int = 1) -> None:
        """Step a setting on to the next of `values`, or else to the next of all the values that it can have."""
        setting = SETTINGS[name]
        self._step_again = partial(self.next, name, values)
        values = values or (setting.kind.choices if isinstance(setting.kind, OneOf) else (False, True))
        self._set(setting, _stepped(self.model.settings.value_of(setting), values, by))

    def next_generator(self, by: int = 1) -> None:
        self._step_again = self.next_generator
        piece = self.model.piece
        ready = (*UNTRAINED, piece.given_model, self.model.settings.generator)
        usable = [name for name in GENERATORS if name in ready or find_model(piece.name, name)]
        if not piece.has_melody:
            usable.remove("source")
        if RULE in self.model.state.connections.status:
            usable.append(RULE)
        self._set(Settings.generator, _stepped(self.model.settings.generator, usable, by))

    def next_source(self, by: int = 1) -> None:
        self._step_again = self.next_source
        sources: list[Source] = ["preset", "rows", "cells", "columns"]
        if self.model.state.has_custom:
            sources.append("custom")
        if self.model.state.connections.listens:
            sources.append("player")
        source = _stepped(self.model.state.source, sources, by)
        self.model.expect(source=source)
        self._ask(commands.ChooseSource(source))

    def move(self, columns: int) -> None:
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

    def select(self, rows: int) -> None:
        self.model.selected = max(min(self.model.selected + rows, len(self.model.piece.cycles) - 1), 0)

    def enter(self) -> None:
        if self.model.cursor is None:
            self.mute()
        else:
            self.flip(self.model.selected, self.model.cursor)

    def flip(self, row: int, column: int) -> None:
        if self.model.is_live:
            self._tell(_NOT_A_MATRIX)
        elif self.model.piece.cycles:
            self._ask(commands.DrawCell(row + 1, column, on=not self.model.is_on(row, column)))

    def tap(self) -> None:
        now = time.now()
        self._taps = [*self._taps[-4:], now] if self._taps and now - self._taps[-1] < _TAP_GAP_SECONDS else [now]
        if len(self._taps) > 1:
            tempo = 60 * (len(self._taps) - 1) / max(now - self._taps[0], 1e-3)
            self._ask(SetValue(Settings.tempo, round(tempo, 1)))

    def loop(self) -> None:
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

    def lock(self) -> None:
        self._lock(0 if self.model.state.locked else self.model.gak_to_lock)

    def next_lock_length(self, by: int = 1) -> None:
        self._step_again = self.next_lock_length
        model = self.model
        model.gak_to_lock = _stepped(model.state.locked or model.gak_to_lock, (1, 2, 4), by)
        if model.state.locked:
            self._lock(model.gak_to_lock)
        else:
            self._tell(f"The lock will keep {model.gak_to_lock} gak.")

    def _lock(self, gak: int) -> None:
        self.model.expect(locked=gak)
        self._ask(commands.LockGak(gak))

    def ensemble(self) -> None:
        are_playing = seating.accompanists(self.model.settings, self.model.state.lead)
        self._send(Ask("ensemble", ("none" if are_playing else "all",)))

    def next_player(self, by: int = 1) -> None:
        self._step_again = self.next_player
        self.model.player = (self.model.player + by) % len(INSTRUMENTS)
        self._tell("" if self.model.shows_players else f"The selected player is the {self._player}.")

    @property
    def _player(self) -> str:
        return list(INSTRUMENTS)[self.model.player]

    def switch_player(self) -> None:
        self.next(self._player)

    def nudge_player(self, amount: float) -> None:
        self.nudge(f"{self._player}_level", amount)

    def seed(self) -> None:
        self._ask(commands.SetDrawnSeed(fresh_seed()))

    def record(self) -> None:
        self._ask(commands.Record(on=not self.model.state.connections.recording))

    def capture(self) -> None:
        self._ask(commands.Capture(on=self.model.state.connections.captured is None))

    def draw(self) -> None:
        self.model.cursor = self.model.state.column if self.model.cursor is None else None

    def undo(self) -> None:
        self._ask(commands.UndoCell())

    def cancel(self) -> None:
        """Leave the drawing, a half-set loop or MIDI learn; or, with none of those, call off the pending changes.

        The footer's news is put away in either case.
        """
        model = self.model
        may_be_waiting = model.state.pending or model.state.changes_wait or model.state.closing is not None
        if may_be_waiting and not (model.cursor or model.loop_from or model.state.connections.learning):
            self._ask(commands.Cancel())
        self.model.cursor = None
        self.model.loop_from = None
        self.model.is_news = False
        self.model.dismissed = self.model.state.error
        if self.model.state.connections.learning:
            self._send(Learn(""))
        self._tell("")

    def save(self) -> None:
        if self.model.is_live:
            self._tell(_NOT_A_MATRIX)
            return
        try:
            path = save_as_new(self.model.matrix, Path(), self.model.piece.name)
        except (LivecompError, OSError) as error:
            self._tell(str(error))
        else:
            self._tell(f"Saved. Play it with --matrix {as_argument(path)}")
