"""The raw sounds: wave tables in the manner of a haegeum and a gayageum, and the janggu's hits."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from livecomp.music.midi import HIGH_HEAD, LOW_HEAD

Samples = NDArray[np.float64]

RATE = 48_000
TABLE = 4096
# The haegeum's small barrel makes it nasal. These resonances (hertz, width, gain) are set by design.
_FORMANTS = ((900, 300, 1.3), (1700, 450, 1.8), (3100, 700, 1.2))


def hertz(pitch: float) -> float:
    return float(440 * 2 ** ((pitch - 69) / 12))


@cache
def wave_table(kind: str, pitch: int) -> Samples:
    """One period, of "bow", "string" or "pluck". No harmonic reaches the Nyquist limit, even when bent."""
    harmonics = np.arange(1, max(min(int(9000 / hertz(pitch)), 48), 1) + 1)
    if kind == "bow":
        body = sum(g * np.exp(-(((harmonics * hertz(pitch) - f) / w) ** 2)) for f, w, g in _FORMANTS)
        levels = (0.5 + body) / harmonics**1.15
        levels[0] = max(levels.max() * 1.15, 1)
    elif kind == "string":
        levels = 1 / harmonics**2.3
    else:
        levels = np.abs(np.sin(np.pi * harmonics * 0.14)) / harmonics**1.1
    spectrum = np.zeros(TABLE // 2 + 1, complex)
    spectrum[harmonics] = levels * np.exp(1j * harmonics**2 * (0.4 if kind == "bow" else 0.1))
    table: Samples = np.fft.irfft(spectrum)
    table /= np.abs(table).max()
    return np.append(table, table[0])


@cache
def drum_hit(key: int) -> Samples:
    """A membrane's modes over a burst of noise: the hand on the low head, or the stick on the high one."""
    base, ring, crack = (
        (82, 0.11, 0.08) if key == LOW_HEAD else (310, 0.04, 0.7) if key == HIGH_HEAD else (380, 0.02, 0.5)
    )
    time = np.arange(int(5 * ring * RATE)) / RATE
    turns = base * (time + 0.004 * (1 - np.exp(-time / 0.02)))
    modes = sum(np.sin(2 * np.pi * turns * m) * np.exp(-time * m / ring) / m for m in (1, 1.59, 2.14, 2.65))
    noise = np.convolve(np.random.default_rng(key).uniform(-1, 1, len(time)), np.hanning(9) / 2, "same")
    hit: Samples = (modes + crack * noise * np.exp(-time / 0.012)) * np.minimum(time / 0.0007, 1)
    hit *= np.minimum((time[-1] - time) / ring, 1) / np.abs(hit).max()
    return hit
