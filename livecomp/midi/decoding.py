"""Reading an input's bytes. This runs in the MIDI process, so that the engine's never imports mido."""

from collections.abc import Sequence

import mido

from livecomp.midi import messages


def decode(when: float, slot: int, data: Sequence[int]) -> messages.Received | None:
    """Return the message that `data` holds, or None if it is malformed or livecomp has no use for it."""
    try:
        message = mido.Message.from_bytes(data)
    except (ValueError, IndexError):
        return None

    def control(source: messages.Source, number: int | None, value: int) -> messages.Control:
        return messages.Control(when, slot, source, message.channel + 1, number, value)

    match message.type:
        case "note_on":
            return control("note", message.note, message.velocity)
        case "note_off":
            return control("note", message.note, 0)
        case "control_change":
            return control("cc", message.control, message.value)
        case "program_change":
            return control("program", message.program, message.program)
        case "pitchwheel":
            return control("bend", None, (message.pitch - mido.MIN_PITCHWHEEL) // 128)
        case "clock":
            return messages.Pulse(when, slot)
        case "start":
            return messages.SongStart(when, slot)
        case "continue":
            return messages.SongContinue(when, slot)
        case "stop":
            return messages.SongStop(when, slot)
        case "songpos":
            return messages.SongPosition(when, slot, message.pos)
    return None
