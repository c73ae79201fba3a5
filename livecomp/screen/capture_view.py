"""The cycles of a capture, as they appear. This view takes the overview's place while a capture runs."""

from livecomp.errors import counted
from livecomp.palette import cycle_colour
from livecomp.screen.canvas import DIM, GROUND, RED, Canvas, TextRow, ink, width_of
from livecomp.screen.names import Names

_MORE = 5  # cells that are kept free to count the cycles that do not fit


class CaptureView(Canvas):
    def inputs(self) -> object:
        return self.model.state.connections.captured, self.model.settings.transpose

    def draw(self, width: int, height: int) -> list[TextRow]:
        if not (captured := self.model.state.connections.captured):
            return []
        transpose = self.model.settings.transpose
        spelt = Names("letters", (pitch + transpose for cycle in captured.cycles for pitch in cycle), hwang=0)
        found = counted(len(captured.cycles), "cycle") if captured.cycles else "no cycle yet"
        lines = [[(f" ● capturing {counted(captured.notes, 'note')}, {found} ", ink(RED, bold=True))]]
        for row, pitches in enumerate(captured.cycles):
            names = " ".join(spelt.letter(pitch + transpose) for pitch in pitches)
            colour = cycle_colour(row)
            cycle = [(" ", ink(DIM)), (f" {row + 1} ", ink(GROUND, colour, True)), (f" {names}", ink(colour))]
            if width_of(lines[-1] + cycle) <= width - _MORE:
                lines[-1] += cycle
            elif len(lines) < height:
                lines.append(cycle)
            else:
                lines[-1].append((f" +{len(captured.cycles) - row}", ink(DIM)))
                break
        return lines
