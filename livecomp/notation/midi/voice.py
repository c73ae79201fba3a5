"""Picking one melodic line out of all the notes that a part plays."""

from bisect import bisect_right
from itertools import pairwise

from livecomp.music.strays import Touch, strays
from livecomp.notation.midi.grids import simplest
from livecomp.notation.midi.keys import Played
from livecomp.notation.midi.smf import Move
from livecomp.notation.midi.timing import FileClock

_WRITTEN_GRIDS = (5, 7, 18, 24, 32)  # divisions of a quarter note
_WIDEST_ARPEGGIO_STEP = 12
# The next two are multiples of `together`, the number of ticks within which notes count as simultaneous.
_SPREAD = 2.5  # the longest lag between two hands, or between two notes of a rolled chord
_BRUSHED = 1.5  # the longest that a key sounds if it was touched by mistake


def _is_chord(first: Played, second: Played, together: float) -> bool:
    apart = second.onset - first.onset
    shared = min(first.end, second.end) - second.onset
    return (
        not apart
        or (apart <= together and shared > 2 * together)
        or (apart <= _SPREAD * together and shared > 4 * max(apart, together))
    )


def _is_brushed(note: Played, beside: Played, together: float) -> bool:
    is_short = note.end - note.onset <= min(_BRUSHED * together, (beside.end - beside.onset) / 8)
    overlaps = min(note.end, beside.end) > max(note.onset, beside.onset)
    return (
        is_short
        and overlaps
        and abs(note.onset - beside.onset) <= _SPREAD * together
        and abs(note.pitch - beside.pitch) <= 2
    )


def without_strays(notes: list[Played], clock: FileClock) -> list[Played]:
    """Return the notes in order, less fingering glitches and ghost octaves.

    Notes that a program wrote are meant, however brief. They begin on a plain grid, and so do the notes around them.
    """
    notes = sorted(notes)
    second = clock.second_ticks
    quarter = clock.jeonggan_ticks / clock.jeonggan_quarters

    def is_written(index: int) -> bool:
        times = (note.onset / quarter for note in notes[max(index - 2, 0) : index + 3])
        return not clock.is_live and all(simplest(time, 0.51 / quarter, _WRITTEN_GRIDS) is not None for time in times)

    found = strays([Touch(note.onset / second, note.end / second, note.pitch, note.velocity) for note in notes])
    found = {index: meant for index, meant in found.items() if meant is None or not is_written(index)}
    for index, meant in found.items():
        if meant is not None:
            notes[meant] = notes[meant]._replace(onset=min(notes[meant].onset, notes[index].onset))
    return [note for index, note in enumerate(notes) if index not in found]


def top_voice(notes: list[Played], together: float) -> list[Played]:
    """Return the melody among the notes, in order.

    Of notes that begin within about `together` ticks it keeps the highest. It leaves out those that are played under a
    held note, and keys that were brushed by mistake.
    """
    notes = sorted(notes, key=lambda note: (note.onset, -note.pitch))
    is_one_line = 4 * sum(_is_chord(*pair, together) for pair in pairwise(notes)) <= len(notes)
    kept: list[Played] = []
    accompanied = False  # whether a note has been played under the one that is held
    in_a_chord = False  # whether the held note was struck with others
    began: list[int] = []  # for each note that is kept, the onset of its chord
    for note in notes:
        if kept and _is_brushed(kept[-1], note, together):
            kept.pop()
            began.pop()
        elif kept and _is_brushed(note, kept[-1], together):
            continue
        elif kept and _is_chord(kept[-1], note, together):
            if note.pitch > kept[-1].pitch:
                kept[-1] = note
                accompanied = False
            in_a_chord = True
            continue
        elif kept and _lies_under(note, kept[-1], together, accompanied):
            # The keys of a falling arpeggio lie under the held note too, but they stay down for as long as it does.
            falls = note.end >= kept[-1].end - 3 * together and kept[-1].pitch - note.pitch <= _WIDEST_ARPEGGIO_STEP
            if accompanied or in_a_chord or not (is_one_line and falls):
                accompanied = True
                continue
        kept.append(note)
        began.append(note.onset)
        accompanied = False
        in_a_chord = False
    # The top note of a rolled chord comes late, so it is moved back to the chord's onset.
    return [
        note._replace(onset=at) if note.onset - at > _SPREAD * together else note
        for note, at in zip(kept, began, strict=True)
    ]


def _lies_under(note: Played, top: Played, together: float, accompanied: bool) -> bool:
    """Return whether `note` accompanies the held note `top`, rather than following it.

    A legato overlap is a small part of the held note, but an accompaniment lies well inside it.
    """
    shared = min(top.end, note.end) - note.onset
    is_inside = note.pitch < top.pitch and shared > 3 * together and 2 * shared > note.end - note.onset
    return is_inside and (accompanied or 4 * (top.end - note.onset) > top.end - top.onset)


def sustained(voice: list[Played], pedal: list[Move]) -> dict[int, int]:
    """Return the tick until which the pedal holds each note that it lengthens, by the note's index in `voice`."""
    held_until = {}
    ticks = [tick for tick, _ in pedal]
    for index, note in enumerate(voice):
        following = voice[index + 1].onset if index + 1 < len(voice) else None
        moves = bisect_right(ticks, note.end)
        if moves % 2 and (following is None or note.end < following):
            # A pedal that is never let up holds to the next note, and says nothing of the last.
            until = ticks[moves] if moves < len(ticks) else following
            if until is not None:
                held_until[index] = until if following is None else min(until, following)
    return held_until
