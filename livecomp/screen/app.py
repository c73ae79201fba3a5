"""The screen: its widgets and dialogs, and who gets each key and click."""

import asyncio
from collections.abc import Callable, Sequence
from typing import Any, ClassVar

from textual import actions, events
from textual.app import App, ComposeResult
from textual.binding import Binding, BindingType

from livecomp.control import commands
from livecomp.protocol.messages import FromFrontEnd, Quit, ToFrontEnd
from livecomp.screen import menus
from livecomp.screen.bars import Footer, Header
from livecomp.screen.canvas import GOLD, GROUND, PANEL, SOFT, Canvas
from livecomp.screen.capture_view import CaptureView
from livecomp.screen.controls import Controls
from livecomp.screen.dialogs import Help, Picker
from livecomp.screen.finding import Palette, SceneNames
from livecomp.screen.form_bar import FormBar
from livecomp.screen.keymap import keys_meant
from livecomp.screen.keys import ACTIONS, ALWAYS
from livecomp.screen.layout import Layout
from livecomp.screen.matrix_view import MatrixView
from livecomp.screen.model import ScreenModel
from livecomp.screen.notes_view import NotesView
from livecomp.screen.overview import Overview
from livecomp.screen.players_view import PlayersView
from livecomp.screen.prompt import EDITING_KEYS, Prompt
from livecomp.screen.prompt_view import PromptView
from livecomp.screen.set_bar import SetBar

_NEWS_SECONDS = 15.0
_QUIT_SECONDS = 4.0
_QUIT_AGAIN = "The music is playing. Press q again to quit."
_WIDGETS = (Header, SetBar, Overview, CaptureView, MatrixView, FormBar, PlayersView, NotesView, Footer, PromptView)


class Stage(App[None]):
    """Draws the model, and gives each key to the text that is being typed, to a dialog, or else to `Controls`."""

    ENABLE_COMMAND_PALETTE = False
    CSS = f"""
    Screen {{ background: {GROUND}; overflow: hidden; layers: music prompt; }}
    Header {{ height: 2; }}
    MatrixView {{ height: 1fr; }}
    Footer {{ height: 3; }}
    PromptView {{ layer: prompt; dock: bottom; offset-y: -3; height: 10; display: none; }}
    ModalScreen {{ align: center middle; background: {GROUND} 60%; }}
    ModalScreen > *, ModalScreen > *:focus {{
        width: 70; max-width: 100%; height: auto; max-height: 100%;
        border: round {GOLD}; background: {PANEL}; color: {SOFT};
    }}
    Picker > *, Picker > *:focus {{ max-width: 70; }}
    Help > *, Help > *:focus {{ width: 80; }}
    """
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+c", "quit", priority=True)]

    def __init__(self, model: ScreenModel, send: Callable[[FromFrontEnd], None]) -> None:
        super().__init__()
        self.model = model
        self._send = send
        self._ageing: asyncio.TimerHandle | None = None
        self._laid_out = Layout.of(self.model)
        self._controls = Controls(model, send)
        self._quit_timer: asyncio.TimerHandle | None = None  # runs while a second q would quit
        self._canvases: list[Canvas] = [kind(model) for kind in _WIDGETS]

    def compose(self) -> ComposeResult:
        yield from self._canvases

    def on_mount(self) -> None:
        self._age_news()
        if self.model.invitation and self.model.invitation.code:  # Without it, no tablet can join.
            self.action_help()

    async def on_event(self, event: events.Event) -> None:
        """Handle keys by our own table and not by Textual's bindings, so that they work in any input mode."""
        if isinstance(event, events.Paste) and self.model.prompt:
            self.model.prompt.type(event.text)
        elif not isinstance(event, events.Key) or event.is_forwarded or event.key == "ctrl+c":
            await super().on_event(event)
            return
        elif self.model.prompt and (event.key in EDITING_KEYS or not event.key.startswith("alt+")):
            await self._type(event, self.model.prompt)
        else:
            for key in keys_meant(event.key, event.character, self.model.remapped):
                await self._press(key)
        self._redraw()

    async def _press(self, key: str) -> None:
        if key != "q":
            self._stop_quitting()
        dialog = self.screen if len(self.screen_stack) > 1 else None
        if self.model.prompt:  # Escape, and the key that came straight after it
            self.model.prompt = None
        elif dialog is None or key in ALWAYS or ACTIONS.get(key) == "panic":
            await self._act(ACTIONS.get(key, ""))
        elif key in ("escape", "q") or (isinstance(dialog, Help) and key in ("?", "enter")):
            dialog.dismiss()
        elif ACTIONS.get(key) == "palette":
            dialog.dismiss()
            self.action_palette()
        else:
            await super().on_event(events.Key(key, None))

    async def _type(self, event: events.Key, prompt: Prompt) -> None:
        """Give a key to the text that is being typed. A key for panic that types nothing still is one."""
        if event.is_printable and event.character:
            prompt.type(event.character)
        elif event.key == "escape":
            self.model.prompt = None
        elif event.key not in EDITING_KEYS:
            if ACTIONS.get(self.model.remapped.get(event.key, event.key)) == "panic":
                self._controls.panic()
        elif picked := prompt.press(event.key):
            self.model.prompt = None
            if picked.command:
                self._send(picked.command)
            await self._act(picked.action)

    async def _act(self, action: str) -> None:
        """Carry out an action from the table of keys. An empty one does nothing."""
        if not action:
            return
        _, name, arguments = actions.parse(action)
        if hasattr(self._controls, name):
            getattr(self._controls, name)(*arguments)
        else:
            await self.run_action(action)

    def _age_news(self) -> None:
        if self._ageing:
            self._ageing.cancel()
        self._ageing = asyncio.get_running_loop().call_later(_NEWS_SECONDS, self._retire_news)

    def _retire_news(self) -> None:
        self.model.is_news = False
        self._redraw()

    def on_resize(self, event: events.Resize) -> None:
        self._share_height(event.size.height)

    def _share_height(self, lines: int) -> None:
        self._laid_out = Layout.of(self.model)
        heights = self._laid_out.heights(lines)
        for canvas in self._canvases:
            if type(canvas) in heights:
                canvas.styles.height = heights[type(canvas)]

    def take(self, messages: Sequence[ToFrontEnd]) -> None:
        told = self.model.state.told
        for message in messages:
            self.model.take(message)
        if told != self.model.state.told:
            self._age_news()
        if self._laid_out != Layout.of(self.model):
            self._share_height(self.size.height)
        self._redraw()

    def _redraw(self) -> None:
        self._canvases[_WIDGETS.index(PromptView)].display = self.model.prompt is not None
        for canvas in self._canvases:
            canvas.update()

    def _tell(self, note: str) -> None:
        self.model.note = note
        self._redraw()

    def _pick(self, menu: menus.Menu) -> None:
        def picked(index: Any) -> None:
            if index is not None:
                self._send(list(menu.choices.values())[index])

        entries = list(menu.choices)
        self.push_screen(
            Picker(menu.heading, entries, entries.index(menu.current) if menu.current in entries else 0), picked
        )

    def action_pick_preset(self) -> None:
        self._pick(menus.presets(self.model))

    def action_recall_scene(self) -> None:
        self._pick(menus.scenes_to_recall(self.model))

    def action_save_scene(self) -> None:
        self.model.prompt = Prompt("Save the scene as", SceneNames(self.model).find)

    def action_palette(self) -> None:
        self.model.prompt = Prompt("Find", Palette(self.model).find)

    def action_pick_port(self, is_output: bool) -> None:
        self._pick(menus.ports(self.model, is_output))

    def action_learn(self) -> None:
        self._pick(menus.targets(self.model))

    def action_relearn(self) -> None:
        self._pick(menus.changes_to_a_control())

    def action_help(self) -> None:
        model = self.model
        page = (model.invitation.in_words, model.invitation.code) if model.invitation else ()
        self.push_screen(Help((*page, model.state.message, model.state.error), model.remapped))

    async def action_ask_to_quit(self) -> None:
        if self._quit_timer or not self.model.state.playing:
            await self.action_quit()
        else:
            self._quit_timer = asyncio.get_running_loop().call_later(_QUIT_SECONDS, self._stop_quitting)
            self._tell(_QUIT_AGAIN)

    def _stop_quitting(self) -> None:
        if self._quit_timer:
            self._quit_timer.cancel()
            self._quit_timer = None
            self._tell("")

    async def action_quit(self) -> None:
        self._send(Quit())
        self.exit()

    def on_matrix_view_clicked(self, event: MatrixView.Clicked) -> None:
        if self.model.cursor is not None and event.column:
            self.model.selected = event.row
            self._controls.flip(event.row, event.column)
        elif event.secondary:
            self._controls.hold(event.row)
        else:
            self._controls.mute(event.row)
        self._redraw()

    def on_matrix_view_scrolled(self, event: MatrixView.Scrolled) -> None:
        self._controls.select(event.rows)
        self._redraw()

    def on_players_view_clicked(self, event: PlayersView.Clicked) -> None:
        self.model.player = event.row
        self._controls.switch_player()
        self._redraw()

    def on_overview_clicked(self, event: Overview.Clicked) -> None:
        self._send(menus.asking(commands.Seek(event.column)))
