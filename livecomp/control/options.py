"""The options of `play`, `render` and the Python API, checked against the table of parameters."""

from collections.abc import Mapping
from typing import NamedTuple

from livecomp.control.commands import ChooseEnsemble
from livecomp.control.parameters import Settings, Start
from livecomp.control.scene import Scene
from livecomp.control.scene_file import find_scene
from livecomp.control.table import Table
from livecomp.control.values import Switch


class Options(NamedTuple):
    """A user's options, after they have been checked."""

    start: Start
    settings: Mapping[str, object]  # by name, only those that the user chose, or that the scene holds
    scene: Scene | None

    @property
    def preset_name(self) -> str | None:
        return self.scene.preset if self.scene else None


def _chosen(table: type[Table], given: Mapping[str, object]) -> dict[str, object]:
    """Return the checked value of each of the table's rows that was given.

    None counts as not given. So does False, for a number whose default is 0.
    """
    chosen = {}
    for row in table.rows():
        value = given.get(row.name)
        is_left_out = value is False and row.default == 0 and not isinstance(row.kind, Switch)
        if value is not None and not is_left_out:
            chosen[row.name] = row.check(value)
    return chosen


def read_options(given: Mapping[str, object]) -> Options:
    """Check the options, and fill in the settings of the scene that they name.

    A value of None stands for the default. An unknown name raises TypeError, as an unknown keyword does.
    """
    if unknown := given.keys() - {row.name for row in (*Settings.rows(), *Start.rows())}:
        raise TypeError(f"unexpected option '{min(unknown)}'")
    settings = _chosen(Settings, given)
    if Settings.drum_pattern.name in settings:
        settings.setdefault(Settings.drum.name, True)
    start = Start(**_chosen(Start, given))
    if start.ensemble:
        settings = {switch.setting.name: switch.value for switch in ChooseEnsemble(start.ensemble).switches} | settings
    if start.scene is None:
        return Options(start, settings, scene=None)
    scene = find_scene(start.scene)
    if start.model:  # A model brings its own generator.
        scene = scene.without(Settings.generator.name)
    return Options(start, {**scene.settings, **settings}, scene)
