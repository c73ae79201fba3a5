"""Answers that may be long: the list of presets, and the matrix."""

from collections import deque
from collections.abc import Iterator, Sequence

from livecomp.errors import LivecompError
from livecomp.music.overlap import Matrix
from livecomp.osc.packets import build
from livecomp.osc.sockets import Address, Sender
from livecomp.preset.store import known_presets
from livecomp.runtime.clock import Clock

# No answer has the address of a command, so a patch that echoes what it hears changes nothing.
NAMES = ("presets/name", "matrix/size", "matrix/cells", "matrix/end")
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


class Answers:
    """Sends one packet at a time, with a pause, so that neither a note nor a command waits, and no buffer overflows."""

    def __init__(self, clock: Clock, sender: Sender) -> None:
        self._clock = clock
        self._sender = sender
        self._waiting: deque[tuple[Iterator[bytes], Sequence[Address]]] = deque()
        self._unfinished = 0  # counts the waiting answers, and those that are still being read from disk

    def send_matrix(self, matrix: Matrix, targets: Sequence[Address]) -> None:
        self._take_a_place()
        self._queue(matrix_packets(matrix), targets)

    def send_presets(self, targets: Sequence[Address]) -> None:
        self._take_a_place()
        names: list[str] = []

        def answer(_: Exception | None) -> None:
            rows = ((number, len(names), name) for number, name in enumerate(names, 1))
            self._queue((build("presets/name", row) for row in rows), targets)

        self._clock.in_background(lambda: names.extend(known_presets()), answer)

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
