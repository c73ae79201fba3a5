"""Jeongganbo as text, in either of its two forms."""

from livecomp.music.melody import Melody
from livecomp.notation.jeongganbo.position_coded import is_position_coded, read_position_coded
from livecomp.notation.jeongganbo.sheet import plain
from livecomp.notation.jeongganbo.typed import read_typed
from livecomp.notation.request import Request


def read_jeongganbo(text: str, request: Request) -> Melody:
    text = plain(text)
    if "|" not in text:
        text = text.replace("\t", "|")  # as pasted from a spreadsheet
    if "|" not in text:
        request.remark("It has no | between jeonggan, so each line was read as one jeonggan.")
    return (read_position_coded if is_position_coded(text) else read_typed)(text, request)
