"""What a child process gets from its parent: a channel, and its first orders."""

import os
import sys
from typing import Any

import msgspec

from livecomp.system.channel import Channel, M
from livecomp.system.door import knock

# These environment variables carry the key to the parent's door, and the child's first orders.
KEY = "LIVECOMP_PARENT"
ORDERS = "LIVECOMP_ORDERS"


def channel_to_parent(incoming: Any) -> Channel:
    try:
        return Channel(knock(os.environ[KEY]), incoming)
    except OSError:
        sys.exit()  # The parent has ended, so there is nothing left to do.


def first_orders(kind: type[M]) -> M:
    return msgspec.msgpack.decode(bytes.fromhex(os.environ[ORDERS]), type=kind)
