"""The melody that the accompanists carry while the line rests for long. In court music this is called yeoneum."""

from collections.abc import Iterator, Sequence
from itertools import accumulate

from livecomp.ensemble.figures import LineNote
from livecomp.music.chance import CARRYING_DRAWS, uniform, weighted
from livecomp.music.gak import Gak
from livecomp.music.time import JEONGGAN, Ticks
from livecomp.preset.model import Preset

LONG_REST = 3 * JEONGGAN  # A shorter rest is a breath, through which the accompanists play on as they do in the scores.
MOST_NOTES = 64  # After so many notes in one rest, the accompanists rest too.
_LONGEST_NOTE = 3 * JEONGGAN
_FAR = 0.05  # the weight of a note that never follows the one before in the tune, at one semitone's distance


class Carrier:
    """Fills a long rest with notes of the tune. Each follows the last as in the tune, at its place in the beat."""

    def __init__(self, preset: Preset) -> None:
        self._nodes = preset.nodes
        self._lengths = preset.lengths
        self._final = preset.nodes[preset.home].pitch
        # For each pitch, how often each node follows it. For each place in the beat, the nodes that begin there.
        self._following: dict[int | None, dict[int, int]] = {}
        self._starting: dict[Ticks, list[int]] = {}
        for number, node in enumerate(preset.nodes):
            counts = self._following.setdefault(node.pitch, {})
            for later, count in node.following.items():
                counts[later] = counts.get(later, 0) + count
            for place in node.starts if node.pitch is not None else ():
                self._starting.setdefault(int(place * JEONGGAN), []).append(number)

    def filled(self, before: Sequence[LineNote], notes: Sequence[LineNote], seed: int) -> list[LineNote]:
        """Return `notes` with the first long rest among them replaced by a melody, and nothing after a second."""
        filled: list[LineNote] = []
        has_filled = False
        for note in notes:
            if note.pitch is not None or note.length < LONG_REST or self._final is None:
                filled.append(note)
            elif has_filled:
                break
            else:
                pitches = [each.pitch for each in (*before, *filled) if each.pitch is not None]
                filled += self._melody(note, pitches[-1] if pitches else self._final, seed)
                has_filled = True
        return filled

    def _melody(self, rest: LineNote, pitch: int, seed: int) -> Iterator[LineNote]:
        gak = Gak.whole(rest.meter)
        done = 0
        for number in range(MOST_NOTES):
            place = gak.wrapped(rest.place + done)
            draws = CARRYING_DRAWS * (rest.draws + 1) + number
            pitch, length = self._next(pitch, place % JEONGGAN, uniform(seed, draws))
            length = min(length, _LONGEST_NOTE, rest.length - done, gak.span - place)
            yield LineNote(pitch, length, place, -draws, rest.meter)
            done += length
            if done == rest.length:
                return
        yield LineNote(None, rest.length - done, gak.wrapped(rest.place + done), -draws - 1, rest.meter)

    def _next(self, pitch: int, within: Ticks, chance: float) -> tuple[int, Ticks]:
        """Return the pitch and the length of a note that follows `pitch`, so far into a beat."""
        if within not in self._starting:
            return pitch, JEONGGAN - within
        candidates = [(number, self._nodes[number].pitch or 0) for number in self._starting[within]]
        counts = self._following.get(pitch, {})
        weights = (counts.get(number, 0) + _FAR / (abs(its - pitch) or 12) ** 2 for number, its in candidates)
        number, its = candidates[weighted(list(accumulate(weights)), chance)]
        return its, self._lengths[number]
