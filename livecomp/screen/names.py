"""How the screen names pitches."""

from collections.abc import Iterable

from livecomp.music.pitch import korean_name
from livecomp.notation.staff.spelling import Speller, best_key
from livecomp.protocol.messages import Naming


class Names:
    """Names the pitches of one piece: by letter, in Hangul, or both where there is room for both."""

    def __init__(self, naming: Naming, pitches: Iterable[int], hwang: int) -> None:
        """Spell the letters in the key that suits `pitches`. They and `hwang` have been transposed."""
        self._naming = naming
        self._speller = Speller(best_key(pitches))
        self._hwang = hwang

    def letter(self, pitch: int | None) -> str:
        if pitch is None:
            return "rest"
        letter, alteration, octave = self._speller.spell(pitch)
        return f"{letter}{'#' * alteration}{'b' * -alteration}{octave}"

    def all_of(self, pitch: int | None) -> tuple[str, ...]:
        """Return each name that the user wants for the pitch: one, or the Korean name and then the letter."""
        if self._naming == "letters":
            return (self.letter(pitch),)
        korean = korean_name(pitch, self._hwang)
        return (korean,) if self._naming == "hangul" else (korean, self.letter(pitch))

    def one_of(self, pitch: int | None, is_for_a_player: bool = False) -> str:
        """Return the pitch's name where there is room for only one. Of both, a live player needs that of the key."""
        return self.all_of(pitch)[-1 if is_for_a_player else 0]
