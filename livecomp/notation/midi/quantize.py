"""From played notes to written ones: one voice, real rests only, and every onset on a grid."""

from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from livecomp.music.melody import Note
from livecomp.notation.midi.smf import Played

Floats = NDArray[np.float64]

# Divisions of a jeonggan, coarsest first. Only a sequencer hits the finer ones.
_PLAYED_GRIDS = (1, 2, 3, 4, 6, 8, 12)
_EXACT_GRIDS = (*range(1, 25), 27, 28, 30, 32, 36, 40, 42, 45, 48, 54, 60, 72, 84, 90, 108, 120, 144, 180)
_SLACK_SECONDS = (0.02, 0.035, 0.06)  # how far a hand may be from the grid: steady, fair and loose


def top_voice(notes: list[Played], together: float) -> list[Played]:
    """The highest of notes that begin within `together` ticks, less those played under a held note."""
    kept: list[Played] = []
    accompanied = False  # whether a note has been played under the one that is held
    for onset, end, pitch in sorted(notes, key=lambda note: (note[0], -note[2])):
        if kept:
            top_onset, top_end, top_pitch = kept[-1]
            shared = min(top_end, end) - onset
            chord = onset == top_onset or (onset - top_onset <= together and shared > 2 * together)
            if chord and pitch > top_pitch:
                kept[-1] = (onset, end, pitch)
            # A legato overlap is a small part of the held note; an accompaniment lies well inside it.
            under = pitch < top_pitch and shared > 3 * together and 2 * shared > end - onset
            if chord or (under and (accompanied or 4 * (top_end - onset) > top_end - top_onset)):
                accompanied |= not chord
                continue
        kept.append((onset, end, pitch))
        accompanied = False
    return kept


def _is_tapped(spans: Floats, gates: Floats) -> bool:
    """Whether short and long notes alike are let go early, as on a pad or a step sequencer."""
    if len(spans) < 2:
        return False
    long = spans > 1.4 * np.quantile(spans, 0.1)
    if not long.any():
        return False
    short_gate = np.median(gates[~long])
    return bool(short_gate < 0.65 * np.median(spans[~long]) and np.median(gates[long]) < 1.35 * short_gate)


def _written_lengths(onsets: Floats, held: Floats, slack: float) -> tuple[Floats, NDArray[np.bool_]]:
    """Each note's length with the part's articulation undone, and whether a real rest follows it.

    Articulation either scales a note (an 80% gate) or adds to it (a 20 ms overlap). Whichever explains more
    of the notes is taken.
    """
    spans, gates = np.diff(onsets), held[:-1]
    if not len(spans):
        return held, np.zeros(1, bool)
    ratios = gates / spans
    joined = ratios >= 0.7 * min(np.quantile(ratios, 0.9), 1.0)
    gate, extra = max(float(np.median(ratios[joined])), 0.05), float(np.median((gates - spans)[joined]))
    guesses = [held / gate, held - extra]
    errors = [float(np.quantile(np.abs(guess[:-1] - spans)[joined], 0.75)) for guess in guesses]
    best = int(errors[1] < errors[0])
    lengths, error = guesses[best], errors[best]
    if gate > 1:  # A legato player holds a note over into the next note, but perhaps not into a rest.
        gaps = spans - held[:-1]
        ends = np.append(gaps > slack / 2, True)
        if _roughness((onsets + held)[ends]) <= _roughness((onsets + lengths)[ends]):
            lengths = np.where(ends, held, lengths)
    # An uneven touch errs in proportion to the note, beyond what mere timing explains.
    uneven = np.maximum(np.abs(lengths[:-1] - spans) - slack / 2, 0) / spans
    relative = float(np.quantile(uneven[joined & (spans >= np.median(spans[joined]))], 0.75))
    threshold = np.maximum(max(4 * error, slack / 4), min(4 * relative, 0.4) * spans)
    return np.maximum(lengths, 1e-6), np.append(spans - lengths[:-1] > threshold, False)


def _misses(times: Floats, divisions: float) -> Floats:
    return np.abs(times - np.round(times * divisions) / divisions)


def _roughness(times: Floats) -> float:
    return float(_misses(times, 12).mean() + _misses(times, 6).mean())


def _fit(onsets: Floats, ends: Floats, tick: float, second: float) -> tuple[int, str]:
    """The coarsest grid that fits, and how: "exact", "played", "drifting" or "free"."""
    for divisions in _EXACT_GRIDS:
        # A coarse resolution puts every tick near some fine grid, so a fine grid must be hit dead on.
        slack = 0.51 * tick if divisions * tick <= 0.05 or divisions <= 4 else 1e-9
        trivial = divisions * tick > 0.26 and divisions > 12
        if not trivial and _misses(onsets, divisions).max() <= max(slack, tick * 1.01 if divisions <= 12 else 0):
            finer = (d for d in _EXACT_GRIDS if d % divisions == 0 and d <= max(12, 6 * divisions))
            if fitting := next((d for d in finer if _misses(ends, d).max(initial=0) <= 2.6 * tick), None):
                return fitting, "exact"
            onsets_grid = divisions
            break
    else:
        onsets_grid = 1
    for seconds in _SLACK_SECONDS:
        for how, times in (("played", onsets), ("drifting", np.diff(onsets))):
            for divisions in (d for d in _PLAYED_GRIDS if d % onsets_grid == 0):
                slack = min(seconds * second, 0.35 / divisions)
                apart = np.diff(np.round(onsets * divisions)) if how == "played" else np.round(times * divisions)
                fits = _misses(times, divisions).max(initial=0) <= slack and apart.all()
                if fits and (how == "drifting" or _misses(ends, divisions).max(initial=0) <= 2.2 * slack):
                    return divisions, how
    if onsets_grid > 1 or not _misses(onsets, 1).max() > tick:
        return onsets_grid, "exact"
    spans = np.diff(onsets)
    for divisions in _PLAYED_GRIDS:
        slack = min(_SLACK_SECONDS[-1] * second, 0.25 / divisions)
        if np.mean(_misses(onsets, divisions) <= slack) >= 0.9:
            return divisions, "played"
        if len(spans) and np.mean((_misses(spans, divisions) <= slack) & (spans * divisions > 0.5)) >= 0.95:
            return divisions, "drifting"
    return 4, "free"


def quantize(
    voice: list[Played], jeonggan: float, tempo: float, grid: Fraction | None, remark: Callable[[str], None]
) -> Iterator[Note]:
    """`jeonggan` is in ticks. The first note yielded is the silence before the melody."""
    table = np.array(voice, dtype=float)
    onsets, held = table[:, 0] / jeonggan, (table[:, 1] - table[:, 0]) / jeonggan
    second = tempo / 60
    if _is_tapped(spans := np.diff(onsets), held[:-1]):
        remark("Its notes are all played short, so each was held until the next, and the last for a jeonggan.")
        held = np.append(spans, 1)
    lengths, rests = _written_lengths(onsets, held, _SLACK_SECONDS[1] * second)
    ends = onsets + lengths
    if grid is None:
        # The last note's end counts only where a sequencer put it; a hand lets go when it likes.
        divisions, how = _fit(onsets, np.append(ends[rests], ends[-1]), 1 / jeonggan, second)
        if how != "exact":
            divisions, how = _fit(onsets, ends[rests], 1 / jeonggan, second)
        grid = Fraction(1, divisions)
    else:
        how = "given"
    if how in ("drifting", "free"):
        steps = np.cumsum(np.round(np.diff(onsets, prepend=0) / float(grid)))
        stops = steps + np.round(lengths / float(grid))
    else:
        steps, stops = np.round(onsets / float(grid)), np.round(ends / float(grid))
    if how == "free":
        remark("The timing fits no grid, so each length was rounded to 1/4 jeonggan. Try --grid or --beat.")
    elif how == "drifting":
        remark(f"The timing drifts from the beat, so each length was snapped to a grid of {grid} jeonggan.")
    elif how != "exact":
        moved = round(np.abs(onsets - steps * float(grid)).max() / second * 1000)
        remark(f"Snapped to a grid of {grid} jeonggan" + (f", moving notes by up to {moved} ms." if moved else "."))
    if lost := int(np.sum(np.diff(steps) == 0)):
        remark(f"Dropped {lost} notes shorter than the grid. A finer --grid keeps them.")
    begins, finishes = steps.astype(int).tolist(), np.maximum(stops, steps + 1).astype(int).tolist()
    yield Note(None, begins[0] * grid)
    for index, following in enumerate([*begins[1:], finishes[-1]]):
        stop = min(finishes[index], following) if rests[index] else following
        if stop > begins[index]:
            yield Note(voice[index][2], (stop - begins[index]) * grid)
        if following > stop:
            yield Note(None, (following - stop) * grid)
