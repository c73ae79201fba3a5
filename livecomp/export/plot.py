"""The paper's figures for a preset: barcodes, network, overlap matrix and node frequencies."""

import io
import logging
import math
import warnings
from pathlib import Path

import networkx as nx
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from livecomp.errors import LivecompError, printable
from livecomp.music.pitch import western_name
from livecomp.palette import cycle_colour
from livecomp.preset.model import Preset
from livecomp.storage.files import write_atomically

_FORMATS = ("png", "svg", "pdf")
_HANGUL_FONTS = ("Noto Sans CJK KR", "Noto Sans CJK JP", "NanumGothic", "Apple SD Gothic Neo", "Malgun Gothic")
_GREY = "#9aa0a6"
_DRAWN_CYCLES = 16


def _colour(row: int) -> str:
    return cycle_colour(row, 0.85)


def _label_cycles(axes: Axes, count: int) -> None:
    rows = range(0, count, count // 16 + 1)
    axes.set_yticks(rows, [f"C{row + 1}" for row in rows])
    axes.set_ylim(max(count, 1) - 0.4, -0.6)
    if not count:
        axes.text(0.5, 0.5, "no cycles", ha="center", color=_GREY, transform=axes.transAxes)


def _barcodes(points: Axes, loops: Axes, preset: Preset) -> None:
    end = 1.1 * float(max([*preset.merges, *(cycle.death for cycle in preset.cycles)], default=1))
    points.hlines(range(len(preset.merges) + 1), 0, [*map(float, preset.merges), end], color=_GREY)
    points.set(title="Barcode, dimension 0", xlim=(0, end), yticks=[], ylabel=f"{len(preset.nodes)} components")
    for row, cycle in enumerate(preset.cycles):
        loops.plot([float(cycle.birth), float(cycle.death)], [row, row], color=_colour(row), linewidth=3)
    loops.set(title="Barcode, dimension 1", xlim=(0, end), xlabel="filtration value")
    _label_cycles(loops, len(preset.cycles))


def _network(axes: Axes, preset: Preset) -> None:
    graph: nx.Graph[int] = nx.Graph()
    graph.add_nodes_from(range(len(preset.nodes)))
    graph.add_edges_from((a, b) for a, node in enumerate(preset.nodes) for b in node.following if a != b)
    place = {node: (float(x), float(y)) for node, (x, y) in nx.kamada_kawai_layout(graph).items()}
    axes.add_collection(LineCollection([(place[a], place[b]) for a, b in graph.edges], colors="#dadce0", lw=0.7))
    uses: dict[tuple[int, int], int] = {}
    for row, cycle in enumerate(preset.cycles[:_DRAWN_CYCLES]):
        for a, b in cycle.edges:
            # Cycles that share an edge bow out to alternate sides, so that each can be seen.
            nth = uses[a, b] = uses.get((a, b), 0) + 1
            style = {"arrowstyle": "-", "color": _colour(row), "lw": 1.8, "shrinkA": 0, "shrinkB": 0}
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


def _overlap(axes: Axes, preset: Preset) -> None:
    for row, blocks in enumerate(preset.matrix.blocks):
        spans = [(first + 0.5, end - first) for first, end in blocks]
        axes.broken_barh(spans, (row - 0.4, 0.8), facecolor=_colour(row))
    axes.set(title=f"Overlap matrix of scale {preset.scale}", xlabel="note", xlim=(0.5, preset.matrix.width + 0.5))
    _label_cycles(axes, len(preset.cycles))


def _frequencies(axes: Axes, preset: Preset) -> None:
    order = sorted(range(len(preset.nodes)), key=lambda node: -preset.pool[node])
    colours = ["#3c4043" if preset.memberships[node] else "#c4c7cb" for node in order]
    axes.bar(range(len(order)), [preset.pool[node] for node in order], color=colours)
    shown = range(0, len(order), len(order) // 70 + 1)
    nodes = [(order[at], preset.nodes[order[at]]) for at in shown]
    axes.set_xticks(shown, [f"{western_name(n.pitch)} {n.length} · {i}" for i, n in nodes], rotation=90, size=8)
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.set(title="Node frequencies (dark: on a cycle)", xlabel="pitch, length · node", xlim=(-1, len(order)))


def write_plot(preset: Preset, path: Path) -> None:
    ending = path.suffix.lower().removeprefix(".")
    if ending not in _FORMATS:
        raise LivecompError(f"Cannot tell a picture format from {path}. End it with .png, .svg or .pdf.")
    figure = Figure(figsize=(13, 11), layout="constrained")
    layout = [["points", "network"], ["loops", "network"], ["overlap"] * 2, ["pool"] * 2]
    panels = figure.subplot_mosaic(layout, width_ratios=(2, 3), height_ratios=(5, 5, 4.5, 3))  # type: ignore[arg-type]
    _barcodes(panels["points"], panels["loops"], preset)
    _network(panels["network"], preset)
    _overlap(panels["overlap"], preset)
    _frequencies(panels["pool"], preset)
    installed = {font.name for font in font_manager.fontManager.ttflist}
    fonts = ["DejaVu Sans", *(name for name in _HANGUL_FONTS if name in installed)]
    counts = f"{preset.matrix.width} notes, {len(preset.nodes)} nodes, {len(preset.cycles)} cycles"
    figure.suptitle(f"{printable(preset.name, 60)}: {counts}", size=15, family=fonts, parse_math=False)
    if preset.credit:
        credit = printable(preset.credit, 500).replace("$", "＄")
        figure.supxlabel(credit, size=7, color="#5f6368", family=fonts, wrap=True)
    picture = io.BytesIO()
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(picture, format=ending, dpi=110)
    write_atomically(path, picture.getvalue())
