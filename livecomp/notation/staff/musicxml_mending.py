"""Rewrites the things in a MusicXML part that music21 would misread."""

from fractions import Fraction
from xml.etree.ElementTree import Element

from livecomp.music.melody import check_count
from livecomp.music.time import parse_fraction
from livecomp.notation.staff.spelling import TYPE_QUARTERS

_MUSIC = ("note", "backup")
_FINEST_UNTYPED = 24  # the finest division of a quarter note that a duration with no <type> is rounded to


def mend(part: Element) -> None:
    divisions = Fraction(1)
    for bar in part.iterfind("measure"):
        _join_chords(bar)
        divisions = _make_durations_exact(bar, divisions)
        _spell_out_rests(bar)
    _spell_out_bar_repeats(part.findall("measure"))


def _join_chords(bar: Element) -> None:
    """Move whatever stands between a chord's notes to after them. music21 would otherwise make them successive."""
    children: list[Element] = []
    since_note: list[Element] = []
    for child in bar:
        if child.tag != "note":
            since_note.append(child)
        elif child.find("chord") is not None and children:
            children.append(child)
        else:
            children += [*since_note, child]
            since_note = []
    bar[:] = children + since_note


def _spell_out_rests(bar: Element) -> None:
    for child in bar:
        if child.tag == "forward":  # This is silence, which music21 would drop at the end of a bar.
            child.tag = "note"
            child.insert(0, Element("rest"))
        elif child.find("cue") is not None:  # A <cue> note is another player's, and this player rests through it.
            child[:] = [Element("rest") if inner.tag == "pitch" else inner for inner in child]


def _spell_out_bar_repeats(bars: list[Element]) -> None:
    """Copy the repeated music into each bar that is under a bar-repeat sign and has no notes of its own."""
    back = 0  # how many bars earlier the repeated bar is, or 0 outside a repeat
    notes = 0
    for index, bar in enumerate(bars):
        if (sign := bar.find("attributes/measure-style/measure-repeat")) is not None:
            back = int(parse_fraction((sign.text or "").strip()) or 1) if sign.get("type") == "start" else 0
        if 0 < back <= index and bar.find("note/pitch") is None:
            music = [child for child in bars[index - back] if child.tag in _MUSIC]
            bar[:] = [*(child for child in bar if child.tag not in _MUSIC), *music]
            check_count(notes := notes + len(music))


def _number(element: Element, path: str) -> Fraction | None:
    return parse_fraction(element.findtext(path, "").strip())


def _make_durations_exact(bar: Element, divisions: Fraction) -> Fraction:
    """Undo the rounding of the bar's durations, and return the divisions to a quarter note that hold after it.

    A <duration> is a whole number of divisions, so a triplet may be written as 85, 85 and 86 of 256.
    """
    rounded_at = exact_at = Fraction(0)
    # This maps each rounded place to its exact one. A <backup> or <forward> is rounded too, and leads to one of them.
    exact_places = {rounded_at: exact_at}
    for child in bar:
        if child.tag == "attributes":
            divisions = _number(child, "divisions") or divisions
        if (duration := child.find("duration")) is None or (rounded := _number(child, "duration")) is None:
            continue
        if child.tag == "note":
            length = _exact_duration(child, rounded, divisions)
            if child.find("chord") is None:
                rounded_at += rounded
                exact_at += length
                exact_places.setdefault(rounded_at, exact_at)
        elif child.tag in ("backup", "forward"):
            rounded_at = max(rounded_at + (rounded if child.tag == "forward" else -rounded), Fraction(0))
            place = exact_places.get(rounded_at, _unrounded(rounded_at, divisions))
            length = abs(place - exact_at)
            exact_at = place
        else:
            continue
        if length != rounded:
            duration.text = repr(float(length))
    return divisions


def _exact_duration(note: Element, rounded: Fraction, divisions: Fraction) -> Fraction:
    """Return the duration that the note's type, dots and tuplet give, or `rounded` if rounding cannot explain it."""
    quarters = TYPE_QUARTERS.get(note.findtext("type", "").strip())
    if quarters is None:
        return _unrounded(rounded, divisions)
    actual = _number(note, "time-modification/actual-notes") or 1
    normal = _number(note, "time-modification/normal-notes") or 1
    dots = min(len(note.findall("dot")), 8)
    written = divisions * quarters * (2 - Fraction(1, 2**dots)) * normal / actual
    # A tuplet's last note may take up what rounding cost all the others.
    return written if abs(written - rounded) < max(min(actual, written / 4), 1) else rounded


def _unrounded(rounded: Fraction, divisions: Fraction) -> Fraction:
    """Return a duration that has no type as a simple fraction of a quarter note, if it is within a division of one.

    Otherwise it is returned as it is. Either way the result is in divisions.
    """
    quarters = rounded / divisions
    simple = quarters.limit_denominator(_FINEST_UNTYPED) * divisions
    is_odd = quarters.denominator > 2 * _FINEST_UNTYPED
    return simple if is_odd and simple and abs(simple - rounded) < 1 else rounded
