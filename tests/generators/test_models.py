import signal
import subprocess
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import torch

import livecomp
from livecomp import LivecompError
from livecomp.generators import mlp
from livecomp.generators.algorithm_b import AlgorithmB
from livecomp.generators.model_file import find_model, read_model, user_model_path
from livecomp.music.overlap import integer_overlap
from livecomp.music.switches import Switches
from livecomp.training import algorithm_b as training_b
from livecomp.training import mlp as training_mlp
from tests import rig
from tests.making import Performance, melody_of

STUDY = livecomp.load("study")


def in_torch(network, model):
    layers = [layer for layer in network if isinstance(layer, torch.nn.Linear)]
    for number, layer in enumerate(layers, 1):
        layer.weight.data = torch.tensor(model.weights[f"w{number}"].T)
        layer.bias.data = torch.tensor(model.weights[f"b{number}"])
    return network.eval()


def test_numpy_matches_torch_for_mlp():
    model, inputs = read_model(find_model("study", "mlp"), STUDY), training_mlp.examples(STUDY, STUDY.melody)
    ours = [mlp.logits(model, np.flatnonzero(row).tolist()) for row in inputs.numpy()]
    assert np.allclose(ours, in_torch(training_mlp.network(STUDY), model)(inputs).detach(), atol=1e-4)


@pytest.mark.parametrize("integer", [False, True])
def test_numpy_matches_torch_for_b_as_switches_change(integer):
    model = training_b.train_b(STUDY, STUDY.melody, 1, 3, integer, lambda *_: None)
    network, generator = in_torch(training_b.network(STUDY), model), AlgorithmB(STUDY, model)
    matrix = integer_overlap(STUDY.matrix, STUDY.melody)
    for muted, held in [(0, 0), (0b100001, 0), (0, 0b10 * (not integer)), (0, 0)]:
        grid = training_b.rotations(STUDY, STUDY.melody, integer)[0][0].reshape(6, -1)
        for row in range(6):
            grid[row] = 1 if held >> row & 1 else grid[row] * (1 - (muted >> row & 1))
        theirs = network(grid.ravel()).detach().reshape(174, -1)
        for column in (0, 57, 173):
            situation = SimpleNamespace(
                switches=Switches(muted, held), column=column, page=matrix.columns, matrix=matrix
            )
            assert np.allclose(generator.logits(situation), theirs[column], atol=1e-4)


def test_b_has_the_papers_shape_and_data(sources):
    preset = sources["suyeonjang"]
    assert round(sum(p.numel() for p in training_b.network(preset).parameters()) / 1e6, 1) == 8.1
    inputs, targets = training_b.rotations(preset, preset.melody, integer=False)
    assert inputs.shape == (439, 8 * 439)
    assert targets[5].tolist() == [*preset.melody[5:], *preset.melody[:5]]
    assert (inputs[24].reshape(8, 439)[:, 0] == torch.tensor([0, 1, 0, 0, 1, 1, 1, 0])).all()


def test_b_hears_a_toggle_and_a_streamed_column():
    def nodes(*command):
        show = Performance("study", generator="b", temperature=0, playing=False)
        return [step.node for step in (show.do(*command) if command else show).do("play").next_steps(40)]

    assert nodes() == nodes("seed", 9) != nodes("hold", 3, 1)
    assert nodes("matrix/column", 1, 1, 1, 1, 1, 1) != nodes()


@pytest.mark.slow
def test_mlp_predicts_held_out_notes_better_than_transitions(sources):
    preset = sources["suyeonjang"]
    results = training_mlp.train_mlp(preset, preset.melody, 0, None, lambda *_: None).results
    assert results["held_out_accuracy"] >= 0.65
    assert 0.35 < results["first_order_accuracy"] < 0.45


@pytest.mark.slow
def test_training_repeats_from_a_seed_and_an_interruption_keeps_the_old_model():
    args, path = ["train", "study", "--seed", "3"], user_model_path("study", "mlp")
    assert "held-out accuracy" in rig.run(*args, "--epochs", 5).stdout
    rig.run(*args, "--epochs", 5, "-o", "again")
    assert path.read_bytes() == Path("again").read_bytes()
    assert find_model("study", "mlp") == path
    command, heed = [*rig.LIVECOMP, *args, "--epochs", "600"], lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=heed) as training:
        assert "Training" in training.stderr.readline()
        training.send_signal(signal.SIGINT)
        assert "Traceback" not in training.stderr.read()
    assert training.returncode and path.read_bytes() == Path("again").read_bytes()


def test_a_b_model_plays_with_the_ensemble_which_would_otherwise_pick_phrase():
    options = {"model": find_model("study", "b"), "seed": 1, "notes": 9}
    assert livecomp.generate(STUDY, ensemble="all", **options) == livecomp.generate(STUDY, **options)


def test_too_large_a_network_is_refused_with_its_size():
    livecomp.save(livecomp.analyze(melody_of([0, 1, 2, 3] * 1000)), "long.json")
    assert "96,024,000 parameters" in rig.refusal("train", "long.json", "--generator", "b")


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda data: data[:5000], "damaged"),
        (lambda data: data[:-9] + b"\1" + data[-8:], "damaged"),
        (lambda data: data.replace(b'version\\": 1', b'version\\": 3'), "newer"),
        (lambda data: find_model("taryong", "mlp").read_bytes(), "another preset"),
    ],
)
def test_a_bad_model_is_refused_and_the_old_generator_plays_on(spoil, cause):
    data, path = spoil(find_model("study", "mlp").read_bytes()), user_model_path("study", "mlp")
    path.parent.mkdir(parents=True)
    path.write_bytes(data)
    with pytest.raises(LivecompError, match=cause):
        livecomp.generate(STUDY, generator="mlp")
    show = Performance(STUDY, generator="a").do("generator", "mlp")
    assert cause in show.problems[0]
    assert (len(show.next_steps(3)), show.view.settings.generator) == (3, "a")
    assert Performance(replace(STUDY)).view.settings.generator == "markov"


def test_the_shipped_models():
    sizes = {path.name: path.stat().st_size for path in (rig.ROOT / "models").glob("*.safetensors")}
    assert [name for name in sizes if ".b." in name] == ["study.b.safetensors"]
    assert sum(size < 300_000 for name, size in sizes.items() if ".mlp." in name) == 7
