"""Algorithm B's network, data set, split and settings, as the paper gives them."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor, nn

from livecomp.errors import LivecompError
from livecomp.generators.algorithm_b import layer_sizes
from livecomp.generators.model_file import Model
from livecomp.preset.model import Preset
from livecomp.training.common import Progress, export, score

EPOCHS = 500
LEARNING_RATE = 0.001
TRAINING_SHARE = 0.7
HELD_OUT_EVERY = 5  # epochs. Measuring the held-out loss after each would make the training a sixth slower.


def network(preset: Preset) -> nn.Sequential:
    inputs, first, second, outputs = layer_sizes(preset)
    return nn.Sequential(
        nn.Linear(inputs, first), nn.ReLU(), nn.Linear(first, second), nn.ReLU(), nn.Linear(second, outputs)
    )


def rotations(preset: Preset, melody: Sequence[int], integer: bool) -> tuple[Tensor, Tensor]:
    """Return the inputs and the targets for training: every rotation of the flattened matrix, and of the melody.

    The paper calls this the periodic extension. With `integer`, each 1 of the matrix becomes its note's node plus 1.
    """
    notes = np.array(melody)
    matrix = preset.matrix.array() * (notes + 1 if integer else 1)
    shifts = range(len(notes))
    inputs = np.stack([np.roll(matrix.astype(np.float32), -shift, axis=1).ravel() for shift in shifts])
    return torch.from_numpy(inputs), torch.from_numpy(np.stack([np.roll(notes, -shift) for shift in shifts]))


def train_b(
    preset: Preset, melody: Sequence[int], seed: int, epochs: int | None, integer: bool, progress: Progress
) -> Model:
    if not preset.matrix.ones:
        raise LivecompError(f"Algorithm B has nothing to learn from. {preset.advice}")
    epochs = epochs or EPOCHS
    torch.manual_seed(seed)
    torch.set_flush_denormal(True)  # Tiny gradients would slow training once the piece is memorised.
    inputs, targets = rotations(preset, melody, integer)
    order = torch.randperm(len(inputs))
    taught = order[: round(TRAINING_SHARE * len(order))]
    held_out = order[round(TRAINING_SHARE * len(order)) :]
    net = network(preset)
    nodes = len(preset.nodes)
    optimizer = torch.optim.Adam(net.parameters(), lr=LEARNING_RATE, fused=True)
    x = inputs[taught]
    y = targets[taught].ravel()
    other_x = inputs[held_out]
    other_y = targets[held_out].ravel()

    def held_out_scores() -> dict[str, float]:
        with torch.no_grad():
            return score(net(other_x).view(-1, nodes), other_y, "held_out")

    losses = []
    for epoch in range(epochs):
        optimizer.zero_grad()
        loss = nn.functional.cross_entropy(net(x).view(-1, nodes), y)
        losses.append((round(loss.item(), 4), None if epoch % HELD_OUT_EVERY else held_out_scores()["held_out_loss"]))
        loss.backward()  # type: ignore[no-untyped-call]
        optimizer.step()
        progress(epoch + 1, epochs)
    with torch.no_grad():
        results = score(net(x).view(-1, nodes), y, "training") | held_out_scores()
    losses.append((results["training_loss"], results["held_out_loss"]))
    results["commonest_note_accuracy"] = round(max(preset.pool) / len(melody), 4)
    settings: dict[str, int | float | str] = {"seed": seed, "epochs": epochs, "learning_rate": LEARNING_RATE}
    return Model("b", export(net), settings | {"input": "integer" if integer else "binary"}, results, tuple(losses))
