"""The screen's process."""

import gc
import os
import string
import sys

from livecomp.protocol.messages import Piece, Preferences, State, ToFrontEnd
from livecomp.system import cores, loop, priority, process
from livecomp.system.channel import Channel
from livecomp.system.parent import channel_to_parent, first_orders

_LAST_WORDS_SECONDS = 3


def _first_messages(channel: Channel) -> list[ToFrontEnd]:
    messages: list[ToFrontEnd] = []
    while len(messages) < 2:
        channel.wait(None)
        if (more := channel.receive()) is None:
            sys.exit()
        messages += more
    return messages


def _read_escape_and_a_key_as_alt() -> None:
    """Make Textual report Escape and then a key as Alt with that key.

    Otherwise it takes Escape and then a digit for what Option types on a Mac, such as ¡. It has no setting for that.
    """
    from textual._ansi_sequences import ANSI_SEQUENCES_KEYS

    assert isinstance(ANSI_SEQUENCES_KEYS, dict)
    for character in string.ascii_letters + string.digits + "-=":
        ANSI_SEQUENCES_KEYS.pop(f"\x1b{character}", None)


async def _show(channel: Channel) -> int:
    from livecomp.screen.app import Stage
    from livecomp.screen.model import ScreenModel

    _read_escape_and_a_key_as_alt()
    piece, state, *later = _first_messages(channel)
    assert isinstance(piece, Piece) and isinstance(state, State)
    preferences = first_orders(Preferences)
    model = ScreenModel(piece, state, preferences.remapped, preferences.naming, preferences.invitation)
    app = Stage(model, channel.send)
    for message in later:
        app.model.take(message)

    def leave() -> None:
        loop.unwatch(channel.socket)
        process.die_after(_LAST_WORDS_SECONDS)  # Writing to a terminal that has closed may never return.
        app.exit()

    def read() -> None:
        messages = channel.receive()
        if messages is None:
            leave()
        elif messages:
            app.call_later(app.take, messages)

    def begin() -> None:
        loop.watch(channel.socket, read)
        loop.on_termination(leave)
        gc.freeze()
        cores.take_the_helpers_cores()

    app.call_later(begin)
    await app.run_async()
    return app.return_code or 0


def main() -> None:
    priority.lower_priority()
    # Milliseconds that Textual waits for the rest of an escape sequence. A key just after Escape is that much late.
    os.environ.setdefault("ESCDELAY", "30")
    process.ignore_interrupt()  # The engine gets the interrupt too, and then closes the channel.
    sys.exit(loop.run(_show(channel_to_parent(ToFrontEnd))))
