"""A live player's keys and pedals, from a MIDI port or over OSC, on their way to the engine and to a capture."""

from collections.abc import Callable, Sequence
from typing import Protocol

from livecomp.control.commands import MAX_AGO, Hear
from livecomp.engine.events import Event, Midi, Resumed, Step
from livecomp.engine.view import View
from livecomp.listen.capturing import Capturing
from livecomp.listen.echoes import LINE, HeardEchoes, PlayersKey
from livecomp.listen.fingers import Fingers
from livecomp.listen.recording import PEDAL, SUSTAIN
from livecomp.listen.sieve import Sieve
from livecomp.midi.messages import Control
from livecomp.music import midi
from livecomp.runtime.roles import Performable, Timekeeper

CAPTURE_PEDAL = 66  # the sostenuto's controller
_ENDS_THE_KEYS = (120, 123, 124, 125, 126, 127)  # All Sound Off, All Notes Off, and the changes of mode
_ENDS_THE_SUSTAIN = (120, 121)  # All Sound Off, and Reset All Controllers
_PRESSED = 64
_HOLD_SECONDS = 1.5  # If the capture pedal is down for longer, letting it up ends the capture.
_OSC = -1  # the source of notes that come over OSC. Every other source is a MIDI port's slot.


class _Performance(Timekeeper, Performable, Protocol):
    """What listening needs of the conductor."""

    def start_counting(self) -> None:
        """Let positions move on before the first play, so that a player's notes do not all fall at one."""


class Listening:
    """Passes a live player's notes on to the engine and to a capture, less strays and the echoes of our own.

    It is an output, since it must know our own notes to tell their echo. For every key that it passes on, it also
    passes on a release.
    """

    name = "The listening"
    lead = 0.0

    def __init__(
        self, performance: _Performance, capturing: Capturing, round_trip: Callable[[], float] = lambda: 0.0
    ) -> None:
        """`round_trip` gives the seconds from a beat until a note arrives that was played just as it was heard."""
        self._performance = performance
        self._capturing = capturing
        self._round_trip = round_trip
        self._echoes = HeardEchoes()
        self._fingers = Fingers(performance.clock, Sieve(performance.clock, self._pass_on).add)
        self._pedals: dict[tuple[int, int], float] = {}  # when each pedal that is down was pressed, by slot and number
        self.has_heard = False

    def hear(self, note: Hear) -> None:
        """Take a note that came as a command, and not from a MIDI port."""
        ago = (note.ago or 0) / 1000
        self._key(PlayersKey(_OSC, None, note.pitch, note.velocity), self._performance.clock.now() - ago, grain=ago)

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
        slot = message.slot
        match message.source, message.number:
            case "note", int(pitch):
                self._key(PlayersKey(slot, message.channel - 1, pitch, message.value), message.when, grain)
            case "cc", int(number) if number in (SUSTAIN, CAPTURE_PEDAL):
                self._pedal(slot, number, message.value >= _PRESSED, message.when)
            case "cc", int(number):
                if number in _ENDS_THE_KEYS:  # Some keyboards send one whenever the last key comes up.
                    self._fingers.let_go(slot, message.channel - 1)
                    self._echoes.end_all(slot)
                if number in _ENDS_THE_SUSTAIN:
                    self._pedal(slot, SUSTAIN, False, message.when)

    def let_go(self, slot: int) -> None:
        """End the keys and the pedals of a device that has gone, since no release will come from it."""
        self._fingers.let_go(slot)
        self._echoes.end_all(slot)
        self._pedal(slot, SUSTAIN, False, self._performance.clock.now())
        self._pedals.pop((slot, CAPTURE_PEDAL), None)

    def doubt_echoes(self) -> None:
        """Forget which of our old notes did not come back, because a new connection may bring echoes."""
        self._echoes.doubt(self._performance.clock.now())

    def _key(self, key: PlayersKey, when: float, grain: float) -> None:
        if self._echoes.is_echo(key, when + grain):
            return
        if key.velocity:
            self._capturing.get_ready()
            self.has_heard = True
            self._performance.start_counting()
            self._fingers.strike(key, when)
        else:
            self._fingers.release(key, when)

    def _pass_on(self, pitch: int, velocity: int, when: float) -> None:
        """Give a key to the capture and to the engine, at the moment of the music to which it was played."""
        performance = self._performance
        when -= self._round_trip()
        self._capturing.add(pitch, velocity, when)
        ago = performance.timeline.seconds_at(performance.position()) + performance.latency - when
        performance.perform(Hear(pitch, max(velocity, 0), min(max(round(ago * 1000), 0), MAX_AGO) or None))

    def _pedal(self, slot: int, number: int, is_down: bool, when: float) -> None:
        if is_down == ((slot, number) in self._pedals):  # A pedal sends many values on its way.
            return
        if is_down:
            self._pedals[slot, number] = when
        held = 0.0 if is_down else when - self._pedals.pop((slot, number))
        if number == SUSTAIN:
            if not any(other != slot and pedal == SUSTAIN for other, pedal in self._pedals):
                self._capturing.add(PEDAL, 127 * is_down, when - self._round_trip())
        elif is_down or held > _HOLD_SECONDS:
            self._capturing.switch(is_down and self._capturing.captured is None)

    def close(self) -> None:
        self._capturing.close()
