"""Laying a score out on pages. Gak follow each other from right to left, in bands that follow each other downward."""

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby

from livecomp.errors import LivecompError, printable
from livecomp.music.instruments import DRUM
from livecomp.music.pitch import western_name
from livecomp.notation.printing.boxes import box
from livecomp.notation.printing.columns import KOREAN_NAMES, WORDS, Block, Strip, blocks_of, tempo_in_words
from livecomp.notation.printing.ink import HEIGHT, WIDTH, Ink, Lettering, Page, Rule
from livecomp.notation.printing.typeface import MIDDLE, Typeface
from livecomp.notation.score import Score

_MARGIN = 12.0
_TOP = 11.0
_BOTTOM = HEIGHT - 17.0
_FOOTER = HEIGHT - 10.0
_TITLE_COLUMN = 17.0
_HEAD = 10.5  # the room above a band, for the gak's numbers and the players' names
_GAP = 3.5  # between blocks
_LOWEST_BOX = 12.2
_HIGHEST_BOX = 17.0
_THIN, _EDGE, _HEAVY = 0.12, 0.3, 0.6
_SMALL = 3.0  # the size of words and numbers

_Band = list[Block]


def _height(band: _Band) -> int:
    return max(block.beats for block in band)


def _right_edge(page_number: int) -> float:
    return WIDTH - _MARGIN - (_TITLE_COLUMN + _GAP) * (page_number == 1)


def _paged(blocks: Iterable[Block]) -> list[list[_Band]]:
    """Return the bands of each page."""
    pages: list[list[_Band]] = [[[]]]

    def has_room(page: list[_Band]) -> bool:
        widths = (sum(block.width + _GAP for block in band) - _GAP for band in page)
        height = sum(_HEAD + _LOWEST_BOX * _height(band) for band in page)
        return max(widths) <= _right_edge(len(pages)) - _MARGIN and height <= _BOTTOM - _TOP

    for block in blocks:
        *above, band = pages[-1]
        if has_room(longer := [*above, [*band, block]]) or (band and has_room(longer := [*above, band, [block]])):
            pages[-1] = longer
            continue
        pages.append([[block]])
        if not has_room(pages[-1]):
            raise LivecompError(f"Gak {block.number} has too many notes in a row for a page. Print it with --player.")
    return pages


def _shortened(text: str, ems: float, measure: Callable[[str], float]) -> str:
    """Return the text; or if it is longer than that, as much of it as fits, and an ellipsis."""
    if measure(text) <= ems:
        return text
    fitting = bisect_right(range(1, len(text)), ems - 1, key=lambda count: measure(text[:count]))
    return text[:fitting] + "…"


class _Setter:
    """Sets the pages of one score."""

    def __init__(self, score: Score, typeface: Typeface) -> None:
        self._score = score
        self._face = typeface
        self._title = printable(score.title)
        players = score.players or [DRUM]
        self._whose = f"{KOREAN_NAMES[players[0]]} {players[0]}" if len(players) == 1 else "총보"

    def page(self, bands: list[_Band], number: int, count: int, box_height: float) -> Iterator[Ink]:
        yield from self._footer(number, count)
        if number == 1:
            yield from self._title_column()
        top = _TOP
        for band in filter(None, bands):
            top += _HEAD
            right = _right_edge(number)
            for block in band:
                yield from self._block(block, right, top + block.lowered * box_height, box_height)
                right -= block.width + _GAP
            top += _height(band) * box_height

    def _footer(self, number: int, count: int) -> Iterator[Ink]:
        place = f"{self._whose}   {number} / {count}"
        yield Lettering(_MARGIN, _FOOTER, place, _SMALL)
        room = (WIDTH - 2 * _MARGIN) / _SMALL - self._face.width(place) - 3
        title = _shortened(self._title, room, self._face.width)
        yield Lettering(WIDTH - _MARGIN - _SMALL * self._face.width(title), _FOOTER, title, _SMALL)

    def _title_column(self) -> Iterator[Ink]:
        score = self._score
        right = WIDTH - _MARGIN
        top = _TOP + _HEAD
        room = _BOTTOM - top
        size = min(max(room / max(self._depth(self._title), 1), 4), 9)
        yield from self._downward(self._title, right - 5, top, room, size)
        facts = (self._whose, *(tempo_in_words(mark.tempo) for mark in score.tempi[:1]))
        facts += (f"黃 = {western_name(score.hwang)}",) if score.parts else ()
        yield from self._downward("　　".join(facts), right - _TITLE_COLUMN + 3, top, room, 4)

    def _runs(self, text: str) -> Iterator[tuple[str, bool, float]]:
        """Yield each step of text that is read from the top: its letters, whether they stand upright, and its ems."""
        for is_wide, run in groupby(text, lambda letter: unicodedata.east_asian_width(letter) in "WF"):
            for letters in run if is_wide else ["".join(run)]:
                is_upright = is_wide or bool(re.fullmatch(r" ?[0-9]{1,3} ?", letters))
                yield letters, is_upright, max(self._face.width(letters), is_upright)

    def _depth(self, text: str) -> float:
        return sum(ems for _, _, ems in self._runs(text))

    def _downward(self, text: str, middle: float, top: float, room: float, size: float) -> Iterator[Ink]:
        """Yield text that is read from the top. Hangul, hanja and a number among them stand upright."""
        for letters, is_upright, ems in self._runs(_shortened(text, room / size + 1e-6, self._depth)):
            if is_upright:
                width = size * self._face.width(letters.strip(" "))
                narrowed = min(1.2 * size / width, 1) if width else 1
                baseline = top + (ems - 0.5 + MIDDLE) * size
                yield Lettering(middle - narrowed * width / 2, baseline, letters.strip(" "), size, narrowed)
            else:
                yield Lettering(middle - MIDDLE * size, top, letters, size, runs_down=True)
            top += ems * size

    def _centred(self, text: str, middle: float, baseline: float) -> Iterator[Ink]:
        if text:
            yield Lettering(middle - _SMALL * self._face.width(text) / 2, baseline, text, _SMALL)

    def _block(self, block: Block, right: float, top: float, box_height: float) -> Iterator[Ink]:
        height = box_height * len(block.strips[0].cells)
        if block.section:
            yield from self._downward(block.section, right - WORDS / 2, top, height, 3.8)
            right -= WORDS
        if block.tempi:
            yield from self._tempi(block, right - WORDS / 2, top, box_height)
            right -= WORDS
        first = block.strips[0]
        yield from self._centred(block.number, right - first.lane - first.box / 2, top - (5 if first.heading else 1.5))
        for strip in block.strips:
            right -= strip.lane + strip.box
            yield from self._centred(strip.heading, right + strip.box / 2, top - 1.4)
            yield from self._strip(strip, block.heavy, right, top, box_height)

    def _tempi(self, block: Block, middle: float, top: float, box_height: float) -> Iterator[Ink]:
        """Yield words on the tempo. Where two would collide the later wins, and one near the end is moved up."""
        end = top + box_height * len(block.strips[0].cells)
        for beat, words in reversed(block.tempi):
            length = _SMALL * self._depth(words)
            start = max(min(top + beat * box_height, end - length), top)
            if start + length <= end + 1e-6 or end == top + box_height * len(block.strips[0].cells):
                yield from self._downward(words, middle, start, end - start, _SMALL)
                end = start - 1

    def _strip(self, strip: Strip, heavy: frozenset[int], left: float, top: float, height: float) -> Iterator[Ink]:
        right = left + strip.box
        count = len(strip.cells)
        for x in (left, right):
            yield Rule(x, top, x, top + count * height, _EDGE)
        for number in range(count + 1):
            weight = _EDGE if number in (0, count) else _HEAVY if number in heavy else _THIN
            yield Rule(left, top + number * height, right, top + number * height, weight)
        for number, cell in enumerate(strip.cells):
            yield from box(cell, left, top + number * height, strip.box, height, self._score.hwang)


def pages_of(score: Score, typeface: Typeface) -> list[Page]:
    """Return the score's pages. Its boxes are all of one height, which is as great as the fullest page allows."""
    paged = _paged(blocks_of(score))
    filled = (bands for bands in paged if all(bands))
    heights = ((_BOTTOM - _TOP - _HEAD * len(bands)) / sum(map(_height, bands)) for bands in filled)
    box_height = min(_HIGHEST_BOX, *heights)
    setter = _Setter(score, typeface)
    return [list(setter.page(bands, number, len(paged), box_height)) for number, bands in enumerate(paged, 1)]
