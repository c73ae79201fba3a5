"""MIDI messages in, samples out. The same synth plays live and renders WAV files."""

import math
from collections import deque
from functools import lru_cache
from typing import Any, Protocol

import mido
import numpy as np
from numpy.typing import NDArray

from livecomp.control.parameters import Voice
from livecomp.music import midi
from livecomp.sound.timbres import RATE, TABLE, Samples, drum_hit, hertz, wave_table

__all__ = ["RATE", "Synth"]

_GLIDE = 0.006 * RATE  # a bend or a swell is reached smoothly, with this time constant
_MAX_SOUNDS = 24

_decode = lru_cache(maxsize=4096)(mido.Message.from_bytes)


class _Sound(Protocol):
    done: bool

    def render(self, frames: Samples) -> Samples:
        """`frames` is 0, 1, 2… for as many as are wanted."""


class _Tone:
    def __init__(self, pitch: int, velocity: int, cents: float, gain: float, plucked: bool) -> None:
        self._gain = self._gain_reached = gain
        self._cents = self._reached = cents
        self._pitch, self._plucked = pitch, plucked
        self._level = (0.42 if plucked else 0.36) * (velocity / 127) ** 1.5
        self._age, self._phase = 0, 0.0
        self._released: int | None = None
        self.done = False

    def bend(self, cents: float) -> None:
        self._cents = cents

    def swell(self, gain: float) -> None:
        self._gain = gain

    def release(self) -> None:
        self._released = self._age

    def render(self, frames: Samples) -> Samples:
        count, speed = len(frames), hertz(self._pitch) * TABLE / RATE
        if abs(self._cents - self._reached) < 0.05:
            speed *= 2 ** (self._cents / 1200)
            phases, travelled = self._phase + speed * frames, speed * count
        else:
            cents = self._cents + (self._reached - self._cents) * np.exp(frames / -_GLIDE)
            speeds = speed * np.exp2(cents / 1200)
            sums = speeds.cumsum()
            phases, travelled, self._reached = self._phase + sums - speeds, sums[-1], cents[-1]
        self._phase = (self._phase + travelled) % TABLE
        whole = phases.astype(np.intp)
        part, whole = phases - whole, whole & (TABLE - 1)

        def read(kind: str) -> Samples:
            table = wave_table(kind, self._pitch)
            wave: Samples = table[whole] * (1 - part) + table[whole + 1] * part
            return wave

        wave: Samples
        seconds = (frames + self._age) / RATE
        if self._plucked:
            wave = read("string") * np.exp(seconds / -0.9) + read("pluck") * 0.8 * np.exp(seconds / -0.11)
            wave *= 1 - np.exp(seconds / -0.0015)
        else:  # The bow bites at once, and then the tone swells.
            wave = read("bow") * (1 - 0.6 * np.exp(seconds / -0.003) - 0.4 * np.exp(seconds / -0.06))
        if self._released is not None:
            ring = RATE * (0.045 if self._plucked else 0.014)
            wave *= np.exp((frames + (self._age - self._released)) / -ring)
            self.done = self._age + count - self._released > 10 * ring
        self._age += count
        if abs(self._gain - self._gain_reached) < 1e-4:
            wave *= self._level * self._gain
        else:
            gains = self._gain + (self._gain_reached - self._gain) * np.exp(frames / -_GLIDE)
            wave *= self._level * gains
            self._gain_reached = gains[-1]
        return wave


class _Hit:
    def __init__(self, key: int, velocity: int) -> None:
        self._left = drum_hit(key) * (0.3 * (velocity / 127) ** 1.5)
        self.done = False

    def render(self, frames: Samples) -> Samples:
        samples: Samples = self._left[: len(frames)]
        self._left = self._left[len(frames) :]
        self.done = not len(self._left)
        return samples


class Synth:
    """Plays what it is cued, each on its own frame. Cues come in order of time, and may come from another thread."""

    def __init__(self) -> None:
        self.frame = 0  # the next to be rendered
        self._cues: deque[tuple[int, Any]] = deque()  # a frame, and a mido message or a voice's name
        self._plucked = False
        self._sounds: list[_Sound] = []
        self._down: dict[tuple[int, int], _Tone] = {}  # by channel and key
        self._bends = [0.0] * 16  # in cents
        self._gains = [1.0] * 16

    def cue(self, frame: int, data: bytes) -> None:
        self._cues.append((frame, _decode(data)))

    def cue_voice(self, frame: int, voice: Voice) -> None:
        self._cues.append((frame, voice))

    def _take(self, cue: Any) -> None:
        if isinstance(cue, str):
            self._plucked = cue == "gayageum"
        elif cue.type == "note_on":
            self._release(cue.channel, cue.note)
            self._strike(cue.channel, cue.note, cue.velocity)
        elif cue.type == "note_off":
            self._release(cue.channel, cue.note)
        elif cue.type == "pitchwheel":
            self._bend(cue.channel, cents=cue.pitch * 100 * midi.BEND_RANGE / -mido.MIN_PITCHWHEEL)
        elif cue.type == "control_change" and cue.control == midi.EXPRESSION:
            self._swell(cue.channel, gain=(cue.value / midi.FULL) ** 2)  # General MIDI's curve

    def _strike(self, channel: int, key: int, velocity: int) -> None:
        if channel == midi.DRUM_CHANNEL:
            self._sounds.append(_Hit(key, velocity))
        else:
            self._down[channel, key] = _Tone(
                key, velocity, self._bends[channel], self._gains[channel], plucked=self._plucked
            )
            self._sounds.append(self._down[channel, key])

    def _release(self, channel: int, key: int) -> None:
        if tone := self._down.pop((channel, key), None):
            tone.release()

    def _bend(self, channel: int, cents: float) -> None:
        self._bends[channel] = cents
        for (its_channel, _), tone in self._down.items():
            if its_channel == channel:
                tone.bend(cents)

    def _swell(self, channel: int, gain: float) -> None:
        self._gains[channel] = gain
        for (its_channel, _), tone in self._down.items():
            if its_channel == channel:
                tone.swell(gain)

    def render(self, count: int) -> NDArray[np.float32]:
        """The next samples, within ±1. Each cue takes effect on its own frame, or at once if that is past."""
        mix, at = np.zeros(count), 0
        while at < count:
            while self._cues and self._cues[0][0] <= self.frame + at:
                self._take(self._cues.popleft()[1])
            upcoming = self._cues[0][0] - self.frame if self._cues else math.inf
            end = int(min(count, max(upcoming, at + 1)))
            frames = np.arange(end - at, dtype=float)
            for sound in self._sounds:
                samples = sound.render(frames)
                mix[at : at + len(samples)] += samples
            self._sounds = [sound for sound in self._sounds if not sound.done][-_MAX_SOUNDS:]
            at = end
        self.frame += count
        return np.tanh(mix.astype(np.float32)) * np.float32(0.98)
