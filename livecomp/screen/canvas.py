"""A widget that is drawn as lines of styled text. Nothing here parses markup, so users' text stays text."""

from collections.abc import Iterable
from functools import lru_cache
from itertools import groupby
from operator import itemgetter

from rich.cells import cell_len, set_cell_size
from rich.segment import Segment
from rich.style import Style
from textual.strip import Strip
from textual.widget import Widget

from livecomp.errors import printable
from livecomp.screen.model import ScreenModel

GROUND = "#0b0d14"
PANEL = "#161a26"
RULE = "#2b3147"
DIM = "#69718c"
SOFT = "#aab1c8"
BRIGHT = "#f4f6ff"
GOLD = "#ffd27a"
RED = "#ff6b6b"
GREEN = "#7fe0a0"

# The colour of some text, the colour of its ground, and whether it is bold.
Ink = tuple[str, str, bool]
Span = tuple[str, Ink]
TextRow = list[Span]


def ink(colour: str, ground: str = GROUND, bold: bool = False) -> Ink:
    return colour, ground, bold


def _style_of(wanted: Ink) -> Style:
    colour, ground, bold = wanted
    return Style(color=colour, bgcolor=ground, bold=bold)


def fit(text: str, width: int) -> str:
    """Return the text made printable, and cut or padded to exactly `width` cells."""
    text = printable(text)
    if cell_len(text) > width > 0:
        return set_cell_size(text, width - 1) + "…"
    return set_cell_size(text, max(width, 0))


def gauge(share: float, cells: int) -> str:
    """Return a bar of so many cells, of which that share is filled."""
    full = round(share * cells)
    return "▮" * full + "▯" * (cells - full)


def width_of(line: TextRow) -> int:
    return sum(cell_len(text) for text, _ in line)


def spread(left: TextRow, right: TextRow, width: int, ground: str = GROUND) -> TextRow:
    """Return a line of `width` cells with `left` at one end and `right` at the other, at least a space apart."""
    return [*left, (" " * max(width - width_of(left) - width_of(right), 1), ink(DIM, ground)), *right]


def merged(spans: Iterable[Span]) -> TextRow:
    """Return the spans with neighbours of the same ink joined into one, which keeps a redraw cheap."""
    return [("".join([text for text, _ in run]), its_ink) for its_ink, run in groupby(spans, key=itemgetter(1))]


class Canvas(Widget):
    ALLOW_SELECT = False

    def __init__(self, model: ScreenModel) -> None:
        super().__init__()
        self.model = model
        self._style_of = lru_cache(maxsize=1024)(_style_of)  # Making a style costs far more than finding it again.
        self._drawn: object = None
        self._strips: list[Strip] = []

    def inputs(self) -> object:
        """Return all that `draw` depends on, besides the size. The widget is redrawn only when this changes."""
        raise NotImplementedError

    def draw(self, width: int, height: int) -> list[TextRow]:
        raise NotImplementedError

    def update(self) -> None:
        inputs = (self.size, self.inputs())
        if inputs == self._drawn:
            return
        self._drawn = inputs
        width, height = self.size
        strips = []
        made = {}
        for line in self.draw(width, height) if width and height else ():
            if id(line) not in made:  # A tall row repeats one line.
                segments = [Segment(text, self._style_of(its_ink)) for text, its_ink in line]
                made[id(line)] = Strip(segments).adjust_cell_length(width, self._style_of(ink(DIM)))
            strips.append(made[id(line)])
        self._strips = strips
        self.refresh()

    def on_resize(self) -> None:
        self.update()

    def render_line(self, y: int) -> Strip:
        return self._strips[y] if y < len(self._strips) else Strip.blank(self.size.width, self._style_of(ink(DIM)))
