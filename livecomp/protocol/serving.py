"""What the engine's process and the web server's say to each other, besides what every front end is told."""

import base64
import os
from typing import ClassVar, Self

from livecomp.protocol.messages import Ask, Invitation, NoteNetwork, ToFrontEnd
from livecomp.system.channel import Heartbeat, Message

LOOPBACK = "127.0.0.1"
_SECRET_BYTES = 12


class WebOrders(Message, frozen=True):
    """Where the server listens. They stay the same when it is started again, so that the pages find it."""

    PROCESS: ClassVar[str] = "livecomp.web.process"

    host: str
    port: int
    name: str  # the host as the user wrote it
    play_path: str  # Every address for a performer begins with this,
    watch_path: str  # and every address for watching with this.

    @classmethod
    def of(cls, host: str, port: int, name: str) -> Self:
        """Return the orders for that address. Anywhere but on the usual loopback address, both paths are secrets."""
        if host == LOOPBACK:
            return cls(host, port, name, "/", "/watch/")
        play, watch = (base64.urlsafe_b64encode(os.urandom(_SECRET_BYTES)).decode() for _ in range(2))
        return cls(host, port, name, f"/{play}/", f"/{watch}/")


class NotServing(Message, frozen=True):
    problem: str


ToWeb = ToFrontEnd | NoteNetwork | Heartbeat
FromWeb = Invitation | NotServing | Ask | Heartbeat
