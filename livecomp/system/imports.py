"""Steering what a library imports, before other threads import; running a user's file; and why an import failed."""

import contextlib
import os
import sys
from collections.abc import Iterator
from importlib import import_module
from types import ModuleType
from typing import Any

from livecomp.errors import LivecompError
from livecomp.system.shell import how_to_install

# This is all that Windows says when a library needs MSVCP140.dll and it is not there. The first is Python's wording for
# an extension module, and the second is ctypes', through which torch loads its own.
_SIGNS_OF_NO_RUNTIME = ("DLL load failed", "[WinError 126]")
_RUNTIME = "the Microsoft Visual C++ Redistributable, from https://aka.ms/vs/17/release/vc_redist.x64.exe"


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


def run_as_module(source: bytes, path: str) -> dict[str, Any]:
    """Run a user's Python file as a new module, which can import its neighbours, and return what it defines."""
    module = ModuleType(f"livecomp_rule_{os.path.splitext(os.path.basename(path))[0]}")
    module.__file__ = path
    sys.modules[module.__name__] = module  # Dataclasses look their module up.
    if os.path.dirname(path) not in sys.path:
        sys.path.append(os.path.dirname(path))
    exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    return vars(module)


def with_its_remedy(error: Exception) -> str:
    """Return an error's message, with what to install if its cause is that Windows lacks the C++ runtime."""
    if any(sign in str(error) for sign in _SIGNS_OF_NO_RUNTIME):
        return f"{str(error).rstrip('.')}. Install {_RUNTIME}"
    return str(error)


@contextlib.contextmanager
def importing_an_extra(extra: str, library: str, who: str) -> Iterator[None]:
    """Within the block, turn a failed import into a LivecompError that says whether `library` is missing or broken.

    `who` names what needs the library, and begins the message.
    """
    try:
        yield
    except ModuleNotFoundError:
        raise LivecompError(f"{who} needs {library}. {how_to_install(extra)}") from None
    except (ImportError, OSError) as error:
        raise LivecompError(f"{who} needs {library}, which does not load: {with_its_remedy(error)}") from None
