"""What a time signature means here, in every format that has one."""

from fractions import Fraction
from typing import NamedTuple

from livecomp.music.limits import MAX_METER


class TimeSignature(NamedTuple):
    """A time signature's two figures, such as 6 and 8 in 6/8."""

    upper: int = 4
    lower: int = 4

    def __str__(self) -> str:
        return f"{self.upper}/{self.lower}"

    @property
    def is_compound(self) -> bool:
        """Whether a beat is three of its units, as in 3/8, 6/8 and 6/4, but not 3/4."""
        return self.upper % 3 == 0 and (self.upper > 3 or self.lower >= 8)

    @property
    def beat_quarters(self) -> Fraction:
        return Fraction(12 if self.is_compound else 4, self.lower)

    @property
    def bar_quarters(self) -> Fraction:
        return Fraction(4 * self.upper, self.lower)

    def meter(self, beat_quarters: Fraction) -> int:
        """Return the jeonggan to a gak, where a jeonggan lasts `beat_quarters` quarter notes."""
        return min(max(round(self.bar_quarters / beat_quarters), 1), MAX_METER)
