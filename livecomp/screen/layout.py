"""How the screen's lines are shared out."""

from typing import NamedTuple, Self

from livecomp.screen.canvas import Canvas
from livecomp.screen.capture_view import CaptureView
from livecomp.screen.form_bar import FormBar
from livecomp.screen.model import ScreenModel
from livecomp.screen.notes_view import NotesView
from livecomp.screen.overview import Overview
from livecomp.screen.players_view import PlayersView, rows_of
from livecomp.screen.set_bar import SetBar

_FIXED = 6  # lines: the header, the footer and the matrix's ruler


class Layout(NamedTuple):
    """How many rows each part of the screen has to show."""

    cycles: int
    set: int
    form: int
    players: int
    is_capturing: bool

    @classmethod
    def of(cls, model: ScreenModel) -> Self:
        is_capturing = model.state.connections.captured is not None
        return cls(
            max(len(model.piece.cycles), 1),
            int(model.state.set is not None),
            int(model.shows_form),
            len(rows_of(model)),
            is_capturing,
        )

    def heights(self, lines: int) -> dict[type[Canvas], int]:
        """Return each widget's height on a screen of so many lines.

        The matrix is not among them. It takes what they leave, which is a whole number of lines for each of its rows.
        """
        overview = 2 if lines < 40 else 4
        room = lines - _FIXED - overview - self.set - self.form - self.players
        # Where room is tight, the notes shrink to a single gak if that lets every row of the matrix show. If the
        # players' rows are shown too, the notes give way altogether.
        is_tight = room - 5 < self.cycles
        notes = 2 if is_tight and self.cycles <= room - 2 else max((room + 1) * 3 // 11, 5)
        matrix = room if is_tight and self.players else room - notes
        matrix -= matrix % self.cycles if self.cycles <= matrix else 0
        notes = room - matrix
        return {
            Overview: overview * (not self.is_capturing),
            CaptureView: overview * self.is_capturing,
            SetBar: self.set,
            FormBar: self.form,
            PlayersView: self.players,
            NotesView: notes * (notes > 1),
        }
