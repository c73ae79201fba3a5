"""How a pitch's name fills its square: a hanja, with radicals for its octave."""

from typing import NamedTuple

from livecomp.music.pitch import HANJA

_RADICAL = 0.3  # a radical's share of the square
# These hanja have their octave's radical in them. Others get it drawn at their left.
_ONE_UP = dict(zip("黃太夾姑仲林南無", "潢汰浹㴌㳞淋湳潕", strict=True))
_ONE_DOWN = dict(zip("黃太夾姑仲林南無", "僙㑀俠㑬㑖㑣㑲㒇", strict=True))
# For each radical, where its ink begins and how wide it is, in ems.
_RADICAL_INK = {"氵": (0.04, 0.37), "亻": (0.03, 0.45), "彳": (0.21, 0.52)}


class SetLetter(NamedTuple):
    letter: str
    left: float  # in ems from the square's left side
    narrowed: float  # multiplies its width


def _letters(semitones: int) -> str:
    """Return the radicals and the hanja of the pitch so far above hwang. Two 亻 are written as one 彳."""
    octaves, degree = divmod(semitones, 12)
    name = HANJA[degree]
    if octaves >= 0:
        return "氵" * (octaves - 1) + _ONE_UP[name] if octaves and name in _ONE_UP else "氵" * octaves + name
    if octaves == -1 and name in _ONE_DOWN:
        return _ONE_DOWN[name]
    pairs, single = divmod(-octaves, 2)
    return "亻" * single + "彳" * pairs + name


def in_one_square(semitones: int) -> list[SetLetter]:
    """Return the letters of the pitch so far above hwang, each with its place in the square that they share."""
    letters = _letters(semitones)
    radicals = letters[:-1]
    room = min(_RADICAL, 0.5 / max(len(radicals), 1))
    placed = []
    for number, radical in enumerate(radicals):
        start, width = _RADICAL_INK[radical]
        narrowed = room / width
        placed.append(SetLetter(radical, number * room - start * narrowed, narrowed))
    taken = 0.9 * room * len(radicals)
    return [*placed, SetLetter(letters[-1], taken, 1 - taken)]
