"""What the engine reports. `at` is the position on the performance's clock."""

from typing import TypeVar

import msgspec

from livecomp.control.commands import Command, SetValue
from livecomp.control.table import Parameter
from livecomp.music.form import Closing, InPhrase
from livecomp.music.gak import Gak, GakLines
from livecomp.music.instruments import Seating
from livecomp.music.overlap import Column
from livecomp.music.time import Ticks
from livecomp.preset.model import Preset

T = TypeVar("T")


class Event(msgspec.Struct, frozen=True, gc=False):
    at: Ticks


class Midi(Event, frozen=True):
    data: bytes


class Step(Event, frozen=True):
    """A note or a rest of the line begins. Its sound is in the `Midi` events that follow it."""

    index: int  # the index of its random draws: its number in the performance, or that of the note which it repeats
    column: int  # from 1
    cycles: Column  # the cycles of its column, after the switches
    height: int  # how many cycles there are
    node: int
    network_node: int  # the node's number as users see it
    pitch: int | None  # as it sounds; None for a rest, and for a node that a switch has taken away
    velocity: int
    length: Ticks
    gate: Ticks  # how long it is held
    milliseconds: float  # the gate, at the present tempo
    place: Ticks  # its time in the music, counted from the first gak line
    first_place: Ticks  # the same, unless the lock repeats it: then the place at which it first sounded
    gak: Gak  # the gak in which it begins, laid on places
    phrase: InPhrase
    to_close: int | None  # the notes after it up to the last of the matrix or of the performance, if that can be told
    is_locked: bool  # whether the lock repeats it
    is_silenced: bool  # whether a switch has taken its node away, so that the whole ensemble rests
    closing: Closing  # its part in the performance's ending, if it has one

    @property
    def closes(self) -> bool:
        """Whether it is the last note of the matrix, or of the performance."""
        return self.to_close == 0


class PartNote(Event, frozen=True):
    """A note begins in an accompanist's part. It is the plain note, as a score would have it."""

    player: str
    pitch: int
    length: Ticks
    gate: Ticks  # how long it is held, which is less before a breath
    velocity: int  # before the accompanist's level is applied
    index: int  # the index of the random draws for the line's note during which it begins
    number: int  # its number, from 0, among the accompanist's notes during that note of the line
    breath: bool = False  # whether a breath mark follows it


class Marked(Event, frozen=True):
    """What a score writes beside the note that a player has just begun. A note with nothing beside it has no event."""

    player: str
    ornaments: tuple[str, ...]
    breath: bool


class Tone(Event, frozen=True):
    """A player other than the drum sounds a pitch. Each note of an ornament is a tone of its own."""

    player: str
    pitch: float  # a MIDI pitch, with its tuning as a fraction of a semitone
    velocity: int
    length: Ticks


class LayerNote(Event, frozen=True):
    """A cycle's layer begins a note. Its sound is in the `Midi` events that follow it, up to a note-on."""

    cycle: int  # from 1
    number: int  # the note's number in the cycle's round, from 0
    pitch: float  # a MIDI pitch, with its tuning as a fraction of a semitone
    velocity: int
    length: Ticks  # It ends sooner if its row does.


class Heard(Event, frozen=True):
    """A live player's key goes down, or at velocity 0 comes up. Every strike is followed by its release."""

    pitch: int
    velocity: int


class Seated(Event, frozen=True):
    """The ensemble or the layers have come, gone or changed their channels; or another instrument has the line."""

    seating: Seating


class Beat(Event, frozen=True):
    gak: int  # from 1
    jeonggan: int  # from 1


class Stroke(Event, frozen=True):
    name: str
    velocity: int


class Barred(Event, frozen=True):
    """From now on the gak lines lie as `lines` has them, in positions. The lines that have passed stand."""

    lines: GakLines


class Resumed(Event, frozen=True):
    """Play goes on from position `at`, which may lie ahead of the clock."""


class Applied(Event, frozen=True):
    """A command was carried out. A take is the list of these."""

    command: Command


class Changed(Event, frozen=True):
    """Something has a new value, whatever the cause. It is told as the command that would give it that value."""

    command: Command


class Waiting(Event, frozen=True):
    """These are now the changes that wait for a beat or a gak line. None are left when they have landed."""

    changes: tuple[Command, ...]

    @property
    def in_words(self) -> str:
        return ", ".join(change.in_words for change in self.changes)


class SectionBegun(Event, frozen=True):
    """A section of the set begins."""

    number: int  # from 1
    count: int  # how many sections the set has
    name: str


class PieceBegun(Event, frozen=True):
    """Another preset is played from now on."""

    preset: Preset


class Queued(Event, frozen=True):
    """The number of streamed columns that are waiting has changed."""

    count: int


class Problem(Event, frozen=True):
    name: str
    message: str


class Notice(Event, frozen=True):
    message: str


def new_value(event: Event, setting: Parameter[T]) -> T | None:
    """Return the setting's new value if the event reports a change of it, and otherwise None."""
    if type(event) is Changed and isinstance(event.command, SetValue) and event.command.setting is setting:
        value: T = event.command.value
        return value
    return None
