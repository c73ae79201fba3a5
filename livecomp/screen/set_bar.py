"""The set list's line: this section, the next, and the time that has gone."""

from livecomp.screen.canvas import BRIGHT, DIM, GOLD, PANEL, SOFT, Canvas, TextRow, fit, ink, spread, width_of

_LEAST_NAME = 4  # cells


class SetBar(Canvas):
    def inputs(self) -> object:
        return self.model.state.set

    def draw(self, width: int, height: int) -> list[TextRow]:
        shown = self.model.state.set
        if shown is None:
            return []
        minutes, seconds = divmod(shown.seconds, 60)
        clock: TextRow = [(f" {minutes}:{seconds:02} ", ink(BRIGHT, PANEL, True))]
        number = (f" {shown.number}/{shown.count} ", ink(DIM, PANEL))
        until = {"pass": " of a pass", "cue": " until your cue"}.get(str(shown.length), f" of {shown.length}")
        progress = ("  ended" if shown.has_ended else f"  gak {shown.gak}{until}", ink(SOFT, PANEL))
        then = ("  then ", ink(DIM, PANEL))
        following = "play, to begin again" if shown.has_ended else shown.following or "the end"
        # The two names share the room that is left, and the next one takes what this one does not need.
        room = max(width - width_of([number, progress, then, *clock]), 2 * _LEAST_NAME)
        name = (fit(shown.name, room // 2).rstrip(), ink(GOLD, PANEL, True))
        next_name = (fit(following, room - width_of([name])).rstrip(), ink(SOFT, PANEL))
        return [spread([number, name, progress, then, next_name], clock, width, PANEL)]
