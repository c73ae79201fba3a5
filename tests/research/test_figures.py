"""What each figure shows is read back from the figure itself, just before it is written."""

from itertools import combinations
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
from matplotlib.figure import Figure

import livecomp
from livecomp.palette import CYCLE_COLOURS, cycle_colour
from livecomp.research.plots.panels import colour
from tests import pinned, rig


def drawn(*args):
    with mock.patch.object(Figure, "savefig", autospec=True) as save:
        pinned.run("show", *args, "--plot", "figure.png")
    return save.call_args.args[0].axes


def blocks(axes):
    """Return each row's blocks, as a matrix's panel has them."""
    boxes = ([path.get_extents() for path in row.get_paths()] for row in axes.collections)
    return tuple(tuple((box.x0 - 0.5, box.x1 - 0.5) for box in row) for row in boxes)


def in_oklab(code):
    channels = np.array(list(bytes.fromhex(code[1:]))) / 255
    linear = np.where(channels > 0.04045, ((channels + 0.055) / 1.055) ** 2.4, channels / 12.92)
    cones = np.cbrt([[0.4122, 0.5363, 0.0514], [0.2119, 0.6807, 0.1074], [0.0883, 0.2817, 0.6300]] @ linear)
    return [[0.2105, 0.7936, -0.0041], [1.9780, -2.4286, 0.4506], [0.0259, 0.7828, -0.8087]] @ cones


@pytest.mark.parametrize("paint", [cycle_colour, colour])
def test_sixteen_cycles_have_colours_that_are_far_apart(paint):
    assert len(CYCLE_COLOURS) == 16
    just_noticeable = 0.02
    colours = [in_oklab(paint(row)) for row in range(16)]
    assert min(np.linalg.norm(a - b) for a, b in combinations(colours, 2)) > 5 * just_noticeable


def test_a_loop_has_its_notes_weights_and_distances():
    first, *others = drawn("suyeonjang-paper", "--figure", "cycles")
    assert (len(others), first.get_title()) == (7, "C1  [0.143, 0.167), mean weight 13.5")
    edges = ["10\n(0.10)", "24\n(0.04)", "7\n(0.14)", "13\n(0.08)"]
    round_the_loop = ["Eb4\n1", "18", "F4\n1/3", "20", "Ab4\n1", "27", "F4\n1", "22"]
    assert [text.get_text() for text in first.texts] == [*edges, *round_the_loop]


def test_the_new_matrices_and_the_losses_are_those_of_the_tables():
    source, rows, *_ = drawn("study", "--figure", "matrices", "--seed", 4)
    assert blocks(source) == livecomp.load("study").matrix.blocks
    table = [list(row.values())[1:] for row in livecomp.table("study", "rows-binary", seed=4)]
    assert [[any(a <= j < b for a, b in row) for j in range(174)] for row in blocks(rows)] == table
    (curves,) = drawn("taryong-paper", "--figure", "training")
    losses = livecomp.table("taryong-paper", "losses")
    assert [list(line.get_ydata()) for line in curves.lines] == [
        [row[name] for row in losses] for name in ("training_loss", "held_out_loss")
    ]


def test_a_generated_piece_is_drawn_with_its_own_cycles_under_its_source():
    _, source, bars, generated = drawn("suyeonjang-paper", "--figure", "generated", "--seed", 2)
    own = livecomp.analyze(livecomp.generate("suyeonjang-paper", generator="a", seed=2), distance="authors")
    assert (blocks(source), blocks(generated)) == (livecomp.load("suyeonjang-paper").matrix.blocks, own.matrix.blocks)
    assert len(bars.collections) == len(own.cycles) > 0


@pytest.mark.slow
@pytest.mark.parametrize("figure", ["overview", "cycles", "matrices", "training", "generated"])
def test_every_figure_is_written_for_a_preset_of_pitches_with_an_odd_name(figure):
    Path("ring.txt").write_text("황 | 태 | 중 임 | 남\n황 태 | 중 | 임 | 남\n" * 4)
    pinned.run("analyze", "ring.txt", "--nodes", "pitch", "--name", "고리", "--credit", r"$\nosuch$ <b> \$ &")
    livecomp.train("고리", epochs=2)
    assert rig.run("show", "고리", "--figure", figure, "--plot", "p.png").stderr == "Drew p.png.\n"
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")
