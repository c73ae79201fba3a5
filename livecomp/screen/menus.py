"""The lists that a key opens: each entry, and the message that picking it sends."""

import shlex
from typing import NamedTuple

from livecomp.control import commands
from livecomp.control.commands import PerformerCommand
from livecomp.control.scene_file import known_scenes
from livecomp.control.targets import KNOBS, SWITCHES
from livecomp.matrices.sources import SOURCES
from livecomp.midi.learning import UNLEARN
from livecomp.midi.mapping import MODES
from livecomp.midi.messages import OWN_PORT
from livecomp.preset.store import known_presets
from livecomp.protocol.messages import Ask, FromFrontEnd, Learn, PickPort
from livecomp.screen.model import ScreenModel


class Menu(NamedTuple):
    heading: str
    choices: dict[str, FromFrontEnd]
    current: str | None = None


def asking(command: PerformerCommand) -> Ask:
    return Ask(command.address, command.args)


def presets(model: ScreenModel) -> Menu:
    return Menu("Preset", {name: asking(commands.ChoosePreset(name)) for name in known_presets()}, model.piece.name)


def scenes_to_recall(model: ScreenModel) -> Menu:
    choices: dict[str, FromFrontEnd] = {name: asking(commands.RecallScene(name)) for name in known_scenes()}
    return Menu("Recall a scene", choices, model.state.scene)


def ports(model: ScreenModel, is_output: bool) -> Menu:
    connections = model.state.connections
    names = connections.midi_outputs if is_output else connections.midi_inputs
    choices: dict[str, FromFrontEnd] = {name: PickPort(is_output, name) for name in names}
    choices |= {f"{OWN_PORT} (a virtual port)": PickPort(is_output, OWN_PORT), "none": PickPort(is_output, None)}
    return Menu("MIDI output" if is_output else "MIDI input", choices)


def targets(model: ScreenModel) -> Menu:
    cycle = model.selected + 1
    names = [f"cycle/{cycle}", f"hold/{cycle}", f"solo/{cycle}", "finish", "next", "previous"]
    names += (*KNOBS, "play", "stop", "panic", *SWITCHES)
    names += (shlex.join(("scene", name)) for name in known_scenes())
    names += (shlex.join(("preset", name)) for name in known_presets())
    names += ("lock/1", "lock/2", "lock/4")
    names += ("scene $", "section $", "cancel", "seek 1", "loop", "matrix/undo")
    names += (f"matrix/source {source}" for source in SOURCES)
    if model.state.loop:
        names.append("loop {} {}".format(*model.state.loop))
    return Menu("What should the controller work?", {name: Learn(name) for name in names})


def changes_to_a_control() -> Menu:
    choices: dict[str, FromFrontEnd] = {"unlearn it": Learn(UNLEARN)}
    choices |= {f"take it as {words}": Learn(mode) for mode, (words, _) in MODES.items()}
    return Menu("Change a control", choices)
