"""The table of parameters.

Each row yields a flag of `play` and `render`, an option of the Python API and a line of docs/reference.md. A row of
`Settings` also yields an OSC address, with its check and its feedback; a place in takes; and, if it is a switch or
has a knob, a target for MIDI controllers.
"""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, Literal, get_args

from livecomp.control.table import Parameter, Table, Unsettled
from livecomp.control.values import (
    AnyMatrix,
    Bank,
    DrumPattern,
    Ensemble,
    File,
    FileOrList,
    Index,
    Kind,
    LayerChannels,
    MatrixMap,
    MelodyChannel,
    NumberOrName,
    OneOf,
    Real,
    RealOrOff,
    Rounded,
    Switch,
    Tonic,
)
from livecomp.generators.names import GENERATORS, RULE, GeneratorName
from livecomp.music.editions import FIRST, NEWEST
from livecomp.music.instruments import ACCOMPANISTS, DRUM, INSTRUMENTS, PLAYERS, USUAL_LEAD
from livecomp.music.key import MODES
from livecomp.music.time import MAX_TEMPO, MIN_TEMPO

Underrun = Literal["repeat", "pool", "wait"]
Tuning = Literal["equal", "sambun"]
Voice = Literal["haegeum", "gayageum"]
Quantize = Literal["now", "beat", "gak"]
Intensity = float | Literal["off"]

MAX_GLIDE = 10_000  # jeonggan

# Each of these has a quarter of the generator's knob. Saved controller maps count on that, so no new one is added.
_GENERATOR_KNOB: tuple[GeneratorName, ...] = ("a", "b", "markov", "mlp")


def _share(turn: int) -> float:
    """Return a knob's 0 to 127 as a share from 0 to 1."""
    return round(turn / 127, 2)


class Settings(Table):
    """The settings, which can be changed while playing. A knob at 64 gives the middle of the range that it reaches."""

    generator = Parameter(
        OneOf((*GENERATORS, RULE)),
        "What chooses the notes. As an option, FILE:NAME gives a function of your own, which is then called rule",
        default=Unsettled("mlp if it has a model, else markov"),
        knob=lambda turn: _GENERATOR_KNOB[turn // 32],
        cc=23,
    )
    seed = Parameter(Rounded(0, 2**31 - 1), "The seed of every random choice", default=Unsettled("a new one"), knob=int)
    # This row comes before the edition's, so that in a take the edition has the last word.
    lead = Parameter(
        OneOf(("preset", *INSTRUMENTS)),
        "Who plays the line: the instrument whose part the preset is, or else the haegeum. A name picks edition 2",
        default="preset",
        affects_choice=False,
    )
    edition = Parameter(
        Index(FIRST, NEWEST),
        "The edition of the music. In 2 a mute takes its cycle's notes away, and a hold goes round its loop",
        default=Unsettled(f"{NEWEST}, but {FIRST} with a seed, temperature 0 or a command list"),
        knob=lambda turn: FIRST + turn * (NEWEST - FIRST + 1) // 128,
    )
    tempo = Parameter(
        Real(MIN_TEMPO, MAX_TEMPO),
        "Jeonggan a minute",
        default=Unsettled("the preset's"),
        knob=lambda turn: round(86 * 2 ** ((turn - 64) / 42), 1),
        cc=20,
        affects_choice=False,
    )
    temperature = Parameter(
        Real(0, 10),
        "0 takes the most likely note; more takes chances",
        default=1.0,
        knob=lambda turn: round(turn / 64, 2),
        cc=1,
    )
    returns = Parameter(
        Real(0, 2),
        "How often phrases come back: 0 never, 1 as in the source. As an option it picks the generator phrase",
        default=1.0,
        knob=lambda turn: round(turn / 64, 2) if turn < 127 else 2.0,
    )
    transpose = Parameter(
        Rounded(-48, 48),
        "Semitones",
        default=0,
        knob=lambda turn: round((turn - 64) * 12 / 64),
        cc=21,
        affects_choice=False,
    )
    tonic = Parameter(
        Tonic(), "The note on which the piece ends; all others move with it", default="preset", affects_choice=False
    )
    mode = Parameter(
        OneOf(("preset", *MODES)),
        "The mode onto which the piece's scale is moved",
        default="preset",
        affects_choice=False,
    )
    level = Parameter(
        Real(0, 1),
        "The master level, also of notes that are sounding, as CC 7",
        default=1.0,
        knob=_share,
        affects_choice=False,
    )
    velocity = Parameter(
        Rounded(1, 127), "MIDI velocity", default=90, knob=lambda turn: max(turn, 1), cc=7, affects_choice=False
    )
    channel = Parameter(
        Index(1, 16), "MIDI channel of the melody", default=1, knob=lambda turn: turn // 8 + 1, affects_choice=False
    )
    program = Parameter[int | None](
        Rounded(0, 127), "MIDI program change", default=None, knob=int, affects_choice=False
    )
    bank = Parameter[int | str | None](
        Bank(), "MIDI bank, sent before the program", default=None, knob=int, affects_choice=False
    )
    underrun = Parameter[Underrun](OneOf(get_args(Underrun)), "What a dry stream does", default="repeat")
    ornaments = Parameter(
        Real(0, 1),
        "0 is plain; 1 ornaments as often as the source",
        default=0.0,
        knob=_share,
        cc=22,
        affects_choice=False,
    )
    expression = Parameter(
        Real(0, 1),
        "Stress, swell and breath, as velocity, CC 11 and gate",
        default=0.0,
        knob=_share,
        affects_choice=False,
    )
    heterophony = Parameter(
        Real(0, 1),
        "At 0 the ensemble doubles the line; at 1 it parts from it as in the court scores",
        default=1.0,
        knob=_share,
        affects_choice=False,
    )
    intensity = Parameter[Intensity](
        RealOrOff(0, 1),
        "From a quiet solo to everyone at full strength. It brings in the ensemble and the drum, and ends an arc",
        default="off",
        knob=_share,
        affects_choice=False,
    )
    arc = Parameter(
        Rounded(0, 1000),
        "The intensity rises and falls by itself over so many gak, again and again; 0 is off",
        default=0,
        knob=lambda turn: turn // 4 * 2,
        affects_choice=False,
    )
    ritardando = Parameter(
        Real(0, 1),
        "How much an ending slows down; 1 is to half the tempo",
        default=0.0,
        knob=_share,
        affects_choice=False,
    )
    layers = Parameter(
        Real(0, 1),
        "The level of the cycles' own voices, which go round their loops while their rows sound; 0 is off",
        default=0.0,
        knob=_share,
        affects_choice=False,
    )
    layer_channels = Parameter(
        LayerChannels(),
        "The layers' MIDI channels. Those that are not given have 7 to 9 and 11 to 15, in turn",
        default="auto",
        affects_choice=False,
    )
    tuning = Parameter[Tuning](
        OneOf(get_args(Tuning)), "Equal temperament, or pure fifths from hwang", default="equal", affects_choice=False
    )
    drum = Parameter(Switch(), "The janggu drum, on MIDI channel 10", default=False, cc=24, affects_choice=False)
    drum_pattern = Parameter(
        DrumPattern(),
        "The drum's pattern, like 'deong | | gideok | da'. As an option it turns the drum on",
        default="preset",
        affects_choice=False,
    )
    voice = Parameter[Voice](
        OneOf(get_args(Voice)), "The built-in voice's instrument", default="haegeum", affects_choice=False
    )
    answer = Parameter(
        Switch(),
        "Rest while the live player plays, and come in on the beat when they pause",
        default=False,
        affects_choice=False,
    )
    quantize = Parameter[Quantize](
        OneOf(get_args(Quantize)),
        "When switches, seeks, loops, presets and scenes take effect: at once, or on the next beat or gak line",
        default="now",
        affects_choice=False,
    )
    glide = Parameter(
        Real(0, MAX_GLIDE),
        "The jeonggan over which a scene's numbers come in, unless it has a glide of its own",
        default=0.0,
        knob=lambda turn: float(turn // 2),
        affects_choice=False,
    )


def _player_rows(
    address: str, names: Iterable[str], kind: Kind[Any], help: str, **more: Any
) -> dict[str, Parameter[Any]]:
    """Add a row to `Settings` for each of those players, and return the rows by player.

    A row is named like `piri` or `piri_level`. `default`, in `more`, is a function of the player's name.
    """
    default = more.pop("default")
    suffix = address.removeprefix("player").replace("/", "_")
    return {
        name: Settings.add_row(
            name + suffix,
            Parameter(kind, help, default=default(name), affects_choice=False, of_player=(address, name), **more),
        )
        for name in names
    }


_ACCOMPANISTS = [player.name for player in ACCOMPANISTS]
# The players' rows, by address and player. The haegeum's channel, program and bank, which are also those of any
# line that plays alone, and the drum's switch, are above.
PLAYER_ROWS: dict[str, dict[str, Parameter[Any]]] = {
    "player": {
        **_player_rows("player", INSTRUMENTS, Switch(), "Whether it plays", default=lambda name: name == USUAL_LEAD),
        DRUM: Settings.drum,
    },
    "player/level": _player_rows(
        "player/level", PLAYERS, Real(0, 1), "Its share of the velocity", default=lambda _: 1.0, knob=_share
    ),
    "player/channel": {
        **_player_rows(
            "player/channel",
            _ACCOMPANISTS,
            MelodyChannel(),
            "Its MIDI channel",
            default=lambda n: INSTRUMENTS[n].channel,
        ),
        USUAL_LEAD: Settings.channel,
    },
    "player/program": {
        **_player_rows(
            "player/program",
            _ACCOMPANISTS,
            Rounded(0, 127),
            "Its MIDI program",
            default=lambda n: INSTRUMENTS[n].program,
        ),
        USUAL_LEAD: Settings.program,
    },
    "player/bank": {
        **_player_rows("player/bank", _ACCOMPANISTS, Bank(), "Its MIDI bank", default=lambda _: None),
        USUAL_LEAD: Settings.bank,
    },
}


SETTINGS = {row.name: row for row in Settings.rows()}
# These are the amounts, which a ramp can move. The other numbers name or count something, as a seed or a channel does.
AMOUNTS = {
    name: row
    for name, row in SETTINGS.items()
    if (isinstance(row.kind, Real | RealOrOff) and row is not Settings.glide)
    or row in (Settings.velocity, Settings.transpose)
}


class Start(Table):
    """The options that can be given only when a performance begins."""

    matrix = Parameter[object](AnyMatrix(), "Where the columns come from; else the preset's own matrix", default=None)
    matrix_map = Parameter[tuple[tuple[int, int], ...] | None](
        MatrixMap(),
        "Which cycle each row of another piece's matrix plays; 0 is none. Rows left out go to the cycles in turn",
        default=None,
    )
    ensemble = Parameter[str | None](
        Ensemble(),
        "The instruments that follow the line; it picks the generator phrase. Each has options such as --piri-level, "
        "--piri-channel and --piri-program",
        default=None,
    )
    scene = Parameter[Path | None](
        File("a name or a path", "NAME|FILE"),
        "A saved scene to begin with. Other options replace its own",
        default=None,
    )
    set = Parameter[Path | None](
        File("a name or a path", "NAME|FILE"),
        "A set list to play. Other options hold for all its sections",
        default=None,
    )
    section = Parameter[str | None](NumberOrName(), "The section of the set to begin with", default=None)
    model = Parameter[Path | None](File(), "A model file, instead of the one found by the preset's name", default=None)
    passes = Parameter[int | None](Index(1, 10**9), "Stop after so many passes through the matrix", default=None)
    notes = Parameter[int | None](Index(1, 10**9), "Stop after so many notes", default=None)
    commands = Parameter[Path | tuple[object, ...] | None](
        FileOrList(), "A timed list of commands, or a take", default=None
    )
