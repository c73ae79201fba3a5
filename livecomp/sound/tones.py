"""One sounding note, or one hit of the drum."""

import math
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from livecomp.sound.timbres import MOST_FRAMES, RATE, TABLE, Samples, SoundTables, Timbre, fade, hertz

_GLIDE_SECONDS = 0.006  # A bend or a swell is reached smoothly, with this time constant.
_RINGS_FOR = 7  # A released note rings for this many time constants, by when it has fallen 60 dB.
_FRAMES = np.arange(MOST_FRAMES, dtype=np.float32)
_GLIDE = fade(_GLIDE_SECONDS)
_GLIDED = _GLIDE.cumsum() - _GLIDE  # for each frame, the sum of `_GLIDE` over the frames before it


class Sound(Protocol):
    done: bool

    def render(self, count: int) -> Samples:
        """Return the next `count` frames, or fewer if the sound ends first."""


class PitchedSound:
    """A note made of two wave tables and some noise. The tables' levels, the body and the edge, change separately."""

    def __init__(
        self, tables: SoundTables, timbre: Timbre, pitch: int, velocity: int, cents: float, gain: float
    ) -> None:
        self._tables = tables
        self._timbre = timbre
        self._pitch = pitch
        self.bend(cents)
        self._speed_reached = self._speed
        self._gain = self._gain_reached = gain
        self._level = timbre.level * (velocity / 127) ** 1.5
        self._force = velocity / 127
        self._age = 0
        self._phase = 0.0
        self._frames_left: int | None = None  # None until the note is released
        self.done = False

    def bend(self, cents: float) -> None:
        self._speed: float = hertz(self._pitch + cents / 100) * TABLE / RATE  # table samples to a frame

    def swell(self, gain: float) -> None:
        self._gain = gain

    def release(self) -> None:
        self._frames_left = int(_RINGS_FOR * self._timbre.release_seconds * RATE)

    def render(self, count: int) -> Samples:
        timbre = self._timbre
        count = min(count, self._frames_left or count)
        places = self._places(count)
        gains = self._gains(count)
        body, edge = self._tables.waves(timbre, self._pitch)
        now = self._tables.levels(timbre, self._age, count)
        wave = body[places]
        wave *= now.body
        if now.edge is not None:
            wave += edge[places] * now.edge * (self._force * gains if timbre.answers_force else 1)
        if now.noise is not None:
            wave += self._tables.noise(timbre.noise_hertz, self._age + 997 * self._pitch, count) * now.noise
        wave *= self._level * gains
        if self._frames_left:
            wave *= self._tables.fade(timbre.release_seconds)[:count]
            self._level *= math.exp(-count / (timbre.release_seconds * RATE))
            self._frames_left -= count
            self.done = not self._frames_left
        self._age += count
        return wave

    def _places(self, count: int) -> NDArray[np.intp]:
        """Return the index into the wave tables of each of the next `count` frames, and advance the phase."""
        phases = _FRAMES[:count] * self._speed + self._phase
        behind = self._speed_reached - self._speed
        self._phase += self._speed * count
        if abs(behind) > 1e-5 * self._speed:
            phases += behind * _GLIDED[:count]
            self._phase += behind * float(_GLIDED[count - 1] + _GLIDE[count - 1])
            self._speed_reached = self._speed + behind * float(_GLIDE[count - 1])
        self._phase %= TABLE
        return phases.astype(np.intp) & (TABLE - 1)

    def _gains(self, count: int) -> Samples | float:
        """Return the gains of the next `count` frames as they glide to a swell, or one number once they are there."""
        if abs(self._gain - self._gain_reached) < 1e-4:
            return self._gain
        gains: Samples = self._gain + (self._gain_reached - self._gain) * _GLIDE[:count]
        self._gain_reached = float(gains[-1])
        return gains


class Hit:
    def __init__(self, tables: SoundTables, key: int, velocity: int, gain: float) -> None:
        self._left = tables.drum_hit(key) * (0.3 * gain * (velocity / 127) ** 1.5)
        self.done = False

    def render(self, count: int) -> Samples:
        samples: Samples = self._left[:count]
        self._left = self._left[count:]
        self.done = not len(self._left)
        return samples
