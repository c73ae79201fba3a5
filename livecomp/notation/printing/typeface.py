"""The font in which pages are set. It is installed with livecomp, so that a machine needs no Korean font."""

from collections.abc import Iterator
from typing import Any

from fontTools.pens.svgPathPen import SVGPathPen
from fontTools.ttLib import TTFont
from noto_cjk_sans_otc import FONT_PATH

PATH = str(FONT_PATH)
KOREAN = 1  # the Korean font's number in the file, which holds one for each of several languages
UNITS = 1000  # to an em
MIDDLE = 0.38  # how far above the baseline the middle of a hanja or a Hangul syllable lies, in ems


class Typeface:
    def __init__(self) -> None:
        self._font = TTFont(PATH, fontNumber=KOREAN, lazy=True)
        self._names: dict[int, str] = self._font.getBestCmap()
        self._glyphs = self._font.getGlyphSet()

    def close(self) -> None:
        self._font.close()

    def _glyph(self, letter: str) -> Any:
        return self._glyphs[self._names[ord(letter)]]

    def settable(self, text: str) -> str:
        """Return the text with a box for each character that the font lacks."""
        return "".join(letter if ord(letter) in self._names else "□" for letter in text)

    def advances(self, text: str) -> Iterator[float]:
        """Yield the width of each character, in ems."""
        return (self._glyph(letter).width / UNITS for letter in self.settable(text))

    def width(self, text: str) -> float:
        return sum(self.advances(text))

    def outline(self, letter: str) -> str:
        """Return a character's shape as an SVG path, in `UNITS` with y running up."""
        pen = SVGPathPen(self._glyphs, ntos=lambda number: f"{number:g}")
        self._glyph(letter).draw(pen)
        return str(pen.getCommands())
