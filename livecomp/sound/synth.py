"""MIDI messages in, samples out. The same synth plays live and renders WAV files."""

import math
from collections import deque
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from livecomp.music import midi
from livecomp.sound.timbres import RATE, TABLE, Samples, drum_hit, hertz, wave_table

__all__ = ["RATE", "Synth"]

_GLIDE = 0.006 * RATE  # a bend is reached smoothly, with this time constant
_MAX_SOUNDS = 24


class _Sound(Protocol):
    done: bool

    def render(self, frames: Samples) -> Samples:
        """`frames` is 0, 1, 2… for as many as are wanted."""


class _Tone:
    def __init__(self, pitch: int, velocity: int, cents: float, plucked: bool) -> None:
        self.cents = self._reached = cents
        self._pitch, self._plucked = pitch, plucked
        self._level = (0.42 if plucked else 0.36) * (velocity / 127) ** 1.5
        self._age, self._phase = 0, 0.0
        self._released: int | None = None
        self.done = False

    def release(self) -> None:
        self._released = self._age

    def render(self, frames: Samples) -> Samples:
        count, speed = len(frames), hertz(self._pitch) * TABLE / RATE
        if abs(self.cents - self._reached) < 0.05:
            speed *= 2 ** (self.cents / 1200)
            phases, travelled = self._phase + speed * frames, speed * count
        else:
            cents = self.cents + (self._reached - self.cents) * np.exp(frames / -_GLIDE)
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
        wave *= self._level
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
    def __init__(self) -> None:
        # In order: a frame, and a MIDI message or a voice's name. Another thread may append.
        self.cues: deque[tuple[int, bytes | str]] = deque()
        self.frame = 0
        self._plucked = False
        self._sounds: list[_Sound] = []
        self._down: dict[tuple[int, int], _Tone] = {}
        self._bends = [0.0] * 16

    def _take(self, cue: bytes | str) -> None:
        if isinstance(cue, str):
            self._plucked = cue == "gayageum"
            return
        kind, channel = cue[0] & 0xF0, cue[0] & 15
        if kind in (midi.NOTE_ON, midi.NOTE_OFF) and (channel, cue[1]) in self._down:
            self._down.pop((channel, cue[1])).release()
        if kind == midi.NOTE_ON and channel == midi.DRUM_CHANNEL:
            self._sounds.append(_Hit(cue[1], cue[2]))
        elif kind == midi.NOTE_ON:
            tone = self._down[channel, cue[1]] = _Tone(cue[1], cue[2], self._bends[channel], self._plucked)
            self._sounds.append(tone)
        elif kind == midi.BEND:
            self._bends[channel] = midi.bend_cents(cue)
            for (its_channel, _), tone in self._down.items():
                if its_channel == channel:
                    tone.cents = self._bends[channel]

    def render(self, count: int) -> NDArray[np.float32]:
        """The next samples, within ±1. Each cue takes effect on its own frame, or at once if that is past."""
        mix, at = np.zeros(count), 0
        while at < count:
            while self.cues and self.cues[0][0] <= self.frame + at:
                self._take(self.cues.popleft()[1])
            upcoming = self.cues[0][0] - self.frame if self.cues else math.inf
            end = int(min(count, max(upcoming, at + 1)))
            frames = np.arange(end - at, dtype=float)
            for sound in self._sounds:
                samples = sound.render(frames)
                mix[at : at + len(samples)] += samples
            self._sounds = [sound for sound in self._sounds if not sound.done][-_MAX_SOUNDS:]
            at = end
        self.frame += count
        return np.tanh(mix.astype(np.float32)) * np.float32(0.98)
