"""The signs that send a player back or on: repeats, endings and jumps. Times are in quarter notes."""

import re
from enum import IntEnum, auto
from fractions import Fraction
from typing import NamedTuple

_MOST_ENDINGS = 99


class Sign(IntEnum):
    """The kinds of sign, in the order in which a player meets those that stand at one bar line."""

    CLOSE = auto()  # :|
    DOUBLE_BAR = auto()  # also the end of an ending's bracket
    FINE = auto()
    TO_CODA = auto()
    DA_CAPO = auto()
    DAL_SEGNO = auto()
    SECTION = auto()  # the start of a named section, which a list of sections may call for
    OPEN = auto()  # |:
    SEGNO = auto()
    CODA = auto()
    ENDING = auto()


JUMPS = (Sign.DA_CAPO, Sign.DAL_SEGNO)


class Mark(NamedTuple):
    """A sign at a place in the score."""

    sign: Sign
    at: Fraction = Fraction(0)
    times: int = 2  # for a CLOSE, how many times its strain is played
    passes: tuple[int, ...] = ()  # for an ENDING, the times through on which it is played
    name: str = ""  # the name of a SECTION or a SEGNO, or of the segno that a DAL_SEGNO means
    until: Sign | None = None  # FINE or TO_CODA, where a jump says "al fine" or "al coda"


_WORDS = {
    **dict.fromkeys(("tocoda", "dacoda", "alcoda", "allacoda"), Sign.TO_CODA),
    "fine": Sign.FINE,
    "coda": Sign.CODA,
    "𝄌": Sign.CODA,
    "segno": Sign.SEGNO,
    "𝄋": Sign.SEGNO,
}
_JUMP = re.compile(r"(?:(dc|dacapo)|ds|dals|dalsegno|dal𝄋)(?:(?:al|alla|senza|con|sin|fine|coda).*)?")


def mark_in_words(text: str) -> Mark | None:
    """Return the mark that a direction such as "Fine" or "D.S. al Coda" stands for, or None for other words."""
    words = re.sub(r"^\w+ (?=d\. ?[cs]\b|da capo|dal segno)", "", text[:80].strip().lower())  # as in "Menuetto D.C."
    letters = re.sub(r"[\s.,()]", "", words)
    if letters in _WORDS:
        return Mark(_WORDS[letters])
    if jump := _JUMP.fullmatch(letters):
        until = Sign.TO_CODA if "coda" in letters else Sign.FINE if "fine" in letters else None
        return Mark(Sign.DA_CAPO if jump[1] else Sign.DAL_SEGNO, until=until)
    return None


def ending(label: str) -> Mark:
    """Return the mark of an ending with a label such as "1", "1, 3" or "1-3"."""
    ranges = re.findall(r"(\d{1,9})\.?(?:\s*[-–]\s*(\d{1,9}))?", label[:80])
    passes = {n for first, last in ranges for n in range(int(first), min(int(last or first), _MOST_ENDINGS) + 1)}
    return Mark(Sign.ENDING, passes=tuple(sorted(passes)))
