"""Exact musical time.

Scores and presets hold fractions of a jeonggan. The engine holds the same fractions as whole numbers of
`Ticks`, which add and compare some thirty times faster. A jeonggan has so many ticks that nothing is rounded.
"""

import math
from fractions import Fraction
from typing import TypeAlias

Ticks: TypeAlias = int

JEONGGAN: Ticks = math.lcm(*range(1, 101)) * 2**6 * 3**3 * 5**2 * 7
FILE_RESOLUTION = 1440  # a MIDI file's ticks to a jeonggan
GRAIN: Ticks = JEONGGAN // FILE_RESOLUTION  # the finest step that a MIDI file or a take holds
NEVER: Ticks = JEONGGAN * 10**200  # a position later than any that a user can write
MIN_TEMPO, MAX_TEMPO = 4.0, 3000.0  # A MIDI file cannot hold a tempo below 3.6.


def to_ticks(jeonggan: Fraction) -> Ticks:
    return jeonggan.numerator * JEONGGAN // jeonggan.denominator


def to_jeonggan(ticks: Ticks) -> Fraction:
    return Fraction(ticks, JEONGGAN)


def is_exact(jeonggan: Fraction) -> bool:
    return JEONGGAN % jeonggan.denominator == 0


def round_up(ticks: Ticks, unit: Ticks) -> Ticks:
    return -(-ticks // unit) * unit


def parse_fraction(text: str) -> Fraction | None:
    """Return the value of a non-negative number such as "3", "0.75" or "5/3", or None for any other text.

    Exponents are refused, because "1e999999999" would fill memory.
    """
    if len(text) > 130 or not set(text) <= set("0123456789./"):
        return None
    try:
        return Fraction(text)
    except (ValueError, ZeroDivisionError):
        return None
