"""Printed Jeongganbo as PDF, with the font's letters embedded."""

from contextlib import closing, nullcontext
from functools import cache

from fontTools.pens.basePen import BasePen
from fontTools.svgLib.path import parse_path
from fpdf import FPDF

from livecomp.errors import printable
from livecomp.notation.printing.ink import HEIGHT, WIDTH, Lettering, Rule, Stamp
from livecomp.notation.printing.pages import pages_of
from livecomp.notation.printing.signs import SHAPES, SIDE
from livecomp.notation.printing.typeface import KOREAN, PATH, Typeface
from livecomp.notation.score import Score

_POINTS = 72 / 25.4  # to a millimetre
_STEPS = 8  # A curve is drawn as this many straight lines, which the library writes far faster.
_Point = tuple[float, float]


class _Tracer(BasePen):  # type: ignore[misc]
    """Follows a path, and keeps each of its strokes as a list of points."""

    def __init__(self, path: str) -> None:
        super().__init__()
        self.strokes: list[list[_Point]] = []
        parse_path(path, self)

    def _moveTo(self, point: _Point) -> None:
        self.strokes.append([point])

    def _lineTo(self, point: _Point) -> None:
        self.strokes[-1].append(point)

    def _curveToOne(self, *points: _Point) -> None:
        a, b, c, d = (complex(*point) for point in (self.strokes[-1][-1], *points))
        for t in (step / _STEPS for step in range(1, _STEPS + 1)):
            at = (1 - t) ** 3 * a + 3 * (1 - t) ** 2 * t * b + 3 * (1 - t) * t**2 * c + t**3 * d
            self._lineTo((at.real, at.imag))

    def _closePath(self) -> None:
        self._lineTo(self.strokes[-1][0])


class _Printer:
    def __init__(self, title: str, typeface: Typeface) -> None:
        self._face = typeface
        self._traced = cache(lambda path: _Tracer(path).strokes)
        self.pdf = FPDF(format=(WIDTH, HEIGHT))
        self.pdf.set_title(title)
        self.pdf.set_creator("livecomp")
        self.pdf.add_font("korean", fname=PATH, collection_font_number=KOREAN)
        self.pdf.set_font("korean")

    def rule(self, rule: Rule) -> None:
        self.pdf.set_line_width(rule.weight)
        self.pdf.line(rule.x1, rule.y1, rule.x2, rule.y2)

    def stamp(self, stamp: Stamp) -> None:
        scale = stamp.side / SIDE
        left = stamp.x - stamp.side / 2
        top = stamp.y - stamp.side / 2
        self.pdf.set_line_width(round(stamp.weight, 2))
        for path, style in zip(SHAPES[stamp.name], "DF", strict=True):
            for stroke in self._traced(path):
                self.pdf.polyline([(left + x * scale, top + y * scale) for x, y in stroke], style=style)

    def lettering(self, lettering: Lettering) -> None:
        x, y, text, size, narrowed, runs_down = lettering
        with self.pdf.rotation(-90, x, y) if runs_down else nullcontext():
            self.pdf.set_font_size(size * _POINTS)
            self.pdf.set_stretching(100 * narrowed)
            self.pdf.text(x, y, self._face.settable(text))


def write_pdf(score: Score) -> bytes:
    with closing(Typeface()) as typeface:
        printer = _Printer(printable(score.title), typeface)
        printer.pdf.alias_nb_pages("")  # Otherwise the library would replace "{nb}" in a title.
        for page in pages_of(score, typeface):
            printer.pdf.add_page()
            with printer.pdf.local_context(stroke_cap_style="round", stroke_join_style="round"):
                for ink in page:
                    if isinstance(ink, Rule):
                        printer.rule(ink)
                    elif isinstance(ink, Stamp):
                        printer.stamp(ink)
                    else:
                        printer.lettering(ink)
    return bytes(printer.pdf.output())
