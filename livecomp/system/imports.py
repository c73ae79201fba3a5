"""Steering what a library imports, before any other thread is importing."""

import contextlib
import sys
from collections.abc import Iterator
from importlib import import_module
from typing import Any


@contextlib.contextmanager
def standing_in(name: str, stand_in: Any) -> Iterator[None]:
    """Meanwhile, importing that module gives the stand-in; or fails, if that is None."""
    real = sys.modules.get(name)
    sys.modules[name] = stand_in
    try:
        yield
    finally:
        del sys.modules[name]
        if real:
            sys.modules[name] = real


def import_asyncio_without_tls() -> None:
    """asyncio loads OpenSSL if it can. That would delay the first note, and livecomp has no use for it."""
    with standing_in("ssl", None):
        import_module("asyncio")
