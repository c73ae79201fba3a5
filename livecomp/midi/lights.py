"""LEDs and motor faders: telling a controller the state of what its controls work."""

from collections.abc import Callable, Iterator, Sequence

from livecomp.control.commands import Command, RecallScene
from livecomp.control.targets import Knob, OnOff, Press
from livecomp.engine.events import Changed, Event, Notice
from livecomp.engine.view import View
from livecomp.midi.mapping import Binding, Mapping
from livecomp.midi.messages import Control
from livecomp.midi.ports import MidiPorts
from livecomp.music import midi
from livecomp.runtime.roles import Viewable

_DELAY_SECONDS = 0.01  # Changes are gathered for so long, and then told together.
_TOUCH_SECONDS = 0.3  # A fader that was moved this recently is in someone's hand, and must not be pushed.

_Lamp = tuple[str, int, int]  # a source, a channel and a number


def _level(binding: Binding, view: View, state: set[Command]) -> int | None:
    """Return the value, 0 to 127, that shows the state of a binding's target; or None if it has none to show."""
    match target := binding.worked:
        case Knob() if binding.source == "cc":
            turns = target.turns_of(view.settings.value_of(target.setting))
            return turns[len(turns) // 2]
        case OnOff():
            return 127 * (target.command(True) in state)
        case Press():
            return 127 * (target.command in state)
    return None


class Lights:
    """An output that sends each mapped note or CC back: 127 for on, 0 for off, and its position for a knob."""

    name = "The controllers' feedback"
    lead = 0.0

    def __init__(
        self,
        performance: Viewable,
        ports: MidiPorts,
        mapping: Callable[[], Mapping],
        session: Callable[[], list[Command]],
    ) -> None:
        """`session` returns the state of the switches outside the engine, as commands."""
        self._performance = performance
        self._ports = ports
        self._mapping = mapping
        self._session = session
        self._shown: dict[int, dict[_Lamp, int]] = {slot: {} for slot in ports.wiring.feedback}
        self._touched: dict[_Lamp, float] = {}
        self._is_due = False
        self._update_soon()

    def send(self, events: Sequence[Event], when: float, view: View) -> None:
        if any(isinstance(event, Changed | Notice) for event in events):  # A notice may tell of a change to the map.
            self._update_soon()

    def show_afresh(self, slot: int) -> None:
        """Send every light again to the device in that slot, which has just been connected."""
        self._shown[slot] = {}
        self._update_soon()

    def receive(self, message: Control) -> None:
        """Note that a control was touched. Light a button again when it is let go, as many then go dark."""
        lamp = (message.source, message.channel, message.number or 0)
        self._touched[lamp] = message.when
        for shown in self._shown.values():
            if not message.value and shown.get(lamp):
                del shown[lamp]
                self._update_soon()

    def _update_soon(self) -> None:
        if not self._is_due:
            self._is_due = True
            self._performance.clock.call_at(self._performance.clock.now() + _DELAY_SECONDS, self._update)

    def _update(self) -> None:
        self._is_due = False
        view = self._performance.view()
        state = {*view.as_commands(), RecallScene(view.scene), *self._session()}
        for slot, before in self._shown.items():
            levels = dict.fromkeys(before, 0)  # A control that has been unlearnt goes dark.
            messages = []
            in_hand = set()
            for lamp, binding in self._lamps(slot):
                if (level := _level(binding, view, state)) is not None:
                    levels[lamp] = level
                    in_hand |= {lamp} if self._is_in_hand(lamp, binding) else set()
            for (source, channel, number), level in levels.items():
                lamp = (source, channel, number)
                if level != before.get(lamp) and lamp not in in_hand:
                    messages.append((midi.note_on if source == "note" else midi.control)(channel - 1, number, level))
            self._shown[slot] = levels
            if messages:
                self._ports.light(slot, messages)

    def _lamps(self, slot: int) -> Iterator[tuple[_Lamp, Binding]]:
        """Yield each lamp of a feedback slot with its binding. Of several for one lamp, the most exact comes last."""
        wiring = self._ports.wiring
        bindings = sorted(self._mapping().bindings, key=lambda each: each.exactness)
        for source in wiring.feedback[slot]:
            port = self._ports.name_of(source)
            channels = wiring.channels[source]
            for binding in bindings:
                channel = binding.channel or min(channels, default=0)
                has_lamp = binding.source in ("note", "cc") and binding.is_for_port(port) and channel in channels
                is_a_key = binding.source == "note" and self._ports.is_listened_to(source, channel)
                if has_lamp and not is_a_key and binding.number is not None:
                    yield (binding.source, channel, binding.number), binding

    def _is_in_hand(self, lamp: _Lamp, binding: Binding) -> bool:
        is_fader = isinstance(binding.worked, Knob) and binding.mode in ("plain", "pickup")
        return (
            is_fader and lamp in self._touched and self._performance.clock.now() - self._touched[lamp] < _TOUCH_SECONDS
        )

    def close(self) -> None:
        """Do nothing, since the MIDI process puts the lights out."""
