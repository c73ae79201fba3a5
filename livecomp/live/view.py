"""What the engine's process and the screen's process say to each other. Rows count from 0, columns from 1."""

import msgspec

from livecomp.engine.commands import Value
from livecomp.engine.settings import Settings
from livecomp.music.overlap import Block
from livecomp.ports.channel import Message


class Piece(Message):
    """Sent when the preset or its matrix changes."""

    name: str
    title: str
    meter: int
    hwang: int
    pitches: list[int | None]  # of each node
    cycles: list[tuple[int, ...]]
    width: int
    blocks: tuple[tuple[Block, ...], ...]
    generators: list[str]  # those that need no model, or have one


class Heard(msgspec.Struct, array_like=True):
    """A note that was played. Times are jeonggan from the first gak line."""

    place: float
    length: float
    pitch: int | None
    rows: list[int]


class State(Message):
    """The whole of the rest, so that one that is missed costs nothing."""

    settings: Settings
    playing: bool = False
    source: str = "preset"
    has_custom: bool = False
    column: int = 1  # under the playhead
    gak: int = 1
    jeonggan: int = 1
    muted: list[int] = msgspec.field(default_factory=list)
    held: list[int] = msgspec.field(default_factory=list)
    loop: tuple[int, int] | None = None
    queued: int = 0
    streamed: dict[int, list[int]] = msgspec.field(
        default_factory=dict
    )  # on a stream, the rows of the columns near the playhead
    heard: list[Heard] = msgspec.field(default_factory=list)
    status: dict[str, str] = msgspec.field(default_factory=dict)  # a few words on each connection, by its name
    osc_count: int = 0
    osc_address: str = ""
    message: str = ""
    error: str = ""
    told: int = 0  # counts messages and errors, so that a repeated one is news
    recording: str = ""
    learning: str = ""
    midi_outputs: tuple[str, ...] = ()
    midi_inputs: tuple[str, ...] = ()


class Ask(Message):
    """A command, to be checked like any other."""

    name: str
    args: tuple[Value, ...] = ()


class PickPort(Message):
    is_output: bool
    name: str | None


class Learn(Message):
    target: str


class Quit(Message):
    pass


ToScreen = Piece | State
FromScreen = Ask | PickPort | Learn | Quit
