"""The inputs of edition 1's network, which is asked about one slot at a time."""

from collections.abc import Sequence
from itertools import accumulate, chain

import numpy as np
from numpy.typing import NDArray

from livecomp.ensemble.figures import NOTES_BEFORE, Context, LineNote
from livecomp.ensemble.tune import BEATS, METERS, SLOTS, SPANS, Tune, beat_number, meter_number, slot_number, span
from livecomp.music.gak import Gak
from livecomp.music.time import JEONGGAN, Ticks
from livecomp.preset.model import Preset

NOTES_AFTER = 2
LEAP = 9  # A step of more semitones than this is a leap.
LOWEST, HIGHEST = 53, 80  # the line's range of pitches, in the network's key

_PITCHES = HIGHEST - LOWEST + 3  # with a value for "not known", and one for a rest
_NOTES = NOTES_BEFORE + 1 + NOTES_AFTER
_WIDEST = 7  # Steps of this many semitones or more are not told apart.
_STEPS = 2 * _WIDEST + 2
_PLACES = 2 * len(SLOTS)
# This is how many values each feature has. Some features are paired with the note's pitch class, because the network
# is slow to find such pairs by itself.
_SIZES = (
    *(_PITCHES, SPANS) * _NOTES,
    *(12 * _STEPS, 12 * _STEPS, 12 * SPANS),  # pitch class with the step back, the step on, and the length
    *(12, 12, 12, 2, 2, len(METERS) + 1, 2),  # the tune: its three commonest tones, thirds, quarters, meter, register
    *(_PLACES, 12 * _PLACES, SPANS, SPANS, BEATS),  # the slot: place, time since and until a note, beat
)
_OFFSETS = np.array([0, *accumulate(_SIZES[:-1])])
INPUTS = sum(_SIZES)
PROFILE = _PITCHES * SPANS + len(METERS) + 2


def _step(pitch: int, other: int) -> int:
    """Return the input's value for the step from `pitch` to `other`.

    Both are numbered as by `FirstTune._of_note`, in which 0 is "not known" and 1 is a rest.
    """
    return min(max(other - pitch, -_WIDEST), _WIDEST) + _WIDEST if min(pitch, other) > 1 else _STEPS - 1


class FirstTune(Tune):
    """What holds for a whole preset: its scale, its divisions of the beat, and its kind of piece."""

    def __init__(self, preset: Preset) -> None:
        super().__init__(preset)
        self.scale = frozenset(np.flatnonzero(self.tones).tolist())
        parts = {place.denominator for node in preset.nodes for place in node.starts}
        self.slots = [slot for slot in SLOTS if any(slot * part % JEONGGAN == 0 for part in parts)] or [0]
        commonest = np.argsort(-np.roll(self.tones, self.key), kind="stable")[:3].tolist()
        self._features = [*commonest, JEONGGAN // 3 in self.slots, JEONGGAN // 4 in self.slots]
        # The shipped network counts a gak's beats from the score's first, even where that is in a short opening gak.
        self._skipped = preset.lines.gaks[0].skipped * JEONGGAN
        self.profile = self._profile(preset)

    def _profile(self, preset: Preset) -> NDArray[np.float64]:
        """Return the figures that tell kinds of piece apart: shares of pitch and length, the meter, and a constant."""
        shares = np.zeros((_PITCHES, SPANS))
        meters = np.zeros(len(METERS) + 1)
        for node, length in zip(preset.nodes, preset.lengths, strict=True):
            shares[self._of_note(LineNote(node.pitch, length, 0, 0, preset.meter))] += node.count / preset.matrix.width
        meters[meter_number(preset.meter)] = 0.1
        return np.sqrt([*shares.flat, *meters, 1])

    def inputs(self, context: Context, offsets: Sequence[Ticks], flute_is_high: bool) -> NDArray[np.intp]:
        """Return a row for each slot, with the numbers of the network's inputs that are on.

        `flute_is_high` says whether the daegeum plays this piece an octave above the line, or in unison with it.
        """
        before, note, after, *_ = context
        notes = (*[None] * (NOTES_BEFORE - len(before)), *before, note, *after, *[None] * (NOTES_AFTER - len(after)))
        numbered = [self._of_note(each) for each in notes]
        (last, _), (pitch, length), (coming, _) = numbered[NOTES_BEFORE - 1 : NOTES_BEFORE + 2]
        tone = pitch % 12
        rows = []
        pairs = tone * _STEPS + _step(pitch, last), tone * _STEPS + _step(pitch, coming), tone * SPANS + length
        shared = [*chain(*numbered), *pairs, *self._features, meter_number(note.meter), flute_is_high]
        gak = Gak.whole(note.meter)
        for offset in offsets:
            beat, within = divmod(gak.wrapped(note.place + offset - self._skipped), JEONGGAN)
            slot = slot_number(within, is_onset=offset == 0)
            in_gak = beat_number(note.meter, beat)
            rows.append([*shared, slot, tone * _PLACES + slot, span(offset), span(note.length - offset), in_gak])
        inputs: NDArray[np.intp] = np.array(rows) + _OFFSETS
        return inputs

    def _of_note(self, note: LineNote | None) -> tuple[int, int]:
        """Return the numbers of a note's pitch and length. For both, 0 is "not known"; the pitch 1 is a rest."""
        if note is None:
            return 0, 0
        if note.pitch is None:
            return 1, span(note.length)
        pitch = self.in_court_key(note.pitch)
        return pitch - LOWEST + 2 if LOWEST <= pitch <= HIGHEST else 0, span(note.length)
