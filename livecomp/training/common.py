"""What the two trainers share."""

from collections.abc import Callable

import torch
from torch import Tensor, nn

from livecomp.generators.model_file import Weights

# A progress callback is given the number of steps done, and the number of steps in all.
Progress = Callable[[int, int], None]


def export(network: nn.Module, first: int = 1) -> Weights:
    """Return the weights and biases of the network's linear layers, which are numbered from `first`."""
    weights = {}
    for number, layer in enumerate((m for m in network.modules() if isinstance(m, nn.Linear)), first):
        weights[f"w{number}"] = layer.weight.detach().T.contiguous().numpy().copy()
        weights[f"b{number}"] = layer.bias.detach().numpy().copy()
    return weights


def score(logits: Tensor, targets: Tensor, name: str) -> dict[str, float]:
    with torch.no_grad():
        loss = nn.functional.cross_entropy(logits, targets).item()
        accuracy = (logits.argmax(dim=1) == targets).float().mean().item()
    return {f"{name}_loss": round(loss, 4), f"{name}_accuracy": round(accuracy, 4)}
