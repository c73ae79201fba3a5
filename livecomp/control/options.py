"""The options of `play`, `render` and the Python API, checked against the table of parameters."""

from collections.abc import Mapping
from typing import NamedTuple

from livecomp.control.commands import ChooseEnsemble
from livecomp.control.parameters import Settings, Start
from livecomp.control.pinning import implied_edition
from livecomp.control.roster import Roster, uses_intensity
from livecomp.control.rule_option import RuleFile, RuleFunction, rule_in
from livecomp.control.scene import Scene
from livecomp.control.scene_file import find_scene
from livecomp.control.set_file import find_set
from livecomp.control.set_list import SetList
from livecomp.control.table import Table
from livecomp.control.values import Switch
from livecomp.errors import LivecompError
from livecomp.generators.names import RULE
from livecomp.music.editions import EDITIONS, FIRST
from livecomp.music.instruments import ACCOMPANISTS, INSTRUMENTS


class Options(NamedTuple):
    """A user's options, after they have been checked."""

    start: Start
    settings: Mapping[str, object]  # by name, only those that the user chose, or that the scene or the set opens with
    scene: Scene | None
    set_list: SetList | None
    roster: Roster
    switched: Mapping[str, object]  # the instruments' switches that were given as options of their own
    defaults: Mapping[str, object]  # settings for which neither the user, nor a scene, nor a take need have a value
    rule: RuleFunction | RuleFile | None  # the user's own generator

    @property
    def preset_name(self) -> str | None:
        """The preset with which the set opens, or else the scene's."""
        first = self.set_list.sections[0].scene.preset if self.set_list else None
        return first or (self.scene.preset if self.scene else None)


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


def read_options(given: Mapping[str, object], defaults: Mapping[str, object] = {}) -> Options:
    """Check the options, and fill in the settings of the scene and the set that they name.

    A value of None stands for the default. An unknown name raises TypeError, as an unknown keyword does.
    `defaults` are settings to open with where nothing else gives one.
    """
    if unknown := given.keys() - {row.name for row in (*Settings.rows(), *Start.rows())}:
        raise TypeError(f"unexpected option '{min(unknown)}'")
    rule = rule_in(given.get(Settings.generator.name))
    settings = _chosen(Settings, given if rule is None else {**given, Settings.generator.name: RULE})
    if Settings.drum_pattern.name in settings:
        settings.setdefault(Settings.drum.name, True)
    settings = implied_edition(settings) | settings
    if implied_edition(settings) and not EDITIONS[Settings.edition.check(settings["edition"])].has_leads:
        raise LivecompError(f"In edition {FIRST} the haegeum plays the line. Leave out --lead, or --edition.")
    start = Start(**_chosen(Start, given))
    switched = {name: settings[name] for name in INSTRUMENTS if name in settings}
    kept = {player.name: True for player in ACCOMPANISTS if settings.get(player.name)}
    if start.ensemble:
        settings = ChooseEnsemble(start.ensemble).settings() | settings
    if start.section and not start.set:
        raise LivecompError("--section names a section of a set. Give --set too.")
    from_the_model = [Settings.generator.name] if start.model else []  # A model brings its own generator.
    scene = find_scene(start.scene).without(*from_the_model) if start.scene else None
    set_list = find_set(start.set).fixing([*settings, *from_the_model]) if start.set else None
    opening: dict[str, object] = {}
    roster = Roster()
    for layer in (scene and scene.settings, set_list and set_list.sections[0].scene.settings, settings):
        opening |= roster.completed(layer or {})
        roster = roster.after(layer or {})
    roster = roster.after(kept, keeps=uses_intensity(opening))
    return Options(start, opening, scene, set_list, roster, switched, defaults, rule)
