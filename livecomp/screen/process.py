"""The screen's process."""

import asyncio
import gc
import os
import select
import signal
import sys

from livecomp.live.view import Piece, State, ToScreen
from livecomp.ports.channel import Channel, channel_to_parent

_LAST_WORDS_SECONDS = 3


def _first_messages(channel: Channel) -> list[ToScreen]:
    messages: list[ToScreen] = []
    while len(messages) < 2:
        select.select([channel.socket], [], [])
        if (more := channel.receive()) is None:
            sys.exit()
        messages += more
    return messages


async def _show(channel: Channel) -> int:
    from livecomp.screen.app import Stage
    from livecomp.screen.model import Model

    piece, state, *later = _first_messages(channel)
    assert isinstance(piece, Piece) and isinstance(state, State)
    app, loop = Stage(Model(piece, state), channel.send), asyncio.get_running_loop()
    for message in later:
        app.model.take(message)

    def leave() -> None:
        loop.remove_reader(channel.socket)
        signal.alarm(_LAST_WORDS_SECONDS)  # Writing to a terminal that has closed may never return.
        app.exit()

    def read() -> None:
        messages = channel.receive()
        if messages is None:
            leave()
        elif messages:
            app.call_later(app.take, messages)

    def begin() -> None:
        loop.add_reader(channel.socket, read)
        for number in (signal.SIGTERM, signal.SIGHUP):
            loop.add_signal_handler(number, leave)
        gc.freeze()

    app.call_later(begin)
    await app.run_async()
    return app.return_code or 0


def main() -> None:
    os.nice(10)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The engine gets it too, and then closes the channel.
    sys.exit(asyncio.run(_show(channel_to_parent(ToScreen))))
