"""What is known of one OSC sender that may be echoing one thing. `echoes` explains the method."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from livecomp.control.commands import Command
from livecomp.runtime.clock import Clock, Timer

WINDOW_SECONDS = 0.5  # the longest that an echo may take
_JITTER_SECONDS = 0.04  # by which one echo may take longer than the one before
_SILENCE_SECONDS = 2 * _JITTER_SECONDS
_TRUST_SECONDS = 15.0

Action = Callable[[], object]


class Told(NamedTuple):
    """Feedback that was sent."""

    number: int
    when: float
    command: Command
    was_pending: bool


class _Step(NamedTuple):
    """Something that is held back, and the command that it carries out or tells of."""

    command: Command
    do: Action


class Suspect:
    """Holds back its commands or their feedback while it is under suspicion, and lets them go or drops them."""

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

    def take_stock(self, expired: Told | None, echoing_since: float) -> None:
        """A sender that echoes other things is taken to echo this too, until it lets some feedback go by."""
        if expired and expired.number > self.returned:
            self.has_echoed = expired.when < echoing_since < math.inf
        else:
            self.has_echoed = self.has_echoed or echoing_since < math.inf

    def let_pass(self, told: Told) -> None:
        self.returned, self.has_echoed = told.number, False

    def accuse(self, told: Told, latest: Told, obey: Action, at_once: bool) -> None:
        """It has repeated `told`. If that is an echo, the one of `latest` will take as long."""
        self.returned = told.number
        deadline = self._clock.now() + latest.when - told.when + _JITTER_SECONDS
        self._wait_for_verdict(deadline, partial(self._acquit, latest))
        if at_once:
            self._obeyed = told.command
            obey()
        else:
            self._commands.append(_Step(told.command, obey))

    def convict(self, latest: Told, obey: Action, at_once: bool) -> None:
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

    def _acquit(self, awaited: Told) -> None:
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
