"""What the server works out for the view that is shown: the network's layout, and the cells of Jeongganbo."""

import re
from itertools import combinations
from math import dist

import numpy as np
import pytest
from hypothesis import given, settings

import livecomp
from livecomp.engine.events import Step
from livecomp.notation.jeongganbo.cells import cells_of
from livecomp.preset.by_pitch import as_played
from livecomp.protocol.messages import Connections
from livecomp.protocol.observer import Observer, network_of, piece_of
from livecomp.web.frames import Frames
from livecomp.web.layout import laid_out, roundness
from tests import rig
from tests.making import Performance, melody_of, node_sequences


def drawing_of(preset):
    played = as_played(preset)
    return laid_out(network_of(played), [loop.nodes for loop in played.rounds])


@settings(max_examples=12)
@given(node_sequences)
def test_every_network_is_drawn_within_its_frame(numbers):
    preset = livecomp.analyze(melody_of(numbers))
    drawing = drawing_of(preset)
    assert len(drawing["points"]) == len(preset.nodes) and sum(drawing["counts"]) == len(numbers)
    assert all(0 <= x <= drawing["aspect"] and 0 <= y <= 1 for x, y in drawing["points"])


@pytest.mark.parametrize(("name", "nodes"), [("taryong", None), (rig.ROOT / "presets/study.txt", "pitch")])
def test_no_two_nodes_overlap(name, nodes):
    preset = livecomp.load(name, nodes=nodes)
    drawing = drawing_of(preset)
    assert len(drawing["points"]) == len(preset.nodes)
    assert min(dist(a, b) for a, b in combinations(drawing["points"], 2)) > 0.7 * drawing["room"]


def test_each_cycle_of_the_study_opens_out_as_a_loop():
    study = livecomp.load("study")
    points = np.array(drawing_of(study)["points"])
    assert min(roundness(points[list(loop.nodes)]) for loop in study.rounds) > 0.4
    assert roundness(np.array([(0, 0), (1, 1), (1, 0), (0, 1)])) == 0


def test_the_line_is_written_as_the_printed_score_divides_it_and_every_player_has_a_part():
    show = Performance("study", playing=False, generator="source", ensemble="all", drum=True)
    observer = Observer()
    show.do("play").wait(23.9)
    observer.note([event for _, event in show.timed], 0, show.view)
    frames = Frames()
    shown, _ = frames.state(observer.state(show.view, Connections(), 0))
    melody = livecomp.read(rig.ROOT / "presets/study.txt")
    gaks = list(show.view.preset.lines.between(0, show.view.preset.duration))
    printed = [[[entry.head for entry in row] for row in cell] for gak in cells_of(melody, gaks) for cell in gak]
    written = shown["score"]["parts"]["haegeum"]
    assert [written.get(beat, [["-"]]) for beat in range(24)] == printed[:24]
    assert len(shown["score"]["parts"]) == 7 and [gak["number"] for gak in shown["score"]["gaks"]] == [1, 2, 3, 4]
    piece = frames.piece(piece_of(show.view), network_of(show.view.preset))
    assert piece["pitches"][shown["trail"][-1]] == show.of(Step)[-1].pitch


def test_the_page_writes_no_markup_and_loads_nothing_from_elsewhere():
    sources = "".join(path.read_text() for path in (rig.ROOT / "livecomp/web/page").iterdir())
    assert not re.search(r"innerHTML|outerHTML|insertAdjacentHTML|document\.write|eval\(", sources)
    assert set(re.findall(r"https?://[^\s\"]+", sources)) == {"http://www.w3.org/2000/svg"}
