"""Telling a player's notes from echoes: our own notes that come back through a thru, a patch or a microphone.

A player may well strike the pitch that we have just played. What marks an echo is that it returns every note.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

WINDOW_SECONDS = 0.25  # how long an echo may take
LINE = -1  # the voice of the line's plain notes, as OSC sends them. The other voices are MIDI channels.
# A note is an echo only if this many notes just before it came back too. The first count is for a note that has the
# velocity that we sent, and the second for one that has only the pitch.
_PROOF = 2
_PROOF_BY_PITCH = 4
_KEPT = 32  # how many of each voice's latest notes are remembered


@dataclass
class _Sent:
    """A note that we played, and the sources through which it has come back."""

    when: float
    pitch: int
    velocity: int
    returned_by: set[int] = field(default_factory=set)

    def may_return_as(self, pitch: int, velocity: int, when: float) -> bool:
        """Return whether a note that is heard at `when` could be this one coming back.

        An exact copy may come early, from a patch that ignores timetags. A note with another velocity has been through
        a synth, and cannot.
        """
        is_in_time = when - self.when < WINDOW_SECONDS and (velocity == self.velocity or when >= self.when)
        return pitch == self.pitch and is_in_time


class PlayersKey(NamedTuple):
    """A key's strike as it arrived, or its release if the velocity is 0."""

    source: int
    channel: int | None  # from 0
    pitch: int
    velocity: int


class _Match(NamedTuple):
    """A note of ours that a heard strike may be the echo of."""

    note: _Sent
    is_copy: bool  # whether the strike has the note's velocity as well as its pitch
    is_proven: bool  # whether the notes before it came back from the same source
    is_on_its_channel: bool


class HeardEchoes:
    """Remembers the notes that we send, and recognises them among those that are heard.

    A *voice* is one of our streams of notes, which may be echoed when the others are not. A *source* is a place that
    heard notes come from.
    """

    def __init__(self) -> None:
        self._sent: dict[int, deque[_Sent]] = defaultdict(lambda: deque(maxlen=_KEPT))  # the latest first
        self._down: Counter[tuple[int, int]] = Counter()  # the echoes that have not ended, by source and pitch

    def sent(self, voice: int, pitch: int, velocity: int, when: float) -> None:
        self._sent[voice].appendleft(_Sent(when, pitch, velocity))

    def doubt(self, now: float) -> None:
        """Forget the notes that are too old to come back.

        Call this when something has been connected, as it no longer means anything that they did not come back.
        """
        for notes in self._sent.values():
            while notes and notes[-1].when < now - WINDOW_SECONDS:
                notes.pop()

    def end_all(self, source: int) -> None:
        """Forget the echoes from `source` that are down. They will get no release, so the next is a player's."""
        self._down = Counter({key: count for key, count in self._down.items() if key[0] != source})

    def is_echo(self, key: PlayersKey, when: float) -> bool:
        """Take note of a heard key, and return whether it is an echo. A release is one if its strike was."""
        source, _, pitch, velocity = key
        is_echo = self._returns(key, when) if velocity else self._down[source, pitch] > 0
        if is_echo:
            self._down[source, pitch] += 1 if velocity else -1
        return is_echo

    def _returns(self, key: PlayersKey, when: float) -> bool:
        """Mark the notes of ours that this strike brings back, and return whether it is proven to be an echo.

        It is matched with one note of the line, and with one note of the MIDI channels at most, since instruments in
        unison each have an echo of their own.
        """
        is_echo = False
        for voices in ([LINE], sorted(self._sent.keys() - {LINE})):
            if matches := [match for voice in voices for match in self._matches(voice, key, when)]:
                best = max(matches, key=lambda m: (m.is_copy, m.is_proven, m.is_on_its_channel, -m.note.when))
                best.note.returned_by.add(key.source)
                is_echo |= best.is_proven
        return is_echo

    def _matches(self, voice: int, key: PlayersKey, when: float) -> Iterator[_Match]:
        notes = self._sent[voice]
        for at, note in enumerate(notes):
            if note.may_return_as(key.pitch, key.velocity, when) and key.source not in note.returned_by:
                is_copy = note.velocity == key.velocity
                before = list(islice(notes, at + 1, at + 1 + (_PROOF if is_copy else _PROOF_BY_PITCH)))
                # A copy is an echo even with too few notes before it.
                has_enough = is_copy or len(before) == _PROOF_BY_PITCH
                is_proven = has_enough and all(key.source in earlier.returned_by for earlier in before)
                yield _Match(note, is_copy, is_proven, voice == key.channel)
