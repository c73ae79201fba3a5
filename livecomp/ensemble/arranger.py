"""Deciding what each accompanist plays during one note of the line, from the line and from what it has just played."""

from collections.abc import Sequence

import numpy as np

from livecomp.ensemble.carrying import Carrier
from livecomp.ensemble.choosing import Chooser, Moment
from livecomp.ensemble.features import HIGHEST, LOWEST, NOTES_AFTER, LedTune, Recollection
from livecomp.ensemble.figures import Arranger, Context, Figure, Figures, LineNote
from livecomp.ensemble.network import Floats, Network
from livecomp.ensemble.tune import slot_number, slot_offsets
from livecomp.generators.model_file import Model
from livecomp.music.instruments import FOLLOWERS, Instrument
from livecomp.music.time import JEONGGAN
from livecomp.preset.model import Preset

_HIGH_FLUTE = 73  # A daegeum's line whose middle pitch is this or more lies an octave above the haegeum's.


class CourtArranger(Arranger):
    notes_after = NOTES_AFTER
    longest_hold = 3

    def __init__(self, preset: Preset, model: Model, lead: Instrument) -> None:
        tune = self._tune = LedTune(preset, lead)
        super().__init__(model, tune.key, preset.division)
        self._lead = lead
        self._network = Network(model.weights)
        self._familiar = model.weights["familiar"]
        self._carrier = Carrier(preset)
        is_a_high_line = tune.middle + tune.key >= _HIGH_FLUTE
        self._flute_is_high = bool(is_a_high_line or tune.profile @ model.weights["register"] > 0)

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
        moment = Moment(tune.bearings(context), offsets, slots, is_allowed, seed, note.draws, min(temperature, 1))
        given = self._network.trunk(tune.inputs(context, offsets, self._flute_is_high))
        return tuple(
            self.doubling(player, note.pitch)
            if player is self._lead
            else self._figure(number, given[:, number], context, moment)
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

    def _figure(self, number: int, given: Floats, context: Context, moment: Moment) -> Figure:
        """Return a player's figure. `given` is what the trunk gives it for each slot."""
        past = self._recollection(number, context)
        key = self._tune.key
        must_strike = past.last is None or not context.may_hold
        first = 0
        held = [figures and figures[number].is_all_held for figures in context.played[-self.longest_hold :]]
        if not must_strike and held.count(True) == self.longest_hold:
            # Its note was begun to last until the next beat, so it is there that it strikes again.
            on_beats = (slot for slot, at in enumerate(moment.offsets) if (context.note.place + at) % JEONGGAN == 0)
            first = next(on_beats, len(moment.offsets))
            must_strike = True
        chosen = Chooser(self._network, number, given, moment).notes(past, first, must_strike)
        notes = tuple((offset, pitch and pitch - key) for offset, pitch in chosen)
        if notes and notes[0][0] == 0:
            return Figure(notes)
        sounding = None if past.rests or past.last is None else past.last - key
        return Figure(((0, sounding), *notes), strikes=False)
