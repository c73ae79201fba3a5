"""Telling our own notes, come back through a thru, a patch or a microphone, from a player's.

A player may well strike the pitch that we have just played. What marks an echo is that it returns every note.
"""

from collections import defaultdict, deque
from collections.abc import Hashable
from itertools import islice
from typing import NamedTuple

WINDOW_SECONDS = 0.25  # how long an echo may take
# How many notes just before must have come back too: if the velocity is the same, and if it is not.
_PROOF, _PROOF_BY_PITCH = 2, 4
_KEPT = 32  # notes of each voice


class _Sent(NamedTuple):
    when: float
    pitch: int
    velocity: int
    returned_by: frozenset[Hashable] = frozenset()

    def may_return_as(self, pitch: int, velocity: int, when: float) -> bool:
        """A copy may come early, from a patch that ignores timetags. What has been through a synth cannot."""
        is_in_time = when - self.when < WINDOW_SECONDS and (velocity == self.velocity or when >= self.when)
        return pitch == self.pitch and is_in_time


class Echoes:
    """A *voice* is one of ours, which may be echoed when the others are not. A *source* is where notes come from."""

    def __init__(self) -> None:
        self._sent: dict[Hashable, deque[_Sent]] = defaultdict(lambda: deque(maxlen=_KEPT))  # the latest first
        self._down: set[tuple[Hashable, int]] = set()  # the echoes that have not ended

    def sent(self, voice: Hashable, pitch: int, velocity: int, when: float) -> None:
        self._sent[voice].appendleft(_Sent(when, pitch, velocity))

    def doubt(self, now: float) -> None:
        """Something has been connected, so the notes that did not come back before say nothing any more."""
        for notes in self._sent.values():
            while notes and notes[-1].when < now - WINDOW_SECONDS:
                notes.pop()

    def is_echo(self, source: Hashable, pitch: int, velocity: int, when: float) -> bool:
        if velocity:
            verdicts = [self._returns(notes, source, pitch, velocity, when) for notes in self._sent.values()]
            if any(verdicts):
                self._down.add((source, pitch))
            return any(verdicts)
        was_an_echo = (source, pitch) in self._down
        self._down.discard((source, pitch))
        return was_an_echo

    def _returns(self, notes: deque[_Sent], source: Hashable, pitch: int, velocity: int, when: float) -> bool:
        """Marks the oldest of the voice's notes that it could be the echo of."""
        candidates = [
            at
            for at, note in enumerate(notes)
            if note.may_return_as(pitch, velocity, when) and source not in note.returned_by
        ]
        if not candidates:
            return False
        note = notes[candidates[-1]]
        notes[candidates[-1]] = note._replace(returned_by=note.returned_by | {source})
        needed = _PROOF if note.velocity == velocity else _PROOF_BY_PITCH
        before = list(islice(notes, candidates[-1] + 1, candidates[-1] + 1 + needed))
        has_enough = note.velocity == velocity or len(before) == needed  # With nothing to go by, a copy is an echo.
        return has_enough and all(source in earlier.returned_by for earlier in before)
