"""What the two trainers share."""

from collections.abc import Callable
from itertools import pairwise

import torch
from torch import Tensor, nn

from livecomp.errors import LivecompError
from livecomp.generators.model_file import MAX_PARAMETERS, Weights

# Told the steps done and the steps in all.
Progress = Callable[[int, int], None]


def check_size(sizes: tuple[int, ...], name: str) -> None:
    parameters = sum((inputs + 1) * outputs for inputs, outputs in pairwise(sizes))
    if parameters > MAX_PARAMETERS:
        raise LivecompError(
            f"The {name} network for this piece would have {parameters:,} parameters "
            f"({4 * parameters / 2**20:,.0f} MB), and the limit is {MAX_PARAMETERS:,}. "
            "Use a shorter melody, or a smaller generator."
        )


def export(network: nn.Module) -> Weights:
    weights = {}
    for number, layer in enumerate((m for m in network.modules() if isinstance(m, nn.Linear)), 1):
        weights[f"w{number}"] = layer.weight.detach().T.contiguous().numpy().copy()
        weights[f"b{number}"] = layer.bias.detach().numpy().copy()
    return weights


def score(logits: Tensor, targets: Tensor, name: str) -> dict[str, float]:
    with torch.no_grad():
        loss = nn.functional.cross_entropy(logits, targets).item()
        accuracy = (logits.argmax(dim=1) == targets).float().mean().item()
    return {f"{name}_loss": round(loss, 4), f"{name}_accuracy": round(accuracy, 4)}
