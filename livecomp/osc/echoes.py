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
_SILENCE_SECONDS = 2 * _JITTER_SECONDS
_TRUST_SECONDS = 15.0
_MAX_TOLD, _MAX_SENDERS = 256, 32  # for each subject

Action = Callable[[], object]


class _Told(NamedTuple):
    number: int
    when: float
    command: Command
    was_pending: bool


class _Step(NamedTuple):
    """Something that is held back, and the command that it carries out or tells of."""

    command: Command
    do: Action


class _Sender:
    """What is known of one sender, on one subject."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self.returned = -1  # the number of the last feedback that it seems to have sent back
        self.has_echoed = False
        self._verdict: Timer | None = None  # runs while it is under suspicion
        self._commands: list[_Step] = []  # held back
        self._feedback: list[_Step] = []  # held back
        self._obeyed: Command | None = None  # a suspect whose feedback is yet to come
        self._dropped: list[_Step] = []  # the commands that its last message seemed to prove echoes
        self._trial_ends: float | None = None
        self._needs_a_long_trial = False
        self._acquittals = 0  # in a row
        self._heard = self._trusted_until = -math.inf

    @property
    def holds_feedback(self) -> bool:
        return bool(self._feedback)

    @property
    def is_trusted(self) -> bool:
        """One that goes to and fro by itself is let be for a while, if it goes on."""
        return self._clock.now() < self._trusted_until

    def is_on_trial(self, command: Command, obey: Action) -> bool:
        """Asked first for each of its messages. If so, the command has been obeyed.

        After its echoes were dropped, a sender should fall silent. One that goes round again is tried: it is obeyed,
        but gets no feedback. If it still goes on, it cannot be echoing. A sender that has never looked like an echo
        before gets a short trial first, and only later one that outlasts any echo.
        """
        now = self._clock.now()
        pause, self._heard, dropped, self._dropped = now - self._heard, now, self._dropped, []
        if pause > WINDOW_SECONDS:
            self._acquittals, self._trusted_until = 0, -math.inf
        if dropped and dropped[0].command == command and pause < _SILENCE_SECONDS:
            self._trial_ends = now + (WINDOW_SECONDS if self._needs_a_long_trial else _JITTER_SECONDS)
        elif self._trial_ends is None:
            return False
        for step in (*dropped, _Step(command, obey)):
            self._obeyed = step.command
            step.do()
        if now < self._trial_ends:
            self._wait_for_verdict(now + _SILENCE_SECONDS, lambda: self._end_trial(self._feedback[-1:]))
        else:
            self._trusted_until = math.inf if self._needs_a_long_trial else now + _TRUST_SECONDS
            self._needs_a_long_trial = True
            self._end_trial(self._feedback)
        return True

    def _end_trial(self, feedback: list[_Step]) -> None:
        self._close_case()
        self._trial_ends = None
        _do(feedback)

    def _wait_for_verdict(self, deadline: float, verdict: Action) -> None:
        if self._verdict:
            self._verdict.cancel()
        self._verdict = self._clock.call_at(deadline, verdict)

    def _close_case(self) -> None:
        if self._verdict:
            self._verdict.cancel()
        self._verdict = None
        self.supersede()

    def take_stock(self, expired: _Told | None, echoing_since: float) -> None:
        """A sender that echoes other things is taken to echo this too, until it lets some feedback go by."""
        if expired and expired.number > self.returned:
            self.has_echoed = expired.when < echoing_since < math.inf
        else:
            self.has_echoed = self.has_echoed or echoing_since < math.inf

    def let_pass(self, told: _Told) -> None:
        self.returned, self.has_echoed = told.number, False

    def suspect(self, told: _Told, latest: _Told, obey: Action, at_once: bool) -> None:
        """It has repeated `told`. If that is an echo, the one of `latest` will take as long."""
        self.returned = told.number
        deadline = self._clock.now() + latest.when - told.when + _JITTER_SECONDS
        self._wait_for_verdict(deadline, partial(self._acquit, latest))
        if at_once:
            self._obeyed = told.command
            obey()
        else:
            self._commands.append(_Step(told.command, obey))

    def convict(self, latest: _Told, obey: Action, at_once: bool) -> None:
        """It has repeated the latest feedback, so any suspects before it were echoes.

        A sender that goes to and fro in a steady rhythm looks the same, and is owed its feedback. So that is still
        sent. If it comes back too, the commands are held back, and all is quiet.
        """
        commands, feedback = self._commands, self._feedback
        if self._verdict:
            self.has_echoed, self._acquittals = True, 0
        else:  # It has sent back a lone change.
            self._needs_a_long_trial = True
        self.returned = latest.number
        self._close_case()
        _do(feedback)
        if at_once:
            obey()
        elif commands:
            self._dropped = [*commands, _Step(latest.command, obey)]

    def _acquit(self, awaited: _Told) -> None:
        """An echoing sender can be acquitted by mishap, so the trust that it earns is short at first."""
        self.returned, self.has_echoed = awaited.number, False
        self._acquittals += 1
        if self._acquittals > 1:
            self._trusted_until = self._clock.now() + min(2 ** (self._acquittals - 2), _TRUST_SECONDS)
        held = self._feedback + self._commands
        self._close_case()
        _do(held)

    def holds_back(self, command: Command, send: Action) -> bool:
        if command != self._obeyed:
            return False
        self._obeyed = None
        self._feedback.append(_Step(command, send))
        return True

    def give_way_to(self, command: Command) -> None:
        """That one is surely meant. If a suspect has carried it out already, it will cause no feedback of its own."""
        feedback = self._feedback
        self.supersede()
        if feedback and feedback[-1].command == command:
            _do(feedback)

    def supersede(self) -> None:
        """There is a newer value, which nothing held back may replace."""
        self._commands, self._feedback, self._obeyed = [], [], None


def _do(steps: list[_Step]) -> None:
    for step in steps:
        step.do()


class _Subject:
    """One thing that can be set: its latest feedback, and those who send it commands."""

    def __init__(self, clock: Clock, is_asked_for: bool) -> None:
        self._clock, self._numbers = clock, itertools.count()
        self._told: deque[_Told] = deque(maxlen=_MAX_TOLD)
        self._expired: _Told | None = None  # the last feedback that is too old to come back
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

    def forget_who_asked(self) -> None:
        self._asked = -math.inf

    def receive(self, who: Hashable, command: Command, obey: Action, echoing_since: float) -> bool:
        """True if it shows that its sender echoes: it repeated feedback that nobody had asked for over OSC."""
        now = self._clock.now()
        while self._told and now - self._told[0].when > WINDOW_SECONDS:
            self._expired = self._told.popleft()
        sender = self._senders.pop(who) if who in self._senders else _Sender(self._clock)
        self._senders[who] = sender
        if sender.is_on_trial(command, obey):
            return False
        sender.take_stock(self._expired, echoing_since)
        if len(self._senders) > _MAX_SENDERS:
            del self._senders[next(iter(self._senders))]
        repeated = (told for told in self._told if told.number > sender.returned and told.command == command)
        told = next(repeated, None)
        if sender.is_trusted and told:
            sender.let_pass(told)
            told = None
        # Once a suspect has been obeyed, only obeying what comes behind it puts the value back.
        has_strayed = any(each.holds_feedback for each in self._senders.values())
        may_be_meant = told is None or has_strayed or (not sender.has_echoed and self._may_be_meant(told))
        if may_be_meant:
            self._asked = now
        if told is None:
            for each in self._senders.values():
                each.give_way_to(command)
            obey()
        elif told is not self._told[-1]:
            sender.suspect(told, self._told[-1], obey, at_once=may_be_meant)
        else:
            sender.convict(told, obey, at_once=may_be_meant)
            return not self._may_be_meant(told)
        return False


class Echoes:
    """Stands between the OSC server and the conductor, and between the conductor and the OSC output."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._subjects: dict[Hashable, _Subject] = {}  # Only feedback makes one, so no flood can fill the memory.
        self._echoing: dict[Hashable, float] = {}  # senders that have echoed anything, and since when
        self._latest: Command | None = None  # that was received

    def _subject(self, command: Command) -> _Subject:
        key = _key(command)
        if key not in self._subjects:
            self._subjects[key] = _Subject(
                self._clock, is_asked_for=self._latest is not None and _key(self._latest) == key
            )
        return self._subjects[key]

    def receive(self, sender: Hashable, address: str, command: Command, obey: Action) -> None:
        """Has `obey` called now, later or never."""
        self._latest, subject = command, self._subjects.get(_key(command))
        who = sender, address.count("/")  # Each form of a switch's address has an echo of its own.
        if subject is None:
            obey()
        elif subject.receive(who, command, obey, self._echoing.get(sender, math.inf)):
            self.notice_echo(sender)

    def notice_echo(self, sender: Hashable) -> None:
        """It has sent back something that it had no reason to send."""
        self._echoing.setdefault(sender, self._clock.now())
        if len(self._echoing) > _MAX_SENDERS:
            del self._echoing[next(iter(self._echoing))]

    def notice_panic(self) -> None:
        """The echo of an earlier play must not undo it, even for a moment."""
        self._subject(Play()).forget_who_asked()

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
