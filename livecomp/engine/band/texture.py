"""How the intensity thins or fills a part, and varies the drum's bar. This is livecomp's own reading."""

from collections.abc import Callable

from livecomp.ensemble.figures import Figure, LineNote
from livecomp.ensemble.tune import LONGEST
from livecomp.music.instruments import Instrument
from livecomp.music.time import JEONGGAN, Ticks, round_up

# A chance gives a number in [0, 1) for each draw's number, and always the same one.
Chance = Callable[[int], float]
Strokes = tuple[str, ...]  # those that share one jeonggan equally

# Each pair has the fullness or the intensity up to which something never happens, and that from which it always does.
_STRIKES_OFF_THE_BEAT = (0.25, 0.7)
_PLUCKS_A_LATER_BEAT = (-0.4, 0.5)  # on any beat but a gak's first
_PLUCKS_AGAIN = (0.7, 1.3)
_PLAYS_A_LESSER_STROKE = (0.1, 0.5)
_FILLS_AN_EMPTY_BEAT = (0.4, 1.25)
_LEADS_INTO_THE_NEXT_BEAT = (0.65, 1.6)

_CHANGES_A_STROKE = 0.25  # a chance
_OTHER_STROKE = {"gideok": "deok", "deok": "gideok", "da": "gung", "gung": "deok", "deoreoreoreo": "gideok"}
# These are the strokes with which a phrase's last beat leads into the next phrase, from the softest to the fullest.
_PHRASE_ENDS: tuple[Strokes, ...] = (
    ("deoreoreoreo",),
    ("gung", "gideok"),
    ("gideok", "gung", "deok"),
    ("deong", "deok", "deok"),
)


def _happens(limits: tuple[float, float], amount: float, chance: float) -> bool:
    return chance < (amount - limits[0]) / (limits[1] - limits[0])


def shaped(
    figure: Figure, player: Instrument, note: LineNote, fullness: float, division: int, chance: Chance
) -> Figure:
    """Return an accompanist's figure under a note of the line, thinned or filled. A beat has `division` parts.

    A thin part leaves out notes between the beats, and holds the note before. A zither also lets some beats go by. In a
    full part, a zither plucks its note again on the beat, and just before the next.
    """

    def is_kept(number: int, offset: Ticks) -> bool:
        place = note.place + offset
        if place % JEONGGAN:
            return _happens(_STRIKES_OFF_THE_BEAT, fullness, chance(number))
        return player.kind != "plucked" or not place or _happens(_PLUCKS_A_LATER_BEAT, fullness, chance(number))

    first, *later = figure.notes
    notes = dict([first, *(each for number, each in enumerate(later, 1) if is_kept(number, each[0]))])
    if player.kind == "plucked" and fullness > _PLUCKS_AGAIN[0]:
        first_beat = round_up(note.place, JEONGGAN) - note.place
        beats = range(first_beat, min(note.length, LONGEST), JEONGGAN)
        offsets = (offset for beat in beats for offset in (beat, beat + JEONGGAN - JEONGGAN // division))
        for number, offset in enumerate(offsets, len(figure.notes)):
            is_free = offset < note.length and all(abs(offset - other) >= JEONGGAN // 3 for other in notes)
            if is_free and _happens(_PLUCKS_AGAIN, fullness, chance(number)):
                notes[offset] = notes[max(other for other in notes if other < offset)]
    return Figure(tuple(sorted(notes.items())), figure.strikes and is_kept(0, 0))


def varied(written: Strokes, beat: int, beats_left: int, intensity: float, division: int, chance: Chance) -> Strokes:
    """Return what the drum plays in place of a pattern's strokes for one jeonggan.

    `beat` counts from 0 in the gak, and `beats_left` is 1 in a phrase's last beat. The gak's first beat is kept.
    """
    if beat == 0:
        return written
    if beats_left == 1:
        strokes = _PHRASE_ENDS[int((intensity + chance(0)) / 2 * len(_PHRASE_ENDS))]
        if len(strokes) in (1, division):
            return strokes
        return (strokes[0], strokes[-1]) if division == 2 else (strokes[0], "", strokes[-1])
    if not any(written):
        strokes = ("gung",) if _happens(_FILLS_AN_EMPTY_BEAT, intensity, chance(0)) else ("",)
    elif not _happens(_PLAYS_A_LESSER_STROKE, intensity, chance(0)):
        return ()
    else:
        strokes = tuple(_OTHER_STROKE.get(each, each) for each in written) if chance(1) < _CHANGES_A_STROKE else written
    if len(strokes) == 1 and strokes != ("deoreoreoreo",) and _happens(_LEADS_INTO_THE_NEXT_BEAT, intensity, chance(2)):
        return (*strokes, *[""] * (division - 2), "da")
    return strokes
