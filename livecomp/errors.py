"""The one exception that users are meant to see."""


class LivecompError(Exception):
    """A mistake in what was asked for or given. The message names the cause and the way out."""


def printable(text: str, limit: int = 2000) -> str:
    """Return a user's text on one line, with nothing in it that a terminal or an XML parser would act on.

    Text beyond `limit` characters is replaced by an ellipsis.
    """
    shown = text[:limit]
    if not shown.isprintable():
        shown = "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in shown)
    return shown + "…" if len(text) > limit else shown


def printable_lines(text: str) -> str:
    """Return a message with each of its lines made printable, keeping the line breaks."""
    return "\n".join(map(printable, text.split("\n")))


def sendable(text: str) -> str:
    """Return text without the stray bytes that a file's name or an argument may bring, which no message can carry."""
    return text.encode(errors="replace").decode()


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, such as "1 note" or "2,000 notes"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def quoted(value: object) -> str:
    """Return a user's value for use in a message: printable, shortened and in quotes."""
    return f"'{printable(str(value), 60)}'"
