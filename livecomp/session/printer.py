"""What `play --headless` prints."""

import contextlib
import queue
import sys
import threading
from collections.abc import Sequence

from livecomp.control.commands import Capture, ChoosePreset, Finish, RecallScene, SetValue
from livecomp.control.parameters import Settings
from livecomp.engine.events import Changed, Event, Notice, Problem, SectionBegun, Step, Waiting
from livecomp.engine.view import View
from livecomp.errors import printable
from livecomp.music.overlap import bits
from livecomp.music.pitch import korean_name, western_name
from livecomp.music.time import to_jeonggan

_MAX_LINES = 10_000
_NOTES = 1  # the descriptor of standard output
_NEWS = 2  # the descriptor of standard error
_HEADING = "gak  beat   column  node  pitch         length  cycles"


class Printer:
    """An output that prints notes and news on its own thread.

    It drops lines rather than wait for a full pipe or a paused terminal.
    """

    name = "The printout"
    lead = 0.0

    def __init__(self) -> None:
        self._lines: queue.Queue[tuple[int, str] | None] = queue.Queue(_MAX_LINES)
        self._thread = threading.Thread(target=self._write, daemon=True)
        self._thread.start()
        self._headed = False

    def _say(self, descriptor: int, line: str) -> None:
        with contextlib.suppress(queue.Full):
            self._lines.put_nowait((descriptor, line))

    def _write(self) -> None:
        encoding = sys.stdout.encoding if sys.stdout else "utf-8"
        while entry := self._lines.get():
            descriptor, line = entry
            # The write is unbuffered, since a thread stuck inside sys.stdout would keep its lock at exit.
            with contextlib.suppress(OSError), open(descriptor, "wb", buffering=0, closefd=False) as stream:
                stream.write(f"{line}\n".encode(encoding, "replace"))

    def send(self, events: Sequence[Event], when: float, view: View) -> None:
        for event in events:
            match event:
                case Step():
                    if not self._headed:
                        self._headed = True
                        self._say(_NOTES, _HEADING)
                    self._say(_NOTES, _line(event, view))
                case Changed(
                    command=(
                        ChoosePreset() | RecallScene() | SetValue(Settings.generator | Settings.seed | Settings.edition)
                    ) as command
                ):
                    self._say(_NEWS, printable(f"The {command.address} is now {command.args[0]}."))
                case Changed(command=Capture(True)):
                    self._say(_NEWS, "Capturing what you play.")
                case Changed(command=Finish()):
                    self._say(_NEWS, "Finishing.")
                case SectionBegun():
                    self._say(_NEWS, printable(f"Section {event.number} of {event.count}: {event.name}."))
                case Waiting() if event.changes:
                    self._say(_NEWS, printable(f"Pending: {event.in_words}."))
                case Problem() | Notice():
                    self._say(_NEWS, printable(event.message))

    def close(self) -> None:
        with contextlib.suppress(queue.Full):
            self._lines.put_nowait(None)
        self._thread.join(0.5)


def _line(step: Step, view: View) -> str:
    beat = step.gak.since_its_line(step.place)
    korean = korean_name(step.pitch, view.key.sounding(view.preset.hwang) + view.settings.transpose)
    padding = " " * (8 - 2 * len(korean))  # Each Hangul syllable is two characters wide.
    cycles = " ".join(str(row + 1) for row in bits(step.cycles)) or "-"
    return (
        f"{step.gak.number:<4} {to_jeonggan(beat) + 1!s:<6} {step.column:<7} {step.network_node:<5} "
        f"{western_name(step.pitch):<5}{korean}{padding} {to_jeonggan(step.length)!s:<7} {cycles}"
    )
