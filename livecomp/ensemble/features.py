"""The inputs of the ensemble's network. Training and playing both get them from here.

The network is asked about one *slot* at a time: a moment during a note of the line at which an accompanist might
strike. It sees only the line, and never what the accompanists have played.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from livecomp.music.gak import Gak
from livecomp.music.time import JEONGGAN, Ticks
from livecomp.preset.model import Preset

NOTES_BEFORE = 4
NOTES_AFTER = 2
SLOTS = tuple(JEONGGAN * twelfths // 12 for twelfths in (0, 2, 3, 4, 6, 8, 9, 10))  # places in the jeonggan
LONGEST = 8 * JEONGGAN  # Further into a note than this there are no slots, and the accompanists hold their notes.
LEAP = 9  # A step of more semitones than this is a leap.
LOWEST, HIGHEST = 53, 80  # the line's range of pitches, in the network's key
_LENGTHS = tuple(JEONGGAN * twelfths // 12 for twelfths in (2, 3, 4, 6, 8, 10, 12, 16, 18, 20, 24, 32, 36, 48, 72))
_METERS = (6, 8, 10, 12, 16, 18, 20)
_FIRST_BEAT = dict(zip(_METERS, accumulate(_METERS, initial=2), strict=False))
# These describe the dataset's haegeum parts: the percentage on each pitch class from C, and their middle pitch.
_COURT_TONES = np.array([9, 1, 0, 24, 0, 18, 0, 1, 24, 0, 23, 0])
_COURT_MIDDLE = 66

_PITCHES = HIGHEST - LOWEST + 3  # with a value for "not known", and one for a rest
_SPANS = len(_LENGTHS) + 2  # classes of length, with a value for "not known"
_NOTES = NOTES_BEFORE + 1 + NOTES_AFTER
_WIDEST = 7  # Steps of this many semitones or more are not told apart.
_STEPS = 2 * _WIDEST + 2
_PLACES = 2 * len(SLOTS)
# This is how many values each feature has. Some features are paired with the note's pitch class, because the network
# is slow to find such pairs by itself.
_SIZES = (
    *(_PITCHES, _SPANS) * _NOTES,
    *(12 * _STEPS, 12 * _STEPS, 12 * _SPANS),  # pitch class with the step back, the step on, and the length
    *(12, 12, 12, 2, 2, len(_METERS) + 1, 2),  # the tune: its three commonest tones, thirds, quarters, meter, register
    *(_PLACES, 12 * _PLACES, _SPANS, _SPANS, 2 + sum(_METERS)),  # the slot: place, time since and until a note, beat
)
_OFFSETS = np.array([0, *accumulate(_SIZES[:-1])])
INPUTS = sum(_SIZES)
PROFILE = _PITCHES * _SPANS + len(_METERS) + 2


class LineNote(NamedTuple):
    """A note of the line, as the accompanists are told of it."""

    pitch: int | None  # as written
    length: Ticks
    place: Ticks  # in the gak
    draws: int  # the index of its random draws
    meter: int  # of its gak


class Context(NamedTuple):
    before: tuple[LineNote, ...]
    note: LineNote
    after: tuple[LineNote, ...]  # as far as they are foreseen

    @property
    def leaps(self) -> bool:
        """Whether the line reaches this note by a leap."""
        last = self.before[-1].pitch if self.before else None
        pitch = self.note.pitch
        return last is not None and pitch is not None and abs(pitch - last) > LEAP


def _span(length: Ticks) -> int:
    """Return the class of a length, counted from 1, as 0 stands for "not known"."""
    return bisect_left(_LENGTHS, length) + 1


def _meter_number(meter: int) -> int:
    """Return the number of the meter among the court's meters, counted from 1, or 0 for any other meter."""
    return _METERS.index(meter) + 1 if meter in _METERS else 0


def _step(pitch: int, other: int) -> int:
    """Return the input's value for the step from `pitch` to `other`.

    Both are numbered as by `Tune._of_note`, in which 0 is "not known" and 1 is a rest.
    """
    return min(max(other - pitch, -_WIDEST), _WIDEST) + _WIDEST if min(pitch, other) > 1 else _STEPS - 1


class Tune:
    """What holds for a whole preset: its scale, its divisions of the beat, and its distance from the court's key."""

    def __init__(self, preset: Preset) -> None:
        counts = Counter[int]()
        for node in preset.nodes:
            counts.update({} if node.pitch is None else {node.pitch: node.count})
        pitches = sorted(counts.elements()) or [_COURT_MIDDLE]
        tones = np.bincount(np.array(pitches) % 12, minlength=12)
        self.scale = frozenset(pitch % 12 for pitch in pitches)
        # The network's key is `key` semitones above the tune's. A tune is moved only if that fits clearly better.
        fits = {key: np.roll(tones, key) @ np.sqrt(_COURT_TONES) * (1 if key else 1.25) for key in range(-5, 7)}
        self.key = max(fits, key=fits.__getitem__)
        away = _COURT_MIDDLE - pitches[len(pitches) // 2] - self.key
        # The line is moved by `octaves` semitones more, to bring it into the haegeum's register.
        self.octaves = 12 * round(away / 12) if abs(away) > 8 else 0
        parts = {place.denominator for node in preset.nodes for place in node.starts}
        self.slots = [slot for slot in SLOTS if any(slot * part % JEONGGAN == 0 for part in parts)] or [0]
        commonest = np.argsort(-np.roll(tones, self.key), kind="stable")[:3].tolist()
        self._features = [*commonest, JEONGGAN // 3 in self.slots, JEONGGAN // 4 in self.slots]
        # The shipped network counts a gak's beats from the score's first, even where that is in a short opening gak.
        self._skipped = preset.lines.gaks[0].skipped * JEONGGAN
        self.profile = self._profile(preset)

    def _profile(self, preset: Preset) -> NDArray[np.float64]:
        """Return the figures that tell kinds of piece apart: shares of pitch and length, the meter, and a constant."""
        shares = np.zeros((_PITCHES, _SPANS))
        meters = np.zeros(len(_METERS) + 1)
        for node, length in zip(preset.nodes, preset.lengths, strict=True):
            shares[self._of_note(LineNote(node.pitch, length, 0, 0, preset.meter))] += node.count / preset.matrix.width
        meters[_meter_number(preset.meter)] = 0.1
        return np.sqrt([*shares.flat, *meters, 1])

    def in_court_key(self, pitch: int) -> int:
        return pitch + self.key + self.octaves

    def offsets(self, note: LineNote) -> list[Ticks]:
        """Return the times of a note's slots, counted from its onset. The onset itself is always a slot."""
        first_beat = -(note.place % JEONGGAN)
        end = min(note.length, LONGEST)
        later = (beat + slot for beat in range(first_beat, end, JEONGGAN) for slot in self.slots)
        return [0, *(offset for offset in later if 0 < offset < end)]

    def inputs(self, context: Context, offsets: Sequence[Ticks], flute_is_high: bool) -> NDArray[np.intp]:
        """Return a row for each slot, with the numbers of the network's inputs that are on.

        `flute_is_high` says whether the daegeum plays this piece an octave above the line, or in unison with it.
        """
        before, note, after = context
        notes = (*[None] * (NOTES_BEFORE - len(before)), *before, note, *after, *[None] * (NOTES_AFTER - len(after)))
        numbered = [self._of_note(each) for each in notes]
        (last, _), (pitch, span), (coming, _) = numbered[NOTES_BEFORE - 1 : NOTES_BEFORE + 2]
        tone = pitch % 12
        rows = []
        pairs = tone * _STEPS + _step(pitch, last), tone * _STEPS + _step(pitch, coming), tone * _SPANS + span
        shared = [*chain(*numbered), *pairs, *self._features, _meter_number(note.meter), flute_is_high]
        gak = Gak.whole(note.meter)
        for offset in offsets:
            beat, within = divmod(gak.wrapped(note.place + offset - self._skipped), JEONGGAN)
            slot = 2 * min(bisect_left(SLOTS, within), len(SLOTS) - 1) + (offset == 0)
            in_gak = _FIRST_BEAT[note.meter] + beat if note.meter in _FIRST_BEAT else min(beat, 1)
            rows.append([*shared, slot, tone * _PLACES + slot, _span(offset), _span(note.length - offset), in_gak])
        inputs: NDArray[np.intp] = np.array(rows) + _OFFSETS
        return inputs

    def _of_note(self, note: LineNote | None) -> tuple[int, int]:
        """Return the numbers of a note's pitch and length. For both, 0 is "not known"; the pitch 1 is a rest."""
        if note is None:
            return 0, 0
        if note.pitch is None:
            return 1, _span(note.length)
        pitch = self.in_court_key(note.pitch)
        return pitch - LOWEST + 2 if LOWEST <= pitch <= HIGHEST else 0, _span(note.length)
