"""Deciding what each accompanist plays during one note of the line, from the line and from what it has just played."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from livecomp.ensemble.carrying import Carrier
from livecomp.ensemble.features import (
    HIGHEST,
    LOWEST,
    MEMORY_OFFSETS,
    NOTES_AFTER,
    PITCHES,
    Bearings,
    LedTune,
    Recollection,
    memory_inputs,
)
from livecomp.ensemble.figures import Arranger, Context, Figure, Figures, LineNote
from livecomp.ensemble.network import REST, Floats, Network
from livecomp.ensemble.tune import slot_number, slot_offsets
from livecomp.generators.model_file import Model
from livecomp.music.chance import ENSEMBLE_DRAWS, uniform
from livecomp.music.instruments import FOLLOWERS, Instrument
from livecomp.music.time import JEONGGAN, Ticks
from livecomp.preset.model import Preset

T = dict(worth=0.33, blend=0.5, pt=0.8, st=1.0, bias=0.0, rep=0.0)
_SLOTS_AT_ONCE = 8
_HIGH_FLUTE = 73  # A daegeum's line whose middle pitch is this or more lies an octave above the haegeum's.


class _Moment(NamedTuple):
    """What all the players' figures for one note of the line have in common."""

    context: Context
    line: Bearings
    offsets: list[Ticks]  # of the note's slots
    slots: list[int]  # each one's `slot_number`
    is_allowed: NDArray[np.bool_]  # for each pitch class in the network's key, whether it may be played
    seed: int
    temperature: float  # no more than 1


class CourtArranger(Arranger):
    notes_after = NOTES_AFTER
    longest_hold = 3
    holds_to_the_beat = False

    def __init__(self, preset: Preset, model: Model, lead: Instrument) -> None:
        tune = self._tune = LedTune(preset, lead)
        super().__init__(model, tune.key, preset.division)
        self._lead = lead
        self._network = Network(model.weights)
        self._familiar = model.weights["familiar"]
        self._carrier = Carrier(preset)
        is_a_high_line = tune.middle + tune.key >= _HIGH_FLUTE
        self._flute_is_high = bool(is_a_high_line or tune.profile @ model.weights["register"] > 0)
        self._tones = [(player.lowest + np.arange(PITCHES)) % 12 for player in FOLLOWERS]

    def followed(self, before: Sequence[LineNote], notes: Sequence[LineNote], seed: int) -> Sequence[LineNote]:
        return self._carrier.filled(before, notes, seed)

    def doubling(self, player: Instrument, pitch: int | None, near: Figure | None = None) -> Figure:
        if pitch is None:
            return Figure(((0, None),))
        pitch += self._tune.octaves + (player.doubles_at if self._flute_is_high else min(player.doubles_at, 0))
        if near and (own := near.notes[0][1]) is not None:
            pitch += 12 * round((own - pitch) / 12)
        return Figure(((0, player.in_range(pitch)),))

    def _figures(self, context: Context, seed: int, temperature: float) -> Figures:
        tune = self._tune
        note = context.note
        if note.pitch is not None and not self._is_familiar(note.pitch):
            return tuple(self.doubling(player, note.pitch) for player in FOLLOWERS)
        offsets = slot_offsets(note.place, note.length, tune.slots_near(context))
        slots = [slot_number((note.place + offset) % JEONGGAN, is_onset=offset == 0) for offset in offsets]
        is_allowed = np.zeros(12, np.bool_)
        is_allowed[[(tone + tune.key) % 12 for tone in tune.tones_near(context)]] = True
        moment = _Moment(context, tune.bearings(context), offsets, slots, is_allowed, seed, min(temperature, 1))
        given = self._network.trunk(tune.inputs(context, offsets, self._flute_is_high))
        return tuple(
            self.doubling(player, note.pitch)
            if player is self._lead
            else self._figure(number, given[:, number], moment)
            for number, player in enumerate(FOLLOWERS)
        )

    def _is_familiar(self, pitch: int) -> bool:
        court = self._tune.in_court_key(pitch)
        return LOWEST <= court <= HIGHEST and bool(self._familiar[court - LOWEST])

    def _recollection(self, number: int, context: Context) -> Recollection:
        """Return what a player remembers as the context's note begins, from its figures for the notes before."""
        player = FOLLOWERS[number]
        past = Recollection()
        onset = -sum(note.length for note in context.before)
        for note, figures in zip(context.before, context.played, strict=True):
            figure = figures[number] if figures else Figure(())
            for offset, pitch in figure.notes[not figure.strikes and past.last is not None :]:
                past = past.then(onset + offset, pitch and player.in_range(pitch + self._tune.key))
            onset += note.length
        return past

    def _figure(self, number: int, given: Floats, moment: _Moment) -> Figure:
        """Return a player's figure. `given` is what the trunk gives it for each slot."""
        network = self._network
        player = FOLLOWERS[number]
        context, line, offsets, slots, is_allowed, seed, temperature = moment
        past = self._recollection(number, context)
        key = self._tune.key
        notes: list[tuple[Ticks, int | None]] = []
        held = [figures and figures[number].is_all_held for figures in context.played[-self.longest_hold :]]
        must = past.last is None or not context.may_hold or held.count(True) == self.longest_hold
        strikes = True
        blend = T["blend"] * (1 - temperature)
        blank = network.outputs(number, given, [list(MEMORY_OFFSETS)]) if blend else None
        allowed = np.append(is_allowed[self._tones[number]], True)
        first = 0
        while first < len(offsets):
            some = range(first, min(first + _SLOTS_AT_ONCE, len(offsets)))
            memory = [memory_inputs(player, past, line, offsets[slot], slots[slot]) for slot in some]
            outputs = network.outputs(number, given[first : some.stop], memory)
            onsets = 0.5 + 0.5 * np.tanh((outputs[:, 0] + T["bias"]) / 2 / T["st"])
            for slot, its, onset in zip(some, outputs, onsets.tolist(), strict=True):
                first = slot + 1
                draw = ENSEMBLE_DRAWS + 2 * (slot * len(FOLLOWERS) + number)
                forced = must and not slot
                chance = uniform(seed, context.note.draws, draw)
                if blend:
                    onset = (1 - blend) * onset + blend * float(0.5 + 0.5 * np.tanh(blank[slot, 0] / 2))
                struck = forced or onset > temperature * chance + (1 - temperature) * T["worth"]
                if struck:
                    p = _softmax(network.choices(number, its, line, past.last), allowed)
                    if blend:
                        p = (1 - blend) * p + blend * _softmax(
                            network.choices(number, blank[slot], line, None), allowed
                        )
                    struck = forced or onset > temperature * chance + (1 - temperature) * T["worth"] / float(p.max())
                if struck:
                    if past.last and T["rep"]:
                        p[past.last - player.lowest] *= np.exp(T["rep"])
                    p[REST] *= np.exp(T.get("rest", 0))
                    chosen = _draw(p, temperature * T["pt"], uniform(seed, context.note.draws, draw + 1))
                    pitch = None if chosen == REST else player.lowest + chosen
                    past = past.then(offsets[slot], pitch)
                    notes.append((offsets[slot], pitch and pitch - key))
                    break
                if not slot:
                    strikes = False
                    notes.append((0, None if past.rests else past.last - key))
        return Figure(tuple(notes), strikes)


def _softmax(scores: Floats, allowed: NDArray[np.bool_]) -> Floats:
    chances = np.exp(scores - scores.max()) * allowed
    return chances / chances.sum()


def _draw(chances: Floats, temperature: float, chance: float) -> int:
    if temperature < 0.03:
        return int(chances.argmax())
    totals = ((chances / chances.max()) ** (1 / temperature)).cumsum()
    return min(int(totals.searchsorted(chance * totals[-1], "right")), REST)
