"""The notes just played: a Jeongganbo grid, and beside it a piano roll where there is room."""

import math

from rich.cells import cell_len

from livecomp.music.pitch import korean_name, western_name
from livecomp.palette import cycle_colour
from livecomp.protocol.messages import ShownNote
from livecomp.screen.canvas import BRIGHT, DIM, GROUND, PANEL, RULE, SOFT, Canvas, Line, Span, fit, ink, merged

_NUMBER = 5
_ROLL_LABEL = 12
_ROLL_STEPS = 6  # characters to a jeonggan


def _colour(note: ShownNote, glow: float) -> str:
    return cycle_colour(note.rows[0], glow) if note.rows else BRIGHT if glow > 1 else SOFT


class NotesView(Canvas):
    def inputs(self) -> object:
        state = self.model.state
        return self.model.pieces_seen, state.sounded[-1:], state.gak, state.jeonggan, self.model.hwang

    def draw(self, width: int, height: int) -> list[Line]:
        if width < 150 or height < 8:
            return self._grid(width, height)
        grid_width = width * 9 // 20
        grid, roll = self._grid(grid_width, height), self._roll(width - grid_width, height)
        return [
            [*left, (" " * (grid_width - sum(cell_len(t) for t, _ in left)), ink(DIM)), *right]
            for left, right in zip(grid, roll, strict=True)
        ]

    def _grid(self, width: int, height: int) -> list[Line]:
        """A gak that is too long for one line goes on in the next."""
        state, meter = self.model.state, self.model.piece.meter
        folds = math.ceil(meter / max((width - _NUMBER - 1) // 11, 1))
        across = math.ceil(meter / folds)
        folds = math.ceil(meter / across)
        size = max((width - _NUMBER - 1) // across - 1, 1)
        starts: dict[int, list[ShownNote]] = {}
        for note in state.sounded:
            starts.setdefault(int(note.place + 1e-9), []).append(note)
        now = (state.gak - 1) * meter + state.jeonggan - 1
        latest = (state.gak - 1) * folds + (state.jeonggan - 1) // across
        count = max((height + 1) // 3, 1)
        lines: list[Line] = []
        for system in range(max(latest - count + 1, 0), max(latest + 1, count)):
            gak, fold = divmod(system, folds)
            upper: Line = [(fit(f"{gak + 1:>4}" if not fold else "", _NUMBER), ink(DIM))]
            lower: Line = [(" " * _NUMBER, ink(DIM))]
            for beat in range(gak * meter + fold * across, gak * meter + min((fold + 1) * across, meter)):
                notes, ground = starts.get(beat, []), RULE if beat == now else GROUND
                held = bool(state.sounded) and state.sounded[0].place < beat <= now
                tied = ["-"] if held and (not notes or notes[0].place > beat + 1e-9) else []
                colour = _colour(notes[-1], 1.4 if beat == now else 0.9) if notes else DIM
                korean = " ".join(tied + [korean_name(note.pitch, self.model.hwang) for note in notes])
                western = " ".join(tied + [western_name(note.pitch) for note in notes]) if notes else ""
                for line, text, style in (
                    (upper, korean, ink(colour, ground, True)),
                    (lower, western, ink(DIM if beat != now else SOFT, ground)),
                ):
                    line += [("│", ink(RULE)), (fit(" " * ((size - cell_len(text)) // 2) + text, size), style)]
            rule = " " * _NUMBER + "├" + "┼".join(["─" * size] * across) + "┤"
            lines += [[(rule, ink(RULE))], [*upper, ("│", ink(RULE))], [*lower, ("│", ink(RULE))]]
        return [*lines[1:], *[[]] * height][:height]

    def _roll(self, width: int, height: int) -> list[Line]:
        model, sounded = self.model, self.model.state.sounded
        transpose, cells = model.settings.transpose, width - _ROLL_LABEL - 1
        pitches = sorted({pitch + transpose for pitch in model.piece.pitches if pitch is not None}, reverse=True)
        if len(pitches) > height:  # Keep the ones that were played last.
            latest = {note.pitch: at for at, note in enumerate(sounded)}
            pitches = sorted(sorted(pitches, key=lambda pitch: -latest.get(pitch, -1))[:height], reverse=True)
        end = round((sounded[-1].place + min(sounded[-1].length, 3)) * _ROLL_STEPS) if sounded else 0
        first, gak = max(end - cells, 0), model.piece.meter * _ROLL_STEPS
        lines: list[Line] = []
        for at, pitch in enumerate(pitches):
            ground = PANEL if at % 2 else GROUND
            blank, bar = (" ", ink(RULE, ground)), ("▏", ink(RULE, ground))
            row: list[Span] = [blank if x % gak else bar for x in range(first, first + cells)]
            for note in sounded:
                if note.pitch == pitch:
                    style = ink(_colour(note, 1.4 if note is sounded[-1] else 0.85), ground)
                    start = round(note.place * _ROLL_STEPS) - first
                    stop = max(round((note.place + note.length) * _ROLL_STEPS) - first, start + 1)
                    for x in range(max(start, 0), min(stop, cells)):
                        row[x] = ("▌" if x == stop - 1 else "█", style)
            style = ink(BRIGHT, bold=True) if sounded and sounded[-1].pitch == pitch else ink(DIM)
            label = f" {western_name(pitch):<4}{korean_name(pitch, model.hwang)}"
            notes = merged(row)
            for line in range(min(height // len(pitches), 3)):
                lines.append([(fit("" if line else label, _ROLL_LABEL), style), *notes])
        margin: list[Line] = [[]] * ((height - len(lines)) // 2)
        return [*margin, *lines, *margin, []][:height]
