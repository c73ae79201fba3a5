"""A live player's keys and pedals, from a MIDI port or over OSC, on their way to the engine and to a capture."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple, Protocol

from livecomp.control.commands import Hear
from livecomp.engine.ear import STUCK_SECONDS
from livecomp.engine.events import Event, Midi, Resumed, Step
from livecomp.engine.view import View
from livecomp.listen.capturing import Capturing
from livecomp.listen.echoes import LINE, HeardEchoes, PlayersKey
from livecomp.listen.recording import GIVEN_UP, PEDAL, SUSTAIN
from livecomp.midi.messages import Control
from livecomp.music import midi
from livecomp.runtime.clock import Timer
from livecomp.runtime.roles import Performable, Viewable

CAPTURE_PEDAL = 66  # the sostenuto's controller
_ALL_OFF = (120, 123)
_PRESSED = 64
_HOLD_SECONDS = 1.5  # If the capture pedal is down for longer, letting it up ends the capture.
_OSC = -1  # the source of notes that come over OSC. Every other source is a MIDI port's slot.


class _Performance(Viewable, Performable, Protocol):
    """What listening needs of the conductor."""

    def start_counting(self) -> None:
        """Let positions move on before the first play, so that a player's notes do not all fall at one."""


class _Held(NamedTuple):
    source: int
    timer: Timer  # ends the key if its release never comes


class Listening:
    """Passes a live player's notes on to the engine and to a capture, less the echoes of our own.

    It is an output, since it must know our own notes to tell their echo. For every key that it passes on, it also
    passes on a release.
    """

    name = "The listening"
    lead = 0.0

    def __init__(self, performance: _Performance, capturing: Capturing) -> None:
        self._performance = performance
        self._capturing = capturing
        self._echoes = HeardEchoes()
        self._down: dict[int, _Held] = {}
        self._pedals: dict[tuple[int, int], float] = {}  # when each pedal that is down was pressed, by slot and number
        self.has_heard = False

    def hear(self, note: Hear) -> None:
        """Take a note that came as a command, and not from a MIDI port."""
        self._key(PlayersKey(_OSC, None, note.pitch, note.velocity), self._performance.clock.now())

    def send(self, events: Sequence[Event], when: float, view: View) -> None:
        for event in events:
            if type(event) is Step and event.pitch is not None:
                self._echoes.sent(LINE, event.pitch, event.velocity, when)
            elif type(event) is Midi and midi.is_note_on(event.data):
                self._echoes.sent(midi.channel_of(event.data), event.data[1], event.data[2], when)
            elif type(event) is Resumed:
                self._capturing.lose_the_beat()

    def receive(self, message: Control, grain: float) -> None:
        """Take a key or a pedal from a port. `grain` is the seconds by which an echo may seem to precede its note."""
        match message.source, message.number:
            case "note", int(pitch):
                self._key(PlayersKey(message.slot, message.channel - 1, pitch, message.value), message.when, grain)
            case "cc", int(number) if number in _ALL_OFF:
                self._all_off(message.slot)
            case "cc", int(number) if number in (SUSTAIN, CAPTURE_PEDAL):
                self._pedal(message.slot, number, message.value >= _PRESSED, message.when)

    def let_go(self, slot: int) -> None:
        """End the keys and the pedals of a port that has gone, since no release will come from it."""
        self._all_off(slot)
        self._pedals.pop((slot, CAPTURE_PEDAL), None)

    def _all_off(self, slot: int) -> None:
        for pitch in [pitch for pitch, key in self._down.items() if key.source == slot]:
            self._give_up(pitch)
        self._pedal(slot, SUSTAIN, False, self._performance.clock.now())
        self._echoes.end_all(slot)

    def doubt_echoes(self) -> None:
        """Forget which of our old notes did not come back, because a new connection may bring echoes."""
        self._echoes.doubt(self._performance.clock.now())

    def _key(self, key: PlayersKey, when: float, grain: float = 0.0) -> None:
        if self._echoes.is_echo(key, when + grain):
            return
        source, _, pitch, velocity = key
        if not velocity:
            self._release(pitch, 0, when)
            return
        self._give_up(pitch)
        self._capturing.get_ready()
        self._capturing.add(pitch, velocity, when)
        clock = self._performance.clock
        self.has_heard = True
        self._down[pitch] = _Held(source, clock.call_at(clock.now() + STUCK_SECONDS, partial(self._give_up, pitch)))
        self._performance.start_counting()
        self._performance.perform(Hear(pitch, velocity))

    def _give_up(self, pitch: int) -> None:
        """End a key whose release has not come, if it is down."""
        self._release(pitch, GIVEN_UP, self._performance.clock.now())

    def _release(self, pitch: int, velocity: int, when: float) -> None:
        if key := self._down.pop(pitch, None):
            key.timer.cancel()
            self._capturing.add(pitch, velocity, when)
            self._performance.perform(Hear(pitch, 0))

    def _pedal(self, slot: int, number: int, is_down: bool, when: float) -> None:
        if is_down == ((slot, number) in self._pedals):  # A pedal sends many values on its way.
            return
        if is_down:
            self._pedals[slot, number] = when
        held = 0.0 if is_down else when - self._pedals.pop((slot, number))
        if number == SUSTAIN:
            if not any(other != slot and pedal == SUSTAIN for other, pedal in self._pedals):
                self._capturing.add(PEDAL, 127 * is_down, when)
        elif is_down or held > _HOLD_SECONDS:
            self._capturing.switch(is_down and self._capturing.captured is None)

    def close(self) -> None:
        self._capturing.close()
