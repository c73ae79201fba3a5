"""A performance from options, and perhaps a list of commands: to render, or to play live."""

from collections.abc import Iterator
from itertools import chain, takewhile
from pathlib import Path

from livecomp.control.commands import (
    ChoosePreset,
    ChooseSection,
    Command,
    DefinePreset,
    End,
    Finish,
    NextSection,
    Restore,
    RuleNote,
    SetValue,
)
from livecomp.control.options import Options
from livecomp.control.parameters import Settings, Start
from livecomp.control.rule_option import RuleFile
from livecomp.engine.engine import Engine
from livecomp.engine.errands import CommandError
from livecomp.engine.events import Event, Notice, Problem
from livecomp.engine.setup import start_engine
from livecomp.errors import LivecompError
from livecomp.preset.model import Preset
from livecomp.preset.store import written_preset
from livecomp.rule.calling import GuardedRule
from livecomp.rule.loading import function_in, source_of
from livecomp.runtime.offline import Timed, run_offline
from livecomp.storage.files import refuse_to_overwrite
from livecomp.takes.command_list import listed_commands, read_commands


class Replay:
    """A performance that is ready to begin. The command list is read only once, so it may come through a pipe.

    A list that holds a /restore at its start is a take. The user's options replace the settings that it opens with.
    """

    def __init__(self, options: Options, has_a_rule: bool = False) -> None:
        """`has_a_rule` says that a rule will be asked, though the options do not hold it."""
        self._options = options
        given = options.start.commands
        self._file = given if isinstance(given, Path) else None
        self._commands = read_commands(given) if isinstance(given, Path) else listed_commands(given or ())
        if has_a_rule or options.rule is not None:  # It is asked anew, in place of the rule that was recorded.
            self._commands = [timed for timed in self._commands if not isinstance(timed.command, RuleNote)]
        at_the_start = [timed for timed in self._commands if timed.at == 0]
        self.is_take = any(isinstance(timed.command, Restore) for timed in at_the_start)
        if self.is_take and options.set_list:
            what = self._file or "The list"
            raise LivecompError(f"{what} is a take, which holds its own set if it had one. Leave out --set.")
        before_restore = takewhile(lambda timed: not isinstance(timed.command, Restore), at_the_start)
        self._opening = list(before_restore) if self.is_take else []

    @property
    def preset_name(self) -> str | None:
        """The preset that a take opens with, or else the set's or the scene's."""
        names = [timed.command.name for timed in self._opening if isinstance(timed.command, ChoosePreset)]
        return names[-1] if names else self._options.preset_name

    def refuse_to_overwrite(self, output: Path, preset: object) -> None:
        """Raise LivecompError if `output` is a file that the performance is made from. `preset` is as it was given."""
        start = self._options.start
        files = (Start.matrix, Start.commands, Start.scene, Start.set, Start.model)
        inputs: dict[str, object] = {f"the file given as {row.flag}": start.by_name()[row.name] for row in files}
        inputs["the file that is being read"] = self.preset_name if preset is None else preset
        if self.is_take and self._file:
            is_midi = output.suffix.lower() in (".mid", ".midi")
            inputs["the take itself"] = self._file.with_suffix(output.suffix if is_midi else ".mid")
        refuse_to_overwrite(output, inputs)

    def own_preset(self, name: str | None) -> Preset | None:
        """Return the preset of that name if the take's opening has it written out, and else None."""
        for _, command, _ in reversed(self._opening):
            if isinstance(command, DefinePreset) and command.name == name:
                return written_preset(command.name, command.text)
        return None

    def events(self, preset: Preset) -> Iterator[Event]:
        """Return the performance's events. It lasts one pass, unless the options or the list give another end."""
        options = self._options
        start = options.start
        set_list = options.set_list
        if not (start.passes or start.notes or set_list or self._has(End, Finish)):
            options = options._replace(start=start.with_value(Start.passes, 1))
        remarks = []
        if set_list and set_list != set_list.without_cues() and not self._has(NextSection, ChooseSection):
            options = options._replace(set_list=set_list.without_cues())
            remarks.append(Notice(0, "No cue comes in a render, so a section that waits for one ends with its pass."))
        engine, opening = self._start(preset, options)
        batches = run_offline(engine, self.commands) if options.rule is None else self._under_the_rule(engine)
        return chain(opening, remarks, chain.from_iterable(batches))

    def _under_the_rule(self, engine: Engine) -> Iterator[list[Event]]:
        """Return the batches of a performance that calls the user's rule in this process, with the rule's faults."""
        given = self._options.rule
        assert given is not None
        faults: list[str] = []
        rule = GuardedRule(
            function_in(given, source_of(given)) if isinstance(given, RuleFile) else given, faults.append
        )

        def with_faults(events: list[Event]) -> list[Event]:
            return [*events, Problem(events[-1].at, "rule", faults.pop())] if faults else events

        return map(with_faults, run_offline(engine, self.commands, rule.ask))

    def start_live(self, preset: Preset, *, clock_out: bool, listens: bool) -> tuple[Engine, list[Event]]:
        """Return a stopped engine, and the events that open its performance. It has yet to be given `commands`.

        Raises LivecompError if the list names a preset, a scene or a generator that cannot be played.
        """
        engine, opening = self._start(preset, self._options, beats=True, clock_out=clock_out, listens=listens)
        commands = self.commands
        for errand in engine.errands_ahead([timed.command for timed in commands]):
            try:
                errand()
            except CommandError as error:
                raise LivecompError(f"{commands[error.number].written_at}: {error}") from None
        return engine, opening

    @property
    def commands(self) -> list[Timed]:
        """The list's commands, less the opening settings that the user's options replace."""
        opening = [timed for timed in self._opening if not self._is_overridden(timed)]
        return opening + self._commands[len(self._opening) :]

    def _has(self, *kinds: type[Command]) -> bool:
        return any(isinstance(timed.command, kinds) for timed in self._commands)

    def _start(self, preset: Preset, options: Options, **how: bool) -> tuple[Engine, list[Event]]:
        options = options._replace(settings={**self._named_edition(), **options.settings})
        engine, opening = start_engine(preset, options, [timed[:2] for timed in self._commands], **how)
        if self._file and not self._commands:
            advice = f"{self._file} has no commands, and changed nothing. Write them like this: 12 /cycle 3 0"
            opening = [*opening, Notice(0, advice)]
        return engine, opening

    def _named_edition(self) -> dict[str, object]:
        """Return the edition that the list names at its start, as a setting; or nothing if it names none."""
        opening = (command for at, command, _ in self._commands if at == 0 and isinstance(command, SetValue))
        return {command.setting.name: command.value for command in opening if command.setting is Settings.edition}

    def _is_overridden(self, timed: Timed) -> bool:
        return isinstance(timed.command, SetValue) and timed.command.setting.name in self._options.settings
