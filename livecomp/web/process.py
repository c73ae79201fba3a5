"""The web server's process."""

import asyncio
import gc

from livecomp.errors import LivecompError
from livecomp.protocol.serving import NotServing, ToWeb, WebOrders
from livecomp.system import cores, loop, priority, process
from livecomp.system.channel import Channel, Heartbeat
from livecomp.system.imports import importing_an_extra
from livecomp.system.parent import channel_to_parent, first_orders


async def _serve(channel: Channel, orders: WebOrders) -> None:
    """Serve until the engine closes the channel."""
    with importing_an_extra("web", "aiohttp, ifaddr and segno", "--web"):
        from livecomp.web.hub import Hub
        from livecomp.web.invitation import invitation_for
        from livecomp.web.server import WebServer
    hub = Hub(channel.send, orders.watch_path)
    server = WebServer(orders, hub)
    await server.listen()
    channel.send(invitation_for(orders))
    priority.lower_priority()
    cores.take_the_helpers_cores()
    gc.freeze()
    is_over = asyncio.Event()

    def read() -> None:
        messages = channel.receive()
        if messages is None:
            loop.unwatch(channel.socket)
            is_over.set()
        for message in messages or ():
            if isinstance(message, Heartbeat):
                channel.send(message)
            hub.take(message)

    loop.watch(channel.socket, read)
    await is_over.wait()
    server.close()
    process.exit_at_once()


def main() -> None:
    process.leave_terminal()
    channel = channel_to_parent(ToWeb)
    try:
        loop.run(_serve(channel, first_orders(WebOrders)))
    except LivecompError as error:
        channel.send(NotServing(str(error)))
        channel.say_goodbye()
