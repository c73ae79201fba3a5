"""What the engine reports. `at` is the position on the performance's clock."""

import msgspec

from livecomp.engine.commands import Command, Value
from livecomp.music.overlap import Column
from livecomp.music.time import Ticks


class Event(msgspec.Struct, frozen=True, gc=False):
    at: Ticks


class Midi(Event, frozen=True):
    data: bytes


class Step(Event, frozen=True):
    """A note or a rest begins. Its sound is in the `Midi` events beside it."""

    index: int
    column: int  # from 1
    cycles: Column  # after the switches
    height: int  # how many cycles there are
    node: int
    pitch: int | None
    velocity: int
    length: Ticks
    milliseconds: float
    place: Ticks  # since the first gak line


class Beat(Event, frozen=True):
    gak: int  # from 1
    jeonggan: int  # from 1


class Stroke(Event, frozen=True):
    name: str
    velocity: int


class Meter(Event, frozen=True):
    meter: int


class Resumed(Event, frozen=True):
    """Play goes on from position `at`, which may lie ahead of the clock."""


class Applied(Event, frozen=True):
    """A command was carried out. A take is the list of these."""

    command: Command


class Changed(Event, frozen=True):
    """Feedback: a setting has a new value."""

    name: str
    args: tuple[Value, ...]


class Problem(Event, frozen=True):
    name: str
    message: str


class Notice(Event, frozen=True):
    message: str
