"""A cycle drawn as the paper draws it: a loop of notes, with each edge's weight and distance."""

import cmath
import math

from matplotlib.axes import Axes

from livecomp.preset.loops import in_loop_order
from livecomp.research.objects import PaperObjects
from livecomp.research.plots.panels import colour, note_words

_ROOMY_NODES = 7  # A loop of more nodes is drawn with smaller notes.


def draw_loop(axes: Axes, objects: PaperObjects, row: int) -> None:
    """Draw the cycle in `row`, with its bar and the mean of its weights in the title."""
    cycle = objects.preset.cycles[row]
    order = in_loop_order(cycle)
    turn = 2 * math.pi / len(order)
    place = {node: (math.sin(step * turn), math.cos(step * turn)) for step, node in enumerate(order)}
    size = min(1.0, (_ROOMY_NODES / len(order)) ** 0.8)
    for a, b in cycle.edges:
        xs, ys = zip(place[a], place[b], strict=True)
        weight = objects.weight(a, b)
        axes.plot(xs, ys, "-" if weight else ":", color=colour(row), linewidth=2.5, zorder=1)
        label = f"{weight}\n({float(objects.distances[a][b]):.2f})"
        middle = complex(sum(xs), sum(ys)) / 2
        inside = cmath.rect(abs(middle) - 0.25 * size, cmath.phase(middle))
        axes.text(inside.real, inside.imag, label, ha="center", va="center", size=8 * size)
    for node, (x, y) in place.items():
        axes.scatter(x, y, 950 * size**2, "white", edgecolors=colour(row), linewidths=2.5, zorder=3)
        axes.text(x, y, "\n".join(note_words(objects.preset, node)), ha="center", va="center", size=9 * size, zorder=4)
        outward = 1.1 + 0.32 * size
        axes.text(x * outward, y * outward, str(node), ha="center", va="center", size=9 * size, weight="bold")
    bar = f"[{float(cycle.birth):.3f}, {float(cycle.death):.3f})"
    axes.set_title(f"C{row + 1}  {bar}, mean weight {objects.mean_weight(cycle):.1f}", size=10)
    axes.set(xlim=(-1.55, 1.55), ylim=(-1.55, 1.55), aspect="equal")
    axes.set_axis_off()
