"""Knowing our own feedback when a surface sends it back, as a slider that is wired both ways does.

While two values of one setting are under way, each echo would change it again, for ever. But a performer who goes back
to the last value sends the very same message, and must be obeyed. So a message that repeats earlier feedback is only a
*suspect*. It proves to be an echo if the later feedback comes back behind it, which leaves the setting where it was.
Until then something is held back, and is let go if no such proof comes:

- the command itself, if its sender has echoed before, or if the change did not come over OSC;
- otherwise only its feedback, so that no command of an ordinary sender is ever late.
"""

import itertools
import math
from collections import deque
from collections.abc import Callable, Hashable
from functools import partial
from typing import NamedTuple

from livecomp.control.commands import Command, HoldCycle, Play, Stop, SwitchCycle
from livecomp.runtime.clock import Clock, Timer

WINDOW_SECONDS = 0.5  # the longest that an echo may take
_LANDING_SECONDS = 0.15  # the same, for a change that has landed, since people do ask for one again soon
_JITTER_SECONDS = 0.04  # by which one echo may take longer than the one before
_LONGEST_TRUST_SECONDS = 60.0
_MAX_TOLD, _MAX_SENDERS = 256, 32  # for each subject

Action = Callable[[], object]


class _Told(NamedTuple):
    number: int
    when: float
    command: Command
    was_pending: bool


class _Sender:
    """What is known of one sender, on one subject."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self.returned = -1  # the number of the last feedback that it seems to have sent back
        self.has_echoed = False
        self._verdict: Timer | None = None  # runs while it is under suspicion
        self._commands: list[Action] = []  # held back
        self._feedback: list[Action] = []  # held back
        self._obeyed: Command | None = None  # a suspect whose feedback is yet to come
        self._last_held: Command | None = None  # what the last of `_feedback` tells
        self._mistakes = 0  # suspicions in a row that came to nothing
        self._heard = self._trusted_until = -math.inf

    def is_trusted(self) -> bool:
        """Asked for each of its messages. One that goes to and fro by itself is let be for a while, if it goes on."""
        now = self._clock.now()
        if now - self._heard > WINDOW_SECONDS:
            self._mistakes, self._trusted_until = 0, -math.inf
        self._heard = now
        return now < self._trusted_until

    def take_expiry(self, number: int) -> None:
        """That feedback can come back no more. A sender that has let it go by does not echo."""
        self.has_echoed = self.has_echoed and self.returned >= number

    def let_pass(self, told: _Told) -> None:
        self.returned = told.number

    def suspect(self, told: _Told, latest: _Told, obey: Action, at_once: bool) -> None:
        """It has repeated `told`. If that is an echo, the one of `latest` will take as long."""
        self.returned = told.number
        if self._verdict:
            self._verdict.cancel()
        self._verdict = self._clock.call_at(
            self._clock.now() + latest.when - told.when + _JITTER_SECONDS, partial(self._acquit, latest)
        )
        if at_once:
            self._obeyed = told.command
            obey()
        else:
            self._commands.append(obey)

    def convict(self, latest: _Told, obey: Action) -> None:
        """It has repeated the latest feedback, so any suspects before it were echoes.

        A sender that goes to and fro in a steady rhythm looks the same, and is owed its feedback. So that is still
        sent. If it comes back too, the commands are held back, and all is quiet.
        """
        feedback, self._commands, self._feedback = self._feedback, [], []
        self.returned, self._obeyed = latest.number, None
        if self._verdict:
            self._verdict.cancel()
            self._verdict, self.has_echoed, self._mistakes = None, True, 0
        for send in feedback:
            send()
        obey()

    def _acquit(self, awaited: _Told) -> None:
        """An echoing sender can be acquitted by mishap, so the trust that it earns is short at first."""
        self.returned = awaited.number
        self._verdict, self.has_echoed, self._obeyed = None, False, None
        self._mistakes += 1
        if self._mistakes >= 2:
            self._trusted_until = self._clock.now() + min(2 ** (self._mistakes - 2), _LONGEST_TRUST_SECONDS)
        held, self._commands, self._feedback = self._feedback + self._commands, [], []
        for action in held:
            action()

    def holds_back(self, command: Command, send: Action) -> bool:
        if command != self._obeyed:
            return False
        self._obeyed, self._last_held = None, command
        self._feedback.append(send)
        return True

    def give_way_to(self, command: Command) -> None:
        """That one is surely meant. If a suspect has carried it out already, it will cause no feedback of its own."""
        feedback = self._feedback if command == self._last_held else []
        self.supersede()
        for send in feedback:
            send()

    def supersede(self) -> None:
        """There is a newer value, which nothing held back may replace."""
        self._commands, self._feedback, self._obeyed = [], [], None


class _Subject:
    """One thing that can be set: its latest feedback, and those who send it commands."""

    def __init__(self, clock: Clock, is_asked_for: bool) -> None:
        self._clock, self._numbers = clock, itertools.count()
        self._told: deque[_Told] = deque(maxlen=_MAX_TOLD)
        self._expired = -1  # the number of the last feedback that is too old to come back
        self._senders: dict[Hashable, _Sender] = {}
        self._asked = clock.now() if is_asked_for else -math.inf  # when a command for it last came over OSC

    def record(self, command: Command, when: float, was_pending: bool) -> None:
        self._told.append(_Told(next(self._numbers), max(when, self._clock.now()), command, was_pending))

    def _may_be_meant(self, told: _Told) -> bool:
        """Whether a sender that does not echo would be likely to repeat that feedback now."""
        if told.was_pending and self._asked < told.when:  # Else the echo of a seek would land again, on every line.
            return self._clock.now() - told.when > _LANDING_SECONDS
        return self._asked > told.when - WINDOW_SECONDS

    def holds_back(self, command: Command, send: Action) -> bool:
        if any(sender.holds_back(command, send) for sender in self._senders.values()):
            return True
        for sender in self._senders.values():
            sender.supersede()
        return False

    def receive(self, who: Hashable, command: Command, obey: Action) -> None:
        now = self._clock.now()
        while self._told and now - self._told[0].when > WINDOW_SECONDS:
            self._expired = self._told.popleft().number
        sender = self._senders.pop(who) if who in self._senders else _Sender(self._clock)
        self._senders[who] = sender
        sender.take_expiry(self._expired)
        if len(self._senders) > _MAX_SENDERS:
            del self._senders[next(iter(self._senders))]
        repeated = (told for told in self._told if told.number > sender.returned and told.command == command)
        told = next(repeated, None)
        if sender.is_trusted() and told:
            sender.let_pass(told)
            told = None
        may_be_meant = told is None or (not sender.has_echoed and self._may_be_meant(told))
        if may_be_meant:
            self._asked = now
        if told is None:
            for each in self._senders.values():
                each.give_way_to(command)
            obey()
        elif told is not self._told[-1]:
            sender.suspect(told, self._told[-1], obey, at_once=may_be_meant)
        else:
            sender.convict(told, obey if may_be_meant else lambda: None)


class Echoes:
    """Stands between the OSC server and the conductor, and between the conductor and the OSC output."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._subjects: dict[Hashable, _Subject] = {}  # Only feedback makes one, so no flood can fill the memory.
        self._latest: Command | None = None  # that was received

    def _subject(self, command: Command) -> _Subject:
        key = _key(command)
        if key not in self._subjects:
            self._subjects[key] = _Subject(
                self._clock, is_asked_for=self._latest is not None and _key(self._latest) == key
            )
        return self._subjects[key]

    def receive(self, who: Hashable, command: Command, obey: Action) -> None:
        """Has `obey` called now, later or never."""
        self._latest = command
        if subject := self._subjects.get(_key(command)):
            subject.receive(who, command, obey)
        else:
            obey()

    def holds_back(self, command: Command, send: Action) -> bool:
        """Asked before feedback is sent. If so, `send` is called later or never."""
        return self._subject(command).holds_back(command, send)

    def record(self, command: Command, when: float = -math.inf, was_pending: bool = False) -> None:
        """That feedback is being sent, at that time or else now."""
        self._subject(command).record(command, when, was_pending)


def _key(command: Command) -> Hashable:
    if isinstance(command, SwitchCycle | HoldCycle):
        return command.address, command.cycle
    return Play if isinstance(command, Play | Stop) else command.address
