"""The notes just played: a Jeongganbo grid, and beside it a piano roll where there is room."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from rich.cells import cell_len

from livecomp.music.gak import Gak
from livecomp.music.time import JEONGGAN
from livecomp.palette import cycle_colour
from livecomp.protocol.messages import ShownNote
from livecomp.screen.canvas import BRIGHT, DIM, GROUND, PANEL, RULE, SOFT, Canvas, Span, TextRow, fit, ink, merged

_NUMBER = 5
_ROLL_LABEL = 12
_ROLL_STEPS = 6  # characters to a jeonggan


def _colour(note: ShownNote, glow: float) -> str:
    return cycle_colour(note.rows[0], glow) if note.rows else BRIGHT if glow > 1 else SOFT


class _System(NamedTuple):
    """One row of the grid."""

    label: str  # the gak's number, in its first row
    indent: int  # the cells that stay blank before an opening gak
    beats: range  # the places of the row's jeonggan


def _folded(gak: Gak, across: int) -> Iterator[_System]:
    """Yield a gak's rows, of at most `across` jeonggan each."""
    for first in range(gak.first - gak.skipped, gak.first + gak.beats, across):
        if beats := range(max(first, gak.first), min(first + across, gak.first + gak.beats)):
            yield _System(str(gak.number) if beats.start == gak.first else "", beats.start - first, beats)


class NotesView(Canvas):
    def inputs(self) -> object:
        state = self.model.state
        return state.sounded[-1:], state.beat, state.lines, self.model.spelling

    def draw(self, width: int, height: int) -> list[TextRow]:
        if width < 150 or height < 8:
            return self._grid(width, height)
        grid_width = width * 9 // 20
        grid = self._grid(grid_width, height)
        roll = self._roll(width - grid_width, height)
        return [
            [*left, (" " * (grid_width - sum(cell_len(t) for t, _ in left)), ink(DIM)), *right]
            for left, right in zip(grid, roll, strict=True)
        ]

    def _systems(self, across: int, count: int) -> list[_System]:
        """Return the `count` rows of the grid that end with the latest beat's, or else begin with the first gak."""
        model = self.model
        systems: list[_System] = []
        gak = model.gak
        while len(systems) < count and (not systems or gak.number >= 1):
            systems[:0] = (each for each in _folded(gak, across) if each.beats.start <= model.state.beat)
            gak = model.gak_of(gak.first - 1)
        while len(systems) < count:
            beat = systems[-1].beats.stop
            systems += (each for each in _folded(model.gak_of(beat), across) if each.beats.start == beat)
        return systems[-count:]

    def _grid(self, width: int, height: int) -> list[TextRow]:
        """Return the Jeongganbo grid, with a row for each gak. A gak that is too long for one goes on in the next."""
        state = self.model.state
        meter = self.model.gak.meter
        across = math.ceil(meter / math.ceil(meter / max((width - _NUMBER - 1) // 11, 1)))
        size = max((width - _NUMBER - 1) // across - 1, 1)
        starts: dict[int, list[ShownNote]] = {}
        for note in state.sounded:
            starts.setdefault(math.floor(note.place + 1e-9), []).append(note)
        now = state.beat
        names = self.model.names
        kinds = len(names.all_of(None))  # Each kind of name has a line.
        lines: list[TextRow] = []
        for label, indent, beats in self._systems(across, count=max((height + 1) // (kinds + 1), 1)):
            margin = _NUMBER + indent * (size + 1)
            rows = [[(fit("" if kind else f"{label:>4}", margin), ink(DIM))] for kind in range(kinds)]
            for beat in beats:
                notes = starts.get(beat, [])
                ground = RULE if beat == now else GROUND
                held = bool(state.sounded) and state.sounded[0].place < beat <= now
                tied = ["-"] if held and (not notes or notes[0].place > beat + 1e-9) else []
                colour = _colour(notes[-1], 1.4 if beat == now else 0.9) if notes else DIM
                before = ("║", ink(DIM)) if self.model.begins_a_group(beat) else ("│", ink(RULE))
                for kind, line in enumerate(rows):
                    text = (
                        " ".join(tied + [names.all_of(note.pitch)[kind] for note in notes]) if notes or not kind else ""
                    )
                    style = ink(DIM if beat != now else SOFT, ground) if kind else ink(colour, ground, True)
                    line += [before, (fit(" " * ((size - cell_len(text)) // 2) + text, size), style)]
            rule = " " * _NUMBER + "├" + "┼".join(["─" * size] * across) + "┤"
            lines += [[(rule, ink(RULE))], *([*row, ("│", ink(RULE))] for row in rows)]
        return [*lines[1:], *[[]] * height][:height]

    def _roll(self, width: int, height: int) -> list[TextRow]:
        model = self.model
        sounded = self.model.state.sounded
        transpose = model.settings.transpose
        cells = width - _ROLL_LABEL - 1
        pitches = sorted({pitch + transpose for pitch in model.piece.pitches if pitch is not None}, reverse=True)
        if len(pitches) > height:  # Keep the pitches that were played last.
            latest = {note.pitch: at for at, note in enumerate(sounded)}
            pitches = sorted(sorted(pitches, key=lambda pitch: -latest.get(pitch, -1))[:height], reverse=True)
        end = round((sounded[-1].place + min(sounded[-1].length, 3)) * _ROLL_STEPS) if sounded else 0
        first = max(end - cells, 0)
        shown = model.state.lines.between(first * JEONGGAN // _ROLL_STEPS, (first + cells) * JEONGGAN // _ROLL_STEPS)
        gak_lines = {gak.first * _ROLL_STEPS for gak in shown}
        lines: list[TextRow] = []
        for at, pitch in enumerate(pitches):
            ground = PANEL if at % 2 else GROUND
            blank = (" ", ink(RULE, ground))
            bar = ("▏", ink(RULE, ground))
            row: list[Span] = [bar if x in gak_lines else blank for x in range(first, first + cells)]
            for note in sounded:
                if note.pitch == pitch:
                    style = ink(_colour(note, 1.4 if note is sounded[-1] else 0.85), ground)
                    start = round(note.place * _ROLL_STEPS) - first
                    stop = max(round((note.place + note.length) * _ROLL_STEPS) - first, start + 1)
                    for x in range(max(start, 0), min(stop, cells)):
                        row[x] = ("▌" if x == stop - 1 else "█", style)
            style = ink(BRIGHT, bold=True) if sounded and sounded[-1].pitch == pitch else ink(DIM)
            label = " " + "".join(f"{name:<4}" for name in reversed(model.names.all_of(pitch))).rstrip()
            notes = merged(row)
            for line in range(min(height // len(pitches), 3)):
                lines.append([(fit("" if line else label, _ROLL_LABEL), style), *notes])
        margin: list[TextRow] = [[]] * ((height - len(lines)) // 2)
        return [*margin, *lines, *margin, []][:height]
