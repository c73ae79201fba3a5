"""What a page is made of. Lengths are in millimetres, from the top left corner of an A4 sheet."""

from typing import NamedTuple

WIDTH = 210
HEIGHT = 297


class Rule(NamedTuple):
    """A straight line."""

    x1: float
    y1: float
    x2: float
    y2: float
    weight: float


class Lettering(NamedTuple):
    """A line of text, which begins at that point of its baseline."""

    x: float
    y: float
    text: str
    size: float
    narrowed: float = 1  # multiplies its width
    runs_down: bool = False  # whether it is turned by a right angle, to be read from the top


class Stamp(NamedTuple):
    """One of `signs.SHAPES`, in the square of that side around that point."""

    x: float
    y: float
    name: str
    side: float

    @property
    def weight(self) -> float:
        """The width of its pen. A small sign gets a heavier one for its size, or it would fade in print."""
        return 0.1 + 0.045 * self.side


Ink = Rule | Lettering | Stamp
Page = list[Ink]
