"""Reading typed Jeongganbo, as people write it (`태 | 황 - 임 | | 중{니레}`) and as Umulsai saves it."""

import re
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate

from livecomp.errors import LivecompError, quoted
from livecomp.music.instruments import instrument_named
from livecomp.music.jangdan import Daegang, named_jangdan, parse_jangdan
from livecomp.music.melody import Melody
from livecomp.music.pitch import HWANG
from livecomp.music.symbols import BREATH, NOTE_SYMBOLS, ORNAMENTS, TYPED_NAMES
from livecomp.music.time import MAX_TEMPO, MIN_TEMPO
from livecomp.notation.jeongganbo.sheet import MAX_CELL, PITCHES, REST_NAMES, Sheet, numbered_lines
from livecomp.notation.request import Request

_NAMES = frozenset((*PITCHES, *REST_NAMES, "-"))
_LONGEST = max(map(len, _NAMES))
SYMBOL = r"\{[^{}]*\}|\([^()]*\)|\[[^\[\]]*\]"
_ROW = re.compile(rf"(?:{SYMBOL}|\S)+")
_PIECE = re.compile(rf"({SYMBOL})|([^{{(\[{BREATH}]+|.)")
_SETTING = re.compile(r"#\s*(title|player|tempo|hwang|jangdan|daegang)\s*:(.*)", re.IGNORECASE)

# What a row is made of: ("note", name), ("hold", "-"), ("ornament", name), ("word", an unknown word, which
# keeps its share of the row), ("symbol", an unknown symbol, which has none) or ("breath", "<").
_Item = tuple[str, str]
_WITHOUT_A_SHARE = ("ornament", "symbol", "breath")


def _names(word: str) -> list[str] | None:
    """Split a word into the names written together in it, the longest first; or return None if that cannot be done."""
    taken: dict[int, str] = {len(word): ""}
    for at in reversed(range(len(word))):
        for end in range(min(at + _LONGEST, len(word)), at, -1):
            if end in taken and word[at:end] in _NAMES:
                taken[at] = word[at:end]
                break
    if 0 not in taken:
        return None
    names = []
    at = 0
    while at < len(word):
        names.append(taken[at])
        at += len(taken[at])
    return names


def symbol_name(symbol: str) -> str:
    """Return a symbol without its brackets, and without the @size,x,y that Umulsai adds to one that was moved."""
    return symbol[1:-1].partition("@")[0].strip()


def _items(row: str) -> tuple[_Item, ...]:
    items: list[_Item] = []
    for symbol, word in _PIECE.findall(row):
        if word == BREATH:
            items.append(("breath", word))
            continue
        if word:
            names = _names(word.lower())
            items += [("hold" if n == "-" else "note", n) for n in names] if names else [("word", word)]
            continue
        name = TYPED_NAMES.get(symbol_name(symbol), symbol_name(symbol))
        if name in NOTE_SYMBOLS or name in REST_NAMES:
            items.append(("note", name))
        else:
            items.append(("ornament", name) if name in ORNAMENTS else ("symbol", symbol))
    return tuple(items)


def _rows(cell: str, items_of: Callable[[str], tuple[_Item, ...]]) -> list[tuple[_Item, ...]]:
    return [items_of(row) for row in _ROW.findall(cell)]


def _read_cell(rows: list[tuple[_Item, ...]], sheet: Sheet) -> None:
    is_a_row = [any(kind != "breath" for kind, _ in items) for items in rows]  # A breath mark alone makes none.
    for index, items in zip(accumulate(is_a_row, initial=0), rows, strict=False):
        shares = sum(kind not in _WITHOUT_A_SHARE for kind, _ in items)
        share = 0
        for kind, name in items:
            if kind == "note":
                sheet.add(Fraction(index * shares + share, sum(is_a_row) * shares), name)
            elif kind == "ornament":
                sheet.ornament(name)
            elif kind == "breath":
                sheet.breath()
            elif kind != "hold":
                sheet.unknown(name)
            share += kind not in _WITHOUT_A_SHARE


def _is_music(line: str, barred: bool, items_of: Callable[[str], tuple[_Item, ...]]) -> bool:
    """Return whether a line is a gak, and not text. `barred` is whether any line of the score has a |.

    A line with no | may be a gak of one jeonggan. Among barred lines, it must be all notes to count as one.
    """
    if "|" in line or line == "-":
        return True
    kinds = [kind for items in _rows(line[: MAX_CELL + 1], items_of) for kind, _ in items]
    if "word" in kinds:
        return not barred and kinds.count("note") > kinds.count("word")
    return "note" in kinds or not (barred or "symbol" in kinds)


def _number(name: str, value: object, low: float, high: float) -> float:
    try:
        if low <= (number := float(str(value))) <= high:
            return number
    except ValueError:
        pass
    raise LivecompError(f"its {name} is {quoted(value)}, and must be a number from {low:g} to {high:g}.")


def _jangdan(given: object, request: Request) -> str:
    text = str(given or "").strip()
    try:
        named = named_jangdan(text)
        return named.text if named else text if any(parse_jangdan(text)) else ""
    except LivecompError as error:
        request.remark(f"The score's drum pattern is left out. {error}")
        return ""


def _daegang(given: object, meter: int, request: Request) -> Daegang:
    words = str(given or "").replace(",", " ").split()
    groups = tuple(int(word) for word in words if re.fullmatch(r"[1-9][0-9]{0,2}", word))
    if not words or (len(groups) == len(words) and sum(groups) == meter):
        return groups
    request.remark(f"The daegang {quoted(given)} are left out, as they are no numbers that add up to {meter}.")
    return ()


def _player(given: object, request: Request) -> str:
    player = instrument_named(str(given or ""))
    if given and not player:
        request.remark(f"The player {quoted(given)} is none of the ensemble's, so the haegeum has the part.")
    return player


def read_lines(text: str, request: Request, settings: dict[str, object], part: str = "") -> Melody:
    """Return the melody of typed Jeongganbo.

    `settings` may give a title, a player, a tempo, hwang, a jangdan and daegang, which the text's own lines override.
    """
    sheet = Sheet(request)
    barred = "|" in text
    items_of = lru_cache(maxsize=4096)(_items)  # A score has few different rows.
    for number, line in numbered_lines(text):
        if setting := _SETTING.match(line):
            settings[setting[1].lower()] = setting[2].strip()
        elif not line or line.startswith("#"):
            continue
        elif _is_music(line, barred, items_of):
            for cell in sheet.cells(number, line):
                if cell:
                    _read_cell(_rows(cell, items_of), sheet)
        else:
            request.warn(f"Line {number} is not music, and was passed over: {line[:60]}")
    sheet.hwang = round(_number("hwang", settings.get("hwang") or HWANG, 0, 127))
    tempo = _number("tempo", settings["tempo"], MIN_TEMPO, MAX_TEMPO) if settings.get("tempo") else None
    melody = sheet.melody()
    return replace(
        melody,
        tempo=tempo,
        title=str(settings.get("title") or ""),
        jangdan=_jangdan(settings.get("jangdan"), request),
        daegang=_daegang(settings.get("daegang"), melody.meter, request),
        player=_player(settings.get("player"), request),
        part=part,
    )


def read_typed(text: str, request: Request) -> Melody:
    request.choose([""])
    if "|" in text and not re.search(r"(?m)^[^#|\n]*\|.*[^|\s][^\S\n]*$", text):
        request.remark("Every line ends with |, which adds an empty jeonggan. If it only closes the gak, leave it out.")
    return read_lines(text, request, {})
