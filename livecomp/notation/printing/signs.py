"""The shapes of Jeongganbo's signs, as SVG paths in a square from 0 to 10, with y running down."""

from typing import NamedTuple

SIDE = 10


class Shape(NamedTuple):
    line: str = ""  # It is drawn with a round pen.
    solid: str = ""  # It is filled.


def _ring(x: float, y: float, radius: float) -> str:
    half = f"a{radius} {radius} 0 1 0"
    return f"M{x - radius:g} {y}{half} {2 * radius} 0{half} {-2 * radius} 0Z"


def _dots(x: float, radius: float, *heights: float) -> str:
    return "".join(_ring(x, y, radius) for y in heights)


_WAVE = "M1 5Q3 9 5 5.5T9 6"
_ROOF = "M1 9L5 1.5L9 9"
_SHAKE = "M6.5 1Q6 7 2.5 9"
_HOOK = "M2.5 1H7.5V9"

# The symbols have the names of `music/symbols.py`, and the drum's strokes those of `music/jangdan.py`.
SHAPES = {
    "-": Shape("M1.5 5H8.5"),
    "쉼": Shape("M5 1.6L8.8 8.4H1.2Z"),
    "<": Shape("M8.5 1.5L1.5 5L8.5 8.5"),
    # Symbols that are notes
    "같은음표": Shape("M4.5 1L7.5 4.5L3 5.5L6 9"),
    "노": Shape("M1 1.5H8.5V9"),
    "니": Shape("M1.5 1V8.5H9"),
    "로": Shape("M1.5 1.5H8.5V9M1.5 5H8.5"),
    "리": Shape("M1.5 1V8.5H8.5M1.5 5H8.5"),
    "니나*": Shape("M1.5 1V9L8.5 1V9"),
    "느나": Shape("M1.5 1.5H8.5L1.5 8.5H8.5"),
    "노라": Shape("M2.5 1V9M2.5 6C4 3 7.5 4 7.5 7V9"),
    "느니": Shape("M2.5 1V9M2.5 4C4 7 7.5 6 7.5 3V1"),
    "노라느니": Shape("M1.5 1V6M1.5 4C2.5 1.5 5 2.5 5 4.5V9.5M5 6C6 8.5 8.5 7.5 8.5 4.5"),
    "니레나": Shape("M1 1V5H5.5V9H9.5"),
    "네로나": Shape("M9 1V5H4.5V9H0.5"),
    "니로나": Shape("M2 1V5H8V9H2"),
    "니느라니": Shape("M2 7.5C-1 4 3 0.5 5 5S11 6 8 2.5"),
    "느나니나": Shape("M2 2.5C-1 6 3 9.5 5 5S11 4 8 7.5"),
    "느나르나니": Shape(_ring(2.8, 5, 2.2) + _ring(7.2, 5, 2.2)),
    # Grace notes and turns
    "니레": Shape(_ROOF),
    "니나": Shape("M1 9L6.5 1M4.2 4.5L9 9"),
    "니로": Shape("M1 9L6.5 1M5 3.2L9 6.5M3.4 5.6L7 9"),
    "노네": Shape("M1 1.5H9L4 9"),
    "너녜": Shape("M2.5 1.5H7.5Q7.5 4 5 9"),
    "노니로": Shape(_WAVE),
    "노리노": Shape("M1 6.5Q3 10.5 5 7T9 7.5M2 4L4.5 1"),
    "네로네": Shape("M1 4Q3 8 5 4.5T9 5.5M5 1V9"),
    "느네느": Shape("M1.5 2.5Q3 6 5 3T8.5 4M5 0.5V6M4.5 7.5L2.5 9.5"),
    "나니로": Shape("M8.5 1.5H1.5V8.5H8.5"),
    "느니라": Shape("M8.5 4H1.5V9H8.5M2.5 4L6 0.8"),
    "느로니르": Shape("M1.5 1V8.5H8.5V1"),
    "느니-르": Shape("M5 1V9M3.5 1H6.5M3.5 9H6.5"),
    "니루-니": Shape("M1 2V8M9 2V8M1 5H9"),
    "나니르노니르": Shape("M5 1.5H1V5H5V8.5H9V5"),
    "떠이어표": Shape("M7.5 2C3 -0.5 1 4 5 5S7 10.5 2.5 8"),
    "나니나": Shape("M3.5 1L7 2.5L3.5 5L7.5 6.5L3.5 9"),
    "나느나": Shape("M4.5 1L7.5 2.5L4.5 5L7.5 7L4.5 9M2 5H8"),
    # Slides and vibratos
    "미는표": Shape("M2.5 1Q1.5 7.5 8.5 9"),
    "흘림표": Shape("M3.5 1Q9.5 5 3.5 9"),
    "겹흘림표": Shape("M4 0.5Q8.5 2.5 5 5T5.5 9.5"),
    "추성": Shape("M2 3H8M5 0.5V9C1 9 2 5.5 7.5 4.8"),
    "퇴성": Shape("M1.5 9V1H7V5H1.5M1.5 3H7M1.5 9L4 8M4 5Q5.5 8 9.5 9M8.5 5.8L6 7.3"),
    "요성표": Shape(_SHAKE + "M3.5 4.2L8 6"),
    "겹요성표": Shape(_SHAKE + "M4 3L8.5 4.8M3 5.6L7.5 7.4"),
    "농음표": Shape("M5 0Q2.5 1.25 5 2.5T5 5T5 7.5T5 10"),
    "풀어내림표": Shape("M3 0.8Q9 0 5 3Q3 4.2 5 5.3T5 7.6T5 10"),
    # Ways of playing
    "싸랭": Shape(_HOOK, _dots(4, 1.2, 4.8)),
    "슬기둥1": Shape(_HOOK),
    "슬기둥2": Shape("M3.5 1H7V7", _dots(5, 1.1, 9)),
    "슬기둥3": Shape(_HOOK, _dots(4.3, 0.95, 3.7, 6.2, 8.7)),
    "전성": Shape("M2 3H8M5 0.8L3.5 6C9 2.5 9 9 4.5 9C2 9 2.5 7 4.5 7"),
    "자출": Shape("M5 0.8L2.5 5L6 3.5C9 7 6 10 4 8.8C2 7 5 5 8.5 4"),
    "잉어질표": Shape("M5 0.5V6.5L2.8 9.5H7.2Z"),
    "루러표": Shape(_ring(5, 3.2, 2.5) + "M7.5 3.2Q7.5 8 3.5 9.5"),
    "시루표": Shape(_ring(5, 6.8, 2.5) + "M2.5 6.8Q2.5 2 6.5 0.5"),
    "낮게": Shape("M3.5 1H7L4.5 4.2C9.5 4.5 8 9 3 9"),
    "서침표": Shape("M1.5 2H8.5L5 8.5Z"),
    "끊는표": Shape(solid="M0.5 1H9.5L5 9.5Z"),
    "특강표": Shape("M1 1L5 8.5L9 1"),
    "늘임표": Shape("M2.5 1V6C2.5 10 7.5 10 7.5 6V1M2.5 4H7.5"),
    "덧길이표": Shape("M5 1V9"),
    "반길이표": Shape(solid=_ring(5, 5, 2)),
    # The drum's strokes
    "deong": Shape(_ring(5, 5, 4) + "M5 1V9"),
    "jageundeong": Shape(_ring(5, 5, 4), _ring(5, 5, 1.1)),
    "gung": Shape(_ring(5, 5, 4)),
    "deok": Shape("M5 1V9"),
    "gideok": Shape("M5 3.5V9", _ring(5, 1.3, 0.9)),
    "deoreoreoreo": Shape(solid=_dots(5, 0.8, 1.1, 3.7, 6.3, 8.9)),
    "da": Shape(solid=_ring(5, 5, 1.4)),
}
