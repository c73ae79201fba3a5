"""The text that is being typed and its entries. They lie over the lower part of the screen, and the music goes on."""

from rich.cells import cell_len

from livecomp.screen.canvas import BRIGHT, DIM, GOLD, PANEL, RED, RULE, SOFT, Canvas, TextRow, fit, ink


class PromptView(Canvas):
    def inputs(self) -> object:
        prompt = self.model.prompt
        return prompt and (prompt.heading, prompt.text, prompt.selected)

    def draw(self, width: int, height: int) -> list[TextRow]:
        if (prompt := self.model.prompt) is None:
            return []
        heading = f" {prompt.heading} › "
        text = prompt.text
        while text and cell_len(heading + text) >= width:  # The end of a long text is what is being typed.
            text = text[1:]
        typed = fit(f"{text}▏", width - cell_len(heading))
        lines = [[("─" * width, ink(GOLD, PANEL))], [(heading, ink(GOLD, PANEL)), (typed, ink(BRIGHT, PANEL, True))]]
        room = max(height - len(lines), 0)
        first = max(prompt.selected - room + 1, 0)
        shown = prompt.entries[first : first + room]
        cells = min(max((cell_len(entry.label) for entry in shown if not entry.is_error), default=0) + 4, width // 2)
        for number, entry in enumerate(shown, first):
            is_selected = number == prompt.selected
            ground = RULE if is_selected else PANEL
            if entry.is_error:
                lines.append([(fit(f" ! {entry.label}", width), ink(RED, PANEL))])
            else:
                label = fit(f"{' ›' if is_selected else '  '} {entry.label}", cells)
                about = fit(f" {entry.about}", width - cells)
                lines.append([(label, ink(BRIGHT if is_selected else SOFT, ground)), (about, ink(DIM, ground))])
        blank = [(" " * width, ink(DIM, PANEL))]
        if not shown:
            lines.append([(fit("   Nothing has those words.", width), ink(DIM, PANEL))])
        return [*lines, *[blank] * height][:height]
