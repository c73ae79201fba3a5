"""Which edition plays when the user has named none.

Whatever *pins* the notes gets the first edition, since someone may have rehearsed with those notes before there was
another. A seed pins them, and so do temperature 0 at the start and a command list. All else gets the newest edition.
"""

from collections import deque
from collections.abc import Mapping

from livecomp.control.parameters import Settings
from livecomp.music.editions import FIRST, NEWEST

_DRAWN_SEEDS = 16  # how many of the latest drawn seeds may still come back as an echo


def pin_among(settings: Mapping[str, object], is_at_the_start: bool) -> str:
    """Return, in a few words, which of those settings pins the notes; or "" if none does."""
    if Settings.seed.name in settings:
        return "A seed"
    return "Temperature 0" if is_at_the_start and settings.get(Settings.temperature.name) == 0 else ""


def implied_edition(settings: Mapping[str, object]) -> dict[str, object]:
    """Return the newest edition, as a setting, if those settings have something that the first lacks; or nothing."""
    return {} if settings.get(Settings.lead.name, "preset") == "preset" else {Settings.edition.name: NEWEST}


def _names_an_edition(settings: Mapping[str, object]) -> bool:
    return Settings.edition.name in settings or bool(implied_edition(settings))


def remark_on(pin: str) -> str:
    """Return the line that tells the user why the first edition plays."""
    return f"{pin} pins the notes, so this is edition {FIRST}. For the newest, add --edition {NEWEST}."


def seed_in_words(seed: int, edition: int) -> str:
    """Return what a user needs to hear the same notes again. A seed that stands alone gives the first edition."""
    return f"seed {seed}" if edition == FIRST else f"edition {edition}, seed {seed}"


class Pinning:
    """Knows whether the edition is still open, which it is until one has been named or the notes have been pinned.

    A take always opens with its edition, and records a pin as the change of edition that it caused. So this has no
    state for a take to save.
    """

    def __init__(self, drawn_seed: int | None) -> None:
        """Leave the edition open if the performance begins with `drawn_seed`. With None, the edition is settled."""
        self._is_open = drawn_seed is not None
        self._drawn = deque([drawn_seed], maxlen=_DRAWN_SEEDS)

    def note_drawn(self, seed: int) -> None:
        """Remember a seed that was drawn at random, so that its echo pins nothing."""
        self._drawn.append(seed)

    def note_settings(self, settings: Mapping[str, object]) -> None:
        """Take note of settings that have taken effect. If the edition is among them, it is no longer open."""
        self._is_open &= not _names_an_edition(settings)

    def pin_among(self, settings: Mapping[str, object], is_at_the_start: bool) -> str:
        """Return which of those new settings calls for the first edition, as `pin_among` does; or "" if none does."""
        is_echo = settings.keys() == {Settings.seed.name} and settings[Settings.seed.name] in self._drawn
        is_free = self._is_open and not _names_an_edition(settings)
        return pin_among(settings, is_at_the_start) if is_free and not is_echo else ""
