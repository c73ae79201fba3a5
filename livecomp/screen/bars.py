"""The lines of text above and below the music."""

from livecomp.errors import printable
from livecomp.midi.learning import UNLEARN
from livecomp.midi.mapping import MODES
from livecomp.music.time import JEONGGAN
from livecomp.screen.canvas import (
    BRIGHT,
    DIM,
    GOLD,
    GREEN,
    PANEL,
    RED,
    SOFT,
    Canvas,
    TextRow,
    fit,
    ink,
    spread,
    width_of,
)
from livecomp.screen.keymap import label
from livecomp.screen.keys import HINTS
from livecomp.screen.model import ScreenModel

_SELF_EVIDENT = ("generator", "voice", "matrix", "transpose")


def _pairs(pairs: list[tuple[str, str]], width: int) -> TextRow:
    """Return a line of labelled values that fits the width.

    If it is too long, the labels that can be spared go first, then the spaces, and then the last values.
    """
    for step in range(len(_SELF_EVIDENT) + 2):
        spared = _SELF_EVIDENT[:step]
        gap = " " if step <= len(_SELF_EVIDENT) else ""
        line: TextRow = []
        for name, value in pairs:
            line.append((f" {name} " if name and name not in spared else " ", ink(DIM, PANEL)))
            line.append((printable(value) + gap, ink(SOFT, PANEL)))
        if width_of(line) <= width:
            return line
    while line and width_of(line) >= width:
        del line[-2:]
    return [*line, ("…", ink(DIM, PANEL))]


class Header(Canvas):
    def inputs(self) -> object:
        s = self.model.state
        return (
            self.model.pieces_seen,
            s.playing,
            s.beat,
            self.model.gak,
            s.settings,
            s.source,
            s.queued,
            s.connections.recording,
            s.loop,
            s.scene,
            s.ramps,
        )

    def draw(self, width: int, height: int) -> list[TextRow]:
        piece = self.model.piece
        state = self.model.state
        settings = self.model.settings
        right: TextRow = [("● REC  ", ink(RED, PANEL, True))] if state.connections.recording else []
        gak = self.model.gak
        jeonggan = gak.beat_at(state.beat * JEONGGAN)
        right += [(f"gak {gak.number} ", ink(SOFT, PANEL)), (f"beat {jeonggan:<2} ", ink(BRIGHT, PANEL, True))]
        if (beats := gak.skipped + gak.beats) <= 12:
            space = " " if beats <= 6 or width >= 120 else ""
            for beat in range(1, beats + 1):
                now = beat == jeonggan
                begins_a_group = self.model.begins_a_group(state.beat + beat - jeonggan)
                right.append(
                    (("●" if now else "•" if begins_a_group else "·") + space, ink(GOLD if now else DIM, PANEL))
                )
        right.append((f" ♩ {self.model.amount('tempo')} ", ink(BRIGHT, PANEL, True)))
        left: TextRow = [(" ▶ " if state.playing else " ■ stopped ", ink(GREEN if state.playing else RED, PANEL, True))]
        room = width - width_of(left) - width_of(right) - 1
        left.append((fit(piece.name, room).rstrip(), ink(BRIGHT, PANEL, True)))
        title = piece.title if piece.title != piece.name else ""
        about = f"scene {state.scene}" if state.scene else title
        left.append((fit(f"  {about}", width - width_of(left) - width_of(right) - 1), ink(SOFT, PANEL)))
        source = f"stream, {state.queued} queued" if state.source == "stream" else state.source
        pairs = [
            ("generator", settings.generator),
            ("seed", f"{settings.seed} ed.{settings.edition}"),
            ("matrix", source),
        ]
        pairs += [("loop", "{}-{}".format(*state.loop))] if state.loop else []
        pairs += [("on the", settings.quantize)] if settings.quantize != "now" else []
        amount = self.model.amount
        key = " ".join(word for word in (settings.tonic, settings.mode) if word != "preset")
        pairs += [("level", amount("level"))] if settings.level != 1 else []
        pairs += [("in", key)] if key else []
        pairs += [("temp", amount("temperature"))]
        pairs += [("returns", amount("returns"))] if settings.returns != 1 else []
        pairs += [("transpose", f"{settings.transpose:+}")] if settings.transpose else []
        pairs += [("orn", amount("ornaments"))] if settings.ornaments else []
        pairs += [("expr", amount("expression"))] if settings.expression else []
        pairs += [("layers", amount("layers"))] if settings.layers else []
        pairs += [("glide", f"{settings.glide:g}")] if settings.glide else []
        pairs += [("", "answer")] if settings.answer else []
        pairs += [("", "drum")] if settings.drum else []
        pairs += [("", settings.tuning)] if settings.tuning != "equal" else []
        if self.model.shows_players:
            pairs += [("heterophony", amount("heterophony"))] if settings.heterophony != 1 else []
        else:
            pairs += [("voice", settings.voice)]
        return [spread(left, right, width, PANEL), spread(_pairs(pairs, width), [], width, PANEL)]


def _what_is_left(model: ScreenModel) -> str:
    """Return a sentence on the notes that the switches leave to the line, or "" if no switch is thrown.

    A pitch that a mute has taken some lengths from is in brackets.
    """
    state = model.state
    if not (state.muted or state.held or state.soloed):
        return ""
    if state.left is None:
        return "The switches change only their rows, as in edition 1 and under a, b or source."
    pitches = sorted({pitch for node in state.left if (pitch := model.pitch_of(node)) is not None})
    muted = () if state.held or state.soloed else {*range(len(model.piece.pitches))}.difference(state.left)
    lost = set(map(model.pitch_of, muted))
    names = " ".join(f"({model.names.one_of(p)})" if p in lost else model.names.one_of(p) for p in pitches)
    count = f"{len(state.left)} of {len(model.piece.pitches)} notes"
    return f"{count} left: {names}" if pitches else "The switches leave no note, so the line rests."


class Footer(Canvas):
    @property
    def _mode(self) -> str:
        """Which of the `HINTS` apply."""
        if self.model.prompt:
            return "type"
        if self.model.cursor:
            return "draw"
        if self.model.state.set:
            return "set"
        return "listen" if self.model.state.connections.listens else "play"

    def inputs(self) -> object:
        model = self.model
        s = self.model.state
        news = s.message, s.error, model.note, model.is_news, model.dismissed
        return s.connections, news, s.pending, s.lands_on, s.closing, self._mode, _what_is_left(model)

    def draw(self, width: int, height: int) -> list[TextRow]:
        model = self.model
        state = self.model.state
        connections = self.model.state.connections
        line: TextRow = []
        for name, words in connections.status.items():
            line += [(f" {name} ", ink(DIM)), (printable(words) + " ", ink(RED if "lost" in words else SOFT))]
        traffic = f"{connections.osc_count} in {connections.osc_address.removeprefix('/livecomp')}"
        line.append((fit(f" {traffic}", width - width_of(line)), ink(GREEN if connections.osc_count else DIM)))
        news = model.note or (state.message if model.is_news else "")
        has_new_error = model.is_news and state.error not in ("", model.dismissed)
        news = news or ("" if has_new_error else _what_is_left(model))
        if state.pending and not model.note:
            news = f"Next {state.lands_on} (esc calls off): {', '.join(state.pending)}"
        if state.closing is not None and not model.note:
            news = "Finishing." if state.closing else "Finishing (esc calls off)."
        if lesson := connections.learning:
            news = f"Learning {lesson}: press a button, or turn a knob up. Escape cancels."
            if lesson == UNLEARN or lesson in MODES:
                news = f"Move the control to {'unlearn' if lesson == UNLEARN else 'change'}. Escape cancels."
        # The last error stays, beside newer news if there is room. An old one is dimmed, as it may no longer hold.
        told: TextRow = [(fit(f" {news}", width).rstrip(), ink(GOLD))] if news else []
        if state.error not in ("", model.dismissed) and width - width_of(told) > 30:
            mark, colour = ("!", RED) if model.is_news and not state.message else ("earlier:", DIM)
            told.append((fit(f" {mark} {state.error}", width - width_of(told)), ink(colour)))
        hints: TextRow = []
        for key, action in HINTS[self._mode]:
            pressed = printable(label(key, model.remapped))
            more = [(f" {pressed} ", ink(GOLD, PANEL)), (action + " ", ink(SOFT, PANEL))]
            hints += more if pressed and width_of(hints + more) <= width else []
        return [line, told, spread(hints, [], width, PANEL)]
