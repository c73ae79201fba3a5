"""When the line's cadence and its final come, once it has been told to finish. All times here are places."""

from fractions import Fraction
from typing import NamedTuple, Self

from livecomp.music.form import LEAST_HOLD, Closing, InPhrase
from livecomp.music.gak import GakLines
from livecomp.music.saved import Saved, load_length
from livecomp.music.time import JEONGGAN, Ticks, to_jeonggan, to_ticks

_LONGEST_HOLD = 6 * JEONGGAN
_LEAST_CADENCE = 3 * JEONGGAN


class SavedEnding(Saved, frozen=True, kw_only=True):
    line: Fraction
    hold: Fraction
    reached: Closing


class Ending(NamedTuple):
    """The generator plays on until the cadence takes over. The final follows the cadence, and is held to a gak line."""

    line: Ticks  # the gak line at which the music ends
    hold: Ticks  # how long the final is held
    reached: Closing = ""  # the last of the two that has begun

    @classmethod
    def after(cls, lines: GakLines, now: Ticks, next_note: Ticks, gaks: int) -> Self:
        """Return the ending that closes the last of so many gak, counted from the one that `now` is in.

        It takes one gak more if the final would otherwise have to begin by `next_note`, and more still only where the
        gak are too short to hold a final.
        """
        ending = cls._at(lines, lines.line_after(now, gaks))
        if ending.final_onset <= next_note:
            ending = cls._at(lines, lines.line_after(now, gaks + 1))
        while ending.final_onset < now:
            ending = cls._at(lines, lines.line_after(ending.line, 1))
        return ending

    @classmethod
    def _at(cls, lines: GakLines, line: Ticks) -> Self:
        """Return the ending at that line. Its final takes half of the gak, within limits."""
        half = lines.gak_at(line - 1).beats // 2 * JEONGGAN
        return cls(line, min(max(half, LEAST_HOLD), _LONGEST_HOLD))

    @property
    def final_onset(self) -> Ticks:
        return self.line - self.hold

    @property
    def _cadence_onset(self) -> Ticks:
        return self.final_onset - max(self.hold, _LEAST_CADENCE)

    def takes_over(self, place: Ticks, length: Ticks = 0) -> bool:
        """Return whether the cadence replaces a note at that place, with that length if it is known yet."""
        return bool(self.reached) or place >= self._cadence_onset or place + length >= self.final_onset

    def phrase_at(self, place: Ticks) -> InPhrase:
        """Return where a closing note stands. The cadence and the final make one phrase, which has no name."""
        return InPhrase(max(place - self._cadence_onset, 0), self.line - self._cadence_onset)

    def save(self) -> SavedEnding:
        return SavedEnding(line=to_jeonggan(self.line), hold=to_jeonggan(self.hold), reached=self.reached)

    @classmethod
    def load(cls, saved: SavedEnding) -> Self:
        return cls(to_ticks(saved.line), load_length(saved.hold), saved.reached)
