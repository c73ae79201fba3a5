"""A performance without a clock or a performer: from options, and perhaps a list of commands."""

from collections.abc import Iterator
from itertools import chain, takewhile
from pathlib import Path

from livecomp.control.commands import ChoosePreset, DefinePreset, End, Restore, SetValue
from livecomp.control.options import Options
from livecomp.control.parameters import Settings, Start
from livecomp.engine.events import Event, Notice
from livecomp.engine.setup import start_engine
from livecomp.preset.model import Preset
from livecomp.preset.store import written_preset
from livecomp.runtime.offline import Timed, run_offline
from livecomp.storage.files import refuse_to_overwrite
from livecomp.takes.command_list import read_commands


class Replay:
    """A performance that is ready to render. The command list is read only once, so it may come through a pipe.

    A list that holds a /restore at its start is a take. The user's options replace the settings that it opens with.
    """

    def __init__(self, options: Options) -> None:
        self._options = options
        self._commands = read_commands(options.start.commands) if options.start.commands else []
        at_the_start = [timed for timed in self._commands if timed.at == 0]
        self.is_take = any(isinstance(timed.command, Restore) for timed in at_the_start)
        before_restore = takewhile(lambda timed: not isinstance(timed.command, Restore), at_the_start)
        self._opening = list(before_restore) if self.is_take else []

    @property
    def preset_name(self) -> str | None:
        """The preset that a take opens with, or else the scene's."""
        names = [timed.command.name for timed in self._opening if isinstance(timed.command, ChoosePreset)]
        return names[-1] if names else self._options.preset_name

    def refuse_to_overwrite(self, output: Path, preset: object) -> None:
        """Raise LivecompError if `output` is a file that the performance is made from. `preset` is as it was given."""
        start = self._options.start
        files = (Start.matrix, Start.commands, Start.scene, Start.model)
        inputs: dict[str, object] = {f"the file given as {row.flag}": start.by_name()[row.name] for row in files}
        inputs["the file that is being read"] = self.preset_name if preset is None else preset
        if self.is_take and start.commands:
            is_midi = output.suffix.lower() in (".mid", ".midi")
            inputs["the take itself"] = start.commands.with_suffix(output.suffix if is_midi else ".mid")
        refuse_to_overwrite(output, inputs)

    def own_preset(self, name: str | None) -> Preset | None:
        """Return the preset of that name if the take's opening has it written out, and else None."""
        for _, command, _ in reversed(self._opening):
            if isinstance(command, DefinePreset) and command.name == name:
                return written_preset(command.name, command.text)
        return None

    def events(self, preset: Preset) -> Iterator[Event]:
        """Return the performance's events. It lasts one pass, unless the options or the list give another end."""
        start = self._options.start
        if not (start.passes or start.notes or any(isinstance(timed.command, End) for timed in self._commands)):
            start = start.with_value(Start.passes, 1)
        settings = {**self._named_edition(), **self._options.settings}
        engine, opening = start_engine(preset, self._options._replace(start=start, settings=settings))
        commands = [timed for timed in self._opening if not self._is_overridden(timed)]
        commands += self._commands[len(self._opening) :]
        if start.commands and not self._commands:
            advice = f"{start.commands} has no commands, and changed nothing. Write them like this: 12 /cycle 3 0"
            opening = [*opening, Notice(0, advice)]
        return chain(opening, chain.from_iterable(run_offline(engine, commands)))

    def _named_edition(self) -> dict[str, object]:
        """Return the edition that the list names at its start, as a setting; or nothing if it names none."""
        opening = (command for at, command, _ in self._commands if at == 0 and isinstance(command, SetValue))
        return {command.setting.name: command.value for command in opening if command.setting is Settings.edition}

    def _is_overridden(self, timed: Timed) -> bool:
        return isinstance(timed.command, SetValue) and timed.command.setting.name in self._options.settings
