"""What the intensity may do with the players. A performer's own switches win over it."""

from collections.abc import Mapping
from typing import Self

import msgspec

from livecomp.control.parameters import PLAYER_ROWS, Settings
from livecomp.control.pinning import implied_edition

# The names of the settings that switch a player on.
PLAYER_SWITCHES = frozenset(row.name for row in PLAYER_ROWS["player"].values())
_SWITCHES = PLAYER_SWITCHES | {Settings.layers.name}


def uses_intensity(settings: Mapping[str, object]) -> bool:
    """Return whether those settings turn the intensity on, by a value or by an arc."""
    return settings.get(Settings.intensity.name, "off") != "off" or bool(settings.get(Settings.arc.name))


class Roster(msgspec.Struct, frozen=True):
    """The switches that the intensity has to leave alone. Each is given by the name of its setting."""

    named: tuple[str, ...] = ()  # those that an option, a command or a scene has set, either way
    kept: tuple[str, ...] = ()  # those that the performer has turned on, so that they play at any intensity

    def completed(self, changes: Mapping[str, object]) -> dict[str, object]:
        """Return changes of settings, after those that follow from them.

        The intensity switches on every player whom nobody has named. A value for it ends the arc. A lead names the
        edition that has leads.
        """
        implied = implied_edition(changes)
        if uses_intensity(changes):
            implied |= dict.fromkeys(sorted(PLAYER_SWITCHES.difference(self.named)), True)
        if Settings.intensity.name in changes:
            implied[Settings.arc.name] = 0
        return {**implied, **changes}

    def after(self, changes: Mapping[str, object], keeps: bool = False) -> Self:
        """Return the roster after those changes. With `keeps`, whoever they switch on plays at any intensity."""
        switches = _SWITCHES.intersection(changes)
        switched_on = {name for name in switches if keeps and changes[name]}
        kept = set(self.kept) - switches | switched_on
        return type(self)(tuple(sorted(switches.union(self.named))), tuple(sorted(kept)))
