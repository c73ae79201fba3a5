"""Deciding what each of the five accompanists plays during one note of the line."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from livecomp.ensemble.figures import SOUNDED_ORNAMENTS, Arranger, Context, Figure, Figures
from livecomp.ensemble.first_edition.features import HIGHEST, INPUTS, LEAP, LOWEST, NOTES_AFTER, PROFILE, FirstTune
from livecomp.ensemble.tune import slot_offsets
from livecomp.generators.model_file import Model
from livecomp.music.chance import ENSEMBLE_DRAWS, uniform
from livecomp.music.instruments import ACCOMPANISTS, Instrument
from livecomp.music.time import Ticks
from livecomp.preset.model import Preset

HIDDEN = (320, 256)
# For each accompanist the network gives a score for striking, one for each of `PITCHES` pitches from the instrument's
# lowest up, and one for a rest.
PITCHES = 36
OUTPUTS = len(ACCOMPANISTS) * (1 + PITCHES + 1)
_SIZES = (INPUTS, *HIDDEN, OUTPUTS)
SHAPES: dict[str, tuple[int, ...]] = {
    **{f"w{layer}": _SIZES[layer - 1 : layer + 1] for layer in (1, 2, 3)},
    **{f"b{layer}": (_SIZES[layer],) for layer in (1, 2, 3)},
    "ornaments": (len(ACCOMPANISTS), 12, 3, len(SOUNDED_ORNAMENTS)),  # by accompanist, pitch class and length
    "familiar": (HIGHEST - LOWEST + 1,),  # for each pitch, whether the scores' lines have it often enough
    "register": (PROFILE,),  # weights that tell from a tune's profile whether the daegeum plays it an octave up
}

# At temperature 0, a slot is struck if the chance that the score strikes the likeliest pitch there is above this.
_WORTH_STRIKING = 0.3
# At temperature 1, a slot whose chance of a stroke lies between these is struck at random. They are centred below a
# half, which makes up for the real players' notes that fall between the slots.
_DOUBTFUL, _SURE = 0.06, 0.74
# Pitches are drawn more carefully than their chances say, since a held wrong note is heard more than a plucked one.
_PITCH_TEMPERATURE = {"wind": 0.5, "bowed": 0.5, "plucked": 0.8}
# Winds and bows seldom leap unless the line does. The network does not hear the accompanists, so it cannot know that,
# and the chance of such a leap is multiplied by this.
_LEAP_WEIGHT = 0.01

Floats = NDArray[np.float32]


class FirstArranger(Arranger):
    notes_after = NOTES_AFTER
    longest_hold = 1

    def __init__(self, preset: Preset, model: Model) -> None:
        self._tune = FirstTune(preset)
        super().__init__(model, self._tune.key, preset.division)
        self._weights = model.weights
        self._flute_is_high = bool(self._tune.profile @ model.weights["register"] > 0)
        # Each row has the written pitches that the network's scores for one accompanist stand for.
        self._pitches = np.array([[p.lowest + n - self._tune.key for n in range(PITCHES)] for p in ACCOMPANISTS])
        self._in_scale = np.isin(self._pitches % 12, list(self._tune.scale))
        self._after = cache(_after)

    def doubling(self, player: Instrument, pitch: int | None, near: Figure | None = None) -> Figure:
        shift = self._tune.octaves + (player.doubles_at if self._flute_is_high else min(player.doubles_at, 0))
        return Figure(((0, None if pitch is None else player.in_range(pitch + shift)),))

    def _figures(self, context: Context, seed: int, temperature: float) -> Figures:
        note = context.note
        if note.pitch is not None and not self._is_familiar(note.pitch):
            return tuple(self.doubling(player, note.pitch) for player in ACCOMPANISTS)
        offsets = slot_offsets(note.place, note.length, self._tune.slots)
        onsets, chances = self._chances(context, offsets)
        last = context.played[-1] if context.played and not _leaps(context) else None
        figures = []
        for number, player in enumerate(ACCOMPANISTS):
            doubled = self.doubling(player, note.pitch).notes[0][1]
            pitch = last[number].notes[-1][1] if last else None
            notes = []
            strikes = True
            for slot, offset in enumerate(offsets):
                draw = ENSEMBLE_DRAWS + 2 * (slot * len(ACCOMPANISTS) + number)
                onset = onsets[slot][number]
                of_pitches = chances[slot, number]
                is_struck = onset > _DOUBTFUL and onset > _threshold(of_pitches, temperature, seed, note.draws, draw)
                if is_struck or not slot:
                    if pitch is not None and player.kind != "plucked":
                        of_pitches = of_pitches * self._after(pitch + self._tune.key - player.lowest)
                    chosen = _draw(
                        of_pitches, temperature * _PITCH_TEMPERATURE[player.kind], uniform(seed, note.draws, draw + 1)
                    )
                    pitch = self._pitch(number, chosen, doubled)
                    notes.append((offset, pitch))
                    strikes = strikes if slot else is_struck
            figures.append(Figure(tuple(notes), strikes))
        return tuple(figures)

    def _is_familiar(self, pitch: int) -> bool:
        court = self._tune.in_court_key(pitch)
        return LOWEST <= court <= HIGHEST and bool(self._weights["familiar"][court - LOWEST])

    def _chances(self, context: Context, offsets: list[Ticks]) -> tuple[list[list[float]], Floats]:
        """Return the network's chance of striking and its chance of each pitch, both by slot and accompanist."""
        weights = self._weights
        inputs = self._tune.inputs(context, offsets, self._flute_is_high)
        hidden = np.maximum(weights["w1"][inputs].sum(axis=1) + weights["b1"], 0)
        hidden = np.maximum(hidden @ weights["w2"] + weights["b2"], 0)
        scores = (hidden @ weights["w3"] + weights["b3"]).reshape(len(offsets), len(ACCOMPANISTS), -1)
        chances = np.exp(scores[..., 1:] - scores[..., 1:].max(axis=-1, keepdims=True))
        onsets = 0.5 + 0.5 * np.tanh(scores[..., 0] / 2)
        return onsets.tolist(), chances / chances.sum(axis=-1, keepdims=True)

    def _pitch(self, number: int, chosen: int, doubled: int | None) -> int | None:
        """Return the pitch that output `chosen` stands for: None for a rest, and `doubled` if the tune lacks it."""
        if chosen == PITCHES:
            return None
        return int(self._pitches[number, chosen]) if self._in_scale[number, chosen] else doubled


def _leaps(context: Context) -> bool:
    """Return whether the line reaches the context's note by a leap."""
    last = context.before[-1].pitch if context.before else None
    pitch = context.note.pitch
    return last is not None and pitch is not None and abs(pitch - last) > LEAP


def _after(last: int) -> Floats:
    """Return a weight for each pitch and the rest after the pitch numbered `last`, which makes a leap unlikely."""
    return np.array([_LEAP_WEIGHT if abs(each - last) > LEAP else 1 for each in range(PITCHES)] + [1], np.float32)


def _threshold(of_pitches: Floats, temperature: float, seed: int, index: int, draw: int) -> float:
    """Return the chance of a stroke above which a slot is struck. Chance counts for less below temperature 1."""
    by_chance = _DOUBTFUL + (_SURE - _DOUBTFUL) * uniform(seed, index, draw)
    if temperature >= 1:
        return by_chance
    return temperature * by_chance + (1 - temperature) * _WORTH_STRIKING / float(of_pitches.max())


def _draw(chances: Floats, temperature: float, chance: float) -> int:
    if temperature < 0.03:
        return int(chances.argmax())
    totals = ((chances / chances.max()) ** (1 / min(temperature, 1))).cumsum()
    return min(int(totals.searchsorted(chance * totals[-1], "right")), PITCHES)
