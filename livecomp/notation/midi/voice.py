"""One line out of all that a part plays."""

from bisect import bisect_right
from itertools import pairwise

from livecomp.notation.midi.keys import Played
from livecomp.notation.midi.smf import Move

_WIDEST_ARPEGGIO_STEP = 12


def top_voice(notes: list[Played], together: float) -> list[Played]:
    """The highest of notes that begin within `together` ticks, less those played under a held note."""
    notes = sorted(notes, key=lambda note: (note.onset, -note.pitch))
    struck_together = sum(following.onset - note.onset <= together for note, following in pairwise(notes))
    is_one_line = 4 * struck_together <= len(notes)
    kept: list[Played] = []
    accompanied = False  # whether a note has been played under the one that is held
    in_a_chord = False  # whether that one was struck with others
    for note in notes:
        if kept:
            top = kept[-1]
            shared = min(top.end, note.end) - note.onset
            if note.onset == top.onset or (note.onset - top.onset <= together and shared > 2 * together):
                kept[-1] = note if note.pitch > top.pitch else top
                accompanied &= note.pitch <= top.pitch
                in_a_chord = True
                continue
            # A legato overlap is a small part of the held note; an accompaniment lies well inside it.
            under = note.pitch < top.pitch and shared > 3 * together and 2 * shared > note.end - note.onset
            if under and (accompanied or 4 * (top.end - note.onset) > top.end - top.onset):
                # The keys of a falling arpeggio lie inside it too, but they are held for as long.
                falls = note.end >= top.end - 3 * together and top.pitch - note.pitch <= _WIDEST_ARPEGGIO_STEP
                if accompanied or in_a_chord or not (is_one_line and falls):
                    accompanied = True
                    continue
        kept.append(note)
        accompanied = in_a_chord = False
    return kept


def sustained(voice: list[Played], pedal: list[Move]) -> dict[int, int]:
    """By their place in the voice, the notes that the pedal holds after their keys are up, and until which tick."""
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
