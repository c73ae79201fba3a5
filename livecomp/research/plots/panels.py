"""The panels from which figures are made. Each draws on the axes that it is given."""

import math
from collections.abc import Iterable, Mapping

import networkx as nx
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import FigureBase
from matplotlib.ticker import MaxNLocator

from livecomp.analysis.of_presets import network_of
from livecomp.errors import counted
from livecomp.generators.model_file import Model
from livecomp.music.overlap import Matrix
from livecomp.music.pitch import western_name
from livecomp.palette import CYCLE_COLOURS, cycle_colour
from livecomp.preset.model import Preset
from livecomp.preset.summary import matrix_in_words
from livecomp.research.plots.page import drawable

INK = "#3c4043"
_GREY = "#9aa0a6"
_DRAWN_CYCLES = len(CYCLE_COLOURS)


def colour(row: int) -> str:
    """Return a cycle's colour, darkened a little for white paper."""
    return cycle_colour(row, 0.85)


def note_words(preset: Preset, number: int) -> tuple[str, ...]:
    """Return a node's pitch, starred if it is ornamented, and its length unless the nodes are pitches."""
    node = preset.nodes[number]
    star = "*" if preset.node_kind == "ornamented" and node.ornaments else ""
    return (western_name(node.pitch) + star, str(node.length))[: 1 if preset.node_kind == "pitch" else 2]


def _label_cycles(axes: Axes, count: int) -> None:
    rows = range(0, count, count // 16 + 1)
    axes.set_yticks(rows, [f"C{row + 1}" for row in rows], size=10 if len(rows) < 12 else 8)
    axes.set_ylim(max(count, 1) - 0.4, -0.6)
    if not count:
        axes.text(0.5, 0.5, "no cycles", ha="center", color=_GREY, transform=axes.transAxes)


def barcode_end(presets: Iterable[Preset]) -> float:
    """Return a filtration value a little beyond all those presets' finite bars."""
    deaths = (death for preset in presets for death in (*preset.merges, *(cycle.death for cycle in preset.cycles)))
    return 1.1 * float(max(deaths, default=1))


def components(axes: Axes, preset: Preset, end: float) -> None:
    axes.hlines(range(len(preset.merges) + 1), 0, [*map(float, preset.merges), end], color=_GREY)
    axes.set(title="Barcode, dimension 0", xlim=(0, end), yticks=[], ylabel=f"{len(preset.nodes)} components")


def bars(axes: Axes, preset: Preset, end: float, title: str) -> None:
    for row, cycle in enumerate(preset.cycles):
        axes.hlines(row, float(cycle.birth), float(cycle.death), color=colour(row), linewidth=4)
    axes.set(title=title, xlim=(0, end), xlabel="filtration value")
    _label_cycles(axes, len(preset.cycles))


def network(axes: Axes, preset: Preset) -> None:
    graph: nx.Graph[int] = nx.Graph()
    graph.add_nodes_from(range(len(preset.nodes)))
    graph.add_edges_from((a, b) for a, neighbours in network_of(preset).items() for b in neighbours)
    place = {node: (float(x), float(y)) for node, (x, y) in nx.kamada_kawai_layout(graph).items()}
    axes.add_collection(LineCollection([(place[a], place[b]) for a, b in graph.edges], colors="#dadce0", lw=0.7))
    uses: dict[tuple[int, int], int] = {}
    for row, cycle in enumerate(preset.cycles[:_DRAWN_CYCLES]):
        for a, b in cycle.edges:
            # Cycles that share an edge bow out to alternate sides, so that each can be seen.
            nth = uses[a, b] = uses.get((a, b), 0) + 1
            style = {"arrowstyle": "-", "color": colour(row), "lw": 1.8, "shrinkA": 0, "shrinkB": 0}
            style["connectionstyle"] = f"arc3,rad={0.09 * (nth // 2) * (-1) ** nth}"
            style["linestyle"] = "-" if graph.has_edge(a, b) else ":"
            axes.annotate("", place[a], place[b], arrowprops=style, zorder=2)
    crowd = min(1, math.sqrt(40 / len(graph)))
    sizes = [crowd**2 * (130 + 300 * count / max(preset.pool)) for count in preset.pool]
    xs, ys = zip(*(place[node] for node in graph), strict=True)
    rims = ["#202124" if cycles else _GREY for cycles in preset.memberships]
    axes.scatter(xs, ys, sizes, "white", edgecolors=rims, linewidths=0.8, zorder=3)
    for node in graph:
        axes.text(xs[node], ys[node], str(node), ha="center", va="center_baseline", size=7 * crowd, zorder=4)
    some = f"first {_DRAWN_CYCLES} " if len(preset.cycles) > _DRAWN_CYCLES else ""
    axes.set_title(f"Network and its {some}cycles (dotted: nodes never adjacent)")
    axes.set_axis_off()


def matrix(axes: Axes, drawn: Matrix, title: str) -> None:
    for row, blocks in enumerate(drawn.blocks):
        spans = [(first + 0.5, end - first) for first, end in blocks]
        axes.broken_barh(spans, (row - 0.4, 0.8), facecolor=colour(row))
    axes.set(title=f"{title}: {matrix_in_words(drawn)}", xlabel="note", xlim=(0.5, drawn.width + 0.5))
    _label_cycles(axes, drawn.height)


def frequencies(axes: Axes, preset: Preset) -> None:
    order = sorted(range(len(preset.nodes)), key=lambda node: -preset.pool[node])
    colours = [INK if preset.memberships[node] else "#c4c7cb" for node in order]
    axes.bar(range(len(order)), [preset.pool[node] for node in order], color=colours)
    shown = range(0, len(order), len(order) // 70 + 1)
    labels = [f"{' '.join(note_words(preset, order[at]))} · {order[at]}" for at in shown]
    axes.set_xticks(shown, labels, rotation=90, size=8)
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.set(title="Node frequencies (dark: on a cycle)", xlabel="note · node", xlim=(-1, len(order)))


def losses(axes: Axes, model: Model) -> None:
    held_out = {epoch: loss for epoch, (_, loss) in enumerate(model.losses) if loss is not None}
    axes.plot([loss for loss, _ in model.losses], color=INK, label="training")
    axes.plot(list(held_out), list(held_out.values()), "--", color=colour(0), label="held out")
    settings = ", ".join(f"{name} {model.settings[name]}" for name in ("input", "seed") if name in model.settings)
    axes.set(title=drawable(f"{model.generator}: {settings}"), xlabel="epoch", ylabel="cross-entropy loss")
    axes.set_ylim(bottom=0)
    axes.legend()


def side_by_side(figure: FigureBase, presets: Mapping[str, Preset]) -> None:
    """Fill the figure with a row for each preset, under its label: its barcode of dimension 1, and its matrix."""
    end = barcode_end(presets.values())
    rows = figure.subplots(len(presets), 2, width_ratios=(1, 3), squeeze=False)
    for (left, right), (label, preset) in zip(rows, presets.items(), strict=True):
        bars(left, preset, end, counted(len(preset.cycles), "cycle"))
        matrix(right, preset.matrix, label)
