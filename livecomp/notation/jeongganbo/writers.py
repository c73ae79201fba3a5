"""Writing Jeongganbo as text: one part in the typed form, or all of them as the Umulsai editor saves a score."""

import json
from collections.abc import Iterator
from itertools import pairwise

from livecomp.errors import LivecompError, printable
from livecomp.music.instruments import INSTRUMENTS
from livecomp.music.jangdan import STROKES, named_jangdan, parse_jangdan
from livecomp.music.pitch import korean_name
from livecomp.music.symbols import BREATH, NOTE_SYMBOLS, TYPED_NAMES
from livecomp.notation.jeongganbo.cells import PROLONGS, Cell, Entry, GakCells, cells_of, is_blank
from livecomp.notation.jeongganbo.sheet import PITCHES
from livecomp.notation.score import Score

_AS_TYPED = {name: typed for typed, name in TYPED_NAMES.items()}
_IN_HANGUL = {name: hangul for hangul, name in STROKES.items()} | {"": PROLONGS}
_UMULSAI_COLUMNS = 10  # how many columns the editor fits across a page


def _symbol(name: str) -> str:
    return f"{{{_AS_TYPED.get(name, name)}}}"


def _word(entry: Entry, hwang: int) -> str:
    if isinstance(entry.head, str):
        head = _symbol(entry.head) if entry.head in NOTE_SYMBOLS else entry.head
    elif (head := korean_name(entry.head, hwang)) not in PITCHES:
        raise LivecompError(f"Jeongganbo has no name for MIDI pitch {entry.head}. Use --transpose.")
    return head + "".join(map(_symbol, entry.ornaments)) + BREATH * entry.breath


def _row(entries: list[Entry], hwang: int) -> str:
    words = [_word(entry, hwang) for entry in entries]
    # 중 and 청황 side by side would read as the one name 중청황. A prolonging dash after each name parts them.
    runs_together = any(word + later[:2] in PITCHES for word, later in pairwise(words))
    return "".join(word + PROLONGS * runs_together for word in words)


def _cell(cell: Cell, hwang: int) -> str:
    return " ".join(_row(entries, hwang) for entries in cell)


def _strokes(jangdan: str) -> str:
    """Return a drum pattern stroke by stroke, in Hangul."""
    return " | ".join(" ".join(_IN_HANGUL[name] for name in cell) for cell in parse_jangdan(jangdan))


def _header(score: Score) -> Iterator[str]:
    jangdan, daegang = score.usual_framing
    named = named_jangdan(jangdan)
    settings = {
        "title": printable(score.title),
        "player": score.parts[0].player,
        "tempo": score.tempi and f"{score.tempi[0].tempo:g}",
        "hwang": str(score.hwang),
        "jangdan": named.name if named else jangdan and _strokes(jangdan).strip(),
        "daegang": " ".join(map(str, daegang)) if len(daegang) > 1 else "",
    }
    return (f"# {name}: {value}" for name, value in settings.items() if value)


def write_typed(score: Score) -> bytes:
    """Return the first part as text, with a line for each gak. Sections and later tempi become comments."""
    lines = list(_header(score))
    gaks = zip(cells_of(score.parts[0], score.gaks), score.tempi_by_gak(), strict=True)
    for index, (cells, tempi) in enumerate(gaks):
        lines += [f"# Section: {printable(score.sections[index])}"] if index in score.sections else []
        lines += (f"# New tempo: {mark.tempo:g}" for mark in tempi if mark.at and mark.shows == "number")
        lines.append(" | ".join(_cell(cell, score.hwang) for cell in cells))
    return ("\n".join(lines) + "\n").encode()


def _umulsai_line(cells: GakCells, hwang: int) -> str:
    """Return a gak with its prolonged jeonggan blank. The first keeps its dash, as a blank gak is only blank paper."""
    return " | ".join("" if number and is_blank(cell) else _cell(cell, hwang) for number, cell in enumerate(cells))


def write_umulsai(score: Score) -> bytes:
    """Return the score in Umulsai's format 2.

    The editor keeps the last score's value for any control that a file leaves out, so all that bear on the music are
    given, also when they are empty.
    """
    jangdan, daegang = score.usual_framing
    tempo = f"{score.tempi[0].tempo:g}" if score.tempi else ""
    odd = (f"{number}:{gak.beats}" for number, gak in enumerate(score.gaks, 1) if gak.beats != score.meter)
    controls = {
        "title": printable(score.title),
        "subtitle": "",
        "beats": str(score.meter),
        "gakBeats": ", ".join(odd),
        "gakCount": str(len(score.gaks)),
        "gakPerRow": str(max(_UMULSAI_COLUMNS // len(score.parts), 2)),
        "daegang": " ".join(map(str, daegang)) if len(daegang) > 1 else "",
        "hwangPitch": str(score.hwang),
        "joPreset": "all",
        "tempoBpm": tempo,
        "tempoBpmGak": tempo,
        "tempoBpmGakMax": "",
        "wantTempo": bool(tempo),
        "wantJangdan": bool(jangdan),
        "scoreView": len(score.parts) > 1,
    }
    parts = [
        {
            "id": number,
            "name": player,
            "abbr": INSTRUMENTS[player].korean,
            "instrument": INSTRUMENTS[player].korean,
            "muted": False,
            "melody": "\n".join(_umulsai_line(cells, score.hwang) for cells in cells_of(part, score.gaks)),
            "lyrics": "",
            "cellStyles": {},
        }
        for number, (player, part) in enumerate(zip(score.players, score.parts, strict=True), 1)
    ]
    document = {
        "v": 2,
        "controls": controls,
        "jangdan": jangdan and _strokes(jangdan),
        "parts": parts,
        "activePart": 0,
        "gakUserSet": True,
        "tempoBpmUserSet": True,
        "gakNames": {str(index): printable(name) for index, name in score.sections.items()},
    }
    return (json.dumps(document, ensure_ascii=False, indent=1) + "\n").encode()
