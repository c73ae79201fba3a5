"""Taking a command that the screen, a web page or a Python program has asked for."""

from collections.abc import Sequence

from livecomp.control.parsing import parse_performers
from livecomp.errors import LivecompError
from livecomp.osc.allowance import FileAllowance
from livecomp.runtime.clock import Callback
from livecomp.runtime.roles import Refuse, Steerable


def submit_asked(
    performance: Steerable,
    address: str,
    args: Sequence[object],
    refuse: Refuse,
    done: Callback | None = None,
    allowance: FileAllowance | None = None,
) -> None:
    """Have a performer's command carried out in its turn, and then call `done`. Any refusal goes to `refuse`."""
    try:
        command = parse_performers(address, args)
        if allowance:
            allowance.spend_on(command)
    except LivecompError as error:
        refuse(error)
    else:
        performance.submit(command, refuse, done)
