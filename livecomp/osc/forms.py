"""The forms in which a change is reported. A control surface listens to the form that it sends."""

import re

from livecomp.control.commands import Command, CycleSwitch, SetValue
from livecomp.control.parsing import button_form
from livecomp.osc.packets import build

_FITS_AN_ADDRESS = re.compile(r"[^\s#*,/?\[\]{}]{1,60}")


class FeedbackForms:
    """Codes feedback. It remembers which commands have come as buttons, such as `/scene/verse`, and which is lit.

    Only those are reported as buttons too. To a Pd patch, `/scene/verse 1` looks like `/scene verse 1`, so one that
    does not use buttons must not get them.
    """

    def __init__(self, taken: frozenset[str]) -> None:
        """`taken` has the addresses of livecomp's own messages, which no button can have."""
        self._taken = taken
        self._lit: dict[str, str] = {}  # for each command's address, the address of its button that is lit, or ""

    def notice_button(self, address: str) -> None:
        """Report the command of that address as buttons from now on."""
        self._lit.setdefault(address, "")

    def packets(self, command: Command) -> list[bytes]:
        """Return the packets that report a change. A cycle's or a player's always goes out in both of its forms."""
        packets = [build(command.address, command.args)]
        if isinstance(command, CycleSwitch):
            packets.append(build(f"{command.address}/{command.cycle}", command.args[1:]))
        elif isinstance(command, SetValue) and command.setting.player:
            packets.append(build(command.setting.target, command.args[1:]))
        elif command.address in self._lit:
            before = self._lit[command.address]
            button = self._lit[command.address] = self._button_of(command)
            packets += [build(before, (0,))] if before not in ("", button) else []
            packets += [build(button, (1,))] if button else []
        return packets

    def _button_of(self, command: Command) -> str:
        """Return the address of the button for a command's value, or "" if the value does not fit an address."""
        (value,) = command.args
        word = f"{value:g}" if isinstance(value, float) else str(value)
        address = f"{command.address}/{word}"
        fits = word.isascii() and _FITS_AN_ADDRESS.fullmatch(word) and address not in self._taken
        return address if fits and button_form(address) else ""
