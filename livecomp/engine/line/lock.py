"""`/lock`: the last few gak, played again and again."""

from bisect import bisect_left
from collections import deque
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import pairwise
from typing import Annotated, NamedTuple, Self

import msgspec
from msgspec.structs import replace

from livecomp.control.commands import MAX_LOCKED
from livecomp.engine.line.chosen import Chosen, SavedChoice
from livecomp.music.gak import Gak, GakLines
from livecomp.music.saved import Saved, load_length
from livecomp.music.time import NEVER, Ticks, round_up, to_jeonggan, to_ticks
from livecomp.preset.model import Preset

_Placed = tuple[Ticks, Chosen]


class SavedLock(Saved, frozen=True, kw_only=True):
    wanted: Annotated[int, msgspec.Meta(ge=0, le=MAX_LOCKED)]
    changes_at: Fraction | None
    free_from: Fraction
    recent: list[tuple[Fraction, SavedChoice]]
    kept: list[tuple[Fraction, SavedChoice]]
    span: Fraction


class _Round(NamedTuple):
    """The notes that a lock repeats, at the places where they first sounded. They come round again every `span`."""

    notes: tuple[_Placed, ...]
    span: Ticks

    def first_from(self, place: Ticks) -> _Placed:
        """Return the first repeat of a note at or after `place`, cut short if it would run into the one after it."""
        first = self.notes[0][0]
        onsets = [*(onset for onset, _ in self.notes), first + self.span]
        shift = round_up(place - onsets[-2], self.span)
        number = bisect_left(onsets, place - shift)
        choice = self.notes[number][1]
        return onsets[number] + shift, replace(choice, length=min(choice.length, onsets[number + 1] - onsets[number]))


class Lock:
    """Hears every note of the line, and says when one of them is to be played again.

    Locking and letting go both take effect at a gak line, so the gak in which the performer locks is the last of
    those that repeat. Until that line either can be taken back. All times here are places.
    """

    def __init__(self, preset: Preset, lines: GakLines) -> None:
        self._lines = lines
        self._has_odd_gaks = bool(preset.odd_gaks)  # If not, one that seems odd is a bridge from the preset before.
        self._memory = (MAX_LOCKED + 1) * preset.longest_gak  # how far back its recent notes reach
        self.wanted = 0  # how many gak the performer has asked to repeat; 0 for none
        self._changes_at = NEVER  # the gak line at which `wanted` takes effect, if it has not yet
        self._round: _Round | None = None  # the notes that are repeating now
        self._recent: deque[_Placed] = deque()
        self._free_from: Ticks = 0  # No note can begin before this.

    @property
    def last_node(self) -> int | None:
        """The node of the latest note that it has heard."""
        return self._recent[-1][1].node if self._recent else None

    def use(self, lines: GakLines) -> None:
        """Take a new map of gak lines. If the line at which the lock was to change is gone, it changes at the next."""
        self._lines = lines
        if self._changes_at != NEVER:
            self._changes_at = lines.next_line(self._changes_at)

    def begin_repeating(self) -> None:
        """Count the gak that were asked for as repeating, though their first note has yet to come."""
        self._round = self._round or self._coming_round()

    def ask(self, gak: int, now: Ticks, own_place: Ticks) -> None:
        """Ask for `gak` gak to repeat, or with 0 let go. `own_place` is where the line's own next note would begin."""
        if gak == self.wanted:
            return
        self.wanted = gak
        self._free_from = max(self._free_from, now)
        if gak:
            self._aim(own_place)
        else:
            self._changes_at = self._lines.next_line(self._free_from) if self._round else NEVER

    def _aim(self, own_place: Ticks) -> None:
        """Set the line at which repeating begins: the end of the latest note's gak, or later if more gak are needed."""
        first, last = (self._recent[0][0], self._recent[-1][0]) if self._recent else (own_place, own_place)
        if self._round and not self._recent:
            first = last = self._round.first_from(self._free_from)[0]
        self._changes_at = max(self._lines.next_line(last + 1), self._lines.line_after(first, self.wanted))

    def next_note(self, own_place: Ticks) -> tuple[Ticks, Chosen | None]:
        """Return the next note's place, with the note to repeat there, or with None if the line is to choose one."""
        place, choice = self._round.first_from(self._free_from) if self._round else (own_place, None)
        if place < self._changes_at:
            return place, choice and self.fitted(place, choice)
        if not self.wanted:
            return self._lines.next_line(max(self._changes_at, self._free_from)), None
        if coming := self._coming_round():
            return coming.first_from(max(self._changes_at, self._free_from))
        return place, choice

    def after(self, place: Ticks, choice: Chosen) -> Iterator[Chosen]:
        """Yield the notes that follow a repeated note without a gap, supposing that the lock stays as it is."""
        repeating = self._coming_round() if place >= self._changes_at else self._round
        while repeating:
            end = place + choice.length
            place, choice = repeating.first_from(end)
            if place > end:
                return
            yield choice

    def fitted(self, place: Ticks, choice: Chosen) -> Chosen:
        """Return the note, cut short if it would run into the first note after the lock takes hold or lets go."""
        end = self._changes_at
        if not place < end < place + choice.length:
            return choice
        if self.wanted:
            end = (self._coming_round() or _Round(((place, choice),), self._coming_span())).first_from(end)[0]
        return replace(choice, length=min(choice.length, end - place))

    def gaks_that_begin_to_repeat(self, place: Ticks) -> list[Gak]:
        """Return the gak that are to repeat if the note at `place` begins their first repeat, and otherwise none."""
        return self._coming_gaks() if self.wanted and place >= self._changes_at else []

    def _coming_gaks(self) -> list[Gak]:
        """Return the gak that will repeat from the next change. A short opening gak repeats as a whole one."""
        first, *later = self._lines.ending_at(self._changes_at, self.wanted)
        return [first if first.is_odd and self._has_odd_gaks else first.made_whole(), *later]

    def _coming_span(self) -> Ticks:
        return self._changes_at - self._coming_gaks()[0].start

    def _coming_round(self) -> _Round | None:
        """Return the notes that will repeat from the next change, or None if no note began in those gak."""
        if not self.wanted:
            return None
        span = self._coming_span()
        notes = tuple(note for note in self._recent if note[0] >= self._changes_at - span)
        return _Round(notes, span) if notes else None

    def hear(self, place: Ticks, choice: Chosen) -> None:
        """Remember a note that begins at `place`. If the line for a change has come, the lock takes hold or lets go."""
        if place >= self._changes_at:
            self._round = self._coming_round()
            if self.wanted and not self._round:  # Nothing had begun in those gak, so the lock takes the next.
                self._changes_at = self._lines.next_line(place + 1)
            else:
                self._changes_at = NEVER
        recent = self._recent
        self._free_from = place + choice.length
        recent.append((place, choice))
        while recent[0][0] < place - self._memory:
            recent.popleft()

    def wait_until(self, place: Ticks) -> None:
        self._free_from = max(self._free_from, place)

    def rest_until(self, place: Ticks) -> None:
        """Let the next note come from `place` on, as the note that is sounding has been cut short."""
        self._free_from = place

    def jump(self, place: Ticks) -> None:
        """Forget the recent notes, as the music jumps to `place`. What repeats stays in step with the gak lines."""
        self._recent.clear()
        self._free_from = place
        if not self.wanted:
            self._round = None
            self._changes_at = NEVER
        elif self._changes_at != NEVER:
            self._aim(place)

    def save(self) -> SavedLock:
        def saved(notes: Iterable[_Placed]) -> list[tuple[Fraction, SavedChoice]]:
            return [(to_jeonggan(place), choice.save()) for place, choice in notes]

        kept, span = self._round or ((), 0)
        return SavedLock(
            wanted=self.wanted,
            changes_at=None if self._changes_at == NEVER else to_jeonggan(self._changes_at),
            free_from=to_jeonggan(self._free_from),
            recent=saved(self._recent),
            kept=saved(kept),
            span=to_jeonggan(span),
        )

    @classmethod
    def load(cls, saved: SavedLock, preset: Preset, lines: GakLines) -> Self:
        def loaded(notes: list[tuple[Fraction, SavedChoice]]) -> tuple[_Placed, ...]:
            if any(earlier >= later for (earlier, _), (later, _) in pairwise(notes)):
                raise ValueError("the notes under its lock are out of order")
            return tuple((to_ticks(place), Chosen.load(choice, preset)) for place, choice in notes)

        self = cls(preset, lines)
        self.wanted = saved.wanted
        self._free_from = to_ticks(saved.free_from)
        self._changes_at = NEVER if saved.changes_at is None else to_ticks(saved.changes_at)
        self._recent.extend(loaded(saved.recent))
        if saved.kept:
            load_length(saved.kept[0][0] + saved.span - saved.kept[-1][0])  # The last note needs a length too.
            self._round = _Round(loaded(saved.kept), load_length(saved.span))
        return self
