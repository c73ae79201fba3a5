"""Printed Jeongganbo as one SVG picture, with its pages one below the other."""

from collections.abc import Iterator
from contextlib import closing
from xml.sax.saxutils import escape

from livecomp.errors import printable
from livecomp.notation.printing.ink import HEIGHT, WIDTH, Ink, Lettering, Rule, Stamp
from livecomp.notation.printing.pages import pages_of
from livecomp.notation.printing.signs import SHAPES, SIDE
from livecomp.notation.printing.typeface import UNITS, Typeface
from livecomp.notation.score import Score


def _short(number: float, digits: int = 2) -> str:
    return f"{round(number, digits):g}"


class _Drawing:
    """Turns ink into elements. Each letter and sign is defined once, and then used."""

    def __init__(self, typeface: Typeface) -> None:
        self._face = typeface
        self.definitions: dict[str, str] = {}  # by id

    def element(self, ink: Ink) -> str:
        if isinstance(ink, Rule):
            x1, y1, x2, y2, weight = map(_short, ink)
            return f'<path d="M{x1} {y1}L{x2} {y2}" stroke="#000" stroke-width="{weight}"/>'
        return self._stamp(ink) if isinstance(ink, Stamp) else "".join(self._lettering(ink))

    def _stamp(self, stamp: Stamp) -> str:
        name = f"sign{list(SHAPES).index(stamp.name)}"
        line, solid = SHAPES[stamp.name]
        paths = (line and f'<path d="{line}" fill="none" stroke="#000"/>') + (solid and f'<path d="{solid}"/>')
        self.definitions[name] = f'<g id="{name}" stroke-linecap="round" stroke-linejoin="round">{paths}</g>'
        scale = stamp.side / SIDE
        corner = f"{_short(stamp.x - stamp.side / 2)} {_short(stamp.y - stamp.side / 2)}"
        placed = f'transform="translate({corner})scale({_short(scale, 3)})"'
        return f'<use xlink:href="#{name}" {placed} stroke-width="{_short(stamp.weight / scale)}"/>'

    def _lettering(self, lettering: Lettering) -> Iterator[str]:
        """Yield text as outlines, which need no font; and over them unseen as text, which can be found and copied."""
        x, y, text, size, narrowed, runs_down = lettering
        place = f"translate({_short(x)} {_short(y)})" + "rotate(90)" * runs_down
        scale = f"scale({_short(narrowed * size / UNITS, 5)} {_short(-size / UNITS, 5)})"
        along = 0.0
        for letter, advance in zip(self._face.settable(text), self._face.advances(text), strict=True):
            name = f"u{ord(letter):x}"
            if name not in self.definitions:
                self.definitions[name] = f'<path id="{name}" d="{self._face.outline(letter)}"/>'
            moved = f' x="{_short(along * UNITS)}"' if along else ""
            yield f'<use xlink:href="#{name}" transform="{place}{scale}"{moved}/>'
            along += advance
        if len(text) > 1:
            yield f'<text transform="{place}" font-size="{_short(size)}" fill-opacity="0">{escape(text)}</text>'


def write_svg(score: Score) -> bytes:
    lines = []
    with closing(Typeface()) as typeface:
        drawing = _Drawing(typeface)
        pages = pages_of(score, typeface)
        for index, page in enumerate(pages):
            lines.append(f'<g id="page-{index + 1}" transform="translate(0 {index * HEIGHT})">')
            lines += (f'<rect width="{WIDTH}" height="{HEIGHT}" fill="#fff"/>', *map(drawing.element, page), "</g>")
    height = HEIGHT * len(pages)
    head = (
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
        f'width="{WIDTH}mm" height="{height}mm" viewBox="0 0 {WIDTH} {height}" font-family="sans-serif">',
        f"<title>{escape(printable(score.title))}</title>",
        "<defs>",
        *drawing.definitions.values(),
        "</defs>",
    )
    return "\n".join((*head, *lines, "</svg>\n")).encode()
