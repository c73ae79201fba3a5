"""The one exception that users are meant to see."""


class LivecompError(Exception):
    """A mistake in what was asked for or given. The message names the cause and the way out."""


def printable(text: str, limit: int = 2000) -> str:
    """Users' text on one line, with nothing in it that a terminal or an XML parser would act on."""
    shown = text[:limit]
    if not shown.isprintable():
        shown = "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in shown)
    return shown + "…" if len(text) > limit else shown


def printable_lines(text: str) -> str:
    """The same for a message that has several lines."""
    return "\n".join(map(printable, text.split("\n")))


def counted(count: int, noun: str) -> str:
    """As "1 note" or "2,000 notes"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def quoted(value: object) -> str:
    """A user's value as a message shows it."""
    return f"'{printable(str(value), 60)}'"
