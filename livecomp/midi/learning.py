"""MIDI learn: changing the map by moving a control."""

from collections.abc import Callable
from itertools import pairwise

from msgspec.structs import replace

from livecomp.control.targets import Knob, Numbered, OnOff, target_named
from livecomp.errors import LivecompError
from livecomp.midi.mapping import MODES, Binding, Mapping, Mode
from livecomp.midi.messages import Control

UNLEARN = "unlearn"

_FIRST_CHANNEL_MODE = 120  # From here up a CC is no control, but All Notes Off or the like.
_BANK_SELECT = (0, 32)
_BANK_SECONDS = 0.05  # A Program Change this soon after one of those is what the button was for.
_PUSH_SECONDS = 1.5  # A button that goes back to 0 this soon does not latch.
_TURNING_SECONDS = 0.4
_VALUES_TO_JUDGE = 4


class Learner:
    """Owns the map. A lesson is a target to bind, a mode to give, or `UNLEARN`; the next control that moves gets it.

    The rest of that movement works nothing. It shows what kind of control this is, which may change the mode.
    """

    def __init__(self, mapping: Mapping, on_change: Callable[[str], None]) -> None:
        """`on_change` is told in words what has changed."""
        self.mapping, self._on_change = mapping, on_change
        self.lesson = ""
        self.latest: Binding | None = None  # the one that was last taught
        self._before = mapping  # the map without it
        self._movement: list[Control] = []  # its messages, while more are expected
        self._is_mode_open = False

    def expect(self, lesson: str) -> None:
        """An empty one calls it off."""
        self.lesson = lesson

    def take(self, message: Control, port: str, names_port: bool) -> bool:
        """True if it was part of a lesson. `names_port` ties what is learnt to that port. Raises LivecompError."""
        is_release = message.source == "note" and not message.value
        is_channel_mode = message.source == "cc" and (message.number or 0) >= _FIRST_CHANNEL_MODE
        if self.lesson and not is_release and not is_channel_mode:
            lesson, self.lesson = self.lesson, ""
            self._teach(lesson, message, port, names_port)
            return True
        return bool(self._movement) and self._follow(message, port)

    def _teach(self, lesson: str, message: Control, port: str, names_port: bool) -> None:
        self._before, bound = self.mapping, self.mapping.matching(message, port)
        mode = next((mode for mode in MODES if mode == lesson), None)
        if (mode or lesson == UNLEARN) and not bound:
            raise LivecompError("That control works nothing.")
        if lesson == UNLEARN:
            self.mapping, self._movement = self.mapping.without(bound), []
            self._on_change(f"{bound[0].control} no longer works {bound[0].target}.")
            return
        self._bind(replace(bound[0], mode=mode) if mode else _binding(message, port if names_port else None, lesson))
        self._movement, self._is_mode_open = [message], mode is None

    def _bind(self, binding: Binding) -> None:
        binding.check()
        self.mapping, self.latest = self._before.with_binding(binding), binding
        how = "" if binding.mode == "plain" else f", as {MODES[binding.mode][0]}"
        self._on_change(f"{binding.control} now works {binding.target}{how}.")

    def _follow(self, message: Control, port: str) -> bool:
        assert self.latest
        binding, first, last = self.latest, self._movement[0], self._movement[-1]
        was_bank_select = self._is_mode_open and first.source == "cc" and first.number in _BANK_SELECT
        if was_bank_select and message.source == "program" and message.when - first.when < _BANK_SECONDS:
            self._movement = []
            self._bind(_binding(message, binding.input, binding.target))
            return True
        if binding not in self.mapping.matching(message, port):
            return False
        target = target_named(binding.target)
        if isinstance(target, Knob) and message.source == "cc" and message.when - last.when < _TURNING_SECONDS:
            self._movement.append(message)
            if len(self._movement) == _VALUES_TO_JUDGE:
                self._settle(_mode_of_knob([each.value for each in self._movement]))
            return True
        if message.value or message.source in ("program", "bend") or isinstance(target, Knob):
            self._movement = []
            return False
        is_push_button = message.source == "cc" and message.when - first.when < _PUSH_SECONDS
        self._settle("toggle" if is_push_button and isinstance(target, OnOff) else binding.mode)
        return True

    def _settle(self, mode: Mode) -> None:
        assert self.latest
        self._movement = []
        if self._is_mode_open and mode != self.latest.mode:
            self._bind(replace(self.latest, mode=mode))


def _binding(message: Control, port: str | None, target: str) -> Binding:
    kind = target_named(target)
    takes_every_program = message.source == "program" and isinstance(kind, Knob | Numbered)
    return Binding(
        source=message.source,
        number=None if takes_every_program else message.number,
        channel=message.channel,
        input=port,
        target=target,
        mode="pickup" if message.source == "cc" and isinstance(kind, Knob) else "plain",
    )


def _mode_of_knob(values: list[int]) -> Mode:
    """A knob with ends sends a value only when it changes. An encoder sends the same step again and again."""
    if all(a != b for a, b in pairwise(values)):
        return "pickup"
    return "relative-64" if all(abs(value - 64) < 16 for value in values) else "relative"
