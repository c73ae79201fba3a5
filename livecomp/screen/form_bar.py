"""The form so far, as in A B A′, with the phrase that is sounding marked; and the intensity."""

from livecomp.screen.canvas import DIM, GOLD, GROUND, SOFT, Canvas, TextRow, gauge, ink, spread, width_of

_METER_CELLS = 8


class FormBar(Canvas):
    def inputs(self) -> object:
        state = self.model.state
        return state.form, state.phrase, state.locked, state.playing, self._intensity()

    def _intensity(self) -> TextRow:
        settings = self.model.settings
        if settings.intensity == "off":
            return []
        arc = f" arc {settings.arc}" if settings.arc else ""
        return [
            (" intensity ", ink(DIM)),
            (gauge(settings.intensity, _METER_CELLS), ink(GOLD)),
            (f" {self.model.amount('intensity'):<4}{arc} ", ink(SOFT)),
        ]

    def draw(self, width: int, height: int) -> list[TextRow]:
        state = self.model.state
        right = self._intensity()
        right += [(f" locked: {state.locked} gak ", ink(GROUND, GOLD, True))] if state.locked else []
        letters = [name.partition("′")[0] for name in state.form]
        names: TextRow = []
        for at, name in enumerate(state.form):
            if at == state.phrase and state.playing:
                names.append((f" [{name}]", ink(GOLD, bold=True)))
            else:  # Phrases that have come back stand out.
                names.append((f" {name}", ink(SOFT if letters.count(letters[at]) > 1 else DIM)))
        label: TextRow = [(" form", ink(DIM))] if names else []
        while len(names) > 1 and width_of(label + names + right) >= width:
            label = [(" form …", ink(DIM))]
            names = names[1:]
        return [spread(label + names, right, width)]
