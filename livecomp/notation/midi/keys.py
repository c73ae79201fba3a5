"""Pairing note-ons with note-offs, even in files that lose a note-off or write one too early."""

from bisect import bisect_right
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from livecomp.notation.midi.smf import Move, TrackChannel


class Played(NamedTuple):
    """A note as it was played, with its onset and its end in ticks."""

    onset: int
    end: int
    pitch: int


def notes_of(channel: TrackChannel, track_end: int, warn: Callable[[str], None]) -> list[Played]:
    notes: list[Played] = []
    hanging: list[tuple[int, int]] = []
    for pitch, moves in channel.keys.items():
        spans, unended = _pair(moves, deque.popleft)  # In legato a key may be struck again before it is let go.
        if unended:  # A note-off is lost. Paired oldest first, each later note would get the end of the next.
            spans, unended = _pair(_with_early_offs_mended(moves), deque.pop)
        notes += (Played(onset, end, pitch) for onset, end in spans)
        hanging += ((onset, pitch) for onset in unended)
    if hanging:
        warn(f"has {len(hanging)} notes that never end; ended each with the next note, or with the track.")
        onsets = sorted([*(note.onset for note in notes), *(onset for onset, _ in hanging), track_end])
        notes += (Played(at, onsets[min(bisect_right(onsets, at), len(onsets) - 1)], pitch) for at, pitch in hanging)
    return notes


def _pair(moves: list[Move], take: Callable[[deque[int]], int]) -> tuple[list[tuple[int, int]], list[int]]:
    """Return the onset and the end of each of one key's notes, and the onsets that never end.

    `take` chooses which of the onsets that are down a note-off ends.
    """
    spans = []
    down = deque[int]()
    for tick, is_down in moves:
        if is_down:
            down.append(tick)
        elif down:
            spans.append((take(down), tick))
    return spans, list(down)


def _with_early_offs_mended(moves: list[Move]) -> list[Move]:
    """Return one key's moves, with a note-off that came just before its note-on put after it.

    A program that sorts note-offs first writes a note of no length in that order.
    """
    mended: list[Move] = []
    held = 0
    spare_off = None
    for tick, is_down in moves:
        if is_down and spare_off == tick:
            mended += [(tick, True), (tick, False)]
            spare_off = None
        elif is_down or held:
            mended.append((tick, is_down))
            held += 1 if is_down else -1
        else:
            spare_off = tick
    return mended
