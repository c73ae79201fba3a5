"""Playing and stopping, and at which position each place in the music comes."""

from fractions import Fraction
from typing import Self

import msgspec

from livecomp.music.gak import GakLines
from livecomp.music.saved import Saved
from livecomp.music.time import JEONGGAN, Ticks, round_up, to_jeonggan, to_ticks


class SavedTransport(Saved, frozen=True, kw_only=True):
    """The transport's state in a take. Every time in it is a place, in jeonggan."""

    playing: bool
    start: Fraction
    next_beat: Fraction
    chosen: Fraction | None = msgspec.field(name="cue")  # Takes store it under that name.
    silent_until: Fraction


class Transport:
    """Lays the music on the performance's clock.

    A *position* is a time on that clock, which runs on during a pause. A *place* is a time in the music, counted
    from its first gak line, whose position is `origin`. A pause, a jump or a stall moves `origin` by whole gak, so
    a take with any of them in it still lies on the grid. Only a preset that comes in on its own first beat moves it by
    less, and then by whole beats.
    """

    def __init__(self) -> None:
        self.playing = False
        self.finished = False
        self.origin: Ticks = 0
        self.next_beat: Ticks = 0  # a position
        self.silent_until: Ticks = 0  # Nothing sounds before this position, after a pause or a stall.
        self.chosen: Ticks | None = None  # the place that `locate` chose to play from

    def resume_place(self, next_note: Ticks) -> Ticks:
        """Return the place from which to play: the one that `locate` chose, or else the beat that holds `next_note`."""
        return next_note - next_note % JEONGGAN if self.chosen is None else self.chosen

    def play(self, at: Ticks, next_note: Ticks, lines: GakLines) -> Ticks:
        """Play from the place that `resume_place` gives, and return the position at which that comes."""
        place = self.resume_place(next_note)
        self._put_off(place, at, lines)
        self._count_from(self.origin + place)
        self.playing = True
        self.chosen = None
        self.silent_until = self.origin + place
        return self.silent_until

    def stop(self) -> None:
        self.playing = False

    def finish(self) -> None:
        """Stop for good."""
        self.playing = False
        self.finished = True

    def locate(self, at: Ticks, place: Ticks, lines: GakLines) -> None:
        """While stopped, choose the place to play from, and lay it less than a gak after `at`."""
        self.origin += lines.gak_at(place).rounded_up(at - self.origin - place)
        self.chosen = place

    def place_heard_next(self, at: Ticks) -> Ticks:
        """Return the place at position `at`; or, if the music is silent there, the place at which it is heard again."""
        return max(at, self.silent_until) - self.origin

    def next_beat_from(self, at: Ticks) -> Ticks:
        """Return the position of the first beat that will be heard at or after `at`."""
        return self.origin + round_up(self.place_heard_next(at), JEONGGAN)

    def next_line_from(self, at: Ticks, lines: GakLines) -> Ticks:
        """Return the position of the first gak line that will be heard at or after `at`."""
        return self.origin + lines.next_line(self.place_heard_next(at))

    def shift(self, at: Ticks, place: Ticks) -> None:
        """While playing, move `origin` so that `place` comes at the position `at`. Both must lie on beats."""
        self.origin = at - place

    def skip(self, until: Ticks, next_note: Ticks, lines: GakLines) -> None:
        """Catch up after a stall that lasted up to the position `until`.

        The notes of the stall's last gak or two pass in silence. For the time before those, the music is put off by
        whole gak.
        """
        self._put_off(next_note, until - 2 * lines.gak_at(next_note).span, lines)
        self._count_from(until)
        self.silent_until = until

    def take_beat(self) -> Ticks:
        """Return the place of the beat that is due, and make the next one due."""
        self.next_beat += JEONGGAN
        return self.next_beat - JEONGGAN - self.origin

    def pass_over_beats(self, until: Ticks) -> None:
        """Drop any beats before the position `until`, which were not taken because nobody wanted beats then."""
        self._count_from(max(self.next_beat, until))

    def _put_off(self, place: Ticks, until: Ticks, lines: GakLines) -> None:
        """Move the music later by the fewest whole gak that bring `place` up to the position `until`."""
        self.origin += max(lines.gak_at(place).rounded_up(until - self.origin - place), 0)

    def _count_from(self, position: Ticks) -> None:
        self.next_beat = self.origin + round_up(position - self.origin, JEONGGAN)

    def save(self, start: Ticks) -> SavedTransport:
        return SavedTransport(
            playing=self.playing,
            start=to_jeonggan(start - self.origin),
            next_beat=to_jeonggan(max(self.next_beat, start) - self.origin),
            chosen=None if self.chosen is None else to_jeonggan(self.chosen),
            silent_until=to_jeonggan(self.silent_until - self.origin),
        )

    @classmethod
    def load(cls, saved: SavedTransport, start: Ticks) -> Self:
        self = cls()
        self.playing = saved.playing
        self.origin = start - to_ticks(saved.start)
        self.next_beat = self.origin + to_ticks(saved.next_beat)
        self.pass_over_beats(until=start)
        self.silent_until = self.origin + to_ticks(saved.silent_until)
        self.chosen = None if saved.chosen is None else to_ticks(saved.chosen)
        return self
