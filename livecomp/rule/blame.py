"""Saying where in a user's code something went wrong."""

import functools
import inspect
import os
import traceback

from livecomp.control.rule_option import RuleFunction
from livecomp.errors import printable

# What a user's code may raise without ending livecomp. Ctrl-C is not among them.
FAILURES = (Exception, SystemExit)


def _at(path: str, line: int | None, function: str = "") -> str:
    inside = f", in {function}" if function not in ("", "<module>") else ""
    return printable(f"{os.path.basename(path)}, line {line}{inside}", 200)


def definition_of(rule: RuleFunction) -> str:
    """Return where a function, or an object that can be called, is defined: "mine.py, line 3, in pick"."""
    while isinstance(rule, functools.partial):
        rule = rule.func
    code = getattr(inspect.unwrap(rule), "__code__", None) or getattr(type(rule).__call__, "__code__", None)
    return _at(code.co_filename, code.co_firstlineno, code.co_name) if code else printable(repr(rule), 60)


def line_of(error: BaseException, path: str = "") -> str:
    """Return the last line of the user's file on the way to an error, or "" if the error never entered that file.

    Without a `path`, the user's file is the one that was called by whoever has caught the error.
    """
    if isinstance(error, SyntaxError) and path and error.filename == path:
        return _at(path, error.lineno)
    called = [(frame.f_code, line) for frame, line in traceback.walk_tb(error.__traceback__)][1:]
    path = path or (called[0][0].co_filename if called else "")
    return next((_at(path, line, code.co_name) for code, line in reversed(called) if code.co_filename == path), "")


def in_words(error: BaseException) -> str:
    """Return an error's kind and its message, without a full stop."""
    message = error.msg if isinstance(error, SyntaxError) else str(error)
    return printable(f"{type(error).__name__}: {message}", 300).rstrip(".: ")
