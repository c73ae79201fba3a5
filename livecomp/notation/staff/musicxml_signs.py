"""How MusicXML writes repeats, endings and jumps."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from livecomp.notation.staff.signs import JUMPS, Mark, Sign, ending, mark_in_words

# The attributes of <sound>, which say for a program what the words and symbols say for a player.
_SOUNDS = {
    "dacapo": Sign.DA_CAPO,
    "dalsegno": Sign.DAL_SEGNO,
    "fine": Sign.FINE,
    "tocoda": Sign.TO_CODA,
    "segno": Sign.SEGNO,
    "coda": Sign.CODA,
    "forward-repeat": Sign.OPEN,
}


def marks_of(bar: Element) -> Iterator[tuple[Mark, bool]]:
    """Yield each mark in the bar, and whether it takes effect at the bar's end rather than at its start."""
    last_note = max((at for at, child in enumerate(bar) if child.tag == "note"), default=len(bar))
    for at, child in enumerate(bar):
        if child.tag == "barline":
            yield from _on_bar_line(child)
        elif child.tag in ("direction", "sound"):
            for mark in _in_direction(child):
                is_a_target = mark.sign in (Sign.SEGNO, Sign.CODA, Sign.OPEN)
                yield mark, not is_a_target or at > last_note


def _on_bar_line(line: Element) -> Iterator[tuple[Mark, bool]]:
    on_the_right = line.get("location") != "left"
    for child in line:
        if child.tag == "repeat" and child.get("direction") == "forward":
            yield Mark(Sign.OPEN), line.get("location") == "right"
        elif child.tag == "repeat":
            times = child.get("times", "").strip()
            yield Mark(Sign.CLOSE, times=max(int(times[:12]), 1) if times.isdecimal() else 2), on_the_right
        elif child.tag == "ending" and child.get("type") == "start":
            yield ending(child.get("number", "").strip() or child.text or ""), False
        elif child.tag == "ending":
            yield Mark(Sign.DOUBLE_BAR), on_the_right
        elif child.tag in ("segno", "coda"):
            yield Mark(_SOUNDS[child.tag], name=line.get(child.tag, "")), on_the_right


def _in_direction(direction: Element) -> Iterator[Mark]:
    """Yield the marks of a direction: those of its <sound>, or failing that of its words, or else of its symbols."""
    in_words = mark_in_words("".join(words.text or "" for words in direction.iter("words")))
    until = in_words.until if in_words else None
    sounds = [
        Mark(sign, name=sound.attrib[attribute], until=until if sign in JUMPS else None)
        for sound in direction.iter("sound")
        for attribute, sign in _SOUNDS.items()
        if sound.get(attribute, "no") != "no"
    ]
    symbols = [Mark(_SOUNDS[child.tag]) for child in direction.iter() if child.tag in ("segno", "coda")]
    yield from sounds or ([in_words] if in_words else symbols)
