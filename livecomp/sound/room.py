"""The reverberation of a small room, made by four delay lines that feed each other."""

import numpy as np

from livecomp.sound.timbres import RATE, Samples

_DELAYS = (1087, 1381, 1709, 2063)  # frames. They are primes, so that echoes do not pile up.
_RINGS_SECONDS = 0.7  # how long an echo takes to fall by 60 dB
_WET = 0.2
_MIXING = np.array([[1, 1, 1, 1], [1, -1, 1, -1], [1, 1, -1, -1], [1, -1, -1, 1]]) / 2
# The next two matrices are halved, because they are applied to sums of two neighbouring samples.
_FEEDBACK = (_MIXING / 2 * 1e-3 ** (np.array(_DELAYS) / RATE / _RINGS_SECONDS)).astype(np.float32)
_TO_THE_EARS = _WET / 2 * np.array([[1, 0, -1, 0], [0, 1, 0, -1]], np.float32)


class Room:
    def __init__(self) -> None:
        # Each row holds the samples that have gone into one delay line, the latest last.
        self._past: Samples = np.zeros((len(_DELAYS), max(_DELAYS) + 1), np.float32)

    def answer(self, sound: Samples) -> Samples:
        """Take the next frames of mono sound, and return their echoes as a left row and a right row."""
        kept = self._past.shape[1]
        heard = np.empty((len(_DELAYS), len(sound)), np.float32)
        lines = np.concatenate([self._past, heard], axis=1)
        for start in range(0, len(sound), min(_DELAYS)):  # No echo returns within the shortest delay.
            end = min(start + min(_DELAYS), len(sound))
            for line, out, delay in zip(lines, heard, _DELAYS, strict=True):
                delayed = line[kept + start - delay - 1 : kept + end - delay]
                np.add(delayed[1:], delayed[:-1], out[start:end])  # The walls take a little of the treble.
            lines[:, kept + start : kept + end] = _FEEDBACK @ heard[:, start:end] + sound[start:end]
        # The tiny offset keeps a dying echo away from denormal numbers, which are slow.
        self._past = lines[:, -kept:] + np.float32(1e-20)
        return (_TO_THE_EARS @ heard).astype(np.float32, copy=False)
