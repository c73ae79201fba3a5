"""Every command, as a type.

A command's tag is its OSC address, and its docstring is its line in the manual. Its fields are its arguments, each
with the kind of value that `parsing` checks it against. Cycles and columns count from 1, as users see them.
"""

from collections.abc import Hashable
from fractions import Fraction
from typing import Annotated, Any, Generic, TypeVar

import msgspec

from livecomp.control.parameters import AMOUNTS, Settings
from livecomp.control.scene import NewSceneName, Scene, SceneText
from livecomp.control.set_list import SetList, SetText
from livecomp.control.table import Parameter
from livecomp.control.values import (
    Ensemble,
    Index,
    LayerChannels,
    MelodyChannel,
    NumberOrName,
    OneOf,
    Position,
    Real,
    Rounded,
    Switch,
    Text,
    Value,
    as_value,
)
from livecomp.errors import LivecompError, quoted
from livecomp.matrices.sources import MAX_COLUMNS, SOURCES, Source
from livecomp.music.instruments import INSTRUMENTS, USUAL_LEAD

T = TypeVar("T")

MAX_LOCKED = 8  # gak
MAX_AGO = 2000  # milliseconds

_Cycle = Annotated[int, Index(1, 100_000)]
_COLUMN = Rounded(1, MAX_COLUMNS)
_Column = Annotated[int, _COLUMN]
_Switch = Annotated[bool, Switch()]
_Cells = Annotated[tuple[bool, ...], Switch()]
_Jeonggan = Annotated[Fraction, Position()]
_Port = Annotated[int, Index(1, 65535)]


class _Amount(Text):
    """The name of a setting that a ramp can move. It may be spelt as its option or as its controller target."""

    allowed = "`tempo`, `level`, `intensity`, `piri_level` or any other amount"

    def check(self, name: str, value: object) -> str:
        text = super().check(name, value).lower().removeprefix("/livecomp").strip("/-").replace("-", "_")
        for row in AMOUNTS.values():
            if text in (row.name, row.target):
                return row.name
        raise LivecompError(f"A ramp cannot move {quoted(value)}. It moves: {', '.join(AMOUNTS)}.")


class _Target(Real):
    """Any number. A ramp checks it against the range of its setting."""

    def __init__(self) -> None:
        super().__init__(-(10**6), 10**6)
        self.allowed = "a value of that setting"

    def check(self, name: str, value: object) -> float:
        try:
            return super().check(name, value)
        except LivecompError:
            raise LivecompError(f"A ramp's target must be a number, not {quoted(value)}.") from None


class Command(msgspec.Struct, frozen=True):
    """A command whose arguments are valid, as far as that can be told without the preset."""

    @property
    def address(self) -> str:
        return str(self.__struct_config__.tag)

    @property
    def args(self) -> tuple[Value, ...]:
        """The command's arguments, as OSC and command lists carry them."""
        values: list[object] = []
        for field in msgspec.structs.astuple(self):
            values += field if isinstance(field, tuple) else [field]
        return tuple(as_value(value) for value in values if value is not None)

    @property
    def subject(self) -> Hashable:
        """What the command sets. Of two commands with the same subject, the later one undoes the earlier."""
        if isinstance(self, CycleSwitch | SetLayerChannel):
            return self.address, self.cycle
        return "transport" if isinstance(self, Play | Stop) else self.address

    @property
    def in_words(self) -> str:
        """The command in a few words, such as "mute 3", for a list of pending changes."""
        match self:
            case SwitchCycle(cycle, on):
                return f"{'unmute' if on else 'mute'} {cycle}"
            case HoldCycle(cycle, on):
                return f"{'hold' if on else 'let go'} {cycle}"
            case SoloCycle(cycle, on):
                return f"{'solo' if on else 'unsolo'} {cycle}"
            case SetScene(name):
                return f"scene {name}"
            case ChoosePreset(name):
                return f"preset {name}"
            case ChooseSection(section):
                return f"section {section}"
            case Loop(None):
                return "end the loop"
        return " ".join((self.address, *map(str, self.args)))


class Button(Command, frozen=True):
    """A command with no arguments. A controller may send it with a number, of which 0 is the button's release."""

    @property
    def args(self) -> tuple[Value, ...]:
        return (1,)


class SetValue(Command, Generic[T], frozen=True):
    """Change a row of `Settings`. Each row has an address of its own."""

    setting: Parameter[T]
    value: T

    @property
    def address(self) -> str:
        return self.setting.address

    @property
    def args(self) -> tuple[Value, ...]:
        value = as_value(self.value)
        return (self.setting.player, value) if self.setting.player else (value,)

    @property
    def subject(self) -> Hashable:
        return self.setting.target


class ChooseEnsemble(Command, frozen=True, tag="ensemble"):
    """Switch these instruments on, and the others that follow the line off"""

    names: Annotated[str, Ensemble()]

    def settings(self, lead: str = USUAL_LEAD) -> dict[str, object]:
        """Return the switch of each instrument but that lead, by the name of its setting."""
        return {name: name in self.names.split(",") for name in INSTRUMENTS if name != lead}


class SetLayerChannel(Command, frozen=True, tag="layer/channel"):
    """Give one cycle's layer a MIDI channel"""

    cycle: Annotated[int, Index(1, LayerChannels.MAX_CYCLE)]
    channel: Annotated[int, MelodyChannel()]

    def among(self, settings: Settings) -> SetValue[str]:
        """Return the command that sets this channel, and keeps those that the settings have for other layers."""
        chosen = LayerChannels.by_cycle(settings.layer_channels) | {self.cycle: self.channel}
        words = [f"{cycle}={channel}" for cycle, channel in chosen.items()]
        return SetValue(Settings.layer_channels, Settings.layer_channels.check(words))


class SetDrawnSeed(Command, frozen=True, tag="seed/drawn"):
    """Take a seed that was drawn at random. Unlike `/seed`, it leaves the edition as it is"""

    seed: Annotated[int, Settings.seed.kind]


class Ramp(Command, frozen=True, tag="ramp"):
    """Move a setting evenly to that value, over so many jeonggan. A later command for it takes over"""

    setting: Annotated[str, _Amount()]
    target: Annotated[float, _Target()]
    jeonggan: _Jeonggan

    def __post_init__(self) -> None:
        AMOUNTS[self.setting].check(self.target)


class Play(Button, frozen=True, tag="play"):
    """Play on from where it stopped"""


class Stop(Button, frozen=True, tag="stop"):
    """Stop, and end every note"""


class Finish(Button, frozen=True, tag="finish"):
    """Make a cadence, hold the final to a gak line, and stop"""


class Panic(Button, frozen=True, tag="panic"):
    """Stop, and send All Notes Off on every channel"""


class Locate(Command, frozen=True, tag="locate"):
    """Go to a place in time, as MIDI Song Position does"""

    jeonggan: _Jeonggan


class ChoosePreset(Command, frozen=True, tag="preset"):
    """Change preset; clears the switches and the loop. A custom matrix stays with its own preset"""

    name: Annotated[str, Text()]


class CuePreset(ChoosePreset, frozen=True, tag="preset/cue"):
    """Change preset at the next gak line, whatever `quantize` says, with its first note on that line"""


class RecallScene(Command, frozen=True, tag="scene"):
    """Recall a saved scene"""

    name: Annotated[str, NumberOrName()]


class SaveScene(Command, frozen=True, tag="scene/save"):
    """Save the present state as a scene, in place of any of that name"""

    name: Annotated[str, NewSceneName()]


class NextSection(Button, frozen=True, tag="next"):
    """Go on to the set's next section at the next gak line; in its last, finish"""


class PreviousSection(Button, frozen=True, tag="previous"):
    """Go back to the set's previous section at the next gak line"""


class ChooseSection(Command, frozen=True, tag="section"):
    """Go to that section of the set at the next gak line"""

    section: Annotated[str, NumberOrName()]

    @property
    def args(self) -> tuple[Value, ...]:
        return (int(self.section) if self.section.isdecimal() and len(self.section) < 9 else self.section,)


class Cancel(Button, frozen=True, tag="cancel"):
    """Call off the changes that wait for a beat or a gak line, and a finish whose cadence has not begun"""


class Seek(Command, frozen=True, tag="seek"):
    """The next note's column"""

    column: _Column


class Loop(Command, frozen=True, tag="loop"):
    """Loop from one column to another; with no columns, end the loop"""

    first: Annotated[int | None, _COLUMN] = None
    last: Annotated[int | None, _COLUMN] = None


class LockGak(Command, frozen=True, tag="lock"):
    """From the next gak line, repeat the last so many gak while the matrix waits; 0 lets go"""

    gak: Annotated[int, Index(0, MAX_LOCKED)]


class SwitchCycle(Command, frozen=True, tag="cycle"):
    """0 mutes the cycle; 1 follows the matrix again"""

    cycle: _Cycle
    on: _Switch


class HoldCycle(Command, frozen=True, tag="hold"):
    """1 makes the cycle survive in every column, muted or not"""

    cycle: _Cycle
    on: _Switch


class SoloCycle(Command, frozen=True, tag="solo"):
    """1 keeps the line and the layers to the soloed cycles, while mutes and holds wait"""

    cycle: _Cycle
    on: _Switch


class ChooseSource(Command, frozen=True, tag="matrix/source"):
    """Where columns come from"""

    source: Annotated[Source, OneOf(SOURCES)]


class QueueColumn(Command, frozen=True, tag="matrix/column"):
    """Queue a column, a cell for each cycle, and play the stream"""

    cells: _Cells


class BeginUpload(Command, frozen=True, tag="matrix/begin"):
    """Begin an upload of so many columns"""

    columns: Annotated[int, Index(1, MAX_COLUMNS)]


class UploadRow(Command, frozen=True, tag="matrix/row"):
    """Part of an uploaded row, from that column on"""

    cycle: _Cycle
    column: _Column
    cells: _Cells


class CommitUpload(Command, frozen=True, tag="matrix/commit"):
    """Play the upload; or report what is missing, and change nothing"""


class DrawCell(Command, frozen=True, tag="matrix/cell"):
    """Draw one cell of the matrix that is playing"""

    cycle: _Cycle
    column: _Column
    on: _Switch


class UndoCell(Button, frozen=True, tag="matrix/undo"):
    """Take back the last cell that was drawn"""


class Record(Command, frozen=True, tag="record"):
    """Begin or end a take"""

    on: _Switch


class Hear(Command, frozen=True, tag="hear"):
    """A live player's note begins; at velocity 0 it ends. It may have been played some milliseconds ago"""

    pitch: Annotated[int, Rounded(0, 127)]
    velocity: Annotated[int, Rounded(0, 127)]
    ago: Annotated[int | None, Rounded(0, MAX_AGO)] = None


class Capture(Command, frozen=True, tag="capture"):
    """What is heard between 1 and 0 is saved, and becomes the preset"""

    on: _Switch


class Subscribe(Command, frozen=True, tag="subscribe"):
    """Send the output to that port on the sender's host"""

    port: _Port


class Unsubscribe(Command, frozen=True, tag="unsubscribe"):
    """Stop sending to that port"""

    port: _Port


class AskState(Button, frozen=True, tag="state"):
    """Send every setting, under the address that sets it"""


class AskPresets(Button, frozen=True, tag="presets"):
    """Send the name of every preset"""


class AskMatrix(Button, frozen=True, tag="matrix"):
    """Send the matrix that is playing"""


class AskPiece(Button, frozen=True, tag="piece"):
    """Send the size of the piece that is playing"""


class AskCycles(Command, frozen=True, tag="cycles"):
    """Send the notes of that cycle, or of every one"""

    cycle: Annotated[int | None, Index(1, 100_000)] = None


class AskMeter(Button, frozen=True, tag="meter"):
    """Send the length of the present gak, and its groups of beats"""


class AskScenes(Button, frozen=True, tag="scenes"):
    """Send the name of every scene"""


class AskSet(Button, frozen=True, tag="set"):
    """Send the sections of the set"""


class Restore(Command, frozen=True, tag="restore"):
    """Put the engine as it was where a take began"""

    snapshot: Annotated[str, Text()]


class SetScene(Command, frozen=True, tag="scene/set"):
    """Recall a scene that is written out, so that no file is needed"""

    name: Annotated[str, Text()]
    scene: Annotated[Scene, SceneText()]


class DefinePreset(Command, frozen=True, tag="preset/define"):
    """Give a name to a preset that is written out as in its file, so that no file is needed"""

    name: Annotated[str, Text()]
    text: Annotated[str, Text()]


class DefineSet(Command, frozen=True, tag="set/define"):
    """Take a set list that is written out, so that no file is needed"""

    set: Annotated[SetList, SetText()]


class FollowTempo(Command, frozen=True, tag="tempo/led"):
    """1 while someone else's MIDI clock sets the tempo, so that no ramp, section or ending moves it"""

    on: _Switch


class StartOnGakLine(Command, frozen=True, tag="cue"):
    """While stopped: let the next play begin on a gak line, as it does under someone else's clock"""


class Skip(Command, frozen=True, tag="skip"):
    """Stay silent for so long, as after a stall"""

    jeonggan: _Jeonggan


class RuleNote(Command, frozen=True, tag="rule/note"):
    """The node that a user's rule chose for the next note; with no node, the rule gave none"""

    node: Annotated[int | None, Index(0, 100_000)] = None


class End(Command, frozen=True, tag="end"):
    """End the performance"""


# These unions say who carries a command out, and who may give it. Whoever takes a union must handle all of its
# commands, which mypy checks.
CycleSwitch = SwitchCycle | HoldCycle | SoloCycle
SetCommand = NextSection | PreviousSection | ChooseSection
FeedCommand = (
    Seek
    | Loop
    | CycleSwitch
    | ChooseSource
    | QueueColumn
    | BeginUpload
    | UploadRow
    | CommitUpload
    | DrawCell
    | UndoCell
)
MusicCommand = (
    Play
    | Stop
    | Finish
    | Panic
    | Ramp
    | SetCommand
    | Locate
    | ChoosePreset
    | CuePreset
    | Cancel
    | LockGak
    | ChooseEnsemble
    | SetLayerChannel
    | SetDrawnSeed
    | Hear
    | FeedCommand
    | SetValue[Any]
)
# The engine takes these from a command list or from livecomp itself, and never from a performer.
TakeCommand = Restore | SetScene | DefinePreset | DefineSet | FollowTempo | StartOnGakLine | Skip | RuleNote | End
SessionCommand = Record | Capture | SaveScene  # live only
Quantized = CycleSwitch | Seek | Loop | ChoosePreset | SetScene  # These wait, as `quantize` says.
Question = AskPresets | AskMatrix | AskPiece | AskCycles | AskMeter | AskScenes | AskSet
OscCommand = Subscribe | Unsubscribe | AskState | Question  # for the OSC server, which knows who sent it

# Each switch of a cycle by its address, under which it also has the form `/ADDRESS/CYCLE 0|1`.
CYCLE_SWITCHES: dict[str, type[CycleSwitch]] = {"cycle": SwitchCycle, "hold": HoldCycle, "solo": SoloCycle}

DirectCommand = MusicCommand | TakeCommand
EngineCommand = DirectCommand | RecallScene  # A recall is first written out as a `SetScene`.
PerformerCommand = MusicCommand | RecallScene | SessionCommand
AnyCommand = EngineCommand | SessionCommand | OscCommand
