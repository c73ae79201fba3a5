"""Splitting a line into words as a shell does. shlex takes time that grows with the square of a word's length."""

import re

_PART = re.compile(
    r"""(?P<space>[ ]+) | (?P<comment>\#.*) | (?P<plain>[^ '"\\\#]+) | \\(?P<escaped>.)
    | '(?P<single>[^']*)' | "(?P<double>(?:[^"\\]++|\\.)*+)" | (?P<unfinished>.)""",
    re.VERBOSE | re.DOTALL,
)
_ESCAPED_IN_QUOTES = re.compile(r'\\(["\\])')


def split_words(line: str) -> list[str]:
    """Return the words of a line whose only white space is the space, less any comment. Raises ValueError."""
    words: list[list[str]] = [[]]
    for part in _PART.finditer(line):
        match part.lastgroup:
            case "space" | "comment" | None:
                words.append([])
            case "unfinished":
                raise ValueError("No escaped character" if part[0] == "\\" else "No closing quotation")
            case "double":
                words[-1].append(_ESCAPED_IN_QUOTES.sub(r"\1", part["double"]))
            case kind:
                words[-1].append(part[kind])
    return ["".join(parts) for parts in words if parts]
