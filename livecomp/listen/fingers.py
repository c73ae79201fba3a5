"""Which of a player's keys are down, however their device pairs strikes and releases."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from livecomp.engine.ear import STUCK_SECONDS
from livecomp.listen.echoes import PlayersKey
from livecomp.listen.recording import GIVEN_UP
from livecomp.runtime.clock import Clock, Timer

# Over OSC a pitch may be struck twice and released once. So only a release that comes this soon is the first strike's.
_OVERLAP_WITHOUT_CHANNELS = 0.2


class _Held(NamedTuple):
    key: PlayersKey
    since: float
    timer: Timer  # ends the key if its release never comes
    releases_owed: int  # for earlier strikes of the same key, which come before its own
    is_struck_again: bool


class Fingers:
    """Passes on exactly one release for each strike, and never two strikes of one pitch without a release between.

    A pitch that is struck again before it is let go begins a new note. The old note's release does not end the new one.
    """

    def __init__(self, clock: Clock, pass_on: Callable[[int, int, float], None]) -> None:
        """`pass_on` gets a pitch, a velocity and a time. The velocity is 0 for a release, or `GIVEN_UP`."""
        self._clock = clock
        self._pass_on = pass_on
        self._down: dict[int, _Held] = {}

    def strike(self, key: PlayersKey, when: float) -> None:
        earlier = self._down.get(key.pitch)
        owed = earlier.releases_owed + 1 if earlier and _is_one_key(earlier.key, key) else 0
        # Some devices release such a key only once, so it is not waited for when the tune has moved on.
        for pitch in [pitch for pitch, held in self._down.items() if held.is_struck_again or pitch == key.pitch]:
            self._end(pitch, GIVEN_UP, when)
        timer = self._clock.call_at(self._clock.now() + STUCK_SECONDS, partial(self._give_up, key.pitch))
        self._down[key.pitch] = _Held(key, when, timer, owed, is_struck_again=owed > 0)
        self._pass_on(key.pitch, key.velocity, when)

    def release(self, key: PlayersKey, when: float) -> None:
        held = self._down.get(key.pitch)
        if not (held and _is_one_key(held.key, key)):
            return
        if held.releases_owed and (key.channel is not None or when - held.since < _OVERLAP_WITHOUT_CHANNELS):
            self._down[key.pitch] = held._replace(releases_owed=held.releases_owed - 1)
        else:
            self._end(key.pitch, 0, when)

    def let_go(self, source: int, channel: int | None = None) -> None:
        """End the keys of a source, on one channel or on all."""
        for pitch, held in list(self._down.items()):
            if held.key.source == source and channel in (None, held.key.channel):
                self._give_up(pitch)

    def _give_up(self, pitch: int) -> None:
        self._end(pitch, GIVEN_UP, self._clock.now())

    def _end(self, pitch: int, velocity: int, when: float) -> None:
        self._down.pop(pitch).timer.cancel()
        self._pass_on(pitch, velocity, when)


def _is_one_key(one: PlayersKey, other: PlayersKey) -> bool:
    return (one.source, one.channel) == (other.source, other.channel)
