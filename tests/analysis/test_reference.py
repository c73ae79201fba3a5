"""The figures that researchers will check."""

import csv
import json
import subprocess
from collections import Counter

import numpy as np
import pytest
from ripser import ripser

import livecomp
from livecomp.analysis.network import distances, network
from tests import rig


def test_suyeonjang_gives_the_reference_figures(data):
    summary = json.loads(rig.run("analyze", rig.score("밑도드리"), "--part", "haegeum", "--json").stdout)
    assert (summary["notes"], summary["jeonggan"], len(summary["nodes"])) == (439, "432", 33)
    assert summary["nodes"][0] == {"pitch": 56, "length": "1/3", "count": 4}
    commonest = Counter({index: node["count"] for index, node in enumerate(summary["nodes"])}).most_common(7)
    assert commonest == [(18, 76), (6, 59), (11, 44), (22, 44), (1, 30), (20, 26), (27, 22)]
    assert summary["cycles"][0] == {"nodes": [18, 20, 22, 27], "birth": "1/7", "death": "1/6"}
    assert [cycle["nodes"] for cycle in summary["cycles"]][1:] == [
        [3, 6, 12, 18],
        [1, 3, 6, 12],
        [0, 1, 2, 6, 7, 11],
        [6, 16, 18, 20, 22, 23, 26],
        [6, 18, 22, 25, 27, 30],
        [6, 18, 22, 25, 29, 30],
        [1, 6, 16, 21, 24],
    ]
    assert ["".join(row[j] for row in summary["overlap"]) for j in (0, 24)] == ["00000000", "01001110"]


@pytest.mark.slow
def test_every_part_of_the_dataset_matches_and_agrees_with_ripser(data):
    rows = list(csv.DictReader((data / "expected.tsv").read_text().splitlines(), delimiter="\t"))
    assert len(rows) == 273
    for row in rows:
        melody = livecomp.read(data / "jeongganbo" / row["file"], part=row["part"])
        preset = livecomp.analyze(melody)
        found = (len(melody.notes), len(preset.nodes), len(preset.cycles), preset.matrix.ones)
        assert found == tuple(int(row[name]) for name in ("notes", "nodes", "cycles", "ones")), row
        remarked_on = [remark.partition(":")[0] for remark in melody.remarks]
        assert remarked_on == (["Its gak differ in length"] if melody.gak_lengths else []), row
        between = distances(network(preset.melody))
        theirs = ripser(np.array(between.values, float)[between.ranks], distance_matrix=True)["dgms"][1]
        ours = np.array([(c.birth, c.death) for c in preset.cycles], float).astype(np.float32)
        assert sorted(ours.tolist()) == sorted(theirs.tolist()), row
        for cycle in preset.cycles:
            assert all(degree % 2 == 0 for degree in Counter(n for edge in cycle.edges for n in edge).values())
        livecomp.render(preset, "out.mid", generator="markov", notes=40, seed=1)


@pytest.mark.slow
def test_the_shipped_presets_are_what_the_documented_command_makes(data, tmp_path):
    command = [rig.ROOT / "presets/remake.sh", data / "jeongganbo", data / "authors", tmp_path]
    subprocess.run(command, check=True, capture_output=True)
    shipped = sorted((rig.ROOT / "presets").glob("*.json"))
    assert len(shipped) == 7
    for path in shipped:
        assert (tmp_path / path.name).read_text() == path.read_text()


@pytest.mark.parametrize(("name", "figures"), [("songkuyeo", (420, 34, 9)), ("taryong", (273, 40, 14))])
def test_traditional_presets_hold_figures_and_credit_but_no_melody(name, figures):
    preset = livecomp.load(name)
    assert (preset.matrix.width, len(preset.nodes), len(preset.cycles)) == figures
    assert preset.melody is None
    assert "CC BY-NC-SA" in preset.credit


def test_the_study_has_cycles_that_overlap():
    study = livecomp.load("study")
    assert 150 <= len(study.melody) <= 250
    overlapping = {
        row for row in range(len(study.cycles)) for c in study.matrix.columns if c >> row & 1 and c != 1 << row
    }
    assert len(overlapping) >= 4
