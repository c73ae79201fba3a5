"""What a change of preset or a scene comes to, worked out in full before any of it is carried out."""

from typing import NamedTuple

from livecomp.control import seating
from livecomp.control.commands import ChoosePreset, SetScene
from livecomp.control.parameters import Settings
from livecomp.control.pinning import implied_edition
from livecomp.control.scene import Scene
from livecomp.engine.library import Library
from livecomp.errors import LivecompError, quoted
from livecomp.preset.model import Preset
from livecomp.storage.files import nfc

PieceChange = ChoosePreset | SetScene


class Outcome(NamedTuple):
    preset: Preset
    settings: Settings
    scene: Scene | None
    remark: str  # for the user, if a generator was passed over


def is_playing(name: str, preset: Preset) -> bool:
    return nfc(name) == preset.name


def wanted(change: PieceChange, preset: Preset, settings: Settings) -> tuple[str, Settings]:
    """Return the preset's name and the settings that a change asks for, given the present preset and settings."""
    if isinstance(change, ChoosePreset):
        return change.name, settings
    given = change.scene.settings
    return change.scene.preset or preset.name, settings.with_values(implied_edition(given) | given)


def work_out(change: PieceChange, preset: Preset, settings: Settings, library: Library) -> Outcome:
    """Return what a change would bring, without making it. Raises LivecompError if it cannot be made whole."""
    lead = seating.lead_of(settings, preset)
    name, settings = wanted(change, preset, settings)
    preset, generator, remark = library.playable(name, settings.generator)
    named = change.scene.settings if isinstance(change, SetScene) else ()
    settings = seating.handed_over(settings, lead, seating.lead_of(settings, preset), named)
    if seating.has_the_ensemble(settings, preset):
        library.arranger(preset, settings)
    scene = None
    if isinstance(change, SetScene):
        scene = change.scene
        if misfit := scene.misfit(cycles=len(preset.cycles), columns=preset.matrix.width):
            raise LivecompError(f"The scene {quoted(change.name)} does not fit {preset.name}: {misfit}.")
    return Outcome(preset, settings.with_value(Settings.generator, generator), scene, remark)
