"""Training the small network, and testing it on five contiguous folds."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor, nn

from livecomp.errors import LivecompError
from livecomp.generators.mlp import COLUMNS_EACH_SIDE, NOTES_SEEN, active_inputs, input_size
from livecomp.generators.model_file import Model, check_size
from livecomp.music.time import to_ticks
from livecomp.preset.model import Preset
from livecomp.training.common import Progress, export, score

HIDDEN = 96
EPOCHS = 150
LEARNING_RATE = 0.01
WEIGHT_DECAY = 0.1
DROPOUT = 0.3
FOLDS = 5
_MAX_CELLS = 100_000_000


def network(preset: Preset) -> nn.Sequential:
    return nn.Sequential(
        nn.Linear(input_size(preset), HIDDEN), nn.ReLU(), nn.Dropout(DROPOUT), nn.Linear(HIDDEN, len(preset.nodes))
    )


def examples(preset: Preset, melody: Sequence[int]) -> Tensor:
    inputs = np.zeros((len(melody), input_size(preset)), np.float32)
    columns = preset.matrix.columns
    place = to_ticks(preset.start)
    for j, node in enumerate(melody):
        history = melody[max(j - NOTES_SEEN, 0) : j]
        behind = columns[max(j - COLUMNS_EACH_SIDE, 0) : j]
        inputs[j, active_inputs(preset, history, place, behind, columns[j : j + COLUMNS_EACH_SIDE + 1])] = 1
        place += preset.lengths[node]
    return torch.from_numpy(inputs)


def first_order_guesses(melody: Sequence[int], nodes: int, taught: Tensor) -> Tensor:
    """Return a guess at every note: the commonest successor of the note before it.

    Successors are counted only among the notes that the mask `taught` marks.
    """
    notes = np.array(melody)
    kept = taught.numpy()
    counts = np.tile(np.bincount(notes[kept], minlength=nodes) / (len(notes) + 1), (nodes + 1, 1))
    pairs = kept[1:] & kept[:-1]
    np.add.at(counts, (notes[:-1][pairs], notes[1:][pairs]), 1)
    return torch.from_numpy(counts.argmax(axis=1)[np.append(nodes, notes[:-1])])


def train_mlp(preset: Preset, melody: Sequence[int], seed: int, epochs: int | None, progress: Progress) -> Model:
    check_size((input_size(preset), HIDDEN, len(preset.nodes)), "mlp")
    if len(melody) < 2 * FOLDS or len(melody) * input_size(preset) > _MAX_CELLS:
        raise LivecompError(
            f"mlp trains on {2 * FOLDS} to {_MAX_CELLS // input_size(preset):,} notes of such a piece, and it "
            f"has {len(melody):,}. Use --generator markov, which needs no training."
        )
    steps = epochs or EPOCHS
    inputs = examples(preset, melody)
    targets = torch.tensor(melody)
    fold_of = torch.arange(len(melody)) * FOLDS // len(melody)

    def summed_loss(net: nn.Sequential, tested: Tensor) -> float:
        with torch.no_grad():
            return nn.functional.cross_entropy(net.eval()(inputs[tested]), targets[tested], reduction="sum").item()

    def fit(taught: Tensor, tested: Tensor, round_: int) -> tuple[nn.Sequential, list[float]]:
        """Return a network that has learnt the notes `taught`, and its summed loss on the notes `tested`, by epoch."""
        torch.manual_seed(seed)
        net = network(preset)
        x = inputs[taught]
        y = targets[taught]
        optimizer = torch.optim.AdamW(net.parameters(), LEARNING_RATE, weight_decay=WEIGHT_DECAY, fused=True)
        curve = [summed_loss(net, tested)]
        for epoch in range(steps):
            optimizer.zero_grad()
            nn.functional.cross_entropy(net.train()(x), y).backward()  # type: ignore[no-untyped-call]
            optimizer.step()
            curve.append(summed_loss(net, tested))
            progress(round_ * steps + epoch + 1, (FOLDS + 1) * steps)
        return net, curve

    held_out = []
    held_out_curve = np.zeros(steps + 1)
    first_order = []
    for fold in range(FOLDS):
        taught = fold_of != fold
        net, curve = fit(taught, ~taught, fold)
        held_out.append(net(inputs[~taught]))
        held_out_curve += curve
        first_order.append(first_order_guesses(melody, len(preset.nodes), taught)[~taught])
    net, curve = fit(fold_of >= 0, fold_of >= 0, FOLDS)
    by_epoch = (np.column_stack([curve, held_out_curve]) / len(melody)).round(4)
    results = score(net(inputs), targets, "training") | score(torch.cat(held_out), targets, "held_out")
    results["first_order_accuracy"] = round((torch.cat(first_order) == targets).float().mean().item(), 4)
    settings: dict[str, int | float | str] = {"seed": seed, "epochs": steps, "learning_rate": LEARNING_RATE}
    return Model("mlp", export(net), settings, results, tuple(map(tuple, by_epoch.tolist())))
