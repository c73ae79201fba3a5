"""The changes that wait for a beat or a gak line."""

from collections.abc import Callable, Hashable
from fractions import Fraction
from typing import Self

from livecomp.control.commands import CuePreset, Quantized
from livecomp.control.parsing import parse
from livecomp.control.values import Value
from livecomp.engine.events import Event, Problem, Waiting
from livecomp.engine.pieces import PieceChange
from livecomp.errors import LivecompError
from livecomp.music.saved import Saved
from livecomp.music.time import NEVER, Ticks, to_jeonggan, to_ticks

MAX_PENDING = 1024


class SavedPending(Saved, frozen=True, kw_only=True):
    due: Fraction  # how long after the moment of saving
    changes: list[tuple[str, tuple[Value, ...]]]  # each one's address and arguments


def _subject(change: Quantized) -> Hashable:
    """A second change of the same subject replaces the first. Presets and scenes count as one."""
    return "piece" if isinstance(change, PieceChange) else change.subject


class Pending:
    """Keeps them in the order in which they were asked for. All of them land together, at `due`."""

    def __init__(self) -> None:
        self._changes: dict[Hashable, Quantized] = {}
        self.due = NEVER

    @property
    def changes(self) -> tuple[Quantized, ...]:
        return tuple(self._changes.values())

    @property
    def piece(self) -> Quantized | None:
        """The preset or scene among them."""
        return self._changes.get("piece")

    def lands_on(self, quantize: str) -> str:
        """A cued preset waits for a gak line, and the others wait with it."""
        return "gak" if isinstance(self.piece, CuePreset) else quantize

    def add(self, change: Quantized) -> None:
        self._changes.pop(_subject(change), None)
        if len(self._changes) >= MAX_PENDING:
            raise LivecompError(f"{MAX_PENDING} changes are pending already.")
        self._changes[_subject(change)] = change

    def aim_at(self, due: Ticks) -> None:
        self.due = due if self._changes else NEVER

    def withdraw(self, change: Quantized, at: Ticks) -> list[Event]:
        """Whatever was to change the same thing."""
        if self._changes.pop(_subject(change), None) is None:
            return []
        self.aim_at(self.due)
        return [Waiting(at, self.changes)]

    def cancel(self, at: Ticks) -> list[Event]:
        had_any, self._changes, self.due = bool(self._changes), {}, NEVER
        return [Waiting(at, ())] if had_any else []

    def land(self, at: Ticks, carry_out: Callable[[Quantized, Ticks], list[Event]]) -> list[Event]:
        """One that no longer fits is reported, and the others still land."""
        events: list[Event] = []
        for change in self.changes:
            try:
                events += carry_out(change, at)
            except LivecompError as error:
                events.append(Problem(at, change.address, str(error)))
        return events + self.cancel(at)

    def save(self, start: Ticks) -> SavedPending | None:
        if not self._changes:
            return None
        changes = [(change.address, change.args) for change in self.changes]
        return SavedPending(due=to_jeonggan(self.due - start), changes=changes)

    @classmethod
    def load(cls, saved: SavedPending | None, start: Ticks) -> Self:
        self = cls()
        if saved:
            for address, args in saved.changes:
                if not isinstance(change := parse(address, args), Quantized):
                    raise ValueError(f"{address} cannot be pending")
                self.add(change)
            self.aim_at(start + to_ticks(saved.due))
        return self
