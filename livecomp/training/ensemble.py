"""Trains the ensemble's network: python -m livecomp.training.ensemble SCORES OUTPUT"""

import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from livecomp.ensemble.features import HIGHEST, LOWEST, MEMORY_INPUTS, MEMORY_OFFSETS, SUITE_INPUT, LedTune
from livecomp.ensemble.figures import SOUNDED_ORNAMENTS, length_class
from livecomp.ensemble.network import OWN, SHAPES, output_table
from livecomp.generators.model_file import Model, Weights, write_model
from livecomp.music.instruments import FOLLOWERS, INSTRUMENTS, USUAL_LEAD
from livecomp.training.court_scores import CourtScore, read_pieces
from livecomp.training.ensemble_examples import UNKNOWN, Examples, examples_of, flute_is_high

STEPS = 5000
BATCH = 384
LEARNING_RATE = 0.008
WEIGHT_DECAY = 0.1
# With less dropout, the network learns its training parts by heart.
DROPOUT = 0.3
INPUT_DROPOUT = 0.1
FORGETFUL = 0.4  # the share of examples in which a player is not told what it has played
UNTITLED = 0.4  # the share in which the network is not told the suite
RIDGE = 0.02  # the penalty in the regression that predicts the daegeum's register
FAMILIAR = 20  # The accompanists double any pitch that the scores' lines have less often than this.
CREDIT = (
    "Trained on the Jeongak Jeongganbo dataset: Kim, Han, Jeong and Valero-Mas (2025) and Han et al. (ISMIR 2024), "
    "from the National Gugak Center's scores; github.com/MALerLab/SejongMusic; CC BY-NC-SA 4.0."
)
_PLAYERS = len(FOLLOWERS)
_FIRST_SIZES = {"w1": 0.03, "w2": 0.06, "b2": 0, "w3": 0.06, "b3": 0, "memory": 0.03, "w4": 0.02, "b4": 0}


def _tune(piece: CourtScore, lead: str = USUAL_LEAD) -> LedTune:
    return LedTune(piece.presets[lead], INSTRUMENTS[lead])


def _register(pieces: Sequence[CourtScore]) -> NDArray[np.float64]:
    """Return the weights that predict `flute_is_high` from a tune's profile, by ridge regression.

    Each piece is given both with its suite and without, so that an untitled tune is judged by its notes.
    """
    pieces = [piece for piece in pieces if "daegeum" in piece.parts]
    tunes = [_tune(each) for piece in pieces for each in (piece, piece.untitled())]
    profiles = np.array([tune.profile for tune in tunes]).reshape(-1, *SHAPES["register"])
    signs = np.repeat([1 if flute_is_high(piece) else -1 for piece in pieces], 2)
    return profiles.T @ np.linalg.solve(profiles @ profiles.T + RIDGE * np.eye(len(tunes)), signs)


def _tables(pieces: Sequence[CourtScore]) -> Weights:
    ornaments = np.zeros(SHAPES["ornaments"])
    lines = np.zeros(SHAPES["familiar"])
    notes = np.zeros((*SHAPES["ornaments"][:-1], 1))
    for piece in pieces:
        for name, part in {USUAL_LEAD: piece.line, **piece.parts}.items():
            tune = _tune(piece, name)
            for pitch, length, signs in ((n.pitch, n.length, n.ornaments) for n in part if n.pitch is not None):
                if LOWEST <= tune.in_court_key(pitch) <= HIGHEST:
                    lines[tune.in_court_key(pitch) - LOWEST] += 1
                cell = FOLLOWERS.index(INSTRUMENTS[name]), (pitch + tune.key) % 12, length_class(length)
                notes[cell] += 1
                ornaments[cell] += [each in signs for each in SOUNDED_ORNAMENTS]
    # Where a pitch has few notes, its shares lean on the player's habit over all pitches.
    habit = ornaments.sum(axis=1, keepdims=True) / np.maximum(notes.sum(axis=1, keepdims=True), 1)
    shares = (ornaments + FAMILIAR * habit) / (notes + FAMILIAR)
    tables = {"ornaments": shares, "familiar": lines >= FAMILIAR * _PLAYERS, "register": _register(pieces)}
    return {name: table.astype(np.float32) for name, table in tables.items()}


def _outputs(weights: dict[str, Tensor], inputs: Tensor, memory: Tensor) -> Tensor:
    """Return the outputs by player and example, with dropout."""
    kept = nn.functional.dropout(torch.ones(inputs.shape), INPUT_DROPOUT)
    hidden = nn.functional.embedding_bag(inputs, weights["w1"], mode="sum", per_sample_weights=kept).relu()
    hidden = (nn.functional.dropout(hidden, DROPOUT) @ weights["w2"] + weights["b2"]).relu()
    given = (hidden @ weights["w3"] + weights["b3"]).view(-1, _PLAYERS, OWN)
    rows = (memory + MEMORY_INPUTS * torch.arange(_PLAYERS)[:, None]).flatten(0, 1)
    remembered = nn.functional.embedding_bag(rows, weights["memory"].view(-1, OWN), mode="sum").view(given.shape)
    return torch.baddbmm(weights["b4"][:, None], (given + remembered).relu().transpose(0, 1), weights["w4"])


def _loss(weights: dict[str, Tensor], batch: Sequence[Tensor], table: Tensor) -> Tensor:
    inputs, memory, counted, strikes, choices = (column.long() for column in batch[:5])
    inputs[torch.rand(len(inputs)) < UNTITLED, SUITE_INPUT] = 0
    forgets = torch.rand(strikes.shape) < FORGETFUL
    memory[forgets] = torch.tensor(MEMORY_OFFSETS)
    counted[..., 2][forgets] = 0
    outputs = _outputs(weights, inputs, memory)
    counts = (strikes != UNKNOWN) * batch[-1][:, None]
    of_strikes = nn.functional.binary_cross_entropy_with_logits(
        outputs[..., 0].T, strikes.clamp(min=0).float(), counts, reduction="sum"
    )
    rows, players = torch.nonzero(choices != UNKNOWN, as_tuple=True)
    picked = table[players[:, None], torch.arange(counted.shape[-1]), counted[rows, players]]
    scores = outputs[players, rows].gather(1, picked.flatten(1)).view(picked.shape).sum(dim=1)
    return (of_strikes + nn.functional.cross_entropy(scores, choices[rows, players], reduction="sum")) / len(inputs)


def train_ensemble(
    pieces: Sequence[CourtScore], seed: int = 0, steps: int = STEPS, examples: Sequence[Examples] = ()
) -> Model:
    """Return a network that has learnt from those pieces. `examples` may give theirs, if they have been made before."""
    torch.manual_seed(seed)
    examples = examples or [examples_of(piece, seed) for piece in pieces if piece.parts]
    columns = [torch.from_numpy(np.concatenate(column)) for column in zip(*examples, strict=True)]
    weights = {name: (size * torch.randn(SHAPES[name])).requires_grad_() for name, size in _FIRST_SIZES.items()}
    table = torch.from_numpy(output_table())
    optimizer = torch.optim.AdamW(weights.values(), weight_decay=WEIGHT_DECAY, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimizer, LEARNING_RATE, steps, pct_start=0.1)
    for rows in torch.multinomial(columns[-2], steps * BATCH, replacement=True).view(steps, BATCH):
        optimizer.zero_grad()
        _loss(weights, [column[rows] for column in columns], table).backward()  # type: ignore[no-untyped-call]
        optimizer.step()
        schedule.step()
    settings: dict[str, int | float | str] = {"seed": seed, "steps": steps, "pieces": len(pieces), "credit": CREDIT}
    layers = {name: weight.detach().numpy() for name, weight in weights.items()}
    return Model("ensemble", layers | _tables(pieces), settings, results={})


if __name__ == "__main__":
    scores_folder, output = map(Path, sys.argv[1:])
    write_model(train_ensemble(read_pieces(scores_folder)), None, output)
