"""One page's socket."""

import asyncio
import contextlib
from collections.abc import Callable, Mapping
from typing import Annotated

import msgspec
from aiohttp import WSCloseCode, WSMsgType, web

from livecomp.protocol.messages import Ask
from livecomp.system.time import now
from livecomp.web import bounds

_MOST_UNCONFIRMED = 3  # messages on their way. A page that is further behind is later sent only the latest.
_FIRST_ALLOWANCE = 5  # messages. It is small, so that a flood gains nothing by connecting again.
_Whole = Annotated[int, msgspec.Meta(ge=-(2**53), le=2**53)]


class _FromPage(msgspec.Struct, forbid_unknown_fields=True):
    """A command; or, without an address, word that a message has arrived."""

    seen: float  # the stamp of the latest message that the page has had
    address: str = ""
    args: tuple[_Whole | float | str, ...] = ()


class Visitor:
    """Sends a page each topic's text when that is new, as fast as the page confirms them, and takes its commands."""

    def __init__(
        self,
        socket: web.WebSocketResponse,
        transport: asyncio.Transport,
        texts: Mapping[str, str],
        ask: Callable[[Ask], None] | None,
    ) -> None:
        """`texts` always has the latest JSON of each topic. A page without `ask` may only watch."""
        self._socket = socket
        self.transport = transport
        self._texts = texts
        self._ask = ask
        self._sent: dict[str, str] = {}
        self._unconfirmed = 0
        self._confirmed_at = now()
        self._news = asyncio.Event()
        self._has_news = True
        self._allowance = float(_FIRST_ALLOWANCE)
        self._counted_at = now()

    @property
    def may_play(self) -> bool:
        return self._ask is not None

    def wake(self) -> None:
        """Have the page sent what is new, or a sign of life; or drop it if it has long been silent."""
        if self._unconfirmed and now() - self._confirmed_at > bounds.SILENT_SECONDS:
            self.transport.abort()
        self._has_news = True
        self._news.set()

    async def serve(self) -> None:
        sending = asyncio.create_task(self._send())
        try:
            async for message in self._socket:
                if message.type is not WSMsgType.TEXT or not self._is_within_the_rate() or not self._take(message.data):
                    await self._socket.close(code=WSCloseCode.POLICY_VIOLATION)
        finally:
            sending.cancel()

    async def _send(self) -> None:
        with contextlib.suppress(ConnectionError):
            while await self._news.wait():
                self._news.clear()
                if self._has_news and self._unconfirmed < _MOST_UNCONFIRMED:
                    self._has_news = False
                    self._unconfirmed += 1
                    new = {topic: text for topic, text in self._texts.items() if self._sent.get(topic) != text}
                    self._sent |= new
                    topics = "".join(f',"{topic}":{text}' for topic, text in new.items())
                    await self._socket.send_str(f'{{"stamp":{now():.3f}{topics}}}')

    def _is_within_the_rate(self) -> bool:
        earned = (now() - self._counted_at) * bounds.MESSAGES_A_SECOND
        self._counted_at = now()
        self._allowance = min(self._allowance + earned, bounds.MESSAGES_A_SECOND) - 1
        return self._allowance >= 0

    def _take(self, text: str) -> bool:
        """Act on a message, and return whether it is one that this page may send."""
        try:
            message = msgspec.json.decode(text, type=_FromPage)
        except msgspec.MsgspecError:
            return False
        if not message.address:
            self._allowance += bool(self._unconfirmed)  # A confirmation that was due costs nothing.
            self._unconfirmed = max(self._unconfirmed - 1, 0)
            self._confirmed_at = now()
            self._news.set()
        elif self._ask is None:
            return False
        elif abs(now() - message.seen) < bounds.STALE_SECONDS:
            self._ask(Ask(message.address, message.args))
        return True
