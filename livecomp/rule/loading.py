"""Loading a rule from its file."""

import os
from pathlib import Path

from livecomp.control.rule_option import RuleFile, RuleFunction
from livecomp.errors import LivecompError, printable
from livecomp.rule import blame
from livecomp.storage.files import read_bytes
from livecomp.system.imports import run_as_module


def source_of(file: RuleFile) -> bytes:
    return read_bytes(Path(file.path))


def function_in(file: RuleFile, source: bytes) -> RuleFunction:
    """Run the file's source, and return the function that `file` names. Raises LivecompError with the line at fault."""
    name = printable(os.path.basename(file.path))
    try:
        names = run_as_module(source, file.path)
    except blame.FAILURES as error:
        raise LivecompError(f"{blame.line_of(error, file.path) or name}: {blame.in_words(error)}.") from None
    function: RuleFunction | None = names.get(file.name)
    if function is None or not callable(function):
        raise LivecompError(f"{name} has no function named {file.name}.")
    return function
