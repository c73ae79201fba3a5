"""What `play --headless` prints."""

import contextlib
import os
import queue
import sys
import threading
from collections.abc import Sequence

from livecomp.engine.engine import Engine
from livecomp.engine.events import Changed, Event, Notice, Problem, Step
from livecomp.errors import printable
from livecomp.music.overlap import bits
from livecomp.music.pitch import korean_name, western_name
from livecomp.music.time import to_jeonggan

_MAX_LINES = 10_000
_HEADING = "gak  beat   column  node  pitch         length  cycles"


class Printer:
    """Writes on its own thread, and drops lines rather than wait for a full pipe or a paused terminal."""

    name = "The printout"

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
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
            # Straight to the descriptor: a thread stuck inside sys.stdout would keep its lock at exit.
            with contextlib.suppress(OSError):
                os.write(entry[0], f"{entry[1]}\n".encode(encoding, "replace"))

    def send(self, events: Sequence[Event], when: float) -> None:
        for event in events:
            if type(event) is Step:
                if not self._headed:
                    self._headed = True
                    self._say(1, _HEADING)
                gak, beat = divmod(event.place, self._engine.gak)
                korean = korean_name(event.pitch, self._engine.preset.hwang + self._engine.settings.transpose)
                self._say(
                    1,
                    f"{gak + 1:<4} {to_jeonggan(beat) + 1!s:<6} {event.column:<7} {event.node:<5} "
                    f"{western_name(event.pitch):<5}{korean}{' ' * (8 - 2 * len(korean))} "
                    f"{to_jeonggan(event.length)!s:<7} {' '.join(str(row + 1) for row in bits(event.cycles)) or '-'}",
                )
            elif type(event) is Changed and event.name in ("preset", "generator", "seed"):
                self._say(2, printable(f"The {event.name} is now {event.args[0]}."))
            elif isinstance(event, Problem | Notice):
                self._say(2, printable(event.message))

    def close(self) -> None:
        with contextlib.suppress(queue.Full):
            self._lines.put_nowait(None)
        self._thread.join(0.5)
