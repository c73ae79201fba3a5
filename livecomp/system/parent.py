"""What a child process gets from its parent: a channel, and its first orders."""

import os
import sys
import threading
import time
from typing import Any

import msgspec

from livecomp.system.channel import Channel, M
from livecomp.system.door import knock

if sys.platform == "win32":
    import _winapi

_SYNCHRONIZE = 0x100000  # Windows' right to wait for a process
_POLL_SECONDS = 0.25
# These environment variables carry the parent's process number, the key to its door, and the child's first orders.
PARENT = "LIVECOMP_PARENT_ID"
KEY = "LIVECOMP_PARENT"
ORDERS = "LIVECOMP_ORDERS"


def channel_to_parent(incoming: Any) -> Channel:
    try:
        return Channel(knock(os.environ[KEY]), incoming)
    except OSError:
        sys.exit()  # The parent has ended, so there is nothing left to do.


def is_an_orphan() -> bool:
    """Return whether the parent has ended. Its channel does not always tell, as a fork of it may keep that open."""
    return sys.platform != "win32" and os.getppid() != int(os.environ[PARENT])


def end_with_the_parent() -> None:
    """End this process soon after its parent, whatever its main thread is doing then."""

    def watch() -> None:
        if sys.platform == "win32":
            _winapi.WaitForSingleObject(_winapi.OpenProcess(_SYNCHRONIZE, False, int(os.environ[PARENT])), -1)
        while sys.platform != "win32" and not is_an_orphan():
            time.sleep(_POLL_SECONDS)
        os._exit(0)

    threading.Thread(target=watch, daemon=True).start()


def first_orders(kind: type[M]) -> M:
    return msgspec.msgpack.decode(bytes.fromhex(os.environ[ORDERS]), type=kind)
