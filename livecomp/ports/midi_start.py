"""Starting the MIDI process. It imports little, so that the process can start while the engine loads."""

import select

from livecomp.ports.channel import Child
from livecomp.ports.messages import Open, Received, Status

MODULE = "livecomp.ports.midi_host"
_PATIENCE_SECONDS = 10


def start_midi(wanted: Open) -> Child:
    child = Child(MODULE, Status | Received)
    child.channel.send(wanted)
    return child


def first_status(child: Child) -> Status:
    while select.select([child.channel.socket], [], [], _PATIENCE_SECONDS)[0]:
        messages = child.channel.receive()
        if messages is None:
            break
        for message in messages:
            if isinstance(message, Status):
                return message
    return Status(problem="There is no MIDI: the MIDI system hung or crashed while it was being opened.")
