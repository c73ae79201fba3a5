"""The paper's objects as tables, and the Python functions for researchers."""

import json
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas
import pytest
from ripser import ripser

import livecomp
from livecomp import LivecompError
from livecomp.generators.model_file import find_model
from livecomp.research.objects import TABLES
from livecomp.research.table import DataTable
from tests import pinned, rig
from tests.making import melody_of, plain

STUDY = livecomp.load("study")
SCORE = rig.ROOT / "presets/study.txt"


def frame(preset, name, **options):
    return pandas.DataFrame(livecomp.table(preset, name, **options))


def cells(preset, name, **options):
    return frame(preset, name, **options).set_index("cycle").to_numpy()


def test_pandas_opens_every_table_as_python_has_it():
    said = pinned.run("show", "suyeonjang-paper", "--tables", "new/folder", "--seed", 3)
    assert "Leaving out integer.csv" in said
    assert {path.stem for path in Path("new/folder").iterdir()} == TABLES.keys() - {"integer"}
    for path in Path("new/folder").iterdir():
        ours = frame("suyeonjang-paper", path.stem, seed=3).map(lambda v: str(v) if isinstance(v, Fraction) else v)
        theirs = pandas.read_csv(path, dtype={column: str for column in ours if isinstance(ours[column][0], str)})
        pandas.testing.assert_frame_equal(theirs, ours.fillna(np.nan), check_dtype=False)


@pytest.mark.parametrize("name", ["study", "taryong", "songkuyeo-paper"])
def test_the_tables_agree_with_each_other_and_with_ripser(name):
    distances = frame(name, "distances").set_index("node").to_numpy()
    for dimension, theirs in enumerate(ripser(distances, distance_matrix=True)["dgms"]):
        ours = frame(name, f"barcode-{dimension}")[["birth", "death"]].to_numpy(np.float32)
        assert sorted(ours.tolist()) == sorted(theirs.tolist())
    edges = frame(name, "edges")
    assert np.allclose(distances[edges.source, edges.target], 1 / edges.weight)
    repeats = sum(node.following.get(number, 0) for number, node in enumerate(livecomp.load(name).nodes))
    assert edges.weight.sum() + repeats == frame(name, "nodes")["count"].sum() - 1
    loops = frame(name, "cycle-edges").groupby("cycle")
    assert loops.exact_distance.max().tolist() == frame(name, "barcode-1").exact_birth.tolist()
    assert np.allclose(loops.weight.mean(), frame(name, "cycles").mean_weight)


def test_the_integer_matrix_tells_node_0_from_an_empty_cell():
    preset = livecomp.analyze(melody_of([0, 1, 2, 3, 0, 1, 2, 3, 0, 9, 0]))
    assert cells(preset, "integer").tolist() == [[3, 1, 2, 0, 3, 1, 2, 0, 3, -1, -1]]
    assert cells(preset, "binary").tolist() == [[1] * 9 + [0, 0]]


@pytest.mark.parametrize("method", ["rows", "cells", "columns"])
def test_a_new_matrix_is_the_one_that_its_seed_plays_and_its_file_plays_too(method):
    binary = cells(STUDY, f"{method}-binary", seed=7)
    assert ((cells(STUDY, f"{method}-integer", seed=7) >= 0) == binary).all()
    played = livecomp.generate(STUDY, matrix=method, seed=7, generator="a")
    assert [note.cycles for note in played] == [tuple(np.flatnonzero(column) + 1) for column in binary.T]
    pinned.run("show", "study", "--tables", ".", "--seed", 7)
    assert livecomp.generate(STUDY, matrix=f"{method}-binary.csv", seed=7, generator="a") == played


def test_a_spreadsheet_takes_no_text_for_a_formula():
    DataTable(("=1+1", "b"), [("@x", -1), ('say "a,b"\x1b\n', None)]).write(Path("t.csv"))
    assert Path("t.csv").read_text() == '\'=1+1,b\n\'@x,-1\n"say ""a,b""? ",\n'


def test_tables_do_not_replace_the_score():
    Path("nodes.csv").write_text("60,1\n62,1\n")
    with pytest.raises(LivecompError, match="the file that is being read"):
        pinned.run("show", "nodes.csv", "--tables", ".")
    assert [path.read_text() for path in Path().glob("*.csv")] == ["60,1\n62,1\n"]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: livecomp.table(STUDY, "edge"), "No table is named 'edge'. There are: nodes, edges"),
        (lambda: livecomp.table("taryong", "integer"), "made of the melody"),
        (lambda: livecomp.table("taryong", "losses"), "before losses were kept"),
        (lambda: livecomp.table(SCORE, "edges", distance="author"), "must be sorted or authors or"),
        (lambda: livecomp.load("study", nodes="pitch"), "--nodes applies to a score"),
        (lambda: livecomp.generate(STUDY, distance="authors"), "--distance applies to a score"),
        (lambda: livecomp.train("taryong-paper"), "Training needs the melody"),
        (lambda: livecomp.train(STUDY, generator="a"), "must be b or mlp"),
        (lambda: livecomp.train(STUDY, epochs=0), "epochs must be"),
        (lambda: livecomp.evaluate(STUDY, seeds=0), "seeds must be"),
        (lambda: livecomp.evaluate(STUDY, model=find_model("taryong", "mlp")), "trained for another preset"),
        (lambda: livecomp.analyze([]), "no notes"),
    ],
)
def test_a_mistake_in_python_names_its_cause(call, cause):
    with pytest.raises(LivecompError, match=cause):
        call()


@pytest.mark.parametrize("generator", ["mlp", "b"])
def test_training_keeps_its_losses_and_its_model_can_be_measured(generator):
    model = livecomp.train(SCORE, "mine", generator=generator, epochs=4, distance="authors")
    assert [row["epoch"] for row in model.losses] == [0, 1, 2, 3, 4]
    first, *_, last = model.losses
    assert first["training_loss"] == pytest.approx(np.log(25), abs=0.05) and last["training_loss"] < np.log(25) - 0.01
    assert [last[name] for name in ("training_loss", "held_out_loss")] == pytest.approx(
        [model.results[name] for name in ("training_loss", "held_out_loss")], abs=2e-4
    )
    assert livecomp.table(SCORE, "losses", model="mine", distance="authors") == model.losses
    rows = livecomp.evaluate(SCORE, model=model, generator="a", seeds=[5], distance="authors")
    assert [(row["generator"], row["model"], row["seed"]) for row in rows] == [
        ("source", None, None),
        ("a", None, 5),
        (generator, "mine", 5),
    ]


def test_evaluate_by_seed_has_the_means_that_it_prints():
    model = str(find_model("study", "b"))
    args = ["evaluate", "study", "--generator", "a", "--model", model, "--seeds", 3, "--matrix", "rows"]
    means = json.loads(pinned.printed(*args, "--json", "-o", "seeds.csv"))
    rows = pandas.read_csv("seeds.csv")
    assert rows.seed[1:].tolist() == [0, 1, 2] * 2 and rows.fidelity[1:].nunique() == 6
    assert rows[rows.model == model].fidelity.mean() == pytest.approx(means[f"b {model}"]["fidelity"])
    ours = livecomp.evaluate(STUDY, generator="a", model=model, seeds=3, matrix="rows")
    assert [row["copied"] for row in ours] == pytest.approx(rows.copied.tolist())


def test_what_generate_gives_is_analysed_as_its_rendered_score_is():
    Path("pause").write_text("5 /stop\n9 /play\n20 /cycle 6 0")
    options = {"generator": "markov", "seed": 2, "edition": 2, "commands": "pause"}
    livecomp.render(STUDY, "piece.csv", **options)
    written = livecomp.load("piece.csv")
    notes = livecomp.generate(STUDY, **options)
    for preset in (livecomp.analyze(notes), livecomp.analyze(livecomp.Melody(notes=notes, meter=6))):
        assert (preset.nodes, preset.cycles, preset.matrix) == (written.nodes, written.cycles, written.matrix)
    assert written.nodes[0].pitch is None


def test_two_performances_that_are_joined_follow_each_other():
    notes = livecomp.generate(STUDY, generator="source")
    assert livecomp.analyze(notes).cycles == STUDY.cycles
    twice = livecomp.analyze(notes + notes)
    assert [(twice.nodes[n].pitch, twice.nodes[n].length) for n in twice.melody] == 2 * plain(livecomp.read(SCORE))
