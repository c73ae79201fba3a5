"""Reading the input port's bytes. This runs in the MIDI process, so that the engine's never imports mido."""

from collections.abc import Sequence

import mido

from livecomp.midi import messages


def decode(when: float, data: Sequence[int]) -> messages.Received | None:
    """None for a message that is malformed, or that livecomp has no use for."""
    try:
        message = mido.Message.from_bytes(data)
    except (ValueError, IndexError):
        return None
    match message.type:
        case "note_on" if message.velocity:  # With velocity 0 it is a note-off.
            return messages.KeyDown(when, message.note, message.velocity)
        case "control_change":
            return messages.ControlChange(when, message.control, message.value)
        case "clock":
            return messages.Pulse(when)
        case "start":
            return messages.SongStart(when)
        case "continue":
            return messages.SongContinue(when)
        case "stop":
            return messages.SongStop(when)
        case "songpos":
            return messages.SongPosition(when, message.pos)
    return None
