"""What ABC's fields say: K: (key), V: (voice), M: (meter), L: (unit length), Q: (tempo) and P: (parts).

Each function takes the text after the colon.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

from livecomp.errors import LivecompError, quoted
from livecomp.music.limits import MAX_METER, MAX_NOTES
from livecomp.notation.meter import TimeSignature
from livecomp.notation.staff.repeats import TOO_LONG
from livecomp.notation.staff.spelling import LETTERS, alteration_in_key, natural_semitones

ALTERATIONS = {"^^": 2, "^": 1, "=": 0, "_": -1, "__": -2}
ACCIDENTAL = r"\^{1,2}|_{1,2}|="

# Each mode has this many more sharps than the major key of its tonic. Only a mode's first three letters count.
_MODES = {"maj": 0, "ion": 0, "min": -3, "m": -3, "aeo": -3, "mix": -1, "dor": -2, "phr": -4, "lyd": 1, "loc": -5}
_CLEF = r"(?i:treble|bass|baritone|tenor|alto|mezzo|soprano|perc)"
_SETTING = re.compile(rf"\b[a-z]{{2,}}\s*=\s*\S+|\b{_CLEF}\S*|[-+]8va")
_MODE = r"(?i:(maj|ion|min|aeo|mix|dor|phr|lyd|loc)[a-z]*|(m)\b)"
_KEY = re.compile(rf"\s*(?:(H[Pp])|(?i:none)|([A-G]|[a-g](?=[#b]?m?\b))([#b♯♭]?)\s*(?:{_MODE})?)")
_QUOTED = re.compile(r'"[^"]*"')
# Each word's tempo is in quarter notes a minute.
_TEMPO_WORDS = {
    "larghissimo": 16,
    "largamente": 32,
    "grave": 40,
    "molto adagio": 40,
    "largo": 46,
    "lento": 52,
    "adagio": 56,
    "slow": 56,
    "langsam": 56,
    "larghetto": 60,
    "adagietto": 66,
    "andante": 72,
    "andantino": 80,
    "andante moderato": 83,
    "maestoso": 88,
    "moderato": 92,
    "moderate": 92,
    "allegretto": 108,
    "animato": 120,
    "allegro moderato": 128,
    "allegro": 132,
    "fast": 132,
    "schnell": 132,
    "allegrissimo": 140,
    "molto allegro": 144,
    "très vite": 144,
    "vivace": 160,
    "vivacissimo": 168,
    "presto": 184,
    "prestissimo": 208,
}


def key_signature(text: str, before: dict[str, int], unknown: Callable[[str], None]) -> dict[str, int]:
    """Return the semitones by which a K: field alters each letter. `unknown` is told of each word that is not read.

    A field that names no key, such as a change of clef, keeps the signature `before`.
    """
    text = _SETTING.sub(" ", _QUOTED.sub(" ", re.sub(rf"({_MODE}|exp)(?==)", r"\1 ", text)))
    signature = dict(before)
    if key := _KEY.match(text):
        pipes, tonic, sign, mode, minor = key.groups()
        sharps = 2 if pipes else 0  # Highland pipes sound F and C sharp, written or not.
        if tonic:
            sharps = LETTERS.index(tonic.upper()) - 1 + {"": 0, "#": 7, "♯": 7}.get(sign, -7)
            sharps += _MODES[(mode or minor or "maj").lower()]
        signature = {letter: alteration_in_key(letter, sharps) for letter in LETTERS}
        text = text[key.end() :]
    text, explicit = re.subn(r"(?i)\bexp\b|\bnone\b", " ", text)
    if explicit and key:
        signature = dict.fromkeys(LETTERS, 0)
    accidental = re.compile(rf"({ACCIDENTAL})([A-Ga-g])[,']*")
    signature |= {letter.upper(): ALTERATIONS[sign] for sign, letter in accidental.findall(text)}
    for word in accidental.sub(" ", text).split():
        unknown(word)
    return signature


@dataclass(frozen=True)
class Transposition:
    """The interval from written to sounding pitch. A clef alone changes no pitch, unless it has an 8 or a 15."""

    clef_octaves: int = 0
    octaves: int = 0
    semitones: int = 0

    @property
    def total(self) -> int:
        return 12 * (self.clef_octaves + self.octaves) + self.semitones

    def after(self, text: str) -> "Transposition":
        """Return the transposition after a K: or V: field. Whatever the field does not mention stays as it is."""
        text = _QUOTED.sub(" ", text)
        changed = self
        if clef := re.search(rf"(?:\b{_CLEF}|clef\s*=\s*[GFC]|(?=[-+]8va))\d?(?:([-+])(8|15))?", text):
            changed = replace(changed, clef_octaves=int(clef[1] + ("1" if clef[2] == "8" else "2")) if clef[1] else 0)
        if octaves := re.search(r"\boctave\s*=\s*([-+]?\d)", text):
            changed = replace(changed, octaves=int(octaves[1]))
        if semitones := re.search(r"\b(?:transpose|t)\s*=\s*([-+]?\d\d?)", text):
            changed = replace(changed, semitones=int(semitones[1]))
        note = rf"({ACCIDENTAL}|)([A-Ga-g][,']{{0,9}})"
        if interval := re.search(rf"\b(?:sound|shift)={note}{note}", text):
            low, high = (natural_pitch(interval[at + 1]) + ALTERATIONS.get(interval[at], 0) for at in (1, 3))
            changed = replace(changed, semitones=high - low)
        return changed


def natural_pitch(name: str) -> int:
    """Return the MIDI pitch of a letter with its octave marks: C is middle C, and c and C' are an octave higher."""
    return 60 + natural_semitones(name[0].upper()) + 12 * (name[0].islower() + name.count("'") - name.count(","))


def _fractions(text: str) -> list[tuple[int, int]]:
    """Return the upper and lower figure of each fraction in the text. The upper may be a sum: 2+2+3/8 is 7/8."""
    found = re.findall(r"(\d[\d+ ]{0,200}?)\s*\)?\s*/\s*([1-9]\d{0,3})\b", text)
    return [(sum(int(term[:9]) for term in re.findall(r"\d+", upper)), int(lower)) for upper, lower in found]


def time_signature(text: str) -> TimeSignature | None:
    """Return the time signature of an M: field, or None for free meter."""
    fractions = _fractions(text)
    if "+" not in text:  # Bars of two kinds, as in "6/8 9/8", count as the first.
        fractions = fractions[:1]
    if not fractions:
        return TimeSignature(2, 2) if "C|" in text else TimeSignature() if text.strip() in ("C", "c") else None
    lower = max(lower for _, lower in fractions)
    upper = sum(upper * lower // its_lower for upper, its_lower in fractions)
    if upper > MAX_METER:
        raise LivecompError(f"its time signature {quoted(text)} has over {MAX_METER} beats, the limit.")
    return TimeSignature(upper, lower) if upper else None


def unit_quarters(text: str) -> Fraction:
    unit = re.match(r"\s*([1-9]\d?)\s*(?:/\s*([1-9]\d{0,3}))?(?![\d/.])", text)
    if not unit:
        raise LivecompError(f"its unit length is {quoted(text)}. Write it like L:1/8.")
    return 4 * Fraction(int(unit[1]), int(unit[2] or 1))


def quarters_a_minute(text: str, unit: Fraction) -> float | None:
    """Return the tempo of a Q: field in quarter notes a minute, or None if it has only unknown words.

    The field may read "3/8=60", "C3=60" (three of the `unit`), "90" or "Allegro".
    """
    figures = _QUOTED.sub(" ", text)
    beat, _, rate = figures.rpartition("=")
    if not (number := re.search(r"(?<![\d/])\d{1,5}(?:\.\d{1,9})?(?![\d/])", rate)):
        return _TEMPO_WORDS.get(text.strip(' "').lower())
    if units := re.fullmatch(r"\s*[CL](\d?)\s*", beat):
        return float(number[0]) * float(unit) * int(units[1] or 1)
    quarters = sum(4 * int(upper) / int(lower) for upper, lower in re.findall(r"(\d{1,4})/([1-9]\d{0,3})", beat))
    return float(number[0]) * (quarters or 1)


def order_of_parts(text: str) -> list[str]:
    """Return the parts that a header's P: field lists: "A2(BC)2" is A A B C B C. A field of words lists none."""
    if not re.fullmatch(r"[A-Z\d().\s]*", text):
        return []
    groups = [""]  # the groups whose brackets are open
    last = ""  # the part or group that a number would repeat
    for token in re.findall(r"\d{1,9}|[A-Z()]", text):
        if token == "(":
            groups.append("")
            continue
        if token.isdigit():
            if len(last) * int(token) + sum(map(len, groups)) > MAX_NOTES:
                raise LivecompError(TOO_LONG)
            groups[-1] += last * (int(token) - 1)
            continue
        last = token if token != ")" else groups.pop() if len(groups) > 1 else ""
        groups[-1] += last
    return list("".join(groups))
