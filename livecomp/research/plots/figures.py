"""The kinds of figure that the paper has, each for one preset."""

import math
from pathlib import Path

from livecomp.errors import LivecompError
from livecomp.matrices.variations import METHODS
from livecomp.preset.model import Preset
from livecomp.research.objects import PaperObjects
from livecomp.research.plots import panels
from livecomp.research.plots.loops import draw_loop
from livecomp.research.plots.page import drawable, new_figure, write_figure

_MOST_LOOPS = 100


def _heading(preset: Preset) -> str:
    counts = f"{preset.matrix.width} notes, {len(preset.nodes)} {preset.node_kind} nodes, {len(preset.cycles)} cycles"
    return f"{drawable(preset.name)}: {counts}, distance {preset.distance}"


def overview(objects: PaperObjects, path: Path) -> None:
    """Draw both barcodes, the network, the overlap matrix and the node frequencies."""
    preset = objects.preset
    figure = new_figure(13, 11)
    layout = [["points", "network"], ["loops", "network"], ["overlap"] * 2, ["pool"] * 2]
    axes = figure.subplot_mosaic(layout, width_ratios=(2, 3), height_ratios=(5, 5, 4.5, 3))  # type: ignore[arg-type]
    end = panels.barcode_end([preset])
    panels.components(axes["points"], preset, end)
    panels.bars(axes["loops"], preset, end, "Barcode, dimension 1")
    panels.network(axes["network"], preset)
    panels.matrix(axes["overlap"], preset.matrix, f"Overlap matrix of scale {preset.scale}")
    panels.frequencies(axes["pool"], preset)
    write_figure(figure, _heading(preset), [preset], path)


def cycles(objects: PaperObjects, path: Path) -> None:
    """Draw each cycle as a loop."""
    preset = objects.preset
    if not preset.cycles:
        raise LivecompError(f"{preset.name} has no cycles to draw.")
    count = min(len(preset.cycles), _MOST_LOOPS)
    across = max(4, math.ceil(math.sqrt(count * 1.5)))
    down = math.ceil(count / across)
    figure = new_figure(3.2 * across, 3.4 * down + 1.2)
    for row in range(count):
        draw_loop(figure.add_subplot(down, across, row + 1), objects, row)
    some = f"; the first {count} are drawn" if count < len(preset.cycles) else ""
    key = "Beside a note: its node. Beside an edge: its weight (and distance). Dotted: never adjacent."
    write_figure(figure, f"{_heading(preset)}{some}\n{key}", [preset], path)


def matrices(objects: PaperObjects, path: Path) -> None:
    """Draw the overlap matrix above a new one by each of the three methods."""
    preset = objects.preset
    figure = new_figure(13, 11)
    source, *others = figure.subplots(1 + len(METHODS), squeeze=False)[:, 0]
    panels.matrix(source, preset.matrix, f"The source, at scale {preset.scale}")
    for number, (axes, method) in enumerate(zip(others, METHODS, strict=True), 1):
        panels.matrix(axes, objects.new_matrix(method), f"{method} (Algorithm #{number}), seed {objects.seed}")
    write_figure(figure, _heading(preset), [preset], path)


def training(objects: PaperObjects, path: Path) -> None:
    """Draw the loss by epoch of each of the preset's models."""
    models = objects.models()
    figure = new_figure(13, 5.5)
    for axes, model in zip(figure.subplots(1, len(models), squeeze=False)[0], models, strict=True):
        panels.losses(axes, model)
    write_figure(figure, _heading(objects.preset), [objects.preset], path)


def beside_its_source(source: Preset, generated: Preset, how: str, path: Path) -> None:
    """Draw a generated piece's own barcode and overlap matrix under those of its source. `how` says how it was made."""
    figure = new_figure(13, 7)
    panels.side_by_side(figure, {"The source": source, drawable(how, 100): generated})
    write_figure(figure, _heading(source), [source], path)


FIGURES = {"overview": overview, "cycles": cycles, "matrices": matrices, "training": training}
