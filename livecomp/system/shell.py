"""Writing the commands that livecomp advises, so that they can be pasted into the user's shell."""

import os
import re
import shlex

from livecomp.system import support

_PLAIN_ON_WINDOWS = re.compile(r"[\w.:/\\+-]+")


def as_argument(text: str | os.PathLike[str]) -> str:
    """Return a name or a path as one word of a command. Of all quotes, cmd.exe strips only double ones."""
    text = os.fspath(text)
    if not support.IS_WINDOWS:
        return shlex.quote(text)
    return text if _PLAIN_ON_WINDOWS.fullmatch(text) else f'"{text}"'


def how_to_install(extra: str) -> str:
    """Return a sentence that says how to install one of livecomp's extras. Every shell reads its quotes."""
    return f'In livecomp\'s folder, run: pip install ".[{extra}]"'
