"""Pitch names, scales and tuning."""

from collections import Counter
from collections.abc import Iterable, Sequence

HWANG = 63
HANGUL = "황대태협고중유임이남무응"
HANJA = "黃大太夾姑仲蕤林夷南無應"
LATIN = ("hwang", "dae", "tae", "hyeop", "go", "jung", "yu", "im", "i", "nam", "mu", "eung")
WESTERN = ("C", "Db", "D", "Eb", "E", "F", "Gb", "G", "Ab", "A", "Bb", "B")


def western_name(pitch: int | None) -> str:
    return "rest" if pitch is None else f"{WESTERN[pitch % 12]}{pitch // 12 - 1}"


def korean_name(pitch: int | None, hwang: int = HWANG) -> str:
    """Return a pitch's name in Hangul. Beyond the six named octaves, each octave adds 하 below or 중 above."""
    if pitch is None:
        return "쉼"
    octave, degree = divmod(pitch - hwang, 12)
    if octave < 0:
        return "하" * (-octave - 1) + "배" + HANGUL[degree]
    if octave > 0:
        return "중" * (octave - 1) + "청" + HANGUL[degree]
    return HANGUL[degree]


def commonest_tones(pitches: Iterable[int], count: int = 5) -> tuple[int, ...]:
    """Return the `count` commonest pitch classes in rising order, as a scale. Of two that tie, the lower wins."""
    counts = Counter(pitch % 12 for pitch in pitches)
    return tuple(sorted(sorted(counts, key=lambda tone: (-counts[tone], tone))[:count]))


def step(pitch: int, steps: int, tones: Sequence[int]) -> int:
    """Return the pitch `steps` tones of the scale away. From outside the scale, the first step lands on the scale."""
    direction = 1 if steps > 0 else -1
    for _ in range(abs(steps)):
        pitch += direction
        while tones and pitch % 12 not in tones:
            pitch += direction
    return pitch


def sambun_cents(pitch: int, hwang: int) -> float:
    """Return how many cents above equal temperament the pitch lies when tuned by pure fifths upward from hwang."""
    fifths = (pitch - hwang) * 7 % 12
    return fifths * 1.955
