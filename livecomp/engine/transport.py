"""Playing and stopping, and where the beats and gak lines lie."""

from fractions import Fraction
from typing import Self

from livecomp.engine.events import Beat
from livecomp.music.saved import Saved
from livecomp.music.time import JEONGGAN, Ticks, round_up, to_jeonggan, to_ticks


class SavedTransport(Saved, frozen=True, kw_only=True):
    """All are places."""

    playing: bool
    start: Fraction
    next_beat: Fraction
    cue: Fraction | None
    silent_until: Fraction


class Transport:
    """Lays the music on the performance's clock.

    A *position* is a time on that clock, which runs on during a pause. A *place* is a time in the music, counted
    from its first gak line, whose position is `origin`. A pause, a jump or a stall moves `origin` by whole gak, so
    a take with any of them in it still lies on the grid. Only a preset that comes in on its own first beat moves it by
    less, and then by whole beats.
    """

    def __init__(self, meter: int) -> None:
        self.meter, self.gak = meter, meter * JEONGGAN
        self.playing = False
        self.finished = False
        self.origin: Ticks = 0
        self.next_beat: Ticks = 0  # a position
        self.silent_until: Ticks = 0  # a position; before it play has not resumed, or all was lost in a stall
        self._cue: Ticks | None = None  # the place that `locate` chose to play from

    def change_meter(self, meter: int) -> None:
        self.meter, self.gak = meter, meter * JEONGGAN

    def play(self, at: Ticks, next_note: Ticks) -> Ticks:
        """Play from the cue, or else from the beat that holds the place `next_note`. Returns that position."""
        place = next_note - next_note % JEONGGAN if self._cue is None else self._cue
        self._put_off(place, until=at)
        self._count_from(self.origin + place)
        self.playing, self._cue, self.silent_until = True, None, self.origin + place
        return self.silent_until

    def stop(self) -> None:
        self.playing = False

    def finish(self) -> None:
        """Stop for good."""
        self.playing, self.finished = False, True

    def locate(self, at: Ticks, place: Ticks) -> None:
        """While stopped: cue that place, less than a gak after `at`."""
        self.origin += round_up(at - self.origin - place, self.gak)
        self._cue = place

    def next_line(self, at: Ticks, spacing: Ticks) -> Ticks:
        """The first beat or gak line, by its spacing, that will be heard from that position on."""
        return self.origin + round_up(max(at, self.silent_until) - self.origin, spacing)

    def shift(self, at: Ticks, place: Ticks) -> None:
        """While playing: from now on that position is that place. Both lie on beats."""
        self.origin = at - place

    def skip(self, until: Ticks, next_note: Ticks) -> None:
        """After a stall. The notes of its last gak or two pass in silence; earlier gak are left out."""
        self._put_off(next_note, until=until - 2 * self.gak)
        self._count_from(until)
        self.silent_until = until

    def beat(self) -> Beat:
        """The beat that is due, after which the next one is."""
        at = self.next_beat
        self.next_beat += JEONGGAN
        gak, jeonggan = divmod((at - self.origin) // JEONGGAN, self.meter)
        return Beat(at, gak + 1, jeonggan + 1)

    def pass_over_beats(self, until: Ticks) -> None:
        """Leave out the beats before that position which nobody has asked for."""
        self._count_from(max(self.next_beat, until))

    def _put_off(self, place: Ticks, until: Ticks) -> None:
        """By as few whole gak as bring the place up to that position."""
        self.origin += max(round_up(until - self.origin - place, self.gak), 0)

    def _count_from(self, position: Ticks) -> None:
        self.next_beat = self.origin + round_up(position - self.origin, JEONGGAN)

    def save(self, start: Ticks) -> SavedTransport:
        return SavedTransport(
            playing=self.playing,
            start=to_jeonggan(start - self.origin),
            next_beat=to_jeonggan(max(self.next_beat, start) - self.origin),
            cue=None if self._cue is None else to_jeonggan(self._cue),
            silent_until=to_jeonggan(self.silent_until - self.origin),
        )

    @classmethod
    def load(cls, saved: SavedTransport, start: Ticks, meter: int) -> Self:
        self = cls(meter)
        self.playing, self.origin = saved.playing, start - to_ticks(saved.start)
        self.next_beat = self.origin + to_ticks(saved.next_beat)
        self.pass_over_beats(until=start)
        self.silent_until = self.origin + to_ticks(saved.silent_until)
        self._cue = None if saved.cue is None else to_ticks(saved.cue)
        return self
