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
    velocity: int


def notes_of(channel: TrackChannel, track_end: int, warn: Callable[[str], None]) -> list[Played]:
    notes: list[Played] = []
    hanging: list[tuple[int, int, int]] = []
    for pitch, moves in channel.keys.items():
        spans, unended = _pair(moves, deque.popleft)  # In legato a key may be struck again before it is let go.
        if unended:  # A note-off is lost. Paired oldest first, each later note would get the end of the next.
            spans, unended = _pair(_with_early_offs_mended(moves), deque.pop)
        notes += (Played(onset, end, pitch, velocity) for (onset, velocity), end in spans)
        hanging += ((onset, pitch, velocity) for onset, velocity in unended)
    if hanging:
        warn(f"has {len(hanging)} notes that never end; ended each with the next note, or with the track.")
        onsets = sorted([*(note.onset for note in notes), *(onset for onset, *_ in hanging), track_end])
        notes += (Played(at, onsets[min(bisect_right(onsets, at), len(onsets) - 1)], *key) for at, *key in hanging)
    return notes


def _pair(moves: list[Move], take: Callable[[deque[Move]], Move]) -> tuple[list[tuple[Move, int]], list[Move]]:
    """Return the strike and the end of each of one key's notes, and the strikes that never end.

    `take` chooses which of the strikes that are down a note-off ends.
    """
    spans = []
    down = deque[Move]()
    for tick, velocity in moves:
        if velocity:
            down.append((tick, velocity))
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
    for tick, velocity in moves:
        if velocity and spare_off == tick:
            mended += [(tick, velocity), (tick, 0)]
            spare_off = None
        elif velocity or held:
            mended.append((tick, velocity))
            held += 1 if velocity else -1
        else:
            spare_off = tick
    return mended
