"""The form so far, as in A B A′, with the phrase that is sounding marked."""

from livecomp.screen.canvas import DIM, GOLD, GROUND, SOFT, Canvas, TextRow, ink, spread, width_of


class FormBar(Canvas):
    def inputs(self) -> object:
        state = self.model.state
        return state.form, state.phrase, state.locked, state.playing

    def draw(self, width: int, height: int) -> list[TextRow]:
        state = self.model.state
        right: TextRow = [(f" locked: {state.locked} gak ", ink(GROUND, GOLD, True))] if state.locked else []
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
