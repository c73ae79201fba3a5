"""Drum patterns (jangdan) for the janggu, and the groups of beats (daegang) that go with them."""

import unicodedata
from itertools import accumulate
from typing import NamedTuple

from livecomp.errors import LivecompError, quoted

STROKES = {"덩": "deong", "궁": "gung", "덕": "deok", "기덕": "gideok", "더러러러": "deoreoreoreo", "다": "da"}
STROKES |= {"작은덩": "jageundeong"}
_SPELLINGS = {**STROKES, **{name: name for name in STROKES.values()}, "쿵": "gung", "kung": "gung", "-": ""}
_SPELLINGS |= {"roll": "deoreoreoreo", "더": "da"}
MAX_PATTERN = 900  # bytes

# A pattern holds, for each jeonggan, the strokes that share it equally. The stroke "" is a silence.
Pattern = tuple[tuple[str, ...], ...]
Daegang = tuple[int, ...]  # how many jeonggan each group of a gak has. It is empty if that is not known.


class Jangdan(NamedTuple):
    name: str
    korean: str
    daegang: Daegang
    strokes: str  # one for each jeonggan, with a dot for none

    @property
    def meter(self) -> int:
        return sum(self.daegang)

    @property
    def text(self) -> str:
        """The pattern as a user types it."""
        return " | ".join(self.strokes.split()).replace(". ", "")


_SANGNYEONGSAN = "덩 . . . . . 기덕 . . . 궁 . . . {} 더러러러 . . . 다"
# These are the patterns of the National Gugak Center's yanggeum scores of 2021, as the Umulsai editor lists them.
NAMED = {
    each.name: each
    for each in (
        Jangdan("sangnyeongsan", "상령산", (6, 4, 4, 6), _SANGNYEONGSAN.format("다")),
        Jangdan("pyeongjo-sangnyeongsan", "평조회상 상령산", (6, 4, 4, 6), _SANGNYEONGSAN.format("작은덩")),
        Jangdan("yeomillak", "여민락", (6, 4, 4, 6), "기덕 궁 . . . . 기덕 . . . 궁 . . . 작은덩 더러러러 . . . 다"),
        Jangdan("seryeongsan", "세령산", (3, 2, 2, 3), "덩 . 다 더러러러 다 궁 . 기덕 . 다"),
        Jangdan("dodeuri", "도드리", (6,), "덩 . 기덕 . 더러러러 다"),
        Jangdan("taryeong", "타령", (3, 3, 3, 3), "덩 . . 기덕 . 다 다 . 기덕 . . 다"),
        Jangdan("chwita", "취타", (3, 3, 3, 3), "덩 다 덩 다 덩 더러러러 궁 궁 덩 . 더러러러 다"),
        Jangdan("gagok", "가곡", (11, 5), "덩 . 더러러러 궁 . 다 기덕 . 궁 . 다 덩 . 더러러러 궁 다"),
        Jangdan("gagok-10", "가곡-10", (7, 3), "덩 더러러러 궁 다 기덕 궁 다 덩 더러러러 궁"),
    )
}
_BY_WORDS = {"".join(text.split()): each for each in NAMED.values() for text in (each.name, each.korean, each.text)}


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).strip().lower()


def named_jangdan(text: str) -> Jangdan | None:
    """Return the court's pattern that a text names or spells out in Hangul, if there is one."""
    return _BY_WORDS.get("".join(_plain(text).split()))


def default_jangdan(meter: int) -> str:
    """Return a meter's drum pattern: dodeuri for 6, taryeong for 12, and otherwise a plain pulse of our own."""
    if meter in (6, 12):
        return NAMED["dodeuri" if meter == 6 else "taryeong"].text
    cells = [""] * meter
    cells[-1] = "다"
    cells[meter // 2] = "궁"
    cells[0] = "덩"
    return " | ".join(cells)


def group_starts(daegang: Daegang) -> frozenset[int]:
    """Return the beats of a gak, counted from 0, on which a group other than the first begins."""
    return frozenset(accumulate(daegang[:-1]))


def parse_jangdan(text: str) -> Pattern:
    plain = _plain(text)
    if len(plain.encode(errors="replace")) > MAX_PATTERN:
        raise LivecompError(f"A drum pattern may be {MAX_PATTERN} bytes long at most.")
    named = named_jangdan(plain)
    cells = [cell.split() for cell in (named.text if named else plain).split("|")]
    for number, cell in enumerate(cells, 1):
        if len(cell) > 8:
            raise LivecompError(f"Jeonggan {number} of the drum pattern has more than 8 strokes.")
        for word in cell:
            if word not in _SPELLINGS:
                raise LivecompError(
                    f"Unknown stroke {quoted(word)} in jeonggan {number} of the drum pattern. Use "
                    f"{', '.join(f'{k} ({v})' for k, v in STROKES.items())}; or one of {', '.join(NAMED)}."
                )
    return tuple(tuple(_SPELLINGS[word] for word in cell) for cell in cells)
