"""MIDI controllers: their notes, CCs, programs and bends as commands, by a map that the performer can teach."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, assert_never

from livecomp.control.commands import Command, CycleSwitch, Finish, PerformerCommand, SetCommand, SetValue
from livecomp.control.targets import Knob, Numbered, OnOff, Press
from livecomp.engine.view import thrown
from livecomp.errors import LivecompError
from livecomp.generators.registry import NoModelError
from livecomp.midi.learning import Learner
from livecomp.midi.mapping import Binding, MapFile, Mapping, read_mapping
from livecomp.midi.messages import Control
from livecomp.runtime.roles import Steerable
from livecomp.runtime.saver import Saver

# From this value up, a control counts as pressed. The bend rests at 64.
_PRESSED = {"note": 1, "cc": 64, "program": 0, "bend": 96}
# A knob moves by less than this between two messages. A greater leap is an encoder, taken for a knob, turning back.
_LONGEST_TURN = 100


def _steps(binding: Binding, value: int) -> int:
    """Return how many steps an encoder's value stands for, negative for down.

    Makers count in three ways: from 64; or up from 1, with down from either 127 or 65.
    """
    if binding.mode == "relative-64":
        return value - 64
    return value if value < 64 else 64 - value if value < 96 else value - 128


class _Pickup:
    """Lets a knob work once it has reached the setting's value, and until another hand changes that."""

    def __init__(self, knob: Knob) -> None:
        self._knob = knob
        self._has_it = False
        self._own: tuple[object, ...] | None = None  # the setting's value at the last turn, and the knob's

    def turn(self, turn: int, before: int | None, value: object) -> int:
        """Return 0 if the knob has picked the setting up; or else which way it must be turned, 1 for up or -1.

        The knob has moved from the position `before` to `turn`, and the setting is at `value`.
        """
        if self._own is not None and value not in self._own:
            self._has_it = False
        there = self._knob.turns_of(value)
        low = turn - 1
        high = turn + 1
        if before is not None and abs(turn - before) < _LONGEST_TURN:
            low, high = sorted((before, turn))
        self._has_it = self._has_it or (low <= there[-1] and high >= there[0])
        self._own = (value, self._knob.values[turn])
        return 0 if self._has_it else 1 if turn < there[0] else -1


class Controllers:
    """Submits a command for each control that is mapped."""

    def __init__(self, performance: Steerable, path: Path, session: Callable[[], list[Command]]) -> None:
        """`path` is the map's file. `session` returns the state of the switches outside the engine, as commands."""
        self._performance = performance
        self._session = session
        mapping = read_mapping(path)
        self._file = MapFile(path, mapping)
        self._learner = Learner(mapping, on_change=self._save)
        self._saver = Saver(performance.clock)
        self._last: dict[tuple[Binding, int], int] = {}  # each control's latest value, by its port's slot
        self._pickups: dict[tuple[Binding, int], _Pickup] = {}
        self._advice = ""  # the latest notice of which way to turn a knob, kept so as not to repeat it

    @property
    def mapping(self) -> Mapping:
        return self._learner.mapping

    @property
    def learning(self) -> str:
        return self._learner.lesson

    def learn(self, lesson: str) -> None:
        self._learner.expect(lesson)

    def receive(self, message: Control, port: str = "", names_port: bool = False) -> None:
        """Give a control's message to MIDI learn, or else work the target that it is bound to.

        With `names_port`, a binding that is learnt holds only for `port`, as is needed when several are open.
        """
        try:
            if not self._learner.take(message, port, names_port) and (bound := self.mapping.matching(message, port)):
                self._work(bound[0], message)
        except LivecompError as error:
            self._performance.complain("controller", str(error))

    def _work(self, binding: Binding, message: Control) -> None:
        target = binding.worked
        value = message.value
        threshold = _PRESSED[message.source]
        before = self._last.get((binding, message.slot))
        self._last[binding, message.slot] = value
        is_down = value >= threshold
        if message.source == "note" and not is_down and binding.mode != "momentary":
            return
        # A pedal sends many values on its way down. A button that sends no release sends the same one again.
        was_down = message.source in ("cc", "bend") and before is not None and threshold <= before != value
        is_press = is_down and not was_down
        follows_position = binding.mode == "momentary" or (binding.mode == "plain" and message.source in ("cc", "bend"))
        match target:
            case Knob() if binding.mode in ("relative", "relative-64"):
                self._step(target, _steps(binding, value))
            case Knob():
                if binding.mode == "plain" or self._picks_up(binding, target, message, before):
                    self._submit(SetValue(target.setting, target.values[value]), if_no_model=lambda: None)
            case OnOff() if follows_position:
                self._switch(target, is_down)
            case OnOff():
                if is_press:
                    self._switch(target, not self._is_on(target))
            case Press():
                # A command that steps on must come once for a press, however many values a pedal sends on its way.
                steps_on = isinstance(target.command, SetCommand | Finish)
                if is_press or (is_down and message.source == "cc" and not steps_on):
                    self._submit(target.command)
            case Numbered():
                self._submit(target.command(value))
            case _:
                assert_never(target)

    def _submit(self, command: PerformerCommand, if_no_model: Callable[[], None] | None = None) -> None:
        def refuse(error: LivecompError) -> None:
            if if_no_model and isinstance(error, NoModelError):  # A knob passes over generators that lack a model.
                if_no_model()
            else:
                self._performance.complain(command.address, str(error))

        self._performance.submit(command, refuse)

    # Knobs

    def _value_of(self, knob: Knob) -> Any:
        return self._performance.view().settings.value_of(knob.setting)

    def _step(self, knob: Knob, steps: int, start: object = None) -> None:
        """Move a setting by `steps` from `start`, or from its present value, passing over generators with no model."""
        value = knob.stepped(self._value_of(knob) if start is None else start, steps)
        if value is not None:
            self._submit(SetValue(knob.setting, value), partial(self._step, knob, 1 if steps > 0 else -1, value))

    def _picks_up(self, binding: Binding, knob: Knob, message: Control, before: int | None) -> bool:
        """Return whether the knob has picked its setting up. If not, tell the performer which way to turn it."""
        pickup = self._pickups.setdefault((binding, message.slot), _Pickup(knob))
        value = self._value_of(knob)
        way = pickup.turn(message.value, before, value)
        advice = f"Turn {binding.control} {'up' if way > 0 else 'down'} to pick up {binding.target}." if way else ""
        if advice and advice != self._advice:
            self._performance.notify(advice)
        self._advice = advice
        return not way

    # Switches

    def _is_on(self, target: OnOff) -> bool:
        """Return whether a switch is on. For a cycle, pending changes count, so that a second press calls one off."""
        view = self._performance.view()
        on = target.command(True)
        if isinstance(on, CycleSwitch):
            coming = view.coming_switches()
            return thrown(coming, on) == coming
        return on in self._session() or on in view.as_commands()

    def _switch(self, target: OnOff, on: bool) -> None:
        """Submit a switch's command, unless it is for a cycle that the preset lacks: a map has pads to spare."""
        command = target.command(on)
        cycles = len(self._performance.view().preset.cycles)
        if not isinstance(command, CycleSwitch) or command.cycle <= cycles:
            self._submit(command)

    # The file

    def _save(self, news: str) -> None:
        """Save the map in the background, and then tell the performer `news` and how the save went."""

        def done(error: Exception | None) -> None:
            if error:
                self._performance.complain("learn", f"{news} {error}")
            else:
                self._performance.notify(f"{news} Saved in {self._file.path}.")

        self._saver.save(self._file.path, partial(self._file.save, self.mapping), done)

    def close(self) -> None:
        self._saver.close()
