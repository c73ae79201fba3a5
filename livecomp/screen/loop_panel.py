"""A cycle's notes in the order of its loop, as they stand beside its row of the matrix."""

from rich.cells import cell_len

from livecomp.palette import cycle_colour
from livecomp.screen.canvas import DIM, GROUND, TextRow, ink
from livecomp.screen.model import ScreenModel


def loop_lines(model: ScreenModel, row: int, width: int, height: int) -> list[TextRow]:
    """Return the loop on at most `height` lines. `▸` marks its present note, and `×` those that the line has lost.

    With both kinds of name, each has a line. A loop that does not fit scrolls to keep its present note in view.
    """
    pitches = [model.pitch_of(node) for node in model.piece.cycles[row]]
    kinds = list(zip(*map(model.names.all_of, pitches), strict=True))
    if height < len(kinds):
        kinds = [tuple(model.names.one_of(pitch, model.state.source == "player") for pitch in pitches)]
    cells = [1 + max(map(cell_len, names)) for names in zip(*kinds, strict=True)]
    room = height // len(kinds)
    present = model.state.in_loops.get(row, 0)
    scrolled = (_parts(cells, width, first)[:room] for first in range(len(cells)))
    parts = next(parts for parts in scrolled if min(present, len(cells) - 1) < parts[-1].stop)
    lines = [_line(model, row, names, part, cells) for part in parts for names in kinds]
    if parts[-1].stop < len(cells):
        lines[-1].append(("…", ink(DIM)))
    return lines if width else []


def _parts(cells: list[int], width: int, first: int) -> list[range]:
    """Return the notes of each line from `first` on, given their widths. One cell is kept for an ellipsis."""
    parts = [range(first, first)]
    for number in range(first, len(cells)):
        is_full = parts[-1] and sum(cells[parts[-1].start : number + 1]) >= width
        parts[-1:] = [parts[-1], range(number, number + 1)] if is_full else [range(parts[-1].start, number + 1)]
    return parts


def _line(model: ScreenModel, row: int, names: tuple[str, ...], part: range, cells: list[int]) -> TextRow:
    left = model.state.left
    line: TextRow = []
    for number in part:
        if number == model.state.in_loops.get(row):
            mark, style = "▸", ink(GROUND, cycle_colour(row, 1.3), bold=True)
        elif left is not None and model.piece.cycles[row][number] not in left:
            mark, style = "×", ink(DIM)
        else:
            mark, style = " ", ink(cycle_colour(row, 1.3 if row in model.sounding else 0.65))
        text = mark + names[number]
        line += [(text, style), (" " * (cells[number] - cell_len(text)), ink(DIM))]
    return line
