"""A row for each player: its switch, level and channel, and the notes that it has just played."""

from dataclasses import dataclass

from textual import events
from textual.message import Message

from livecomp.control import seating
from livecomp.music.instruments import INSTRUMENTS, LINE
from livecomp.music.pitch import korean_name
from livecomp.screen.canvas import BRIGHT, DIM, GOLD, GREEN, GROUND, PANEL, SOFT, Canvas, Line, fit, ink, width_of

_LEVEL_CELLS = 5
_LEAST_CELLS = 9  # for a jeonggan, with its line


class PlayersView(Canvas):
    @dataclass
    class Clicked(Message):
        row: int

    def inputs(self) -> object:
        state = self.model.state
        return state.parts, state.heard[-1:], state.gak, state.jeonggan, state.settings, self.model.player

    def draw(self, width: int, height: int) -> list[Line]:
        model, settings = self.model, self.model.settings
        channels, lines = dict(seating.seating(settings)), []
        for row, name in enumerate(INSTRUMENTS):
            is_on, ground = seating.is_on(settings, name), PANEL if row % 2 else GROUND
            full = round(seating.level(settings, name) * _LEVEL_CELLS)
            line: Line = [
                ("›" if row == model.player else " ", ink(GOLD, ground)),
                (f"{name:<9}", ink(BRIGHT if name == LINE else SOFT if is_on else DIM, ground)),
                ("on  " if is_on else "off ", ink(GREEN if is_on else DIM, ground)),
                ("▮" * full + "▯" * (_LEVEL_CELLS - full), ink(SOFT if is_on else DIM, ground)),
                (f" ch{channels.get(name, 0) + 1:<2} ", ink(DIM, ground)),
            ]
            lines.append(line + self._notes(name, width - width_of(line), ground))
        return lines

    def _notes(self, name: str, width: int, ground: str) -> Line:
        """The latest jeonggan, each in a cell; a heavier line begins a gak."""
        state, meter = self.model.state, self.model.piece.meter
        notes = [(note.place, note.pitch) for note in state.heard] if name == LINE else state.parts.get(name, [])
        most = max(width // _LEAST_CELLS, 1)
        count = next((n for n in range(most, 2, -1) if meter % n == 0 or n % meter == 0), most)  # in step with the gak
        now, size, line = (state.gak - 1) * meter + state.jeonggan - 1, width // count - 1, Line()
        for beat in range(now - now % count, now - now % count + count):
            begun = [korean_name(pitch, self.model.hwang) for place, pitch in notes if int(place + 1e-9) == beat]
            line.append(("│" if beat % meter else "┃", ink(DIM, ground)))
            line.append((fit(" ".join(begun), size), ink(BRIGHT if beat == now else SOFT, ground, beat == now)))
        return [*line, (" " * count, ink(DIM, ground))]

    def on_click(self, event: events.Click) -> None:
        if event.y < len(INSTRUMENTS):
            self.post_message(self.Clicked(event.y))
