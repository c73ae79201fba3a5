"""Rewrites the things in a MusicXML part that music21 would misread."""

from fractions import Fraction
from xml.etree.ElementTree import Element

from livecomp.music.melody import check_count
from livecomp.music.time import parse_fraction
from livecomp.notation.staff.spelling import TYPE_QUARTERS

_MUSIC = ("note", "backup")
_FINEST_UNTYPED = 24  # parts of a quarter note


def mend(part: Element) -> None:
    divisions = Fraction(1)
    for bar in part.iterfind("measure"):
        _join_chords(bar)
        divisions = _make_durations_exact(bar, divisions)
        _spell_out_rests(bar)
    _spell_out_bar_repeats(part.findall("measure"))


def _join_chords(bar: Element) -> None:
    """Anything between a chord's notes would make them successive, so it is put after them."""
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
        if child.tag == "forward":  # Silence, which music21 drops at the end of a bar.
            child.tag = "note"
            child.insert(0, Element("rest"))
        elif child.find("cue") is not None:  # Another player's note, which this one rests through.
            child[:] = [Element("rest") if inner.tag == "pitch" else inner for inner in child]


def _spell_out_bar_repeats(bars: list[Element]) -> None:
    """A bar under the sign for "the same again" may hold only a rest."""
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
    """<duration> is a whole number of divisions, so a triplet may be 85, 85 and 86 of 256.

    Returns the divisions to a quarter note that hold after this bar.
    """
    rounded_at = exact_at = Fraction(0)
    exact_places = {rounded_at: exact_at}  # A <backup> or a <forward> is rounded too, and leads to one of these.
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
    """What the note's type, dots and tuplet come to, if rounding explains the difference."""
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
    """With no type to go by: the simple fraction of a quarter note that this is within one division of, if any."""
    quarters = rounded / divisions
    simple = quarters.limit_denominator(_FINEST_UNTYPED) * divisions
    is_odd = quarters.denominator > 2 * _FINEST_UNTYPED
    return simple if is_odd and simple and abs(simple - rounded) < 1 else rounded
