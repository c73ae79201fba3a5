"""Starting the MIDI process. It imports little, so that the process can start while the engine loads."""

from livecomp.midi.messages import FromHost, Open, Status
from livecomp.system.children import Child

_PATIENCE_SECONDS = 10


def start_host() -> Child:
    return Child("livecomp.midi.host", FromHost)


def start_midi(wanted: Open) -> Child:
    child = start_host()
    child.channel.send(wanted)
    return child


def first_status(child: Child) -> Status:
    while child.channel.wait(_PATIENCE_SECONDS):
        messages = child.channel.receive()
        if messages is None:
            break
        for message in messages:
            if isinstance(message, Status):
                return message
    return Status(problem="There is no MIDI: the MIDI system hung or crashed while it was being opened.")
