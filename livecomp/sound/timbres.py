"""The raw sounds: each instrument's wave tables and envelope, and the janggu's hits. All are set by design."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, lru_cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from livecomp.music.midi import HIGH_HEAD, LOW_HEAD

Samples = NDArray[np.float32]

RATE = 48_000
TABLE = 16_384  # samples in a wave table, which is long enough to be read without interpolation
MOST_FRAMES = 16_384  # the most that are rendered at a time
_NOISE_FRAMES = 2**16

# A spectrum takes the harmonics' numbers and their frequencies, and returns their levels.
Spectrum = Callable[[Samples, Samples], NDArray[np.floating]]


class Levels(NamedTuple):
    """The loudness of each layer of a note, frame by frame. A layer that is None is silent."""

    body: Samples
    edge: Samples | None = None
    noise: Samples | None = None


# An envelope takes each frame's time since the onset, in seconds, and returns the levels at those times.
Envelope = Callable[[Samples], Levels]


@dataclass(frozen=True, eq=False, kw_only=True)
class Timbre:
    body: Spectrum
    edge: Spectrum  # the brighter sound, of a pluck, a pressed bow or a hard breath
    envelope: Envelope
    level: float
    release_seconds: float
    answers_force: bool = True  # whether a harder note has more of the edge, besides being louder
    noise_hertz: int = 0  # the middle of the band of noise
    pan: float = 0.0  # from -1, which is left, to 1
    spread: float = 0.4  # how far the harmonics' phases are spread, which keeps the wave from being one spike


def hertz(pitch: float) -> float:
    return float(440 * 2 ** ((pitch - 69) / 12))


def _resonant(slope: float, *formants: tuple[float, float, float]) -> Spectrum:
    """Return a spectrum that falls with `slope` and has formants, each given as its hertz, width and gain.

    The fundamental is kept the strongest, so that the pitch is clear.
    """

    def spectrum(harmonics: Samples, frequencies: Samples) -> Samples:
        body = sum(gain * np.exp(-(((frequencies - middle) / width) ** 2)) for middle, width, gain in formants)
        strengths: Samples = (0.5 + body) / harmonics**slope
        strengths[0] = max(strengths.max() * 1.15, 1)
        return strengths

    return spectrum


def _falling(slope: float) -> Spectrum:
    return lambda harmonics, _: 1 / harmonics**slope


def _plucked_at(share: float, slope: float) -> Spectrum:
    """Return the spectrum of a string plucked at `share` of its length. Harmonics with a node there are silent."""
    return lambda harmonics, _: np.abs(np.sin(np.pi * harmonics * share)) / harmonics**slope


def _only(*strengths: float) -> Spectrum:
    """Return a spectrum with those levels for its first harmonics, and no others."""
    return lambda harmonics, _: np.array([*strengths, *[0] * len(harmonics)][: len(harmonics)], np.float32)


def decay(seconds: Samples, time_constant: float) -> Samples:
    """Return an exponential decay from 1 towards 0. It stops short of denormal numbers, which are slow."""
    return np.array(np.exp(np.maximum(seconds / -time_constant, -40)), np.float32)


def _plain_bow(seconds: Samples) -> Levels:
    """Return the envelope of a bow that bites at once, and whose tone then swells."""
    return Levels(1 - 0.6 * decay(seconds, 0.003) - 0.4 * decay(seconds, 0.06))


def _plain_string(seconds: Samples) -> Levels:
    attack = 1 - decay(seconds, 0.0015)
    return Levels(attack * decay(seconds, 0.9), attack * 0.8 * decay(seconds, 0.11))


def _breath(air: float, seconds: Samples) -> Levels:
    """Return a wind envelope: a puff of air comes before the tone, which brightens as the breath builds."""
    unsettled = decay(seconds, 0.05)
    onset = 1 - decay(seconds, 0.008)
    tone = onset * (1 - 0.5 * unsettled)
    return Levels(tone, tone * (1 - unsettled), onset * air * (1 + 2.5 * unsettled))


def _bow(rasp: float, wavers_hertz: float, seconds: Samples) -> Levels:
    """Return the envelope of a bow whose pressure is high as it bites, and then wavers slowly.

    More pressure makes the tone brighter, and makes it rasp.
    """
    bite = decay(seconds, 0.07)
    onset = 1 - decay(seconds, 0.005)
    pressure = onset * (0.8 + 0.5 * bite + 0.2 * np.sin(2 * np.pi * wavers_hertz * seconds))
    return Levels(onset * (0.7 - 0.3 * bite), pressure, pressure * rasp * (1 + 2 * bite))


def _string(rings: float, knock: float, seconds: Samples) -> Levels:
    """Return the envelope of a plucked string. The upper harmonics die first, and `rings` is in seconds."""
    attack = 1 - decay(seconds, 0.0015)
    body, edge, knocking = (attack * decay(seconds, lasts) for lasts in (rings, rings / 5, 0.012))
    return Levels(body, 1.5 * edge, knock * knocking if seconds[0] < 0.1 else None)


def _swelling(rises: float, seconds: Samples) -> Levels:
    """Return the envelope of a held tone without an attack, which `rises` with that time constant in seconds."""
    return Levels(0.7 * (1 - decay(seconds, rises)))


def _ringing(rings: float, seconds: Samples) -> Levels:
    """Return the envelope of a soft mallet. The tone `rings` for so many seconds, and its edge is soon gone."""
    attack = 1 - decay(seconds, 0.004)
    return Levels(attack * decay(seconds, rings), attack * decay(seconds, rings / 6))


# The haegeum's small barrel makes it nasal.
_NASAL = _resonant(1.15, (900, 300, 1.3), (1700, 450, 1.8), (3100, 700, 1.2))

ALONE = {
    "haegeum": Timbre(body=_NASAL, edge=_NASAL, envelope=_plain_bow, level=0.36, release_seconds=0.014),
    "gayageum": Timbre(
        body=_falling(2.3),
        edge=_plucked_at(0.14, 1.1),
        envelope=_plain_string,
        level=0.42,
        answers_force=False,
        release_seconds=0.045,
        spread=0.1,
    ),
}
IN_THE_ENSEMBLE = {
    # A large flute, with a membrane that buzzes when it is blown hard.
    "daegeum": Timbre(
        body=_falling(2.6), edge=_resonant(1.7, (2800, 900, 3)), envelope=partial(_breath, 0.05),
        level=0.06, release_seconds=0.03, noise_hertz=2600, pan=-0.65,
    ),
    # A small oboe with a wide reed.
    "piri": Timbre(
        body=_resonant(1.4, (1100, 350, 1.6)), edge=_resonant(0.9, (1300, 400, 1.5), (2900, 600, 1.2)),
        envelope=partial(_breath, 0.025), level=0.06, release_seconds=0.02, noise_hertz=1900, pan=0.45,
    ),
    "haegeum": Timbre(
        body=_resonant(1.7, (900, 300, 1.3)), edge=_NASAL, envelope=partial(_bow, 0.035, 0.9),
        level=0.1, release_seconds=0.02, noise_hertz=3200, pan=-0.1,
    ),
    # Thick strings, bowed with a stick.
    "ajaeng": Timbre(
        body=_resonant(1.6, (450, 200, 1)), edge=_resonant(1.0, (600, 250, 1), (1400, 400, 0.8)),
        envelope=partial(_bow, 0.05, 0.7), level=0.065, release_seconds=0.04, noise_hertz=1300, pan=0.75,
    ),
    "gayageum": Timbre(
        body=_falling(2.1), edge=_plucked_at(0.14, 1.1), envelope=partial(_string, 0.9, 0.1),
        level=0.1, release_seconds=0.07, noise_hertz=2000, pan=-0.45, spread=0.1,
    ),
    # Struck with a stick, which knocks on the body.
    "geomungo": Timbre(
        body=_falling(1.7), edge=_plucked_at(0.09, 0.9), envelope=partial(_string, 0.7, 0.5),
        level=0.115, release_seconds=0.06, noise_hertz=700, pan=0.25, spread=0.1,
    ),
}  # fmt: skip
# Any other instrument that plays the line alone has its sound from the ensemble, louder and in the middle.
ALONE |= {name: replace(its, level=0.3, pan=0.0) for name, its in IN_THE_ENSEMBLE.items() if name not in ALONE}


def _layer(body: Spectrum, edge: Spectrum, envelope: Envelope, pan: float) -> Timbre:
    return Timbre(body=body, edge=edge, envelope=envelope, level=0.11, release_seconds=0.06, pan=pan)


# The layers' sounds, for cycles 1 to 8. Held and struck ones alternate, and so do left and right, so that cycles which
# sound together can be told apart. All have few harmonics, which keeps them behind the instruments.
LAYERS = (
    _layer(_falling(2.0), _falling(2.0), partial(_swelling, 0.04), pan=-0.8),  # a warm pad
    _layer(_only(1, 0.2, 0, 0.1), _only(0, 0, 0, 1), partial(_ringing, 0.5), pan=0.8),  # a wooden bar
    _layer(_only(1, 0, 0.4, 0, 0.2, 0, 0.08), _only(1), partial(_swelling, 0.03), pan=0.4),  # a stopped pipe
    _layer(_only(1, 0.3), _only(0, 0.4, 1, 0, 0, 0.5), partial(_ringing, 1.4), pan=-0.4),  # a small bell
    _layer(_only(1, 0.7, 0, 0.4), _only(1), partial(_swelling, 0.015), pan=-0.6),  # a mouth organ
    _layer(_falling(1.9), _plucked_at(0.3, 1.5), partial(_ringing, 0.9), pan=0.6),  # a harp
    _layer(_only(1, 0.15, 0.3), _only(1), partial(_swelling, 0.09), pan=0.2),  # rubbed glass
    _layer(_only(1, 0.5, 0.1), _only(0, 0, 0, 0, 1, 0, 0.6), partial(_ringing, 0.3), pan=-0.2),  # a stone chime
)


def _wave_tables(timbre: Timbre, pitch: int) -> tuple[Samples, ...]:
    """Return one period of the timbre's body at `pitch`, and one of its edge.

    No harmonic reaches the Nyquist limit, even when the note is bent.
    """
    harmonics = np.arange(max(min(int(9000 / hertz(pitch)), 48), 1), dtype=np.float32) + 1
    tables: list[Samples] = []
    for strengths in (timbre.body, timbre.edge):
        spectrum = np.zeros(TABLE // 2 + 1, complex)
        phases = np.exp(1j * harmonics**2 * timbre.spread)
        spectrum[1 : len(harmonics) + 1] = strengths(harmonics, harmonics * hertz(pitch)) * phases
        table = np.fft.irfft(spectrum)
        tables.append((table / np.abs(table).max()).astype(np.float32))
    return tuple(tables)


def _stretch_of_envelope(timbre: Timbre, number: int) -> Levels:
    """Return `2 * MOST_FRAMES` frames of the timbre's envelope, from frame `number * MOST_FRAMES`.

    Each stretch overlaps the next by half, so that any block lies within one.
    """
    return timbre.envelope(((np.arange(2 * MOST_FRAMES) + number * MOST_FRAMES) / RATE).astype(np.float32))


def fade(time_constant_seconds: float) -> Samples:
    """Return `MOST_FRAMES` frames of a decay from 1 towards 0."""
    return decay(np.arange(MOST_FRAMES, dtype=np.float32), time_constant_seconds * RATE)


def _band_of_noise(middle_hertz: int) -> Samples:
    """Return a seamless loop of noise, about two octaves wide around `middle_hertz`."""
    frequencies = np.fft.rfftfreq(_NOISE_FRAMES, 1 / RATE) + 1
    phases = np.random.default_rng(middle_hertz).uniform(0, 2 * np.pi, len(frequencies))
    band = np.fft.irfft(np.exp(-(np.log2(frequencies / middle_hertz) ** 2) + 1j * phases))
    return np.array(band / band.std(), np.float32)


def _drum_hit(key: int) -> Samples:
    """Return the samples of one janggu stroke: the hand on the low head, or the stick on the high one.

    The sound is a membrane's modes over a burst of noise.
    """
    base, ring, crack = (
        (82, 0.11, 0.08) if key == LOW_HEAD else (310, 0.04, 0.7) if key == HIGH_HEAD else (380, 0.02, 0.5)
    )
    time = np.arange(int(5 * ring * RATE)) / RATE
    turns = base * (time + 0.004 * (1 - np.exp(-time / 0.02)))
    modes = sum(np.sin(2 * np.pi * turns * m) * np.exp(-time * m / ring) / m for m in (1, 1.59, 2.14, 2.65))
    noise = np.convolve(np.random.default_rng(key).uniform(-1, 1, len(time)), np.hanning(9) / 2, "same")
    hit = (modes + crack * noise * np.exp(-time / 0.012)) * np.minimum(time / 0.0007, 1)
    hit *= np.minimum((time[-1] - time) / ring, 1) / np.abs(hit).max()
    return np.array(hit, np.float32)


class SoundTables:
    """The arrays that one synth's sounds are read from. Each is made when it is first needed.

    Only the most recently used wave tables and envelopes are kept, so together they never take more than 40 MB.
    """

    def __init__(self) -> None:
        self.waves = lru_cache(maxsize=160)(_wave_tables)
        self.fade = cache(fade)
        self.drum_hit = cache(_drum_hit)
        self._stretch_of_envelope = lru_cache(maxsize=48)(_stretch_of_envelope)
        self._band_of_noise = cache(_band_of_noise)

    def levels(self, timbre: Timbre, age: int, count: int) -> Levels:
        """Return `count` frames of the timbre's envelope, starting `age` frames after the onset."""
        number, start = divmod(age, MOST_FRAMES)
        body, *others = self._stretch_of_envelope(timbre, number)
        return Levels(
            body[start : start + count], *(None if each is None else each[start : start + count] for each in others)
        )

    def noise(self, middle_hertz: int, start: int, count: int) -> Samples:
        """Return `count` frames of an endless band of noise around `middle_hertz`, from frame `start`."""
        start %= _NOISE_FRAMES
        piece = self._band_of_noise(middle_hertz)[start : start + count]
        if len(piece) == count:
            return piece
        return np.concatenate([piece, self.noise(middle_hertz, 0, count - len(piece))])
