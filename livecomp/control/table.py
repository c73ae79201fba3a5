"""The classes from which a table of parameters is made. The table itself is in `parameters`."""

from collections.abc import Callable, Mapping
from typing import Any, Generic, NamedTuple, NoReturn, Self, TypeVar, overload

from livecomp.control.values import Kind, OneOf

T = TypeVar("T")


class Unsettled(NamedTuple):
    """A default that is settled only when the performance begins. `how` describes it for the help."""

    how: str


class Parameter(Generic[T]):
    """A row of a table. On the class it is the row, as `Settings.tempo`; on an instance, that row's value."""

    def __init__(
        self,
        kind: Kind[T],
        help: str,
        *,
        default: T | Unsettled,
        knob: Callable[[int], T] | None = None,
        cc: int | None = None,
        affects_choice: bool = True,
        of_player: tuple[str, str] | None = None,
    ) -> None:
        """Make a row whose values `kind` checks.

        `knob` turns a controller's 0 to 127 into a value, and `cc` is the row's controller in the default map.
        `affects_choice` is False if no generator can notice the setting, so that a note chosen ahead need not be chosen
        again. `of_player` is an address that all the players share, and the name of the player whose row this is, which
        is the first argument of its messages.
        """
        self.kind = kind
        self.help = help
        self.default = default
        self.knob = kind.at if knob is None and isinstance(kind, OneOf) else knob
        self.cc = cc
        self.affects_choice = affects_choice
        self.address, self.player = of_player or ("", "")

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name  # as the Python API spells it
        self.flag = "--" + name.replace("_", "-")
        self.address = self.address or name.replace("_", "/")
        self.target = f"{self.address}/{self.player}" if self.player else self.address  # as a controller map spells it

    @overload
    def __get__(self, instance: "Table", owner: type) -> T: ...

    @overload
    def __get__(self, instance: object, owner: type) -> Self: ...

    def __get__(self, instance: object, owner: type) -> Self | T:
        return self  # Python looks in an instance first, and finds the value there.

    def __repr__(self) -> str:
        return f"<{self.name}>"

    def check(self, value: object) -> T:
        return self.kind.check(self.name, value)

    @property
    def default_in_words(self) -> str:
        if isinstance(self.default, Unsettled):
            return self.default.how
        if isinstance(self.default, bool):
            return "on" if self.default else "off"
        if self.default is None:
            return "none"
        return f"{self.default:g}" if isinstance(self.default, float) else str(self.default)


class Table:
    """A table of parameters. A subclass lists its rows. An instance has a value for each row, and never changes."""

    def __init__(self, **values: object) -> None:
        """Take a value for each row. A row that is left out gets its default, which must not be `Unsettled`."""
        for row in self.rows():
            value = values.pop(row.name, row.default)
            if isinstance(value, Unsettled):
                raise TypeError(f"{row.name} needs a value")
            vars(self)[row.name] = value
        if values:
            raise TypeError(f"unexpected option '{min(values)}'")

    @classmethod
    def add_row(cls, name: str, row: Parameter[Any]) -> Parameter[Any]:
        """Add a row to the table under that name, and return it. This is for rows that are made in a loop."""
        row.__set_name__(cls, name)
        type.__setattr__(cls, name, row)
        return row

    @classmethod
    def rows(cls) -> list[Parameter[Any]]:
        return [row for row in vars(cls).values() if isinstance(row, Parameter)]

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} never change. Make others with `with_value`.")

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and vars(other) == vars(self)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({vars(self)})"

    def value_of(self, row: Parameter[T]) -> T:
        value: T = vars(self)[row.name]
        return value

    def by_name(self) -> dict[str, Any]:
        return dict(vars(self))

    def with_value(self, row: Parameter[T], value: T) -> Self:
        return self.with_values({row.name: value})

    def with_values(self, by_name: Mapping[str, object]) -> Self:
        changed = object.__new__(type(self))
        vars(changed).update(vars(self), **by_name)
        return changed
