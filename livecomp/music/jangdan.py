"""Drum patterns (jangdan) for the janggu."""

import unicodedata

from livecomp.errors import LivecompError, quoted

STROKES = {"덩": "deong", "궁": "gung", "덕": "deok", "기덕": "gideok", "더러러러": "deoreoreoreo", "다": "da"}
_SPELLINGS = {**STROKES, **{name: name for name in STROKES.values()}, "쿵": "gung", "kung": "gung", "-": ""}
_SPELLINGS |= {"roll": "deoreoreoreo", "더": "da"}
MAX_PATTERN = 900  # bytes

NAMED = {"dodeuri": "덩 | | 기덕 | | 더러러러 | 다", "taryeong": "덩 | | | 기덕 | | 다 | 다 | | 기덕 | | | 다"}

# A pattern holds, for each jeonggan, the strokes that share it equally. The stroke "" is a silence.
Pattern = tuple[tuple[str, ...], ...]


def default_jangdan(meter: int) -> str:
    """Return a meter's drum pattern: dodeuri for 6, taryeong for 12, and otherwise a plain pulse of our own."""
    if meter in (6, 12):
        return NAMED["dodeuri" if meter == 6 else "taryeong"]
    cells = [""] * meter
    cells[-1] = "다"
    cells[meter // 2] = "궁"
    cells[0] = "덩"
    return " | ".join(cells)


def parse_jangdan(text: str) -> Pattern:
    plain = unicodedata.normalize("NFKC", text).strip().lower()
    if len(plain.encode(errors="replace")) > MAX_PATTERN:
        raise LivecompError(f"A drum pattern may be {MAX_PATTERN} bytes long at most.")
    cells = [cell.split() for cell in NAMED.get(plain, plain).split("|")]
    for number, cell in enumerate(cells, 1):
        if len(cell) > 8:
            raise LivecompError(f"Jeonggan {number} of the drum pattern has more than 8 strokes.")
        for word in cell:
            if word not in _SPELLINGS:
                raise LivecompError(
                    f"Unknown stroke {quoted(word)} in jeonggan {number} of the drum pattern. Use "
                    f"{', '.join(f'{k} ({v})' for k, v in STROKES.items())}; or dodeuri or taryeong."
                )
    return tuple(tuple(_SPELLINGS[word] for word in cell) for cell in cells)
