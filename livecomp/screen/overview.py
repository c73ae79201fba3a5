"""The whole matrix at a glance, with the playhead marked in it."""

from collections import Counter
from dataclasses import dataclass

from textual import events
from textual.message import Message

from livecomp.palette import cycle_colour
from livecomp.screen.canvas import BRIGHT, GOLD, PANEL, Canvas, TextRow, ink, merged


class Overview(Canvas):
    """Draws two bands of cycles to a line. Where cycles share a band, the one that sounds most gives the colour."""

    _picture: tuple[object, list[list[int | None]]] = (None, [])

    @dataclass
    class Clicked(Message):
        column: int

    def _x(self, column: int) -> int:
        return (column - 1) * self.size.width // self.model.piece.width

    def inputs(self) -> object:
        state = self.model.state
        return self.model.pieces_seen, self._x(state.column), state.loop, state.source

    def _bands(self, width: int, count: int) -> list[list[int | None]]:
        piece = self.model.piece
        key = (self.model.pieces_seen, width, count)
        if self._picture[0] != key:
            tallies: list[list[Counter[int]]] = [[Counter() for _ in range(width)] for _ in range(count)]
            rows = len(piece.blocks)
            for row, blocks in enumerate(piece.blocks):
                for band in range(row * count // rows, max((row + 1) * count // rows, row * count // rows + 1)):
                    for first, end in blocks:
                        for x in range(first * width // piece.width, (end * width - 1) // piece.width + 1):
                            tallies[band][x][row] += end - first
            self._picture = key, [[max(t, key=t.__getitem__, default=None) for t in band] for band in tallies]
        return self._picture[1]

    def draw(self, width: int, height: int) -> list[TextRow]:
        state = self.model.state
        bands = self._bands(width, 2 * height)
        head = self._x(state.column)
        loop_ends = [self._x(column) for column in state.loop or ()]

        def colour(row: int | None, x: int) -> str:
            if x == head or x in loop_ends:
                return BRIGHT if x == head else GOLD
            return PANEL if row is None or self.model.is_live else cycle_colour(row, 0.4 if x < head else 0.75)

        return [
            merged(("▀", ink(colour(top[x], x), colour(bottom[x], x))) for x in range(width))
            for top, bottom in zip(bands[::2], bands[1::2], strict=True)
        ]

    def on_click(self, event: events.Click) -> None:
        self.post_message(self.Clicked(event.x * self.model.piece.width // self.size.width + 1))
