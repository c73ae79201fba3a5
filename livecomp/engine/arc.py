"""The intensity's own rise and fall. It is livecomp's own reading, and no record of practice."""

from fractions import Fraction
from itertools import pairwise
from typing import Annotated, Self

import msgspec

from livecomp.control.parameters import Settings
from livecomp.music.form import PHRASE_GAK, InPhrase

# These are shares of the arc's length. It stays low at first, rises to 1, stays there, and falls more quickly.
_RISES_FROM = 0.07
_PEAKS_FROM = 0.6
_FALLS_FROM = 0.72
_LOWEST = 0.05  # the intensity between one arc and the next
_RETURN = 0.1  # A phrase that comes back is so much more intense.


class Arc(msgspec.Struct, frozen=True):
    """How far the arc has come. It moves as each phrase begins."""

    share: Fraction = Fraction(0)  # of its length
    foot: Annotated[float, msgspec.Meta(ge=0, le=1)] = 0.0  # the intensity from which it rises
    gak: int | None = None  # the number of the gak in which the latest phrase began, or None before the first
    letters: tuple[str, ...] = ()  # the letters of this pass's phrases so far
    is_a_return: bool = False  # whether the latest phrase had one of those before

    def then(self, phrase: InPhrase, gak: int, settings: Settings) -> Self:
        """Return the arc at a phrase that begins in the gak of that number. It sets out from the present intensity."""
        if self.gak is None:
            share = Fraction(0)
            foot = 0.0 if settings.intensity == "off" else settings.intensity
        else:  # A jump in the music counts as no more than two phrases.
            share = self.share + Fraction(min(max(gak - self.gak, 0), 2 * PHRASE_GAK), settings.arc)
            foot = self.foot if share < 1 else _LOWEST
        letter = phrase.name.partition("′")[0]
        earlier = self.letters if phrase.number else ()
        letters = earlier if letter in ("", *earlier) else (*earlier[-99:], letter)
        return type(self)(share % 1, foot, gak, letters, is_a_return=letter in earlier)

    def intensity(self, settings: Settings) -> float:
        """Return the intensity for the latest phrase, which is the arc's height in that phrase's middle."""
        share = min(float(self.share) + PHRASE_GAK / 2 / settings.arc, 1.0)
        corners = ((0, self.foot), (_RISES_FROM, self.foot), (_PEAKS_FROM, 1), (_FALLS_FROM, 1), (1, _LOWEST))
        (start, low), (end, high) = next(pair for pair in pairwise(corners) if share <= pair[1][0])
        height = low + (high - low) * (share - start) / (end - start)
        return round(min(height + _RETURN * self.is_a_return, 1.0), 2)
