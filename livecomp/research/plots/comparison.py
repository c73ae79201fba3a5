"""The picture of a comparison."""

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import FigureBase

from livecomp.errors import counted
from livecomp.research.comparison import Comparison
from livecomp.research.plots import panels
from livecomp.research.plots.page import drawable, new_figure, write_figure

_FEW = 6  # Up to this many pieces also get their barcodes and matrices drawn.
_MOST_LABELS = 100


def _overlap_by_denseness(axes: Axes, comparison: Comparison) -> None:
    """Draw each piece's number at its denseness and overlap. A piece in which no cycle survives has neither."""
    for number, piece in enumerate(comparison.pieces, 1):
        matrix = piece.preset.matrix
        if matrix.denseness is not None and matrix.overlap is not None:
            axes.plot(matrix.denseness, matrix.overlap, "o", color=panels.INK, markersize=4)
            axes.annotate(str(number), (matrix.denseness, matrix.overlap), (3, 3), textcoords="offset points", size=8)
    axes.set(title="Overlap matrices", xlabel="denseness", ylabel="overlap")
    axes.update_datalim([(0, 0)])
    axes.margins(0.06)


def _distances(figure: FigureBase, axes: Axes, comparison: Comparison) -> None:
    count = len(comparison.pieces)
    figure.colorbar(axes.imshow(comparison.distances["wasserstein"], vmin=0, aspect="auto"), ax=axes, shrink=0.6)
    shown = range(0, count, (count - 1) // _MOST_LABELS + 1)
    size = min(10, 480 / len(shown))
    axes.set_yticks(shown, [f"{drawable(comparison.pieces[at].name, 30)}  {at + 1}" for at in shown], size=size)
    axes.set_xticks(shown, [str(at + 1) for at in shown], size=size, rotation=90 if count > 20 else 0)
    axes.set_title("Wasserstein distance between barcodes")


def draw_comparison(comparison: Comparison, path: Path) -> None:
    pieces = comparison.pieces
    top: FigureBase
    if len(pieces) > _FEW:
        top = figure = new_figure(17, 10)
    else:
        heights = (5, 2.4 * len(pieces))
        figure = new_figure(13, sum(heights) + 0.5)
        top, bottom = figure.subfigures(2, 1, squeeze=False, height_ratios=heights)[:, 0]
        panels.side_by_side(
            bottom, {f"{n} {drawable(piece.name, 30)}": piece.preset for n, piece in enumerate(pieces, 1)}
        )
    left, right = top.subplots(1, 2, width_ratios=(2, 3))
    _overlap_by_denseness(left, comparison)
    _distances(top, right, comparison)
    rules = ", ".join(dict.fromkeys(piece.preset.distance for piece in pieces))
    write_figure(figure, f"{counted(len(pieces), 'piece')}, distance {rules}", [piece.preset for piece in pieces], path)
