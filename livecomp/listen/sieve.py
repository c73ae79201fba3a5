"""Keeping fingering glitches and ghost notes from the engine, and so out of takes and captures."""

import math
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from livecomp.music.strays import GHOST_SECONDS, GLITCH_SECONDS, SLURRED_SECONDS, Touch, is_faint_overtone, strays
from livecomp.runtime.clock import Clock

_WAY_SECONDS = 0.01  # A release may take this much longer to arrive than its strike did.
_LONGEST_WAIT = max(3 * GLITCH_SECONDS + 2 * SLURRED_SECONDS, GHOST_SECONDS) + _WAY_SECONDS
_REMEMBERED = 8  # how many of the notes that have been passed on are kept, to judge the next ones by


class _Note:
    """A note that has been heard, and what is known of it so far."""

    def __init__(self, touch: Touch, arrived: float) -> None:
        self.touch = touch
        self.arrived = arrived
        self.is_stray = False

    def end_at(self, when: float) -> None:
        self.touch = self.touch._replace(end=when)

    def begin_by(self, when: float) -> None:
        self.touch = self.touch._replace(onset=min(when, self.touch.onset))

    def drop(self) -> None:
        self.is_stray = True


class _Move(NamedTuple):
    note: _Note
    velocity: int  # A strike's is positive.


class Sieve:
    """Passes keys on in their order, each with the time at which it was played, and leaves out the strays.

    A stray comes while another note sounds, or as one ends. So only such a note waits, until it has lasted too long to
    be a stray. A note out of silence is passed on at once.
    """

    def __init__(self, clock: Clock, pass_on: Callable[[int, int, float], None]) -> None:
        """`pass_on` gets what `add` does."""
        self._clock = clock
        self._pass_on = pass_on
        self._down: dict[int, _Note] = {}
        self._passed: deque[_Note] = deque(maxlen=_REMEMBERED)
        self._waiting: deque[_Move] = deque()
        self._wake = math.inf

    def add(self, pitch: int, velocity: int, when: float) -> None:
        """Take a key's strike, or its release if `velocity` is not positive. Each strike must have one release."""
        if velocity > 0:
            note = self._down[pitch] = _Note(Touch(when, math.inf, pitch, velocity), self._clock.now())
        else:
            note = self._down.pop(pitch)
            note.end_at(when)
        self._waiting.append(_Move(note, velocity))
        self._go_on()

    def _known_at(self, note: _Note) -> float:
        """Return the time by which it is known whether the first note that waits is a stray."""
        touch = note.touch
        if not any(before.touch.end >= touch.onset - SLURRED_SECONDS for before in self._passed):
            return note.arrived
        is_a_ghost_so_far = any(is_faint_overtone(touch, before.touch) for before in self._passed)
        if is_a_ghost_so_far or touch.end - touch.onset <= GLITCH_SECONDS:
            return note.arrived + _LONGEST_WAIT
        return note.arrived + GLITCH_SECONDS + _WAY_SECONDS

    def _go_on(self) -> None:
        while self._waiting:
            note, velocity = self._waiting[0]
            if velocity > 0 and not note.is_stray:
                if (known_at := self._known_at(note)) > self._clock.now():
                    self._wake_at(known_at)
                    return
                self._judge_the_first()
            self._waiting.popleft()
            if not note.is_stray:
                self._passed.extend([note] if velocity > 0 else [])
                self._pass_on(note.touch.pitch, velocity, note.touch.onset if velocity > 0 else note.touch.end)

    def _wake_at(self, when: float) -> None:
        if when != self._wake:
            self._wake = when
            self._clock.call_at(when + 1e-6, self._go_on)

    def _judge_the_first(self) -> None:
        """Drop the first note that waits if it is a stray, with the rest of its glitch."""
        strikes = (move.note for move in self._waiting if move.velocity > 0 and not move.note.is_stray)
        notes = [*self._passed, *(note for note, _ in zip(strikes, range(_REMEMBERED), strict=False))]
        first = len(self._passed)
        found = strays([note.touch for note in notes])
        if first not in found:
            return
        meant = found[first]
        for note in notes[first : meant or first + 1]:
            note.drop()
        if meant:
            notes[meant].begin_by(notes[first].touch.onset)
