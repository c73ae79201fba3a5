"""Trains a network as edition 1's was trained, for the ensemble's benchmark to compare with."""

from collections.abc import Iterator, Sequence

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from livecomp.ensemble.figures import NOTES_BEFORE, SOUNDED_ORNAMENTS, Context, LineNote, length_class
from livecomp.ensemble.first_edition.arranger import HIDDEN, OUTPUTS, PITCHES, SHAPES
from livecomp.ensemble.first_edition.features import HIGHEST, INPUTS, LOWEST, NOTES_AFTER, FirstTune
from livecomp.ensemble.tune import slot_offsets
from livecomp.generators.model_file import Model, Weights
from livecomp.music.instruments import ACCOMPANISTS, Instrument
from livecomp.music.time import Ticks
from livecomp.training.common import export
from livecomp.training.court_scores import CourtScore, ScoreNote, sounding
from livecomp.training.ensemble_examples import flute_is_high

STEPS = 2600
BATCH = 512
LEARNING_RATE = 0.014
WEIGHT_DECAY = 0.05
# With less dropout, the network learns its training parts by heart.
DROPOUT = 0.4
INPUT_DROPOUT = 0.1
RIDGE = 0.02  # the penalty in the regression that predicts the daegeum's register
BLIND = 0.15  # the share of notes that are shown with fewer of the following notes, as may happen live
LONG_PIECE = 500  # A piece of more notes than this counts only as much as one of this many.
FAMILIAR = 20  # The accompanists double any pitch that the scores' lines have less often than this.
_UNKNOWN = -1


def _target(part: list[ScoreNote] | None, player: Instrument, at: Ticks, key: int, is_first: bool) -> tuple[int, int]:
    """Return what the network should answer for one slot: whether the accompanist strikes, and on which pitch.

    The pitch is learnt only where the accompanist strikes, or in the first slot of a note of the line. Elsewhere it is
    `_UNKNOWN`, as both answers are where the part is missing.
    """
    note = sounding(part, at) if part else None
    if note is None:
        return _UNKNOWN, _UNKNOWN
    pitch = PITCHES if note.pitch is None else player.in_range(note.pitch + key) - player.lowest
    return note.onset == at, pitch if note.onset == at or is_first else _UNKNOWN


def _register(pieces: Sequence[CourtScore]) -> NDArray[np.float64]:
    """Return the weights that predict `flute_is_high` from a tune's profile, by ridge regression."""
    pieces = [piece for piece in pieces if "daegeum" in piece.parts]
    profiles = np.array([FirstTune(piece.preset).profile for piece in pieces]).reshape(-1, *SHAPES["register"])
    signs = [1 if flute_is_high(piece) else -1 for piece in pieces]
    return profiles.T @ np.linalg.solve(profiles @ profiles.T + RIDGE * np.eye(len(pieces)), signs)


def _examples(piece: CourtScore, chance: np.random.Generator) -> Iterator[tuple[NDArray[np.intp], list[object]]]:
    tune = FirstTune(piece.preset)
    is_high = flute_is_high(piece)
    gaks = (piece.preset.lines.gak_at(note.onset) for note in piece.line)
    notes = tuple(
        LineNote(note.pitch, note.length, gak.in_meter(note.onset), 0, gak.meter)
        for note, gak in zip(piece.line, gaks, strict=True)
    )
    for number, (note, written) in enumerate(zip(notes, piece.line, strict=True)):
        seen = chance.integers(NOTES_AFTER) if chance.random() < BLIND else NOTES_AFTER
        context = Context(notes[max(number - NOTES_BEFORE, 0) : number], note, notes[number + 1 : number + 1 + seen])
        offsets = slot_offsets(note.place, note.length, tune.slots)
        for row, offset in zip(tune.inputs(context, offsets, is_high), offsets, strict=True):
            at = written.onset + offset
            yield row, [_target(piece.parts.get(p.name), p, at, tune.key, offset == 0) for p in ACCOMPANISTS]


def _tables(pieces: Sequence[CourtScore]) -> Weights:
    ornaments = np.zeros(SHAPES["ornaments"])
    lines = np.zeros(SHAPES["familiar"])
    notes = np.zeros((*SHAPES["ornaments"][:-1], 1))
    for piece in pieces:
        tune = FirstTune(piece.preset)
        for note in piece.line:
            if note.pitch is not None and LOWEST <= tune.in_court_key(note.pitch) <= HIGHEST:
                lines[tune.in_court_key(note.pitch) - LOWEST] += 1
        for number, player in enumerate(ACCOMPANISTS):
            for note in piece.parts.get(player.name, ()):
                if note.pitch is not None:
                    cell = number, (note.pitch + tune.key) % 12, length_class(note.length)
                    notes[cell] += 1
                    ornaments[cell] += [name in note.ornaments for name in SOUNDED_ORNAMENTS]
    # Where a pitch has few notes, its shares lean on the accompanist's habit over all pitches.
    habit = ornaments.sum(axis=1, keepdims=True) / np.maximum(notes.sum(axis=1, keepdims=True), 1)
    shares = (ornaments + FAMILIAR * habit) / (notes + FAMILIAR)
    tables = {"ornaments": shares, "familiar": lines >= FAMILIAR, "register": _register(pieces)}
    return {name: table.astype(np.float32) for name, table in tables.items()}


def _loss(scores: Tensor, targets: Tensor) -> Tensor:
    scores = scores.view(-1, PITCHES + 2)
    strikes = targets[..., 0].ravel()
    pitches = targets[..., 1].ravel()
    known = strikes != _UNKNOWN
    sounds = pitches != _UNKNOWN
    of_strikes = nn.functional.binary_cross_entropy_with_logits(
        scores[known, 0], strikes[known].float(), reduction="sum"
    )
    of_pitches = nn.functional.cross_entropy(scores[sounds, 1:], pitches[sounds], reduction="sum")
    return (of_strikes + of_pitches) / len(targets)


def train_first_network(pieces: Sequence[CourtScore], seed: int = 0, steps: int = STEPS) -> Model:
    chance = np.random.default_rng(seed)
    torch.manual_seed(seed)
    rows = [
        (*example, min(LONG_PIECE / len(p.line), 1.0)) for p in pieces if p.parts for example in _examples(p, chance)
    ]
    inputs, targets, weights = (torch.from_numpy(np.array(column)) for column in zip(*rows, strict=True))
    first, second = HIDDEN
    bag = nn.EmbeddingBag(INPUTS, first, mode="sum")  # This is a linear layer for inputs of which few are on.
    nn.init.normal_(bag.weight, std=0.03)
    network = nn.Sequential(
        nn.ReLU(), nn.Dropout(DROPOUT), nn.Linear(first, second), nn.ReLU(), nn.Linear(second, OUTPUTS)
    )
    optimizer = torch.optim.AdamW([bag.weight, *network.parameters()], weight_decay=WEIGHT_DECAY, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimizer, LEARNING_RATE, steps, pct_start=0.1)
    for batch in torch.multinomial(weights, steps * BATCH, replacement=True).view(steps, BATCH):
        optimizer.zero_grad()
        kept = nn.functional.dropout(torch.ones(BATCH, inputs.shape[1]), INPUT_DROPOUT)
        _loss(network(bag(inputs[batch], per_sample_weights=kept)), targets[batch]).backward()
        optimizer.step()
        schedule.step()
    settings: dict[str, int | float | str] = {"seed": seed, "steps": steps, "pieces": len(pieces)}
    layers = {"w1": bag.weight.detach().numpy(), "b1": np.zeros(first, np.float32)} | export(network, first=2)
    return Model("ensemble", layers | _tables(pieces), settings, results={})
