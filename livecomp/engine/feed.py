"""Where the next column comes from: a matrix under a cursor, or a stream; then the cycle switches."""

from collections import deque
from collections.abc import Sequence
from itertools import islice

from livecomp.engine.library import Library
from livecomp.engine.settings import Settings
from livecomp.errors import LivecompError
from livecomp.matrices.variations import METHODS
from livecomp.music.overlap import Column, Matrix
from livecomp.preset.model import Preset

MAX_QUEUED = 4096


class Feed:
    """Columns count from 0 here."""

    def __init__(self, preset: Preset, library: Library, settings: Settings) -> None:
        self.preset, self._library, self._settings = preset, library, settings
        self.source = "preset"
        self.matrix = preset.matrix
        self.custom: Matrix | None = None
        self.column = 0
        self.edition = 0  # how often the cursor has run off the end
        self.since_pass = 0
        self.loop: tuple[int, int] | None = None
        self.muted: Column = 0
        self.held: Column = 0
        self.queue: deque[Column] = deque()
        self.last_streamed: Column = 0
        # The preset's matrix with the stream written over it, which is what Algorithm B sees.
        self.canvas: list[Column] = list(preset.matrix.columns)

    def _matrix_for(self, edition: int) -> Matrix:
        if self.source in METHODS:
            return self._library.matrix(self.preset, self.source, self._settings.seed, edition)
        return self.custom if self.source == "custom" and self.custom else self.preset.matrix

    def select(self, source: str) -> None:
        if source == "custom" and self.custom is None:
            raise LivecompError("There is no custom matrix yet. Draw one, upload one, or give --matrix FILE.")
        if source != "stream":
            self.queue.clear()
        self.source = source
        self.matrix = self._matrix_for(self.edition)
        if self.column >= self.matrix.width:
            self.column = 0
        if self.loop and self.loop[1] >= self.matrix.width:
            self.loop = None

    def enqueue(self, column: Column) -> None:
        if len(self.queue) >= MAX_QUEUED:
            raise LivecompError(f"The queue is full at {MAX_QUEUED} columns. Pace yourself by /matrix/queued.")
        if self.source != "stream":
            self.select("stream")
        self.queue.append(column)

    @property
    def starved(self) -> bool:
        return self.source == "stream" and not self.queue and self._settings.underrun == "wait"

    @property
    def to_end(self) -> int | None:
        """How many columns follow this one before the matrix begins anew. None in a loop or on a stream."""
        return None if self.loop or self.source == "stream" else self.matrix.width - 1 - self.column

    @property
    def ends_pass(self) -> bool:
        """A loop or a stream has no end, so there a pass is as many notes as the matrix has columns."""
        if self.loop or self.source == "stream":
            return self.since_pass + 1 >= self.matrix.width
        return self.column == self.matrix.width - 1

    @property
    def _streamed(self) -> Column:
        if self.queue:
            return self.queue[0]
        return self.last_streamed if self._settings.underrun == "repeat" else 0

    def page(self) -> Sequence[Column]:
        """The whole matrix as it stands for this note, before the switches."""
        if self.source != "stream":
            return self.matrix.columns
        return [*self.canvas[: self.column], self._streamed, *self.canvas[self.column + 1 :]]

    def ahead(self, count: int) -> list[Column]:
        """This column and up to `count` - 1 that are known to follow, after the switches."""
        if self.source == "stream":
            columns = list(islice(self.queue, count)) or [self._streamed]
        elif not self.loop and self.column + count <= self.matrix.width:
            columns = list(self.matrix.columns[self.column : self.column + count])
        else:
            columns, at, matrix = [], self.column, self.matrix
            while len(columns) < count:
                columns.append(matrix.columns[at])
                at, wrapped = self._after(at)
                if wrapped:
                    matrix = self._matrix_for(self.edition + 1)
        if self.muted or self.held:
            return [column & ~self.muted | self.held for column in columns]
        return columns

    def _after(self, column: int) -> tuple[int, bool]:
        if self.loop and column == self.loop[1] and self.source != "stream":
            return self.loop[0], False
        return (column + 1, False) if column + 1 < self.matrix.width else (0, True)

    def step(self) -> None:
        self.since_pass = 0 if self.ends_pass else self.since_pass + 1
        if self.source == "stream":
            self.canvas[self.column] = self._streamed
        if self.queue:
            self.last_streamed = self.queue.popleft()
        self.column, wrapped = self._after(self.column)
        if wrapped:
            self.edition += 1
            self.matrix = self._matrix_for(self.edition)
