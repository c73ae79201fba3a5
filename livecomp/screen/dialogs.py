"""The help, and a list to pick from."""

from collections.abc import Mapping, Sequence
from itertools import zip_longest

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import OptionList, Static

from livecomp.errors import printable, printable_lines
from livecomp.screen.canvas import BRIGHT, GOLD
from livecomp.screen.keys import TASKS, KeyRow

_LEAST_WIDTH = 12


class Help(ModalScreen[None]):
    def __init__(self, news: Sequence[str], remapped: Mapping[str, str]) -> None:
        """Make the help. It begins with `news` in full, which the footer may have had to cut short."""
        super().__init__()
        self._news = news
        self._remapped = remapped

    def compose(self) -> ComposeResult:
        text = Text()
        for told in filter(None, self._news):
            text.append(printable_lines(told) + "\n\n")
        tasks = list(TASKS.items())
        for (left, left_rows), (right, right_rows) in zip(tasks[::2], tasks[1::2], strict=True):
            text.append(f" {left:<38}{right}\n", f"bold {BRIGHT}")
            for one, other in zip_longest(left_rows, right_rows, fillvalue=KeyRow("", "", {})):
                text.append(f"{one.shown:>6} ", GOLD).append(f"{one.meaning:<30}")
                text.append(f"{other.shown:>8} ", GOLD).append(f"{other.meaning}\n")
            text.append("\n")
        text.append(" Click a row to mute, right-click to hold, the overview to seek.")
        if self._remapped:
            pairs = (f"{pressed} is {meant or 'off'}" for pressed, meant in self._remapped.items())
            text.append("\n\n" + printable(f" On your keyboard: {'; '.join(pairs)}"))
        box = VerticalScroll(Static(text))
        box.border_title = "Keys"
        box.border_subtitle = "↓ more   ctrl+p finds anything   esc closes"
        yield box


class Picker(ModalScreen[int | None]):
    """A list to pick from. It is dismissed with the index of the choice, or with None."""

    def __init__(self, heading: str, choices: Sequence[str], current: int) -> None:
        super().__init__()
        self._heading = heading
        self._choices = choices
        self._current = current

    def compose(self) -> ComposeResult:
        options = OptionList(*(Text(printable(choice)) for choice in self._choices))
        options.border_title = self._heading
        options.highlighted = self._current
        yield options

    def on_resize(self, event: events.Resize) -> None:
        """Fit the list to the screen, but leave it room for some text, as Textual raises if it has none."""
        self.query_one(OptionList).styles.width = max(event.size.width, _LEAST_WIDTH)

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.dismiss(event.option_index)
