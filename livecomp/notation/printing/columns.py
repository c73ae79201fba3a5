"""A score as blocks of columns, in the order in which they are read. A block is never divided between two bands."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from livecomp.errors import printable
from livecomp.music.gak import Gak
from livecomp.music.instruments import DRUM, INSTRUMENTS
from livecomp.music.jangdan import group_starts, parse_jangdan
from livecomp.notation.jeongganbo.cells import GakCells, cells_of, stroke_cells
from livecomp.notation.printing.boxes import LANE, least_width
from livecomp.notation.score import Framing, Score, TempoMark

TALLEST = 20  # A gak of more jeonggan goes on in the next column.
WORDS = 4.6  # the width of a lane of words
_PART_BOX = 14.0
_SCORE_BOX = 12.0
_DRUM_BOX = 8.0
_GRADUAL = {"slower": "점점 느리게", "faster": "점점 속하게"}
KOREAN_NAMES = {name: each.korean for name, each in INSTRUMENTS.items()} | {DRUM: "장구"}


class Strip(NamedTuple):
    """One column of boxes."""

    heading: str
    cells: GakCells
    box: float  # the width of its boxes
    lane: float  # the width of its lane for breath marks


class Block(NamedTuple):
    """The columns of one gak, or of a drum pattern, from right to left."""

    strips: list[Strip]
    number: str  # what is printed above it
    lowered: int  # how many empty places stand above its first box, as a short first gak is the end of a whole one
    heavy: frozenset[int]  # the boxes above which a group of beats begins
    section: str = ""
    tempi: Sequence[tuple[int, str]] = ()  # words on the tempo, each with the number of the box at which it begins

    @property
    def beats(self) -> int:
        return self.lowered + len(self.strips[0].cells)

    @property
    def width(self) -> float:
        return sum(strip.box + strip.lane for strip in self.strips) + WORDS * (bool(self.section) + bool(self.tempi))


def tempo_in_words(tempo: float) -> str:
    return f"1분 {round(tempo, 1):g}정간"


def _in_words(mark: TempoMark) -> str:
    return _GRADUAL.get(mark.shows) or tempo_in_words(mark.tempo)


def _pieces(beats: int, skipped: int) -> Iterator[tuple[range, int]]:
    """Yield the beats of each column that a gak needs, and how far that column is lowered."""
    columns = -(-beats // TALLEST)
    height = -(-beats // columns)
    for first in range(0, beats, height):
        yield range(first, min(first + height, beats)), skipped if beats + skipped <= TALLEST else 0


def _heavy(framing: Framing, beats: range, skipped: int) -> frozenset[int]:
    return frozenset(start - skipped - beats.start for start in group_starts(framing.daegang))


def _pattern_blocks(framing: Framing, meter: int) -> Iterator[Block]:
    """Yield a drum pattern, with a column for each gak that it lasts."""
    pattern = parse_jangdan(framing.jangdan)
    whole = Gak.whole(meter)
    for first in range(0, len(pattern), meter):
        strokes = (pattern[(first + beat) % len(pattern)] for beat in range(meter))
        timed = (
            (beat + Fraction(n, len(names)), name) for beat, names in enumerate(strokes) for n, name in enumerate(names)
        )
        (cells,) = stroke_cells((each for each in timed if each[1]), [whole])
        for beats, _ in _pieces(meter, 0):
            its = cells[beats.start : beats.stop]
            strip = Strip("장단", its, max(_DRUM_BOX, *map(least_width, its)), 0)
            yield Block([strip], "", 0, _heavy(framing, beats, 0))


def _columns(score: Score) -> Iterator[tuple[str, list[GakCells], float]]:
    """Yield each player's heading, cells, and width of lane. A score without parts is the drum's."""
    for player, part in zip(score.players, score.parts, strict=True):
        heading = KOREAN_NAMES[player] if len(score.parts) > 1 else ""
        yield heading, cells_of(part, score.gaks), LANE * any(note.breath for note in part.notes)
    if not score.parts:
        yield "", stroke_cells(score.strokes, score.gaks), 0


def blocks_of(score: Score) -> Iterator[Block]:
    """Yield the gak, each after its drum pattern if that is not the pattern of the gak before."""
    columns = list(_columns(score))
    usual_box = _SCORE_BOX if len(columns) > 1 else _PART_BOX
    pattern = None
    for index, (gak, framing, tempi) in enumerate(zip(score.gaks, score.framings, score.tempi_by_gak(), strict=True)):
        if pattern != (pattern := parse_jangdan(framing.jangdan)) and any(map(any, pattern)):
            yield from _pattern_blocks(framing, gak.meter)
        words = [(mark.at - gak.first, _in_words(mark)) for mark in tempi if mark.at and mark.shows]
        for beats, lowered in _pieces(gak.beats, gak.skipped):
            strips = []
            for heading, gaks, lane in columns:
                cells = gaks[index][beats.start : beats.stop]
                strips.append(Strip(heading, cells, max(usual_box, *map(least_width, cells)), lane))
            yield Block(
                strips,
                number=f"({index + 1})" if beats.start else str(index + 1),
                lowered=lowered,
                heavy=_heavy(framing, beats, gak.skipped),
                section="" if beats.start else printable(score.sections.get(index, "")),
                tempi=[(beat - beats.start, text) for beat, text in words if beat in beats],
            )
