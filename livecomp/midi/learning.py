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
_BANK_SECONDS = 0.05  # A Program Change this soon after Bank Select is what the button was for.
_PUSH_SECONDS = 1.5  # A button that goes back to 0 this soon does not latch.
_PAUSE_SECONDS = 1.0  # A pause this long ends the turning of a knob or a wheel.
_VALUES_TO_JUDGE = 8  # A knob's lesson ends after so many messages.
_FINE = 32  # A knob of 14 bits sends its fine half on the CC that is so much higher.
_BEND_AT_REST = 64
# What encoders send for a few steps either way.
_STEPS: dict[Mode, set[int]] = {
    "relative-64": {*range(54, 64), *range(65, 75)},
    "relative": {*range(1, 11), *range(65, 75), *range(118, 128)},
}


class Learner:
    """Owns the map. A lesson is a target to bind, a mode to give, or `UNLEARN`; the next control that moves gets it.

    The rest of that movement works nothing. It shows what kind of control this is, which may change the mode.
    """

    def __init__(self, mapping: Mapping, on_change: Callable[[str], None]) -> None:
        """`on_change` is called after each change to the map, with a sentence that describes it."""
        self.mapping = mapping
        self._on_change = on_change
        self.lesson = ""
        self._latest: Binding | None = None  # the binding that was last taught
        self._before = mapping  # the map to which that binding was added
        self._movement: list[Control] = []  # the messages of that lesson's control, while more are expected
        self._is_mode_open = False  # The performer named no mode, so the movement may change it.
        self._has_fine_half = False

    def expect(self, lesson: str) -> None:
        """Give `lesson` to the next control that moves. An empty string calls the lesson off."""
        self.lesson = lesson

    def take(self, message: Control, port: str, names_port: bool) -> bool:
        """Learn from a message, and return True if it was part of a lesson and so must work nothing.

        With `names_port`, a new binding holds only for `port`. Raises LivecompError if the lesson does not suit the
        control.
        """
        is_release = message.source == "note" and not message.value
        is_channel_mode = message.source == "cc" and (message.number or 0) >= _FIRST_CHANNEL_MODE
        if self.lesson and not is_release and not is_channel_mode:
            lesson, self.lesson = self.lesson, ""
            self._teach(lesson, message, port, names_port)
            return True
        return bool(self._movement) and self._follow(message, port)

    def _teach(self, lesson: str, message: Control, port: str, names_port: bool) -> None:
        self._before = self.mapping
        bound = self.mapping.matching(message, port)
        mode = next((mode for mode in MODES if mode == lesson), None)
        if (mode or lesson == UNLEARN) and not bound:
            raise LivecompError("That control works nothing.")
        if lesson == UNLEARN:
            self.mapping = self.mapping.without(bound)
            self._movement = []
            self._on_change(f"{bound[0].control} no longer works {bound[0].target}.")
            return
        if mode:
            self._bind(replace(bound[0], mode=mode))
        else:
            # An old binding that names the port would be more exact than the new one, and so would go on working.
            self._before = self.mapping.without([binding for binding in bound if binding.input and not names_port])
            self._bind(_binding(message, port if names_port else None, lesson))
        self._movement = [message]
        self._is_mode_open = mode is None
        self._has_fine_half = False

    def _bind(self, binding: Binding) -> None:
        binding.check()
        self.mapping = self._before.with_binding(binding)
        self._latest = binding
        how = "" if binding.mode == "plain" else f", as {MODES[binding.mode][0]}"
        self._on_change(f"{binding.control} now works {binding.target}{how}.")

    def _follow(self, message: Control, port: str) -> bool:
        """Return whether a message goes on with the lesson's movement. If so, it may correct the binding."""
        assert self._latest
        binding = self._latest
        first = self._movement[0]
        last = self._movement[-1]
        was_bank_select = self._is_mode_open and first.source == "cc" and first.number in _BANK_SELECT
        if was_bank_select and message.source == "program" and message.when - first.when < _BANK_SECONDS:
            self._movement = []
            self._bind(_binding(message, binding.input, binding.target))
            return True
        if binding not in self.mapping.matching(message, port):
            self._has_fine_half |= message.source == "cc" and message.number == (first.number or 0) + _FINE
            return False
        target = binding.worked
        is_knob = isinstance(target, Knob | Numbered)
        if not _continues(last, message, is_knob):
            self._movement = []
            return False
        self._movement.append(message)
        values = [each.value for each in self._movement]
        if message.source == "cc" and isinstance(target, Knob):
            self._guess("pickup" if self._has_fine_half else _mode_of_knob(values))
        elif message.source == "cc" and isinstance(target, OnOff) and not message.value:
            self._guess("toggle" if max(values) >= 64 and message.when - first.when < _PUSH_SECONDS else "plain")
        if _is_over(message, len(values), is_knob):
            self._movement = []
        return True

    def _guess(self, mode: Mode) -> None:
        assert self._latest
        if self._is_mode_open and mode != self._latest.mode:
            self._bind(replace(self._latest, mode=mode))


def _continues(last: Control, message: Control, is_knob: bool) -> bool:
    """Return whether `message` belongs to the same movement as `last`. A button or a pedal may be held for long."""
    is_soon = message.when - last.when < _PAUSE_SECONDS
    match message.source:
        case "program":
            return False
        case "note":
            return not message.value
        case "cc" if not is_knob:
            return message.value < last.value or (is_soon and message.value > last.value)
        case "bend":
            return is_soon or abs(message.value - _BEND_AT_REST) < abs(last.value - _BEND_AT_REST)
    return is_soon


def _is_over(message: Control, count: int, is_knob: bool) -> bool:
    """Return whether `message` ends a movement that now has `count` messages."""
    if message.source == "bend":
        return message.value == _BEND_AT_REST and count > 2
    return count >= _VALUES_TO_JUDGE if message.source == "cc" and is_knob else not message.value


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
    """Return an encoder's mode if the values are an encoder's steps, and else "pickup".

    A knob with ends sends a value only when it changes. An encoder sends the same step again and again.
    """
    repeats = any(a == b for a, b in pairwise(values))
    return next((mode for mode, steps in _STEPS.items() if repeats and steps.issuperset(values)), "pickup")
