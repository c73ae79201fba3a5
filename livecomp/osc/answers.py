"""Answers to questions about the piece, the presets, the scenes and the set. Some are long."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import assert_never

from livecomp.control import commands
from livecomp.control.scene_file import known_scenes
from livecomp.control.seating import line_pitch
from livecomp.engine.view import View
from livecomp.errors import LivecompError, printable
from livecomp.music.overlap import Matrix
from livecomp.music.pitch import korean_name
from livecomp.music.time import Ticks
from livecomp.osc.packets import build
from livecomp.osc.sockets import Address, Sender
from livecomp.preset.store import known_presets
from livecomp.protocol.reports import size_of
from livecomp.runtime.clock import Clock

# No answer has the address of a command, so a patch that echoes what it hears changes nothing.
NAMES = (
    *("presets/name", "scenes/name", "set/section", "cycles/note", "meter/beats"),
    *("matrix/size", "matrix/cells", "matrix/end"),
)
MAX_WAITING = 8
CELLS_A_MESSAGE = 128  # under the 1,000 bytes that older Pd reads, and the 256 items that Max keeps
_PAUSE_SECONDS = 0.001


def matrix_packets(matrix: Matrix) -> Iterator[bytes]:
    yield build("matrix/size", (matrix.height, matrix.width))
    for row in range(matrix.height):
        for first in range(0, matrix.width, CELLS_A_MESSAGE):
            cells = [column >> row & 1 for column in matrix.columns[first : first + CELLS_A_MESSAGE]]
            yield build("matrix/cells", (row + 1, first + 1, *cells))
    yield build("matrix/end", (1,))


def _cycle_packets(view: View, cycles: Iterable[int]) -> Iterator[bytes]:
    """Yield a packet for each note of those cycles, in the order of their loops. A rest has the pitch -1."""
    preset = view.preset
    transpose = view.settings.transpose
    for cycle in cycles:
        loop = preset.rounds[cycle - 1].nodes
        for number, node in enumerate(loop, 1):
            written = preset.nodes[node].pitch
            pitch = None if written is None else line_pitch(view.settings, preset, view.key, written)
            name = korean_name(pitch, view.key.sounding(preset.hwang) + transpose)
            note = (preset.network_nodes[node], -1 if pitch is None else pitch, float(preset.nodes[node].length), name)
            yield build("cycles/note", (cycle, number, len(loop), *note))


def _set_packets(view: View) -> Iterator[bytes]:
    if view.set is None:
        yield build("set/section", (0, 0, "", 0, 0))
        return
    sections = view.set.set_list.sections
    for number, section in enumerate(sections, 1):
        is_playing = int(number == view.set.place.number)
        yield build("set/section", (number, len(sections), printable(section.name, 200), section.length, is_playing))


class Answers:
    """Sends one packet at a time, with a pause, so that neither a note nor a command waits, and no buffer overflows."""

    def __init__(self, clock: Clock, sender: Sender) -> None:
        self._clock = clock
        self._sender = sender
        self._waiting: deque[tuple[Iterator[bytes], Sequence[Address]]] = deque()
        self._unfinished = 0  # counts the waiting answers, and those that are still being read from disk

    def answer(self, question: commands.Question, view: View, position: Ticks, targets: Sequence[Address]) -> None:
        """Begin to send the answer, as things stand in that view and at that position."""
        match question:
            case commands.AskPresets():
                self._send_names("presets/name", known_presets, targets)
            case commands.AskScenes():
                self._send_names("scenes/name", known_scenes, targets)
            case commands.AskMatrix():
                self._send(matrix_packets(view.feed.matrix), targets)
            case commands.AskCycles(cycle):
                count = len(view.preset.cycles)
                if cycle and cycle > count:
                    raise LivecompError(f"There is no cycle {cycle}: this preset has {count}.")
                self._send(_cycle_packets(view, [cycle] if cycle else range(1, count + 1)), targets)
            case commands.AskSet():
                self._send(_set_packets(view), targets)
            case commands.AskPiece():
                self._sender.send([build(*size_of(view))], targets)
            case commands.AskMeter():
                gak = view.gak_at(position)
                groups = view.preset.daegang_in(gak.meter, view.settings.drum_pattern)
                self._sender.send(
                    [build("meter/beats", (gak.beats, gak.meter, view.preset.division, *groups))], targets
                )
            case _:
                assert_never(question)

    def _send(self, packets: Iterator[bytes], targets: Sequence[Address]) -> None:
        self._take_a_place()
        self._queue(packets, targets)

    def _send_names(self, address: str, look_up: Callable[[], Iterable[str]], targets: Sequence[Address]) -> None:
        self._take_a_place()
        names: list[str] = []

        def answer(_: Exception | None) -> None:
            rows = ((number, len(names), name) for number, name in enumerate(names, 1))
            self._queue((build(address, row) for row in rows), targets)

        self._clock.in_background(lambda: names.extend(look_up()), answer)

    def _take_a_place(self) -> None:
        """Count one more unfinished answer. Raises LivecompError if there are too many."""
        if self._unfinished >= MAX_WAITING:
            raise LivecompError(f"{MAX_WAITING} answers are on their way already. Ask again when they have come.")
        self._unfinished += 1

    def _queue(self, packets: Iterator[bytes], targets: Sequence[Address]) -> None:
        self._waiting.append((packets, targets))
        if len(self._waiting) == 1:
            self._send_next()

    def _send_next(self) -> None:
        if not self._waiting:
            return
        packets, targets = self._waiting[0]
        if packet := next(packets, None):
            self._sender.send([packet], targets)
        else:
            self._waiting.popleft()
            self._unfinished -= 1
        if self._waiting:
            self._clock.call_at(self._clock.now() + _PAUSE_SECONDS, self._send_next)

    def close(self) -> None:
        self._waiting.clear()
