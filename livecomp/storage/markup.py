"""Passing through XML without building a tree, to read it or to see that a tree of it would fit in memory."""

from xml.parsers import expat

from livecomp.errors import LivecompError

_MAX_ELEMENTS = 4_000_000


class Scanner:
    """Passes through XML documents, calling `start`, `end` and `text`, which a subclass overrides.

    The limit on the number of elements is for all the documents that one scanner scans.
    """

    def __init__(self) -> None:
        self.elements = 0

    def scan(self, document: str | bytes) -> None:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = self._count
        parser.EndElementHandler = self.end
        parser.CharacterDataHandler = self.text
        parser.EntityDeclHandler = _refuse_entity
        try:
            parser.Parse(document, True)
        except (expat.ExpatError, ValueError, LookupError) as error:
            raise LivecompError(f"it is cut off or is not XML ({error}).") from None

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        pass

    def end(self, tag: str) -> None:
        pass

    def text(self, text: str) -> None:
        pass

    def _count(self, tag: str, attributes: dict[str, str]) -> None:
        self.elements += 1
        if self.elements > _MAX_ELEMENTS:
            raise LivecompError(f"it has more than {_MAX_ELEMENTS:,} XML elements, which is the limit.")
        self.start(tag, attributes)


def _refuse_entity(*_: object) -> None:
    raise LivecompError("it declares XML entities, which it has no use for.")
