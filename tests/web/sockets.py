"""A page's socket, without a browser."""

import asyncio
import contextlib
import json
import time

import aiohttp

from tests import rig


class Socket:
    """A page's socket, which keeps the latest of each topic."""

    def __init__(self, socket):
        self.socket, self.world, self.texts = socket, {}, []

    async def hear(self, confirms=True):
        self.texts.append(await self.socket.receive_str(timeout=rig.PATIENCE))
        self.world |= json.loads(self.texts[-1])
        if confirms:
            await self.socket.send_json({"seen": self.world["stamp"]})

    async def until(self, condition):
        async with asyncio.timeout(rig.PATIENCE):
            while not ("state" in self.world and condition(self.world)):
                await self.hear()

    async def ask(self, address, *args, age=0):
        await self.socket.send_json({"seen": self.world["stamp"] - age, "address": address, "args": args})

    async def closing_code(self):
        async with asyncio.timeout(rig.PATIENCE):
            async for _ in self.socket:
                pass
        return self.socket.close_code


def with_sockets(scene):
    """Run a coroutine function, which is given one that connects to an address."""

    async def main():
        async with aiohttp.ClientSession() as session:

            async def connect(address, waits=True, **options):
                page = Socket(await session.ws_connect(f"{address}live", **options))
                if waits:
                    await page.until(bool)
                return page

            return await scene(connect)

    return asyncio.run(main())


async def flood(connect, address, seconds, setting):
    """Change a setting as fast as the socket takes it, and connect again whenever the server hangs up."""
    until = time.monotonic() + seconds
    times = 0
    while time.monotonic() < until:
        times += 1
        with contextlib.suppress(ConnectionError, aiohttp.WSMessageTypeError):
            page = await connect(address)
            for count in range(1000):
                await page.ask(*setting(count))
            assert await page.closing_code() in (1008, 1006)
    return times
