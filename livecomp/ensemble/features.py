"""The inputs of the ensemble's network. Training and playing both get them from here.

The network is asked about one slot at a time. Its trunk is told of the line. Each player's own layer is also told what
that player has just played. Of the tune as a whole it is told only what a change to one gak is unlikely to change.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from livecomp.ensemble.figures import NOTES_BEFORE, Context, LineNote
from livecomp.ensemble.tune import BEATS, METERS, SLOTS, SPANS, Tune, beat_number, meter_number, slot_number, span
from livecomp.music.gak import Gak
from livecomp.music.instruments import FOLLOWERS, Instrument
from livecomp.music.repertoire import SUITES, suite_of
from livecomp.music.time import JEONGGAN, Ticks
from livecomp.preset.model import Preset

NOTES_AFTER = 6
LOWEST, HIGHEST = 46, 82  # the line's range of pitches, in the network's key
PITCHES = 36  # how many pitches a player chooses among, from its instrument's lowest up
WIDEST = 24  # Intervals of this many semitones or more are not told apart.
_RARE = 0.01  # A pitch class, or a division of the beat, that fewer of the tune's notes have is used only near them.

# A pitch of the line is numbered from 2. The number 0 stands for "not known", and 1 for a rest.
_LINE_PITCHES = HIGHEST - LOWEST + 3
_TONES = 14  # likewise for pitch classes
_WIDEST_STEP = 7
_STEPS = 2 * _WIDEST_STEP + 2
_PLACES = 2 * len(SLOTS)
_BEATS_AROUND = (
    -2,
    -1,
    0,
    1,
    2,
    3,
)  # The network is told what the line sounds on these beats, counted from the slot's.
_SUITES = ("", *SUITES)
# This is how many values each feature has. Some features are paired with the note's pitch class, because the network
# is slow to find such pairs by itself.
_SIZES = (
    *(len(_SUITES), len(FOLLOWERS), 2, len(METERS) + 1),  # suite, lead, the daegeum's register, meter
    *(_LINE_PITCHES, SPANS) * (NOTES_BEFORE + 1 + NOTES_AFTER),
    *(_TONES * _STEPS,) * 3,  # pitch class with the steps to the last note, the next, and the one after that
    *(_TONES * SPANS, _PLACES, _TONES * _PLACES),  # pitch class with the length; the slot; and both
    *(SPANS, SPANS, _PLACES * SPANS, BEATS),  # the time since and until a note of the line, and the beat of the gak
    *(2 * _TONES,) * len(_BEATS_AROUND),
)
_OFFSETS = np.array([0, *accumulate(_SIZES[:-1])])
INPUTS = sum(_SIZES)
SUITE_INPUT = 0  # the feature that names the suite. Its value 0 is an unknown title.
PROFILE = _LINE_PITCHES * SPANS + len(METERS) + 1 + len(_SUITES)

# These are the features of a player's memory. For each, the value 0 is "not known".
_MEMORY_SIZES = (PITCHES + 1, PITCHES + 1, 2 * WIDEST + 2, 13, 13, 2 * SPANS, 3 * _PLACES)
MEMORY_OFFSETS = (0, *accumulate(_MEMORY_SIZES[:-1]))
MEMORY_INPUTS = sum(_MEMORY_SIZES)


class Recollection(NamedTuple):
    """What a player has just played. Pitches are in the network's key."""

    last: int | None = None  # the last pitch, also if a rest has followed it
    before: int | None = None  # the pitch before that
    since: Ticks = 0  # when its present note or rest began, counted from the onset of the line's note
    rests: bool = False

    def then(self, at: Ticks, pitch: int | None) -> "Recollection":
        """Return the recollection after a note of that pitch, or with None a rest, has begun at `at`."""
        if pitch is None:
            return Recollection(self.last, self.before, self.since if self.rests else at, rests=True)
        return Recollection(pitch, self.last, at)


class Bearings(NamedTuple):
    """The line's pitches by which the network counts intervals, in its key. Each is 0 for a rest or if not known."""

    now: int
    coming: int
    last: int


def memory_inputs(player: Instrument, past: Recollection, line: Bearings, offset: Ticks, slot: int) -> list[int]:
    """Return the numbers of the inputs that are on in a player's own layer. `slot` is from `slot_number`."""
    last, before, since, rests = past
    if last is None:
        return list(MEMORY_OFFSETS)
    values = (
        last - player.lowest + 1,
        0 if before is None else before - player.lowest + 1,
        line.now and min(max(last - line.now, -WIDEST), WIDEST) + WIDEST + 1,
        line.now and (last - line.now) % 12 + 1,
        line.coming and (last - line.coming) % 12 + 1,
        span(offset - since) + SPANS * rests,
        slot + _PLACES * (1 + (since >= 0)),
    )
    return [first + value for first, value in zip(MEMORY_OFFSETS, values, strict=True)]


def _tone(pitch: int) -> int:
    """Return the number of the pitch class of a numbered pitch of the line."""
    return pitch if pitch < 2 else 2 + pitch % 12


def _step(pitch: int, other: int) -> int:
    """Return the input's value for the step between two numbered pitches of the line."""
    if min(pitch, other) < 2:
        return _STEPS - 1
    return min(max(other - pitch, -_WIDEST_STEP), _WIDEST_STEP) + _WIDEST_STEP


class LedTune(Tune):
    """A preset whose line one instrument plays, as the network is told of it."""

    def __init__(self, preset: Preset, lead: Instrument) -> None:
        super().__init__(preset)
        self._lead = FOLLOWERS.index(lead)
        self._suite = _SUITES.index(suite_of(preset.title))
        self._common_tones = frozenset(np.flatnonzero(self.tones >= _RARE * self.tones.sum()).tolist())
        parts = Counter[int]()
        for node in preset.nodes:
            for place, count in node.starts.items():
                parts[place.denominator] += count
        self._common_parts = [part for part, count in parts.items() if count >= _RARE * parts.total()]
        self.profile = self._profile(preset)

    def _profile(self, preset: Preset) -> NDArray[np.float64]:
        """Return the figures that tell kinds of piece apart: shares of pitch and length, the meter, and the suite."""
        shares = np.zeros((_LINE_PITCHES, SPANS))
        for node, length in zip(preset.nodes, preset.lengths, strict=True):
            shares[self._numbered(node.pitch), span(length)] += node.count / preset.matrix.width
        meters = 0.1 * np.eye(len(METERS) + 1)[meter_number(preset.meter)]
        suites = np.eye(len(_SUITES))[self._suite]
        suites[0] = 1  # This is the regression's constant.
        return np.sqrt([*shares.flat, *meters, *suites])

    def _numbered(self, pitch: int | None) -> int:
        if pitch is None:
            return 1
        court = self.in_court_key(pitch)
        return court - LOWEST + 2 if LOWEST <= court <= HIGHEST else 0

    def tones_near(self, context: Context) -> frozenset[int]:
        """Return the written pitch classes that the accompanists may play under the context's note."""
        near = (*context.before, context.note, *context.after)
        return self._common_tones.union(note.pitch % 12 for note in near if note.pitch is not None)

    def slots_near(self, context: Context) -> list[Ticks]:
        """Return the places in the beat at which the accompanists may strike under the context's note."""
        near = {note.place % JEONGGAN for note in (*context.before, context.note, *context.after)}
        return [slot for slot in SLOTS if slot in near or any(slot * n % JEONGGAN == 0 for n in self._common_parts)]

    def bearings(self, context: Context) -> Bearings:
        notes = context.note, *(context.after[:1] or [None]), *(context.before[-1:] or [None])
        return Bearings(*(self.in_court_key(note.pitch) if note and note.pitch is not None else 0 for note in notes))

    def inputs(self, context: Context, offsets: Sequence[Ticks], flute_is_high: bool) -> NDArray[np.intp]:
        """Return a row for each slot, with the numbers of the trunk's inputs that are on.

        `flute_is_high` says whether the daegeum plays this piece an octave above the haegeum, or in unison with it.
        """
        before, note, after, *_ = context
        shared = [self._suite, self._lead, flute_is_high, meter_number(note.meter)]
        pitches = []
        for each in (*[None] * (NOTES_BEFORE - len(before)), *before, note, *after, *[None] * NOTES_AFTER):
            pitches.append(self._numbered(each.pitch) if each else 0)
            if len(pitches) <= NOTES_BEFORE + 1 + NOTES_AFTER:
                shared += pitches[-1], span(each.length) if each else 0
        last, pitch, *coming = pitches[NOTES_BEFORE - 1 : NOTES_BEFORE + 3]
        tone = _tone(pitch)
        shared += (tone * _STEPS + _step(pitch, other) for other in (last, *coming))
        shared.append(tone * SPANS + span(note.length))
        on_beats = self._on_beats(before, note, after)
        gak = Gak.whole(note.meter)
        rows = []
        for offset in offsets:
            beat, within = divmod(note.place + offset, JEONGGAN)
            slot = slot_number(within, is_onset=offset == 0)
            left = span(note.length - offset)
            in_gak = beat_number(note.meter, gak.wrapped(beat * JEONGGAN) // JEONGGAN)
            around = (on_beats.get(beat + later, 0) for later in _BEATS_AROUND)
            rows.append(
                [*shared, slot, tone * _PLACES + slot, span(offset), left, slot * SPANS + left, in_gak, *around]
            )
        inputs: NDArray[np.intp] = np.array(rows) + _OFFSETS
        return inputs

    def _on_beats(self, before: Sequence[LineNote], note: LineNote, after: Sequence[LineNote]) -> dict[int, int]:
        """Return, for each beat near `note`, a number for the line's pitch class there and whether it begins there.

        Beats are counted from the line of the note's gak.
        """
        found = {}
        near = range(note.place // JEONGGAN - 2, note.place // JEONGGAN + 13)
        onset = note.place - sum(each.length for each in before)
        for each in (*before, note, *after):
            end = onset + each.length
            for beat in range(max(-(-onset // JEONGGAN), near.start), min(-(-end // JEONGGAN), near.stop)):
                found[beat] = _tone(self._numbered(each.pitch)) + _TONES * (beat * JEONGGAN == onset)
            onset = end
        return found
