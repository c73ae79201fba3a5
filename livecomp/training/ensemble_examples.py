"""The examples that the ensemble's network learns from: every slot of every piece, with each instrument as the lead."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from livecomp.ensemble.features import NOTES_AFTER, LedTune, Recollection, memory_inputs
from livecomp.ensemble.figures import NOTES_BEFORE, Context, LineNote
from livecomp.ensemble.network import REST, counted_from
from livecomp.ensemble.tune import SLOTS, slot_number, slot_offsets
from livecomp.music.instruments import FOLLOWERS, INSTRUMENTS, USUAL_LEAD, Instrument
from livecomp.music.time import JEONGGAN, Ticks
from livecomp.training.court_scores import CourtScore, ScoreNote, sounding

UNKNOWN = -1
BLIND = 0.25  # the share of notes that are shown with fewer of the following notes, as may happen live
LONG_PIECE = 500  # A piece of more notes than this counts only as much as one of this many.
OTHER_LEAD = 0.12  # what an example counts for if the haegeum does not lead it
QUIET_SLOT = 0.25  # the share that is kept of the slots in which nobody strikes. Each counts for those left out.


class Examples(NamedTuple):
    """Each array has a row for each slot. All but `inputs` and the weights then have an entry for each player."""

    inputs: NDArray[np.int16]
    memory: NDArray[np.int16]
    counted_from: NDArray[np.int16]
    strikes: NDArray[np.int16]  # 1 or 0, or `UNKNOWN` where the part is missing or leads
    choices: NDArray[np.int16]  # `UNKNOWN` unless the player strikes
    often: NDArray[np.float32]  # how often the slot is to be drawn
    weight: NDArray[np.float32]  # what it counts for when it is


def flute_is_high(piece: CourtScore) -> bool:
    """Return whether the daegeum plays an octave above the haegeum more often than in unison with it."""
    under = ((note, sounding(piece.line, note.onset)) for note in piece.parts.get("daegeum", ()))
    steps = [note.pitch - line.pitch for note, line in under if note.pitch and line and line.pitch]
    return steps.count(12) > steps.count(0)


class _Part:
    """Goes through one player's part in order of time."""

    def __init__(self, player: Instrument, notes: list[ScoreNote], key: int) -> None:
        self.player = player
        self._notes = [(note.onset, note.pitch and player.in_range(note.pitch + key)) for note in notes]
        self._end = notes[-1].onset + notes[-1].length if notes else 0
        self._next = 0
        self._past = Recollection()

    def at(self, onset: Ticks, offset: Ticks) -> tuple[Recollection, int, int]:
        """Return what the player remembers so far into a note of the line, whether it strikes there, and its choice."""
        notes = self._notes
        time = onset + offset
        while self._next < len(notes) and notes[self._next][0] < time:
            self._past = self._past.then(*notes[self._next])
            self._next += 1
        past = self._past._replace(since=self._past.since - onset)
        if not notes or not notes[0][0] <= time < self._end:
            return past, UNKNOWN, UNKNOWN
        if self._next == len(notes) or notes[self._next][0] != time:
            return past, 0, UNKNOWN
        pitch = notes[self._next][1]
        return past, 1, REST if pitch is None else pitch - self.player.lowest


def _rows(piece: CourtScore, lead: str, chance: np.random.Generator) -> Iterator[tuple[object, ...]]:
    scores = {USUAL_LEAD: piece.line, **piece.parts}
    tune = LedTune(piece.presets[lead], INSTRUMENTS[lead])
    parts = [_Part(each, scores.get(each.name, []) if each.name != lead else [], tune.key) for each in FOLLOWERS]
    is_high = flute_is_high(piece)
    often = min(LONG_PIECE / len(piece.line), 1) * (1 if lead == USUAL_LEAD else OTHER_LEAD)
    gaks = (piece.preset.lines.gak_at(note.onset) for note in scores[lead])
    notes = tuple(
        LineNote(note.pitch, note.length, gak.in_meter(note.onset), 0, gak.meter)
        for note, gak in zip(scores[lead], gaks, strict=True)
    )
    for number, (note, written) in enumerate(zip(notes, scores[lead], strict=True)):
        seen = chance.integers(NOTES_AFTER) if chance.random() < BLIND else NOTES_AFTER
        context = Context(notes[max(number - NOTES_BEFORE, 0) : number], note, notes[number + 1 : number + 1 + seen])
        line = tune.bearings(context)
        offsets = slot_offsets(note.place, note.length, list(SLOTS))
        for inputs, offset in zip(tune.inputs(context, offsets, is_high), offsets, strict=True):
            pasts, strikes, choices = zip(*(part.at(written.onset, offset) for part in parts), strict=True)
            if 1 in strikes or chance.random() < QUIET_SLOT:
                slot = slot_number((note.place + offset) % JEONGGAN, is_onset=offset == 0)
                memory = [memory_inputs(each, past, line, offset, slot) for each, past in zip(FOLLOWERS, pasts)]  # noqa: B905
                counted = [counted_from(line, past.last) for past in pasts]
                yield inputs, memory, counted, strikes, choices, often, 1 if 1 in strikes else 1 / QUIET_SLOT


def examples_of(piece: CourtScore, seed: int = 0) -> Examples:
    chance = np.random.default_rng(seed)
    *numbers, often, weight = zip(*(row for lead in piece.presets for row in _rows(piece, lead, chance)), strict=True)
    inputs, memory, counted, strikes, choices = (np.array(column, np.int16) for column in numbers)
    return Examples(
        inputs, memory, counted, strikes, choices, np.array(often, np.float32), np.array(weight, np.float32)
    )
