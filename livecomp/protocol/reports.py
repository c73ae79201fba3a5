"""The news that has no command's address, as OSC listeners and Python programs get it."""

from fractions import Fraction

from livecomp.control.values import Value
from livecomp.engine.events import Beat, Event, LayerNote, Queued, SectionBegun, Step, Stroke, Tone, Waiting
from livecomp.engine.view import View
from livecomp.errors import printable
from livecomp.music.overlap import bits
from livecomp.music.time import JEONGGAN, to_jeonggan
from livecomp.preset.model import Preset

# An address without its prefix, and its arguments.
Told = tuple[str, tuple[Value, ...]]

_REPORTED = frozenset((Step, Beat, Tone, LayerNote, Stroke, Waiting, SectionBegun, Queued))


def note_fields(step: Step) -> tuple[Fraction, Fraction, int | None, int, int, int, tuple[int, ...]]:
    """Return a note of the line as the fields of a `PlayedNote`, in their order."""
    cycles = tuple(row + 1 for row in bits(step.cycles))
    onset, length = to_jeonggan(step.at), to_jeonggan(step.length)
    return onset, length, step.pitch, step.velocity, step.network_node, step.column, cycles


def size_of(view: View) -> Told:
    """Return how many cycles, columns and nodes the piece has, and its name."""
    preset = view.preset
    nodes = max(preset.network_nodes) + 1
    return "piece/size", (len(preset.cycles), view.feed.matrix.width, nodes, printable(preset.name, 200))


class Reporter:
    """Puts events into words. It remembers the phrase and the size that it last told of."""

    def __init__(self) -> None:
        self._phrase = (0, "")
        self._preset: Preset | None = None
        self._width = 0

    def new_size(self, view: View) -> Told | None:
        """Return the piece's size if the preset, or the width of the matrix, has changed since the last call."""
        if view.preset is self._preset and view.feed.matrix.width == self._width:
            return None
        is_news = self._preset is not None
        self._preset = view.preset
        self._width = view.feed.matrix.width
        return size_of(view) if is_news else None

    def report(self, event: Event, view: View) -> Told | None:
        """Return what is told of an event, if anything. For a note of the line, that is the phrase which it begins."""
        if type(event) not in _REPORTED:
            return None
        level = view.settings.level  # A patch has no channel volume, so the level scales each velocity.
        match event:
            case Step(phrase=phrase):
                before = self._phrase
                self._phrase = (phrase.number, phrase.name)
                return ("phrase", (phrase.name.replace("′", "'"),)) if phrase.name and self._phrase != before else None
            case Beat():
                return "beat", (event.gak, event.jeonggan)
            case Tone() | LayerNote():
                milliseconds = event.length / JEONGGAN * 60_000 / view.settings.tempo
                sound = (float(event.pitch), round(event.velocity * level), milliseconds)
                if isinstance(event, Tone):
                    return "player/note", (event.player, *sound)
                return "layer/note", (event.cycle, *sound)
            case Stroke():
                return "stroke", (event.name, round(event.velocity * level))
            case Waiting():
                return "pending", (len(event.changes), event.in_words)
            case SectionBegun():
                return "section/begun", (event.number, event.count, printable(event.name, 200))
            case Queued():
                return "matrix/queued", (event.count,)
        return None
