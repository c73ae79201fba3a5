"""The pages that are connected, and the latest of everything that they are told."""

import asyncio
from collections.abc import Callable
from typing import Any

import msgspec
from aiohttp import web

from livecomp.protocol.messages import Ask, NoteNetwork, Piece, State
from livecomp.protocol.serving import ToWeb
from livecomp.system.time import now
from livecomp.web import bounds, catalogue, frames
from livecomp.web.layout import laid_out
from livecomp.web.visitor import Visitor

_LOOKING_SECONDS = 1.0  # how often the lists of presets and scenes are read again
_FULL = 4429  # the code with which a socket is closed if there are too many; the page knows it too


class Hub:
    """Keeps one text for each topic, and has every page sent those that are new to it. It never waits for a page."""

    def __init__(self, ask: Callable[[Ask], None], watch_path: str) -> None:
        self._ask = ask
        self._visitors: set[Visitor] = set()
        self._texts: dict[bool, dict[str, str]] = {True: {}, False: {}}  # for those who may play, and for the others
        self._network: NoteNetwork | None = None
        self._piece: Piece | None = None
        self._state: State | None = None
        self._layout: asyncio.Task[None] | None = None
        self._frames = frames.Frames()
        self._looked = 0.0
        self.takes: dict[int, str] = {}
        self._tell("tables", catalogue.tables(watch_path))

    def _tell(self, topic: str, content: Any, to: tuple[bool, ...] = (True, False)) -> None:
        text = msgspec.json.encode(content).decode()
        for may_play in to:
            self._texts[may_play][topic] = text

    def take(self, message: ToWeb) -> None:
        """Take a message of the engine's. Even a heartbeat goes on to the pages, which thus know that it is alive."""
        if isinstance(message, NoteNetwork):
            self._network = message
            self._piece = None
            self._layout = None
            self._tell("network", None)
        elif isinstance(message, Piece):
            self._piece = message
        else:
            if isinstance(message, State):
                self._state = message
                self.takes = message.connections.takes
            self._update()

    def _update(self) -> None:
        """Turn what the engine has said into texts, if there is anybody to read them, and wake the pages."""
        if not (self._visitors and self._network):
            return
        if self._piece and self._state:
            if self._frames.is_new(self._piece):
                self._tell("piece", self._frames.piece(self._piece, self._network))
            if self._frames.is_new(self._state):
                shown, private = self._frames.state(self._state)
                self._tell("state", shown)
                self._tell("desk", private, to=(True,))
            if self._layout is None and not all(visitor.may_play for visitor in self._visitors):
                self._layout = asyncio.create_task(self._lay_out(self._network, self._piece))
        if now() - self._looked > _LOOKING_SECONDS:
            self._looked = now()
            self._tell("names", catalogue.names(), to=(True,))
        for visitor in self._visitors:
            visitor.wake()

    async def _lay_out(self, network: NoteNetwork, piece: Piece) -> None:
        drawing = await asyncio.to_thread(laid_out, network, piece.cycles)
        if network is self._network:
            self._tell("network", drawing, to=(False,))
            self._update()

    def uses(self, transport: asyncio.BaseTransport) -> bool:
        return any(visitor.transport is transport for visitor in self._visitors)

    async def serve(self, request: web.BaseRequest, may_play: bool) -> web.WebSocketResponse:
        """Keep one page in step until it goes."""
        socket = web.WebSocketResponse(max_msg_size=bounds.MAX_MESSAGE_BYTES, compress=False, timeout=1)
        await socket.prepare(request)
        most = bounds.MAX_PLAYING_PAGES if may_play else bounds.MAX_WATCHING_PAGES
        if request.transport is None or sum(each.may_play == may_play for each in self._visitors) >= most:
            await socket.close(code=_FULL)
            return socket
        visitor = Visitor(socket, request.transport, self._texts[may_play], self._ask if may_play else None)
        self._visitors.add(visitor)
        try:
            self._update()
            await visitor.serve()
        finally:
            self._visitors.discard(visitor)
        return socket
