"""From a user's options to an engine that is ready to play."""

import contextlib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from livecomp.control import seating
from livecomp.control.commands import (
    ChooseEnsemble,
    ChooseSection,
    ChooseSource,
    Command,
    DefineSet,
    RecallScene,
    SetScene,
)
from livecomp.control.options import Options
from livecomp.control.parameters import Settings, Start
from livecomp.control.pinning import Pinning, pin_among, remark_on
from livecomp.control.scene import Scene
from livecomp.control.set_list import SetList
from livecomp.engine import pieces
from livecomp.engine.engine import Engine
from livecomp.engine.errands import brings_the_ensemble, settings_of
from livecomp.engine.events import Barred, Changed, Event, Midi, Notice, Seated
from livecomp.engine.library import Library
from livecomp.engine.line.line import Line
from livecomp.engine.rendition import Rendition
from livecomp.engine.view import View
from livecomp.errors import LivecompError, printable, quoted
from livecomp.generators.model_file import read_model
from livecomp.generators.registry import takes_model
from livecomp.matrices.sources import LIVE_SOURCES, SOURCES, Source
from livecomp.music.chance import fresh_seed
from livecomp.music.editions import EDITIONS, FIRST, NEWEST
from livecomp.music.instruments import INSTRUMENTS, USUAL_LEAD
from livecomp.music.overlap import Matrix
from livecomp.music.time import Ticks
from livecomp.preset.model import Preset


def start_engine(
    preset: Preset,
    options: Options,
    coming: Iterable[tuple[Ticks, Command]] = (),
    *,
    beats: bool = False,
    clock_out: bool = False,
    listens: bool = False,
) -> tuple[Engine, list[Event]]:
    """Return a stopped engine, and the events that open its performance.

    `coming` has the times and commands of a list that it is to play. `listens` is whether --listen was given.
    """
    start = options.start
    is_named = Settings.edition.name in options.settings
    pin = "" if is_named else _pin_of(options)
    library, settings, remark = _settle(preset, options, listens, edition=FIRST if pin else NEWEST)
    lead = seating.lead_of(settings, preset)
    if settings.program is None and lead == USUAL_LEAD and not seating.accompanists(settings, lead):
        # The line's program comes with the ensemble, and a solo opening must not be played on a piano until then.
        the_set = [(0, DefineSet(options.set_list))] if options.set_list else []
        settings = settings.with_value(Settings.program, _program_of_a_solo([*the_set, *coming], library))
    if seating.accompanists(settings, lead):
        library.arranger(preset, settings)
    source, custom, mapping = chosen_matrix(start, preset)
    line = Line(preset, library, settings, custom=custom, passes=start.passes, notes=start.notes)
    pinning = Pinning(drawn_seed=None if is_named or pin else settings.seed)
    roster = options.roster.after({USUAL_LEAD: True} if start.ensemble and lead != USUAL_LEAD else {})
    rendition = Rendition(line, library, settings, roster, beats=beats, clock_out=clock_out)
    engine = Engine(rendition, library, pinning)
    remarks = [pin and remark_on(pin), remark, mapping]
    if scene := options.scene:
        if scene.preset and not pieces.is_playing(scene.preset, preset):
            remarks.append(f"The scene is for {printable(scene.preset)}, so {preset.name} takes only its settings.")
            scene = Scene()
        if custom:
            scene = replace(scene, source="preset", matrix=None)
        source = scene.source if start.matrix is None else source
        name = Path(str(start.scene)).name.removesuffix(".json")
        engine.apply(SetScene(name, replace(scene, preset=None, settings={})), 0)  # Its settings are among the options.
    if options.set_list:
        remarks += _begin_the_set(engine, options.set_list, start.section or "1", library)
        source = engine.view().feed.source if start.matrix is None else source
    chosen = engine.apply(ChooseSource(source), 0)
    view = engine.view()
    remarks += seating.remark_on_layers(view.settings, view.preset), _advice(view), engine.remark
    notices = [Notice(0, text) for text in dict.fromkeys(remarks) if text]
    return engine, [*opening_events(view, 0), *chosen, *notices]


def _pin_of(options: Options) -> str:
    """Return what pins the notes, in a few words, or "" if nothing does. A seed in any section of a set does."""
    sections = options.set_list.sections if options.set_list else ()
    pins = (pin_among(section.scene.settings, is_at_the_start=False) for section in sections)
    pin = pin_among(options.settings, is_at_the_start=True) or next(filter(None, pins), "")
    return "A command list" if options.start.commands else pin


def _program_of_a_solo(coming: Iterable[tuple[Ticks, Command]], library: Library) -> int | None:
    """Return the MIDI program that the line gets when one of those timed commands brings the ensemble in.

    It is None if the line does not open alone before that, or if an earlier command picks its program.
    """
    for at, command in coming:
        for number, settings in enumerate(_settings_in(command, library)):
            program = settings.get(Settings.program.name)
            if brings_the_ensemble(settings):
                usual = INSTRUMENTS[USUAL_LEAD].program
                return None if at == number == 0 else program if isinstance(program, int) else usual
            if program is not None:
                return None
    return None


def _settings_in(command: Command, library: Library) -> list[Mapping[str, object]]:
    """Return the settings that a command changes; or for a set list, those of each of its sections."""
    if isinstance(command, DefineSet):
        return [section.scene.settings for section in command.set.sections]
    if isinstance(command, RecallScene):
        with contextlib.suppress(LivecompError):  # A missing scene is reported with its line.
            return [library.scene(command.name).settings]
    return [settings_of(command)]


def _begin_the_set(engine: Engine, set_list: SetList, first: str, library: Library) -> list[str]:
    """Check that every section can be played, enter the section `first`, and return any remarks on doing so."""
    view = engine.view()
    set_list = set_list.opened_with(view.as_scene())
    number = set_list.number_of(first)
    for each, section in enumerate(set_list.sections, 1):
        try:
            change = SetScene(section.scene_name or section.name, set_list.as_reached(each).scene)
            outcome = pieces.work_out(change, view.preset, view.settings, library)
            if outcome.remark and Settings.generator.name in section.scene.settings:
                library.generator(outcome.preset, pieces.wanted(change, view.preset, view.settings)[1].generator)
        except LivecompError as error:
            raise LivecompError(
                f"The set {quoted(set_list.title)} cannot play its {set_list.label(each)}. {error}"
            ) from None
    engine.apply(DefineSet(set_list), 0)
    return [event.message for event in engine.apply(ChooseSection(str(number)), 0) if isinstance(event, Notice)]


def opening_events(view: View, at: Ticks) -> list[Event]:
    """Return the events that a file or a synth must get before the first note."""
    settings = [Changed(at, command) for command in view.setting_commands()]
    seated = Seated(at, view.seating)
    return [
        Barred(at, view.lines.moved(view.origin)),
        *settings,
        seated,
        *view.section_events(at),
        *(Midi(at, data) for data in view.synth_setup),
    ]


def _settle(preset: Preset, options: Options, listens: bool, edition: int) -> tuple[Library, Settings, str]:
    """Return the library, the settings with their defaults filled in, and any remark on the choice of generator."""
    values: dict[str, Any] = {"seed": fresh_seed(), "edition": edition, **options.defaults, **options.settings}
    values.setdefault("tempo", preset.tempo_by_title if EDITIONS[values["edition"]].goes_by_titles else preset.tempo)
    lead = seating.lead_of(Settings(**{"generator": "a", **values}), preset)
    values |= _switches_under(lead, preset, options) if lead != USUAL_LEAD else {}
    model = None
    remark = ""
    if path := options.start.model:
        model = read_model(path, preset)
    wants_phrases = (
        listens
        or options.start.ensemble
        or Settings.returns.name in values
        or any(values.get(name) for name in INSTRUMENTS if name != lead)
    )
    if wants_phrases and (model is None or takes_model("phrase", model)):
        values.setdefault("generator", "phrase")
    if model and not takes_model(values.setdefault("generator", model.generator), model):
        raise LivecompError(f"{path} is a model for {quoted(model.generator)}. Leave out --generator.")
    library = Library(preset, model)
    if "generator" not in values:
        _, values["generator"], remark = library.with_a_generator(preset, wanted=None)
    return library, Settings(**values), remark


def _switches_under(lead: str, preset: Preset, options: Options) -> dict[str, object]:
    """Return the opening switches of the haegeum and of another instrument that has its place as the lead."""
    given = options.settings
    scene = options.scene.settings if options.scene else {}
    is_the_scenes_lead = scene.get("lead") == lead or (scene.get("lead") == "preset" and preset.player == lead)
    switches = {lead: given.get(lead, True), USUAL_LEAD: given.get(USUAL_LEAD, False)}
    if options.start.ensemble:
        switches = {lead: True, USUAL_LEAD: ChooseEnsemble(options.start.ensemble).settings(lead)[USUAL_LEAD]}
    elif scene.get(lead) is False and not is_the_scenes_lead:
        switches = {lead: given.get(USUAL_LEAD, True), USUAL_LEAD: False}
    return switches | dict(options.switched)


def chosen_matrix(start: Start, preset: Preset) -> tuple[Source, Matrix | None, str]:
    """Return the source that the `matrix` option stands for, the matrix if the user gave one, and a remark on it."""
    given = "" if start.matrix is None else start.matrix
    for source in SOURCES:
        if isinstance(given, str) and source == (given or "preset"):
            if start.matrix_map is not None:
                raise LivecompError("--matrix-map maps the rows of another preset or of a file. Give that as --matrix.")
            return source, None, ""
    from livecomp.matrices.borrowing import matrix_for  # Importing it at the top would delay every first note.

    return "custom", *matrix_for(preset, given, start.matrix_map)


def _advice(view: View) -> str:
    """Return a message that says why no cycle will sound, or "" if some will."""
    if view.feed.source in LIVE_SOURCES or any(view.feed.matrix.blocks):
        return ""
    if view.feed.source == "custom":
        return "The matrix is all zeros, so it plays from the node pool alone. Put ones in a cycle's row."
    return view.preset.advice
