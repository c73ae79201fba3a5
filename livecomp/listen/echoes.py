"""Telling our own notes, come back through a thru, a patch or a microphone, from a player's.

A player may well strike the pitch that we have just played. What marks an echo is that it returns every note.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

WINDOW_SECONDS = 0.25  # how long an echo may take
LINE = -1  # as a voice: the line's plain notes, as OSC has them. The other voices are MIDI channels.
# How many notes just before must have come back too: if the velocity is the same, and if it is not.
_PROOF = 2
_PROOF_BY_PITCH = 4
_KEPT = 32  # notes of each voice


@dataclass
class _Sent:
    when: float
    pitch: int
    velocity: int
    returned_by: set[int] = field(default_factory=set)

    def may_return_as(self, pitch: int, velocity: int, when: float) -> bool:
        """A copy may come early, from a patch that ignores timetags. What has been through a synth cannot."""
        is_in_time = when - self.when < WINDOW_SECONDS and (velocity == self.velocity or when >= self.when)
        return pitch == self.pitch and is_in_time


class Key(NamedTuple):
    """A strike as it arrived, or with a velocity of 0 a release."""

    source: int
    channel: int | None  # from 0
    pitch: int
    velocity: int


class _Match(NamedTuple):
    note: _Sent
    is_copy: bool  # It has the velocity too.
    is_proven: bool  # The notes before it have come back.
    is_on_its_channel: bool


class HeardEchoes:
    """A *voice* is one of ours, which may be echoed when the others are not. A *source* is where notes come from."""

    def __init__(self) -> None:
        self._sent: dict[int, deque[_Sent]] = defaultdict(lambda: deque(maxlen=_KEPT))  # the latest first
        self._down: Counter[tuple[int, int]] = Counter()  # the echoes that have not ended, by source and pitch

    def sent(self, voice: int, pitch: int, velocity: int, when: float) -> None:
        self._sent[voice].appendleft(_Sent(when, pitch, velocity))

    def doubt(self, now: float) -> None:
        """Something has been connected, so the notes that did not come back before say nothing any more."""
        for notes in self._sent.values():
            while notes and notes[-1].when < now - WINDOW_SECONDS:
                notes.pop()

    def end_all(self, source: int) -> None:
        """Its echoes will get no release, so the next one is a player's."""
        self._down = Counter({key: count for key, count in self._down.items() if key[0] != source})

    def is_echo(self, key: Key, when: float) -> bool:
        source, _, pitch, velocity = key
        is_echo = self._returns(key, when) if velocity else self._down[source, pitch] > 0
        if is_echo:
            self._down[source, pitch] += 1 if velocity else -1
        return is_echo

    def _returns(self, key: Key, when: float) -> bool:
        """It is taken for the return of one channel's note at most, since players in unison each have an echo."""
        is_echo = False
        for voices in ([LINE], sorted(self._sent.keys() - {LINE})):
            if matches := [match for voice in voices for match in self._matches(voice, key, when)]:
                best = max(matches, key=lambda m: (m.is_copy, m.is_proven, m.is_on_its_channel, -m.note.when))
                best.note.returned_by.add(key.source)
                is_echo |= best.is_proven
        return is_echo

    def _matches(self, voice: int, key: Key, when: float) -> Iterator[_Match]:
        notes = self._sent[voice]
        for at, note in enumerate(notes):
            if note.may_return_as(key.pitch, key.velocity, when) and key.source not in note.returned_by:
                is_copy = note.velocity == key.velocity
                before = list(islice(notes, at + 1, at + 1 + (_PROOF if is_copy else _PROOF_BY_PITCH)))
                has_enough = is_copy or len(before) == _PROOF_BY_PITCH  # With nothing to go by, a copy is an echo.
                is_proven = has_enough and all(key.source in earlier.returned_by for earlier in before)
                yield _Match(note, is_copy, is_proven, voice == key.channel)
