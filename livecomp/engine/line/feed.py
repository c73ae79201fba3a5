"""Where the next column comes from: a matrix under a cursor, a stream or a live player; then the cycle switches."""

from collections import deque
from collections.abc import Sequence
from itertools import islice
from typing import Self, assert_never

import msgspec

from livecomp.control import commands
from livecomp.control.parameters import Settings
from livecomp.control.scene import Scene
from livecomp.engine.library import Library
from livecomp.engine.line.drawing import Drawing, Edit, SavedMatrix, save_matrix
from livecomp.engine.line.upload import SavedUpload, Upload
from livecomp.engine.view import FeedView, thrown
from livecomp.errors import LivecompError
from livecomp.matrices.sources import LIVE_SOURCES, Source
from livecomp.matrices.variations import METHODS
from livecomp.music.overlap import Column, Matrix, mask_of
from livecomp.music.saved import Count, Saved, SavedColumn, load_column, save_column
from livecomp.music.switches import Switches
from livecomp.preset.model import Preset

MAX_QUEUED = 4096
_QUEUE_IN_VIEW = 64


class SavedFeed(Saved, frozen=True, kw_only=True):
    source: Source
    column: Count
    lap: Count = msgspec.field(name="edition")  # Takes store it under that name.
    since_pass: Count
    loop: tuple[Count, Count] | None
    muted: SavedColumn
    held: SavedColumn
    soloed: SavedColumn = "0"
    queue: list[SavedColumn]
    last_streamed: SavedColumn
    canvas: dict[Count, SavedColumn]  # only the columns that differ from the preset's matrix
    custom: SavedMatrix | None
    edits: tuple[Edit, ...] = ()
    upload: SavedUpload | None


class Feed:
    """Gives the line one column for each note, and shows it those that are known to follow.

    It belongs to one preset. Rows and columns count from 0 here. A command that it refuses changes nothing.
    """

    def __init__(self, preset: Preset, library: Library, settings: Settings, custom: Matrix | None = None) -> None:
        self._preset = preset
        self._library = library
        self._settings = settings
        self.source: Source = "preset"
        self.matrix = preset.matrix
        self.column = 0
        self.lap = 0  # how often the cursor has run off the end, so that each pass can have a new matrix
        self.switches = Switches()
        self.queue: deque[Column] = deque()
        self._since_pass = 0  # how many notes this pass has had
        self._loop: tuple[int, int] | None = None
        self.drawing = Drawing(custom)
        self._upload: Upload | None = None
        self._last_streamed: Column = 0
        self._followed: Column = 0  # the cycle that the live player is on
        # The canvas is the preset's matrix with the live columns written over it, which is what Algorithm B sees.
        self._canvas = list(preset.matrix.columns)

    @property
    def is_live(self) -> bool:
        return self.source in LIVE_SOURCES

    @property
    def starved(self) -> bool:
        """Whether it has no column to give, and the line must wait."""
        return self.source == "stream" and not self.queue and self._settings.underrun == "wait"

    @property
    def to_end(self) -> int | None:
        """How many columns follow this one before the matrix begins anew. None in a loop or on a live source."""
        return None if self._loop or self.is_live else self.matrix.width - 1 - self.column

    @property
    def turns(self) -> range:
        """The notes to come with which a round of the loop ends, counting the next note as 0."""
        if not self._loop or self.is_live:
            return range(0)
        first, last = self._loop
        return range((last - self.column) % self.matrix.width, 2**30, last - first + 1)

    @property
    def left_in_pass(self) -> int:
        """How many notes of this pass come after the next one.

        A loop or a live source has no end, so there a pass is as many notes as the matrix has columns.
        """
        if self._loop or self.is_live:
            return max(self.matrix.width - 1 - self._since_pass, 0)
        return self.matrix.width - 1 - self.column

    @property
    def ends_pass(self) -> bool:
        """Whether the next note is the last of its pass."""
        return not self.left_in_pass

    def page(self) -> Sequence[Column]:
        """Return all the columns of the matrix as it stands for the next note, before the switches."""
        if not self.is_live:
            return self.matrix.columns
        return [*self._canvas[: self.column], self._live_column(), *self._canvas[self.column + 1 :]]

    def ahead(self, count: int) -> Sequence[Column]:
        """Return the next note's column and up to `count` - 1 that are known to follow, after the switches."""
        columns: Sequence[Column]
        if self.source == "stream":
            columns = list(islice(self.queue, count)) or [self._live_column()]
        elif self.source == "player":  # The live player is taken to stay on their cycle.
            columns = [self._followed] * count
        elif not self._loop and self.column + count <= self.matrix.width:
            columns = self.matrix.columns[self.column : self.column + count]
        else:
            columns = self._round_the_corner(count)
        return list(map(self.switches.applied_to, columns)) if any(self.switches) else columns

    def step(self) -> bool:
        """Move on to the next column, and return whether that ended a pass."""
        ended_pass = self.ends_pass
        self._since_pass = 0 if ended_pass else self._since_pass + 1
        if self.is_live:
            self._canvas[self.column] = self._live_column()
        if self.queue:
            self._last_streamed = self.queue.popleft()
        self.column, wrapped = self._after(self.column)
        if wrapped:
            self.lap += 1
            self.matrix = self._matrix_for(self.lap)
        return ended_pass

    def _live_column(self) -> Column:
        if self.source == "player":
            return self._followed
        if self.queue:
            return self.queue[0]
        return self._last_streamed if self._settings.underrun == "repeat" else 0

    def _round_the_corner(self, count: int) -> list[Column]:
        """Return the next `count` columns, going round a loop or on into the next pass."""
        columns = []
        at = self.column
        matrix = self.matrix
        for _ in range(count):
            columns.append(matrix.columns[at])
            at, wrapped = self._after(at)
            if wrapped:
                matrix = self._matrix_for(self.lap + 1)
        return columns

    def _after(self, column: int) -> tuple[int, bool]:
        """Return the column after `column`, and whether getting there runs off the matrix's end."""
        if self._loop and column == self._loop[1] and not self.is_live:
            return self._loop[0], False
        return (column + 1, False) if column + 1 < self.matrix.width else (0, True)

    def _matrix_for(self, lap: int) -> Matrix:
        if self.source in METHODS:
            return self._library.matrix(self._preset, self.source, self._settings.seed, lap)
        return self.drawing.matrix if self.source == "custom" and self.drawing.matrix else self._preset.matrix

    def use(self, settings: Settings) -> None:
        """Take new settings. If the source makes its matrix from the seed, a new seed gives a new matrix at once."""
        self._settings = settings
        self.matrix = self._matrix_for(self.lap)

    def follow(self, column: Column) -> bool:
        """Record the column of the live player's cycle, and return whether that changes the next note's column."""
        is_new = column != self._followed
        self._followed = column
        return is_new and self.source == "player"

    def go_to(self, column: int) -> None:
        self.column = column

    def select(self, source: Source) -> None:
        if source == "custom" and self.drawing.matrix is None:
            raise LivecompError("There is no custom matrix yet. Draw one, upload one, or give --matrix FILE.")
        if source != "stream":
            self.queue.clear()
        self.source = source
        self.matrix = self._matrix_for(self.lap)
        if self.column >= self.matrix.width:
            self.column = 0
        if self._loop and self._loop[1] >= self.matrix.width:
            self._loop = None

    def arrange(self, scene: Scene, settings: Settings) -> None:
        """Take the switches, loop, source and matrix of a scene that fits the preset. The column stays, if it can."""
        if scene.matrix and (drawn := self._library.drawn(scene.matrix)) != self.drawing.matrix:
            self.drawing = Drawing(drawn)
        self.switches = scene.switches
        self._settings = settings
        self.select(scene.source)
        self._set_loop(*(scene.loop or (None, None)))

    def check(self, command: commands.Command) -> None:
        """Raise the error that a switch, a seek or a loop would raise if it were applied now. Nothing changes."""
        match command:
            case commands.SwitchCycle(cycle) | commands.HoldCycle(cycle) | commands.SoloCycle(cycle):
                self._row(cycle)
            case commands.Seek(column):
                self._column(column)
            case commands.Loop(first, last):
                self._span(first, last)

    def apply(self, command: commands.FeedCommand) -> None:
        match command:
            case commands.SwitchCycle() | commands.HoldCycle() | commands.SoloCycle():
                self.check(command)
                self.switches = thrown(self.switches, command)
            case commands.Seek(column):
                self.go_to(self._column(column))
            case commands.Loop(first, last):
                self._set_loop(first, last)
            case commands.ChooseSource(source):
                self.select(source)
            case commands.QueueColumn(cells):
                self._enqueue(cells)
            case commands.BeginUpload(columns):
                self._upload = Upload(height=len(self._preset.cycles), width=columns)
            case commands.UploadRow(cycle, column, cells):
                self._begun_upload().write(self._row(cycle), column - 1, cells)
            case commands.CommitUpload():
                self.drawing = Drawing(self._begun_upload().matrix())
                self._upload = None
                self.column = 0
                self.select("custom")
            case commands.DrawCell(cycle, column, on):
                drawn = self.matrix.with_cell(self._row(cycle), self._column(column), on)
                self.drawing = self.drawing.redrawn(drawn, self.source)
                self.select("custom")
            case commands.UndoCell():
                self.drawing, source = self.drawing.undone()
                self.select(source)
            case _:
                assert_never(command)

    def _row(self, cycle: int) -> int:
        if cycle > len(self._preset.cycles):
            raise LivecompError(f"There is no cycle {cycle}: this preset has {len(self._preset.cycles)}.")
        return cycle - 1

    def _column(self, number: int) -> int:
        if number > self.matrix.width:
            raise LivecompError(f"There is no column {number}: the matrix has {self.matrix.width}.")
        return number - 1

    def _span(self, first_number: int | None, last_number: int | None) -> tuple[int, int] | None:
        if first_number is None or last_number is None:
            return None
        first = self._column(first_number)
        last = self._column(last_number)
        if first > last:
            raise LivecompError(f"A loop cannot run from column {first_number} back to {last_number}.")
        return first, last

    def _set_loop(self, first_number: int | None, last_number: int | None) -> None:
        self._loop = self._span(first_number, last_number)
        if self._loop and not self._loop[0] <= self.column <= self._loop[1]:
            self.column = self._loop[0]

    def _enqueue(self, cells: Sequence[bool]) -> None:
        if len(cells) != (count := len(self._preset.cycles)):
            raise LivecompError(f"A column needs a 0 or 1 for each of {count} cycles, not {len(cells)} values.")
        if len(self.queue) >= MAX_QUEUED:
            raise LivecompError(f"The queue is full at {MAX_QUEUED} columns. Pace yourself by /matrix/queued.")
        self.select("stream")
        self.queue.append(mask_of(row for row, on in enumerate(cells) if on))

    def _begun_upload(self) -> Upload:
        if self._upload is None:
            raise LivecompError("No upload has begun. Send /matrix/begin first.")
        return self._upload

    def view(self) -> FeedView:
        return FeedView(
            source=self.source,
            matrix=self.matrix,
            column=self.column,
            loop=self._loop,
            switches=self.switches,
            custom=self.drawing.matrix,
            queued=len(self.queue),
            next_streamed=tuple(islice(self.queue, _QUEUE_IN_VIEW)),
            followed=self._followed if self.source == "player" else 0,
        )

    def save(self) -> SavedFeed:
        own = self._preset.matrix.columns
        return SavedFeed(
            source=self.source,
            column=self.column,
            lap=self.lap,
            since_pass=self._since_pass,
            loop=self._loop,
            muted=save_column(self.switches.muted),
            held=save_column(self.switches.held),
            soloed=save_column(self.switches.soloed),
            queue=[save_column(column) for column in self.queue],
            last_streamed=save_column(self._last_streamed),
            canvas={at: save_column(column) for at, column in enumerate(self._canvas) if column != own[at]},
            custom=save_matrix(self.drawing.matrix) if self.drawing.matrix else None,
            edits=self.drawing.edits,
            upload=self._upload.save() if self._upload else None,
        )

    @classmethod
    def load(cls, saved: SavedFeed, preset: Preset, library: Library, settings: Settings) -> Self:
        height = len(preset.cycles)
        self = cls(preset, library, settings)
        self.drawing = Drawing.load(saved.custom, saved.edits, height)
        self.column = saved.column
        self.lap = saved.lap
        self._since_pass = saved.since_pass
        self._loop = saved.loop
        self.switches = Switches(*(load_column(rows, height) for rows in (saved.muted, saved.held, saved.soloed)))
        self.queue.extend(load_column(digits, height) for digits in saved.queue)
        self._last_streamed = load_column(saved.last_streamed, height)
        self._upload = Upload.load(saved.upload, height) if saved.upload else None
        if max(saved.canvas, default=0) >= preset.matrix.width or (saved.loop and saved.loop[0] > saved.loop[1]):
            raise ValueError("its columns do not fit")
        for at, digits in saved.canvas.items():
            self._canvas[at] = load_column(digits, height)
        self.select(saved.source)
        return self
