"""The overlap matrix, scrolling under the playhead, with each cycle's state and notes beside its row."""

from dataclasses import dataclass

from textual import events
from textual.message import Message

from livecomp.control.seating import seating_under
from livecomp.palette import cycle_colour
from livecomp.screen.canvas import BRIGHT, DIM, GOLD, GROUND, PANEL, RULE, SOFT, Canvas, Span, TextRow, fit, ink, merged
from livecomp.screen.loop_panel import loop_lines

_LABEL = 13


@dataclass(frozen=True)
class _Layout:
    tall: int  # lines to a row
    wide: int  # characters to a column
    first_row: int
    rows: int
    first_column: int  # may be 0 or less, before the matrix begins
    columns: int
    names: int  # width of the panel of notes


class MatrixView(Canvas):
    _first_row = 0

    @dataclass
    class Clicked(Message):
        row: int
        column: int | None
        secondary: bool

    @dataclass
    class Scrolled(Message):
        rows: int

    def inputs(self) -> object:
        model = self.model
        state = self.model.state
        cursor = (model.spelling, model.selected, model.cursor, model.sounding, state.in_loops, self._channels)
        switches = (
            state.muted,
            state.held,
            state.soloed,
            state.left,
            state.coming_muted,
            state.coming_held,
            state.coming_soloed,
        )
        return (*cursor, state.column, switches, state.loop, state.source, state.streamed, state.followed)

    @property
    def _channels(self) -> tuple[int, ...]:
        return seating_under(self.model.state.lead, self.model.settings, len(self.model.piece.cycles)).layers

    def _plan(self) -> _Layout:
        model = self.model
        width, height = self.size
        count = len(model.piece.cycles)
        lines = max(height - 1, 1)
        tall = max(lines // max(count, 1), 1)
        wide = 2 if width >= 150 else 1
        rows = min(count, lines // tall)
        self._first_row = min(max(self._first_row, model.selected - rows + 1), model.selected, count - rows)
        names = min(width // 4 + 1, 40) if width >= 70 else 0
        columns = max((width - _LABEL - names) // wide, 1)
        first = (model.cursor or model.state.column) - columns // 3
        return _Layout(
            tall=tall, wide=wide, first_row=self._first_row, rows=rows, first_column=first, columns=columns, names=names
        )

    def draw(self, width: int, height: int) -> list[TextRow]:
        plan = self._plan()
        model = self.model
        if not model.piece.cycles:
            return [[]] * (height // 2) + [[("This melody has no cycles.".center(width), ink(SOFT))]]
        lines = [self._ruler(plan)]
        gap = self._cells(None, plan)
        channels = self._channels
        for row in range(plan.first_row, plan.first_row + plan.rows):
            cells = self._cells(row, plan)
            names = loop_lines(model, row, plan.names, min(plan.tall, 2))
            body = plan.tall - 1 if plan.tall > 2 else plan.tall
            for line in range(plan.tall):
                label = self._label(row, channels) if line == (body - 1) // 2 else [(" " * _LABEL, ink(DIM))]
                at = line - max(body - 2, 0) // 2
                lines.append([*label, *(cells if line < body else gap), *(names[at] if 0 <= at < len(names) else [])])
        return lines

    def _ruler(self, plan: _Layout) -> TextRow:
        model = self.model
        loop = self.model.state.loop
        count = len(model.piece.cycles)
        hidden = f"{plan.first_row + 1}-{plan.first_row + plan.rows}/{count}" if plan.rows < count else ""
        spans: list[Span] = [(" ", ink(DIM))] * (plan.columns * plan.wide)
        for at, column in enumerate(range(plan.first_column, plan.first_column + plan.columns)):
            if loop and loop[0] <= column <= loop[1]:
                spans[at * plan.wide : (at + 1) * plan.wide] = [("━", ink(GOLD))] * plan.wide
        head = (model.state.column - plan.first_column) * plan.wide
        marks = [
            ((column - plan.first_column) * plan.wide, f"╷{column}", ink(DIM))
            for column in range(-(-plan.first_column // 10) * 10, plan.first_column + plan.columns, 10)
            if 0 < column <= model.piece.width and abs((column - plan.first_column) * plan.wide - head) > 6
        ]
        for start, text, style in (*marks, (head, f"▼{model.state.column}", ink(BRIGHT, bold=True))):
            if start >= 0 and start + len(text) <= len(spans):
                spans[start : start + len(text)] = [(char, style) for char in text]
        return [(fit(f" {hidden}", _LABEL), ink(DIM)), *merged(spans)]

    def _label(self, row: int, channels: tuple[int, ...]) -> TextRow:
        """Return a row's number and state. `channels` are those of the layers, if they are on."""
        model = self.model
        colour = cycle_colour(row)
        sounding = row in model.sounding or row in model.state.followed
        state = model.state
        if (row in state.soloed) != (row in state.coming_soloed):
            mark, style = "… unsolo" if row in state.soloed else "… solo", ink(GOLD)
        elif (row in state.held) != (row in state.coming_held):
            mark, style = "… let go" if row in state.held else "… hold", ink(GOLD)
        elif (row in state.muted) != (row in state.coming_muted):
            mark, style = "… unmute" if row in state.muted else "… mute", ink(GOLD)
        elif row in state.soloed:
            mark, style = "★ solo", ink(colour, bold=True)
        elif row in state.held:
            mark, style = "◆ held", ink(DIM) if state.soloed else ink(colour, bold=True)
        elif row in state.muted:
            mark, style = "× muted", ink(DIM)
        elif row in state.followed:
            mark, style = "● yours", ink(colour, bold=True)
        else:
            words = f"ch{channels[row] + 1}" if channels else "on" * sounding
            mark = f"{'●' if sounding else '○'} {words}"
            style = ink(colour, bold=True) if sounding else ink(cycle_colour(row, 0.6))
        number = f"{row + 1:>2} "
        return [
            ("›" if row == model.selected else " ", ink(BRIGHT, bold=True)),
            (number, ink(GROUND, colour, True) if sounding else ink(colour, bold=True)),
            (fit(f" {mark}", _LABEL - 1 - len(number)), style),
        ]

    def _cells(self, row: int | None, plan: _Layout) -> TextRow:
        """Return the visible cells of a row; or, for None, those of the space between two rows."""
        model = self.model
        state = self.model.state
        muted = bool(state.soloed) or row in state.muted
        held = row in (state.soloed or state.held)
        block = "░" if muted and not held else "█" if plan.tall > 2 else "▆" if plan.tall == 1 else "█"
        spans: list[Span] = []
        for column in range(plan.first_column, plan.first_column + plan.columns):
            distance = column - state.column
            ground = RULE if distance == 0 else GROUND
            inside = 1 <= column <= model.piece.width
            if row is None or not inside:
                text, style = " ", ink(DIM, ground)
            elif column == model.cursor and row == model.selected:
                text, style = "▓" if model.is_on(row, column) else "+", ink(BRIGHT, DIM, True)
            elif (on := model.is_on(row, column)) or (held and distance >= 0):
                # A block is bright at the playhead, and fades behind it.
                glow = 1.6 if distance == 0 else 0.9 if distance > 0 else max(1.05 + distance // 3 * 0.12, 0.33)
                text, style = block if on else "▒", ink(cycle_colour(row, round(glow, 2)), ground)
            elif plan.tall > 1:
                text, style = (" ", ink(DIM, RULE if distance == 0 else PANEL if plan.tall > 2 or row % 2 else GROUND))
            else:
                text, style = "·", ink(RULE if distance else SOFT, ground)
            spans.append((text * plan.wide, style))
        return merged(spans)

    def on_click(self, event: events.Click) -> None:
        plan = self._plan()
        row = (event.y - 1) // plan.tall
        at = (event.x - _LABEL) // plan.wide
        column = plan.first_column + at
        if 0 <= row < plan.rows:
            on_matrix = 0 <= at < plan.columns and 1 <= column <= self.model.piece.width
            self.post_message(self.Clicked(plan.first_row + row, column if on_matrix else None, event.button == 3))

    def on_mouse_scroll_down(self) -> None:
        self.post_message(self.Scrolled(1))

    def on_mouse_scroll_up(self) -> None:
        self.post_message(self.Scrolled(-1))
