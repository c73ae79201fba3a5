"""Sending each message at its time, and knowing what is left sounding."""

import math
import time
from collections import deque

from msgspec.structs import replace

from livecomp.midi.connection import Connection
from livecomp.midi.echoes import ControllerEchoes
from livecomp.midi.messages import STARTING_SECONDS, Greet
from livecomp.music import midi
from livecomp.runtime.helper_messages import AT_ONCE, Perform
from livecomp.system.time import now

_AFTER_SECONDS = 0.0001  # Waking on the deadline itself would push aside the engine, which is spinning towards it.
_GREETING_SECONDS = 0.1  # the longest wait for a greeting, which takes 1 or 2 ms unless the engine stalls
_SLEEP_SECONDS = 0.003  # The last of a wait is a sleep, which on Windows is finer than waiting on a socket.


class Outlet:
    """Holds messages, in the order given, until their time; or hands them at once to a driver that places them."""

    def __init__(self, connection: Connection, echoes: ControllerEchoes) -> None:
        self.connection = connection
        self._echoes = echoes
        self._starting_until = 0.0  # when a follower will have taken in the last Song Position, Start or Continue
        self._waiting: deque[Perform | Greet] = deque()
        self._sounding = midi.Sounding()
        self._clock_is_running = False
        self._held_until = 0.0
        self._ended: set[bytes] = set()  # note-offs sent early, which the engine will send again

    @property
    def wake_time(self) -> float:
        return max(self._first_due - _SLEEP_SECONDS, self._held_until) if self._waiting else math.inf

    @property
    def _first_due(self) -> float:
        return max(self._waiting[0].when, self._starting_until)

    def wait_for_greeting(self) -> None:
        """Hold all messages briefly, so that the engine's greeting to a new listener can go before any more notes."""
        self._held_until = now() + _GREETING_SECONDS

    def put(self, message: Perform | Greet) -> None:
        if isinstance(message, Greet) and message.when == AT_ONCE:
            self._waiting.appendleft(message)
            self._held_until = 0.0
        elif starters := [data for data in message.messages if midi.is_starting(data)]:
            # Song Position, Start and Continue go early, one by one, so that the pulse and its note keep their time.
            for number, data in enumerate(starters, -len(starters)):
                self._waiting.append(replace(message, when=message.when + number * STARTING_SECONDS, messages=[data]))
            self._waiting.append(replace(message, messages=[data for data in message.messages if data not in starters]))
        else:
            self._waiting.append(message)

    def send_what_is_due(self) -> None:
        """Send the messages whose time has come, or all of them if the driver places them itself.

        It sleeps for the first message at most, so that a dense passage does not keep the process from its input.
        """
        if now() < self._held_until:
            return
        driver_places = self.connection.lead > 0
        if not driver_places and self.wake_time <= now():
            time.sleep(max(self._first_due + _AFTER_SECONDS - now(), 0))
        while self._waiting and (driver_places or self._first_due <= now()):
            self._send(self._waiting.popleft())

    def send_all(self) -> None:
        self.send_what_is_due()
        while self._waiting:
            time.sleep(max(self.wake_time - now(), 0))
            self.send_what_is_due()

    def _send(self, message: Perform | Greet) -> None:
        for data in message.messages:
            if data == midi.CLOCK or data == midi.STOP:
                self._clock_is_running = data == midi.CLOCK
            if isinstance(message, Greet):
                if not midi.is_note_off(data):  # For other listeners that note may go on.
                    self._sounding.note(data)
                self._transmit(message.when, data, message.to)
            elif data in self._ended:
                self._ended.remove(data)
            else:
                if midi.is_note_on(data):
                    self._ended.discard(midi.ending_of(data))
                self._sounding.note(data)
                self._transmit(message.when, data)

    def _transmit(self, when: float, data: bytes, to: tuple[str, ...] = ()) -> None:
        when = max(when, self._starting_until)
        if midi.is_starting(data):
            # What is late for a driver's batch would land on the first frame of the next, with all that follows it.
            when = max(when, now() + self.connection.grain)
        self.connection.send(when, data, to)
        if midi.is_starting(data):
            self._starting_until = max(when, now()) + STARTING_SECONDS
        self._echoes.sent(data, max(when, now()))

    def end_notes(self) -> None:
        for data in self._sounding.release():
            self._transmit(now(), data)
            if midi.is_note_off(data):
                self._ended.add(data)

    def part(self) -> None:
        """End the notes, and leave no channel faded, as nothing more will be sent to this connection."""
        self.end_notes()
        for data in self._sounding.parting():
            self._sounding.note(data)
            self._transmit(now(), data)

    def change_to(self, connection: Connection) -> None:
        """End the old connection's notes and clock, and close it. What is not yet due goes to `connection`."""
        self._held_until = 0.0
        self.send_what_is_due()
        self.part()
        if self._clock_is_running:
            self._transmit(now(), midi.STOP)
        self.connection.close()
        self.connection = connection
