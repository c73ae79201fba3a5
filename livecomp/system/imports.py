"""Steering what a library imports, before any other thread is importing."""

import contextlib
import sys
from collections.abc import Iterator
from importlib import import_module
from typing import Any


@contextlib.contextmanager
def standing_in(name: str, stand_in: Any) -> Iterator[None]:
    """Within the block, make importing the module `name` give `stand_in`, or fail if that is None."""
    real = sys.modules.get(name)
    sys.modules[name] = stand_in
    try:
        yield
    finally:
        del sys.modules[name]
        if real:
            sys.modules[name] = real


def import_asyncio_without_tls() -> None:
    """Import asyncio without OpenSSL, which would delay the first note, and for which livecomp has no use."""
    with standing_in("ssl", None):
        import_module("asyncio")
