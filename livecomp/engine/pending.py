"""The changes that wait for a beat or a gak line."""

from collections.abc import Callable, Hashable
from fractions import Fraction
from typing import NamedTuple, Self, get_args

from livecomp.control.commands import ChooseSection, CuePreset, Quantized
from livecomp.control.parameters import Quantize
from livecomp.control.parsing import parse
from livecomp.control.values import Value
from livecomp.engine.events import Event, Problem, Waiting
from livecomp.engine.pieces import PieceChange
from livecomp.errors import LivecompError
from livecomp.music.saved import Saved
from livecomp.music.time import NEVER, Ticks, to_jeonggan, to_ticks

MAX_PENDING = 1024
_FINEST_FIRST = get_args(Quantize)

Deferrable = Quantized | ChooseSection


class SavedPending(Saved, frozen=True, kw_only=True):
    due: Fraction  # when they land, in jeonggan after the gak line from which the saved state counts
    changes: list[tuple[str, tuple[Value, ...]]]  # each one's address and arguments


class Change(NamedTuple):
    """A command that may wait, and when it lands. Nothing else decides whether a command waits."""

    command: Deferrable
    lands_on: Quantize

    @classmethod
    def of(cls, command: Deferrable, quantize: Quantize) -> Self:
        """Return a command's change under that setting of `quantize`. A cued preset or a section always gets "gak"."""
        return cls(command, "gak" if isinstance(command, CuePreset | ChooseSection) else quantize)

    @property
    def subject(self) -> Hashable:
        """What the change sets. A later change of the same subject replaces it. Presets and scenes are one subject."""
        return "piece" if isinstance(self.command, PieceChange) else self.command.subject


class Pending:
    """Keeps the changes in the order in which they were asked for. All of them land together, at `due`."""

    def __init__(self) -> None:
        self._changes: dict[Hashable, Change] = {}
        self.due = NEVER

    @property
    def commands(self) -> tuple[Deferrable, ...]:
        return tuple(change.command for change in self._changes.values())

    @property
    def piece(self) -> Deferrable | None:
        """The pending command that brings a preset or a scene, if there is one."""
        return self._changes["piece"].command if "piece" in self._changes else None

    @property
    def section(self) -> bool:
        """Whether a section of the set is pending."""
        return any(isinstance(command, ChooseSection) for command in self.commands)

    @property
    def lands_on(self) -> Quantize:
        """What the changes wait for. If any of them waits for a gak line, all do."""
        return max((change.lands_on for change in self._changes.values()), key=_FINEST_FIRST.index, default="now")

    def add(self, change: Change) -> None:
        self._changes.pop(change.subject, None)
        if len(self._changes) >= MAX_PENDING:
            raise LivecompError(f"{MAX_PENDING} changes are pending already.")
        self._changes[change.subject] = change

    def use(self, quantize: Quantize) -> None:
        """Have the changes land as if they had been asked for under that setting."""
        self._changes = {subject: Change.of(change.command, quantize) for subject, change in self._changes.items()}

    def aim_at(self, due: Ticks) -> None:
        self.due = due if self._changes else NEVER

    def withdraw(self, change: Change, at: Ticks) -> list[Event]:
        """Call off the pending change that has the same subject as `change`, if there is one."""
        if self._changes.pop(change.subject, None) is None:
            return []
        self.aim_at(self.due)
        return [Waiting(at, self.commands)]

    def cancel(self, at: Ticks) -> list[Event]:
        had_any = bool(self._changes)
        self._changes = {}
        self.due = NEVER
        return [Waiting(at, ())] if had_any else []

    def land(self, at: Ticks, carry_out: Callable[[Change, Ticks], list[Event]]) -> list[Event]:
        """Carry every change out. A change that no longer fits is reported as a problem, and the others still land."""
        events: list[Event] = []
        for change in tuple(self._changes.values()):
            try:
                events += carry_out(change, at)
            except LivecompError as error:
                events.append(Problem(at, change.command.address, str(error)))
        return events + self.cancel(at)

    def save(self, start: Ticks) -> SavedPending | None:
        if not self._changes:
            return None
        changes = [(command.address, command.args) for command in self.commands]
        return SavedPending(due=to_jeonggan(self.due - start), changes=changes)

    @classmethod
    def load(cls, saved: SavedPending | None, start: Ticks, quantize: Quantize) -> Self:
        self = cls()
        if saved:
            for address, args in saved.changes:
                if not isinstance(command := parse(address, args), Deferrable):
                    raise ValueError(f"{address} cannot be pending")
                self.add(Change.of(command, quantize))
            self.aim_at(start + to_ticks(saved.due))
        return self
