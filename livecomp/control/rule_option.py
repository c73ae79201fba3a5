"""The option `generator` when it gives a user's own rule. Nothing but that option can name code to run."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, ClassVar

from livecomp.errors import LivecompError, quoted
from livecomp.system.channel import Message

RuleFunction = Callable[[Any], object]


class RuleFile(Message, frozen=True):
    """A function in a Python file, as `--generator FILE:NAME` names it."""

    PROCESS: ClassVar[str] = "livecomp.rule.serving"  # the module whose process runs it live

    path: str
    name: str


def rule_in(generator: object) -> RuleFunction | RuleFile | None:
    """Return the rule that a value of the option gives, or None if it can only be a built-in generator's name."""
    if callable(generator):
        return generator
    text = str(Path(generator)) if isinstance(generator, os.PathLike) else generator
    if not isinstance(text, str) or not (":" in text or text.endswith(".py")):
        return None
    path, _, name = text.rpartition(":")
    if not (path and name.isidentifier()):
        raise LivecompError(f"A rule is a file and a function in it, as in mine.py:pick. It is {quoted(text)}.")
    return RuleFile(os.path.abspath(os.path.expanduser(path)), name)
