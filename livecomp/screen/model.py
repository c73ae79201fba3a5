"""What the screen knows: the engine's latest state, and the performer's cursor."""

from dataclasses import dataclass, field

from msgspec.structs import replace

from livecomp.control import seating
from livecomp.control.parameters import Settings
from livecomp.matrices.sources import LIVE_SOURCES
from livecomp.music.gak import Gak
from livecomp.music.jangdan import group_starts
from livecomp.music.overlap import Matrix
from livecomp.music.time import JEONGGAN
from livecomp.protocol.messages import Invitation, Naming, Piece, State, ToFrontEnd
from livecomp.screen.names import Names
from livecomp.screen.prompt import Prompt


@dataclass
class ScreenModel:
    """All that the screen shows. The app alone changes it, and the widgets draw from it."""

    piece: Piece
    state: State
    remapped: dict[str, str] = field(default_factory=dict)  # each remapped key, and the key that it stands for
    naming: Naming = "letters"
    invitation: Invitation | None = None
    prompt: Prompt | None = None  # the text that is being typed, if any is
    selected: int = 0  # the selected row of the matrix
    cursor: int | None = None  # the cursor's column while drawing, and else None
    loop_from: int | None = None
    player: int = 0  # the selected row of the ensemble
    gak_to_lock: int = 2
    note: str = ""  # the screen's own message, shown until the engine has a new one
    is_news: bool = True  # whether the engine's last message or error is still recent
    dismissed: str = ""  # the error that the performer has put away
    pieces_seen: int = 0  # counts pieces, so that a widget can tell that there is a new one
    _names: tuple[object, Names] | None = None
    _rows: dict[int, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.settings = Settings(**self.state.settings)
        self._switches_told = (self.state.muted, self.state.held, self.state.soloed)

    def take(self, message: ToFrontEnd) -> None:
        if isinstance(message, Piece):
            if message.pitches != self.piece.pitches:  # The state that goes with the new nodes has yet to come.
                self.expect(left=None)
            self.piece = message
            self._rows = {}
            self.pieces_seen += 1
            self.selected = min(self.selected, max(len(message.cycles) - 1, 0))
            self.cursor = self.cursor and min(self.cursor, message.width)
        else:
            if message.told != self.state.told:
                self.note = ""
                self.is_news = True
                self.dismissed = self.dismissed if message.message else ""
            elif (message.muted, message.held, message.soloed) != self._switches_told:
                self.is_news = False  # What the switches leave is shown in the place of old news.
            self._switches_told = (message.muted, message.held, message.soloed)
            if message.pending and message.pending != self.state.pending:
                self.note = ""
            self.state = message
            self.settings = Settings(**message.settings)

    def expect(self, **changes: object) -> None:
        """Show what the engine has been asked for until it answers, so that a second press counts from the first."""
        self.state = replace(self.state, **changes)
        self.settings = Settings(**self.state.settings)

    @property
    def gak(self) -> Gak:
        """The gak of the latest beat."""
        return self.gak_of(self.state.beat)

    def gak_of(self, beat: int) -> Gak:
        """Return the gak in which the jeonggan at that place lies."""
        return self.state.lines.gak_at(beat * JEONGGAN)

    def begins_a_group(self, beat: int) -> bool:
        """Return whether a daegang other than its gak's first begins with the jeonggan at that place."""
        gak = self.gak_of(beat)
        return gak.in_meter(beat * JEONGGAN) // JEONGGAN in group_starts(self.state.daegang.get(gak.meter, ()))

    def amount(self, name: str) -> str:
        """Return a setting's number as text, and while it ramps, where it is going."""
        value = self.state.settings[name]
        if name not in self.state.ramps:
            return f"{value:.5g}"
        reached = f"{value:.0f}" if name == "tempo" else f"{value:.3g}"
        return f"{reached}→{self.state.ramps[name]:.5g}"

    @property
    def shows_form(self) -> bool:
        return self.settings.generator == "phrase" or self.state.locked > 0 or self.settings.intensity != "off"

    @property
    def shows_players(self) -> bool:
        lead = self.state.lead
        return bool(seating.accompanists(self.settings, lead)) or not seating.is_on(self.settings, lead)

    @property
    def is_live(self) -> bool:
        """Whether the columns come as the music plays, so that there is no matrix to show."""
        return self.state.source in LIVE_SOURCES

    @property
    def matrix(self) -> Matrix:
        return Matrix(self.piece.width, self.piece.blocks)

    def row(self, row: int) -> str:
        """Return a row of the matrix as text, with a "0" or a "1" for each column."""
        if row not in self._rows:
            self._rows[row] = next(Matrix(self.piece.width, self.piece.blocks[row : row + 1]).strings())
        return self._rows[row]

    def is_on(self, row: int, column: int) -> bool:
        if self.state.source == "player" and (row in self.state.followed) and column > self.state.column:
            return True
        if self.is_live:
            return row in self.state.streamed.get(column, ())
        return self.row(row)[column - 1] == "1"

    @property
    def sounding(self) -> list[int]:
        return self.state.sounded[-1].rows if self.state.playing and self.state.sounded else []

    def pitch_of(self, node: int) -> int | None:
        """Return a node's pitch as it sounds, or None for a rest."""
        pitch = self.piece.pitches[node]
        return None if pitch is None else pitch + self.settings.transpose

    @property
    def spelling(self) -> object:
        """All that `names` depends on."""
        return self.pieces_seen, self.settings.transpose, self.naming

    @property
    def names(self) -> Names:
        if self._names is None or self._names[0] != self.spelling:
            pitches = (pitch + self.settings.transpose for pitch in self.piece.pitches if pitch is not None)
            self._names = self.spelling, Names(self.naming, pitches, self.piece.hwang + self.settings.transpose)
        return self._names[1]
