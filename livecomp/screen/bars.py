"""The lines of text above and below the music."""

from livecomp.errors import printable
from livecomp.screen.canvas import BRIGHT, DIM, GOLD, GREEN, PANEL, RED, SOFT, Canvas, Line, fit, ink, spread, width_of
from livecomp.screen.keys import HINTS


def _pairs(pairs: list[tuple[str, str]], width: int, ground: str) -> Line:
    """As many labelled values as fit."""
    line: Line = []
    for label, value in pairs:
        more = [(f" {label} " if label else " ", ink(DIM, ground)), (printable(value) + " ", ink(SOFT, ground))]
        if width_of(line + more) <= width:
            line += more
    return line


class Header(Canvas):
    def inputs(self) -> object:
        s = self.model.state
        return (
            self.model.edition,
            s.playing,
            s.gak,
            s.jeonggan,
            repr(s.settings),
            s.source,
            s.queued,
            s.recording,
            s.loop,
        )

    def draw(self, width: int, height: int) -> list[Line]:
        piece, state, settings = self.model.piece, self.model.state, self.model.state.settings
        right: Line = [("● REC  ", ink(RED, PANEL, True))] if state.recording else []
        right += [(f"gak {state.gak} ", ink(SOFT, PANEL)), (f"beat {state.jeonggan:<2} ", ink(BRIGHT, PANEL, True))]
        if piece.meter <= 12:
            space = " " * (piece.meter <= 6 or width >= 120)
            for beat in range(1, piece.meter + 1):
                now = beat == state.jeonggan
                right.append((("●" if now else "·") + space, ink(GOLD if now else DIM, PANEL)))
        right.append((f" ♩ {settings.tempo:.5g} ", ink(BRIGHT, PANEL, True)))
        left: Line = [(" ▶ " if state.playing else " ■ stopped ", ink(GREEN if state.playing else RED, PANEL, True))]
        room = width - width_of(left) - width_of(right) - 1
        left.append((fit(piece.name, room).rstrip(), ink(BRIGHT, PANEL, True)))
        left.append((fit(f"  {piece.title}", width - width_of(left) - width_of(right) - 1), ink(SOFT, PANEL)))
        source = f"stream, {state.queued} queued" if state.source == "stream" else state.source
        pairs = [("generator", settings.generator), ("seed", str(settings.seed)), ("matrix", source)]
        pairs += [("loop", "{}-{}".format(*state.loop))] if state.loop else []
        pairs += [("temp", f"{settings.temperature:g}")]
        pairs += [("transpose", f"{settings.transpose:+}")] * bool(settings.transpose)
        pairs += [("orn", f"{settings.ornaments:g}")] * bool(settings.ornaments) + [("", "drum")] * settings.drum
        pairs += [("", "sambun")] * (settings.tuning != "equal") + [("voice", settings.voice)]
        return [spread(left, right, width, PANEL), spread(_pairs(pairs, width, PANEL), [], width, PANEL)]


class Footer(Canvas):
    def inputs(self) -> object:
        model, s = self.model, self.model.state
        return s.status, s.osc_count, s.message, s.error, s.learning, model.note, model.cursor is None

    def draw(self, width: int, height: int) -> list[Line]:
        model, state = self.model, self.model.state
        line: Line = []
        for name, words in state.status.items():
            line += [(f" {name} ", ink(DIM)), (printable(words) + " ", ink(RED if "lost" in words else SOFT))]
        traffic = f"{state.osc_count} in" + f" {state.osc_address.removeprefix('/livecomp')}" * bool(state.osc_count)
        line.append((fit(f" {traffic}", width - width_of(line)), ink(GREEN if state.osc_count else DIM)))
        news = model.note or state.message
        if state.learning:
            news = f"Learning {state.learning}: play a note or move a control. Escape cancels."
        # The last error stays, beside newer news if there is room.
        told: Line = [(fit(f" {news}", width).rstrip(), ink(GOLD))] if news else []
        if state.error and width - width_of(told) > 20:
            told.append((fit(f" ! {state.error}", width - width_of(told)), ink(RED)))
        hints: Line = []
        for key, action in HINTS["play" if model.cursor is None else "draw"]:
            more = [(f" {key} ", ink(GOLD, PANEL)), (action + " ", ink(SOFT, PANEL))]
            hints += more if width_of(hints + more) <= width else []
        return [line, told, spread(hints, [], width, PANEL)]
