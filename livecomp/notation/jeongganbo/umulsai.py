"""Scores saved by the Umulsai editor: JSON around typed Jeongganbo. Version 1 has one melody, and version 2 parts."""

import json
import re
from typing import Any

from livecomp.errors import LivecompError, quoted
from livecomp.music.instruments import instrument_named
from livecomp.music.limits import MAX_GAK
from livecomp.music.melody import Melody
from livecomp.notation.jeongganbo.sheet import plain
from livecomp.notation.jeongganbo.typed import SYMBOL, read_lines, symbol_name
from livecomp.notation.request import Request

_NEWEST_VERSION = 2
_BLANK = "| \t\n"


def _parts(document: object) -> list[dict[str, Any]]:
    parts = document.get("parts") or [document] if isinstance(document, dict) else None
    if isinstance(parts, list) and all(isinstance(p, dict) and isinstance(p.get("melody"), str) for p in parts):
        return parts
    raise LivecompError('it is no Umulsai score, as it has no "melody" text. A preset needs no analysis.')


def _name(part: dict[str, Any]) -> str:
    instrument = part.get("instrument")
    return str(part.get("name") or (instrument != "all" and instrument) or "").strip()


def _stated_lengths(controls: dict[str, Any]) -> dict[int, int]:
    """Return the length of each gak that `gakBeats` lists, by its number from 1. It reads like "1:5, 16:11"."""
    entries = (
        re.fullmatch(r"\s*(\d{1,9})\s*:\s*(\d{1,2})\s*", each)
        for each in re.split(r"[,;\n]", str(controls.get("gakBeats")))
    )
    return {int(entry[1]): int(entry[2]) for entry in entries if entry and int(entry[2])}


def _fitted(text: str, controls: dict[str, Any], request: Request) -> str:
    """Return the text with each gak as long as the editor shows it. A jeonggan that holds anything is never cut off."""
    stated = _stated_lengths(controls)
    if not stated:
        return text
    usual = re.fullmatch(r"[1-9]\d?", str(controls.get("beats")))
    lines = []
    written = text.rstrip(_BLANK).count("\n") + 1
    given = text.rstrip("\n").split("\n", MAX_GAK)
    for number, line in enumerate(given, 1):
        cells = line.split("|")
        length = stated.get(number, int(usual[0]) if usual else len(cells))
        if any(cell.strip() for cell in cells[length:]):
            request.warn(f"Gak {number} should have {length} jeonggan, but has more written in it. All were kept.")
        else:
            cells = (cells + [""] * length)[:length]
        # An empty line is no gak. So a lone blank jeonggan gets a tie, or a bar where it is only blank paper.
        is_blank_paper = number > written and len(given) > written + 1
        lines.append(" | ".join(cells).strip() or ("|" if is_blank_paper else "-"))
    return "\n".join(lines)


def _gak_lines(melody: str, controls: dict[str, Any], request: Request) -> str:
    """Return a part's melody as typed Jeongganbo with a line for each gak, less the blank gak at its end."""
    text = re.sub(r"\|\|\n?", "\n", plain(melody))  # The editor's older way to end a gak.
    text = _fitted(text, controls, request)
    # The editor fills its page with blank gak. A single one may hold the last note, but several are only blank paper.
    last_line_end = text.find("\n", len(text.rstrip(_BLANK)))
    if last_line_end > 0 and (blank := text[last_line_end:].strip().count("\n") + 1) > 1:
        request.remark(f"Left out the {blank} blank gak at the end.")
        return text[:last_line_end]
    return text


def read_umulsai(text: str, request: Request) -> Melody:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise LivecompError(f"it is cut off or is not JSON ({error}).") from None
    parts = _parts(document)
    if isinstance(version := document.get("v"), int) and version > _NEWEST_VERSION:
        request.remark(f"It has Umulsai's format {quoted(version)}, and was read as format {_NEWEST_VERSION}.")
    filled = next((index for index, part in enumerate(parts) if part["melody"].strip(_BLANK)), 0)
    index, label = request.choose([_name(part) for part in parts], filled)
    controls = document["controls"] if isinstance(document.get("controls"), dict) else {}
    jangdan = plain(str(document.get("jangdan") or "")).split("\n")[0]
    settings = {
        "title": controls.get("title"),
        "hwang": controls.get("hwangPitch"),
        "tempo": controls.get("tempoBpm"),
        "player": instrument_named(str(parts[index].get("instrument") or document.get("ornInstrument"))),
        "daegang": controls.get("daegang"),
        "jangdan": re.sub(SYMBOL, lambda symbol: symbol_name(symbol[0]), jangdan),
    }
    return read_lines(_gak_lines(parts[index]["melody"], controls, request), request, settings, label)
