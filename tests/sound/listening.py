"""Measuring sound."""

import wave

import numpy as np

RATE = 48_000


def read_wav(path):
    with wave.open(str(path)) as file:
        assert file.getframerate() == RATE
        return np.frombuffer(file.readframes(file.getnframes()), "<i2")[:: file.getnchannels()] / 32768


def pitch_of(samples):
    """In MIDI numbers: the first deep dip of the difference function, refined over several periods."""
    size = len(samples) // 2
    lags = np.arange(size)
    energy = np.concatenate([[0], np.cumsum(samples**2)])
    product = np.correlate(samples, samples[:size], "valid")[:size]
    likeness = product / np.sqrt(energy[size] * (energy[lags + size] - energy[lags]))
    peaks = [lag for lag in range(20, size - 1) if likeness[lag - 1] < likeness[lag] >= likeness[lag + 1]]
    period = next(lag for lag in peaks if likeness[lag] > 0.93 * likeness[peaks].max())
    a, b, c = likeness[period - 1 : period + 2]
    return 69 + 12 * np.log2(RATE / (period + (a - c) / (2 * (a - 2 * b + c))) / 440)


def pitch_at(samples, seconds, width=0.04):
    return pitch_of(samples[int((seconds - width / 2) * RATE) : int((seconds + width / 2) * RATE)])
