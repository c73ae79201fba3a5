"""Starting the MIDI process. This module imports little, so that the process can start while the engine loads."""

import contextlib

from livecomp.midi.messages import FromHost, Open, PortStatus, Status
from livecomp.system.children import Child, Launch


def start_midi(orders: Open) -> Launch:
    return Launch("livecomp.midi.host", orders)


def meet_midi(launch: Launch, orders: Open) -> tuple[Child | None, Status]:
    """Wait for the MIDI process's first status, and return the process and the status. If it fails, it is None."""
    with contextlib.suppress(OSError):
        child = launch.meet(FromHost)
        if status := child.channel.wait_for(Status):
            return child, status
    launch.close()
    return None, failed(
        orders, "no MIDI system", "There is no MIDI: its process hung, crashed or could not reach 127.0.0.1."
    )


def failed(orders: Open, trouble: str, problem: str) -> Status:
    """Return the status that stands in while there is no MIDI process: every port has the same trouble."""
    port = PortStatus(trouble=trouble, problem=problem)
    return Status(ports=(port,) * len(orders.wishes), problem=problem, transport_problem=problem)
