"""What the engine's process and a front end's say to each other. Rows count from 0, columns from 1."""

from typing import Literal

import msgspec

from livecomp.control.values import Value
from livecomp.generators.names import GeneratorName
from livecomp.matrices.sources import Source
from livecomp.music.form import Closing
from livecomp.music.gak import GakLines
from livecomp.music.overlap import Block
from livecomp.system.channel import Message

Naming = Literal["letters", "hangul", "both"]


class Invitation(Message, frozen=True):
    """Where the web page is. It may hold secrets, so it goes to the terminal, and into no state that a page gets."""

    play: str
    watch: str
    other_hosts: tuple[str, ...]  # this machine's addresses on its other networks
    code: str  # a QR code of `play`, or "" if no other machine can reach it

    @property
    def in_words(self) -> str:
        others = f"\nOn another of your networks, use {' or '.join(self.other_hosts)}." if self.other_hosts else ""
        return f"Play at  {self.play}\nWatch at {self.watch}{others}"


class Preferences(Message, frozen=True):
    """What the screen's process is given when it is started."""

    remapped: dict[str, str]  # each key that the performer has remapped, and the key that it stands for
    naming: Naming  # how pitches are named
    invitation: Invitation | None = None


class Piece(Message, frozen=True, kw_only=True):
    """The preset and the matrix that is playing. It is sent whenever either changes, or the key."""

    name: str
    title: str
    hwang: int
    pitches: list[int | None]  # of each node, in the chosen key but not transposed
    cycles: list[tuple[int, ...]]  # each one's nodes, in the order of its loop
    width: int
    blocks: tuple[tuple[Block, ...], ...]
    has_melody: bool
    given_model: GeneratorName | None  # the generator whose model came from --model


class NoteNetwork(Message, frozen=True):
    """A preset's network, with an entry for each node as it is played. It comes before that preset's `Piece`."""

    numbers: tuple[int, ...]  # as users see them
    counts: tuple[int, ...]
    following: list[list[int]]
    lengths: list[str]  # in jeonggan; there are none if users see only pitches


class ShownNote(msgspec.Struct, frozen=True, array_like=True):
    """A note that was played. Its place and its length are in jeonggan."""

    place: float
    length: float
    pitch: int | None
    rows: list[int]
    node: int = 0  # as users see it


class Captured(msgspec.Struct, frozen=True):
    """How many notes a running capture has so far, and the cycles that they make."""

    notes: int
    cycles: list[list[int]]  # each cycle's pitches


class ShownSet(msgspec.Struct, frozen=True, kw_only=True):
    """Where the performance is in its set list."""

    number: int  # the present section's, from 1
    count: int
    name: str
    following: str | None  # the next section's name, or None in the last
    gak: int  # how many gak of the section have begun
    length: int | Literal["pass", "cue"]  # in gak, once that is known
    seconds: int  # for how long the set has been playing
    has_ended: bool


class Connections(msgspec.Struct, frozen=True, kw_only=True):
    """What the performance is connected to."""

    status: dict[str, str] = {}  # a few words on each connection, by its name
    osc_count: int = 0
    osc_address: str = ""
    midi_outputs: tuple[str, ...] = ()
    midi_inputs: tuple[str, ...] = ()
    recording: str = ""
    learning: str = ""
    listens: bool = False  # whether there is a live player to listen to
    captured: Captured | None = None
    takes: dict[int, str] = {}  # the files of the latest takes that have ended, by their numbers


class State(Message, frozen=True, kw_only=True):
    """All that a front end shows besides the piece. Each replaces the last, so a slow one can be sent fewer."""

    settings: dict[str, bool | Value | None]
    playing: bool
    source: Source
    has_custom: bool
    column: int  # under the playhead
    lines: GakLines  # laid on the same places as the notes
    beat: int  # the place of the latest beat, in jeonggan
    muted: list[int]
    held: list[int]
    soloed: list[int]
    left: list[int] | None  # the nodes that the switches leave to the line, or None if they take none away
    in_loops: dict[int, int]  # for each row that sounds, the place in its loop of its layer or else of the line
    loop: tuple[int, int] | None
    locked: int  # how many gak the lock repeats
    form: list[str]  # the names of the pass's latest phrases
    phrase: int | None  # which of those is sounding
    scene: str
    set: ShownSet | None
    ramps: dict[str, float]  # the target of each setting that is moving
    closing: Closing | None  # how far the ending has come, or None if there is none
    resting: list[str]  # the players whom the intensity leaves out of this phrase
    lead: str  # the instrument that plays the line
    daegang: dict[int, tuple[int, ...]]  # the groups of beats in a gak, for each meter of the piece
    fore: str  # the player at the fore, if there is one
    pending: list[str]  # the changes that wait, in words
    lands_on: str  # which line they wait for
    changes_wait: bool  # whether a switch that is thrown now would wait
    # The switches and the column as they will be once the pending changes have landed.
    coming_muted: list[int]
    coming_held: list[int]
    coming_soloed: list[int]
    coming_column: int | None
    queued: int
    streamed: dict[int, list[int]]  # on a live source, the rows of the columns near the playhead
    followed: list[int]  # the row that the live player is on, if any
    sounded: list[ShownNote]
    parts: dict[str, list[tuple[float, int]]]  # the accompanists' latest notes, as places and pitches
    strokes: tuple[tuple[float, str], ...] = ()  # the drum's, with their names
    is_repeating: bool = False  # whether the latest note was one that the lock repeats
    heard: list[tuple[float, int]]  # the live player's latest notes, likewise
    message: str
    error: str
    told: int  # counts messages and errors, so that a repeated one is news
    connections: Connections


class Ask(Message, frozen=True):
    """A front end's command, which is checked like any other."""

    address: str
    args: tuple[Value, ...] = ()


class PickPort(Message, frozen=True):
    is_output: bool
    name: str | None


class Learn(Message, frozen=True):
    lesson: str  # as `midi.learning` takes it


class Quit(Message, frozen=True):
    pass


ToFrontEnd = Piece | State
FromFrontEnd = Ask | PickPort | Learn | Quit
