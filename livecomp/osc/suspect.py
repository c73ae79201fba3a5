"""Judging whether one OSC sender is echoing one setting. `echoes` explains the method and its words."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from livecomp.control.commands import Command
from livecomp.runtime.clock import Clock, Timer

WINDOW_SECONDS = 0.5  # the longest that an echo may take
_JITTER_SECONDS = 0.04  # by which one echo may take longer than the one before
_SILENCE_SECONDS = 2 * _JITTER_SECONDS  # A sender that pauses this long has stopped.
_TRUST_SECONDS = 15.0

Action = Callable[[], object]


class Feedback(NamedTuple):
    """A change of one setting that was sent to the listeners."""

    number: int  # counts the setting's feedback from 0
    when: float
    command: Command
    was_pending: bool  # The change had waited for a beat or a gak line.


class _Step(NamedTuple):
    """A command, and the action that either obeys it or sends its feedback."""

    command: Command
    do: Action


def _do(steps: list[_Step]) -> None:
    for step in steps:
        step.do()


class _Case:
    """The commands and feedback that are held back until a verdict, and the timer that gives the verdict."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._verdict: Timer | None = None
        self._obeyed: Command | None = None  # the command whose feedback is to be held when it comes
        self.commands: list[_Step] = []
        self.feedback: list[_Step] = []

    @property
    def is_open(self) -> bool:
        return self._verdict is not None

    def decide_at(self, deadline: float, verdict: Action) -> None:
        """Open the case, or replace its deadline and verdict."""
        if self._verdict:
            self._verdict.cancel()
        self._verdict = self._clock.call_at(deadline, verdict)

    def hold_command(self, step: _Step) -> None:
        self.commands.append(step)

    def obey_without_feedback(self, step: _Step) -> None:
        """Obey a command now, and have `holds_back` keep its feedback."""
        self._obeyed = step.command
        step.do()

    def holds_back(self, command: Command, send: Action) -> bool:
        """Keep `send` and return True if `command` is the one that was last obeyed without feedback."""
        if command != self._obeyed:
            return False
        self._obeyed = None
        self.feedback.append(_Step(command, send))
        return True

    def discard(self) -> None:
        """Forget all that is held, and leave the deadline as it is."""
        self.commands = []
        self.feedback = []
        self._obeyed = None

    def close(self) -> tuple[list[_Step], list[_Step]]:
        """Cancel the verdict, and return the commands and the feedback that were held."""
        if self._verdict:
            self._verdict.cancel()
        self._verdict = None
        held = self.commands, self.feedback
        self.discard()
        return held


class _Trust:
    """How long a sender that goes to and fro by itself is obeyed without suspicion."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._until = -math.inf
        self._acquittals = 0  # in a row

    @property
    def is_in_force(self) -> bool:
        return self._clock.now() < self._until

    def grant(self, seconds: float) -> None:
        self._until = self._clock.now() + seconds

    def count_acquittal(self) -> None:
        """Grant 1 s for the second acquittal in a row, and twice as long for each further one.

        An echoing sender can be acquitted by mishap, which is why trust is short at first.
        """
        self._acquittals += 1
        if self._acquittals > 1:
            self.grant(min(2 ** (self._acquittals - 2), _TRUST_SECONDS))

    def forget_acquittals(self) -> None:
        self._acquittals = 0

    def end(self) -> None:
        self._until = -math.inf
        self._acquittals = 0


class Suspect:
    """One sender of one setting: how far it has returned the feedback, what is held back, and how it is trusted."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._case = _Case(clock)
        self._trust = _Trust(clock)
        self.returned = -1  # the number of the last feedback that the sender seems to have sent back
        self.has_echoed = False
        self._last_heard = -math.inf
        self._dropped: list[_Step] = []  # the commands that were dropped as echoes, if by its latest message
        self._trial_ends: float | None = None  # None unless it is on trial
        self._needs_a_long_trial = False

    @property
    def is_trusted(self) -> bool:
        return self._trust.is_in_force

    # Suspicion and verdict

    def review_echoing(self, expired: Feedback | None, echoing_since: float) -> None:
        """Take a sender that echoes other settings to echo this one too, unless it has let its feedback go by.

        `expired` is the setting's latest feedback that is too old to come back. `echoing_since` is when the sender
        was first seen to echo anything, or infinity. Feedback that it let go by before then does not count.
        """
        if expired and expired.number > self.returned:
            self.has_echoed = expired.when < echoing_since < math.inf
        else:
            self.has_echoed = self.has_echoed or echoing_since < math.inf

    def let_pass(self, repeated: Feedback) -> None:
        """Count the feedback up to `repeated` as returned, and the sender as one that does not echo."""
        self.returned = repeated.number
        self.has_echoed = False

    def accuse(self, repeated: Feedback, latest: Feedback, obey: Action, at_once: bool) -> None:
        """Hold back a command that repeats earlier feedback; or, if it is to be obeyed `at_once`, its feedback.

        If it is an echo, the echo of `latest` will take as long. The sender is acquitted if that one does not come.
        """
        self.returned = repeated.number
        deadline = self._clock.now() + latest.when - repeated.when + _JITTER_SECONDS
        self._case.decide_at(deadline, partial(self._acquit, latest))
        if at_once:
            self._case.obey_without_feedback(_Step(repeated.command, obey))
        else:
            self._case.hold_command(_Step(repeated.command, obey))

    def convict(self, latest: Feedback, obey: Action, at_once: bool) -> None:
        """Take a command that repeats the latest feedback as proof that the commands held before it were echoes.

        They are dropped, and so is this one unless it is to be obeyed `at_once`. Feedback that was held is still sent,
        since a sender that goes to and fro in a steady rhythm looks the same. If that feedback comes back too, the
        sender has echoed before, so its commands are held and dropped, and the exchange ends.
        """
        if self._case.is_open:
            self.has_echoed = True
            self._trust.forget_acquittals()
        else:  # It has sent back a lone change, as an echoing surface does.
            self._needs_a_long_trial = True
        self.returned = latest.number
        commands, feedback = self._case.close()
        _do(feedback)
        if at_once:
            obey()
        elif commands:
            self._dropped = [*commands, _Step(latest.command, obey)]

    def _acquit(self, awaited: Feedback) -> None:
        """Release all that was held, because the echo of `awaited` has not come in time."""
        self.let_pass(awaited)
        self._trust.count_acquittal()
        commands, feedback = self._case.close()
        _do(feedback + commands)

    # The trial

    def hear(self, command: Command, obey: Action) -> bool:
        """Note that a message has come. If the sender is on trial, obey it without feedback and return True.

        A sender whose echoes were dropped should fall silent. If it starts the same round again at once, its trial
        begins, and the dropped commands are obeyed after all. A sender that goes on to the end of its trial with no
        feedback cannot be echoing, and is trusted. The first trial is short, unless the sender has sent back a lone
        change; any other outlasts the slowest echo.
        """
        now = self._clock.now()
        pause = now - self._last_heard
        self._last_heard = now
        if pause > WINDOW_SECONDS:
            self._trust.end()
        dropped, self._dropped = self._dropped, []
        if dropped and dropped[0].command == command and pause < _SILENCE_SECONDS:
            self._trial_ends = now + (WINDOW_SECONDS if self._needs_a_long_trial else _JITTER_SECONDS)
        elif self._trial_ends is None:
            return False
        for step in (*dropped, _Step(command, obey)):
            self._case.obey_without_feedback(step)
        if now < self._trial_ends:
            self._case.decide_at(now + _SILENCE_SECONDS, self._abandon_trial)
        else:
            self._pass_trial()
        return True

    def _abandon_trial(self) -> None:
        """End the trial of a sender that has fallen silent, and send only the feedback of its last value."""
        self._trial_ends = None
        _, feedback = self._case.close()
        _do(feedback[-1:])

    def _pass_trial(self) -> None:
        """Trust a sender that has gone on to the end of its trial, and send all the feedback that it is owed."""
        self._trust.grant(math.inf if self._needs_a_long_trial else _TRUST_SECONDS)
        self._needs_a_long_trial = True
        self._trial_ends = None
        _, feedback = self._case.close()
        _do(feedback)

    # What is held back

    @property
    def holds_feedback(self) -> bool:
        return bool(self._case.feedback)

    def holds_back(self, command: Command, send: Action) -> bool:
        """Keep `send` and return True if it is the feedback of a command that was obeyed under suspicion."""
        return self._case.holds_back(command, send)

    def supersede(self) -> None:
        """Forget all that is held, since it must not replace the newer value that the setting now has."""
        self._case.discard()

    def give_way_to(self, command: Command) -> None:
        """Forget all that is held, since `command` is surely meant and is about to be obeyed.

        If a suspect has set the same value already, `command` will cause no feedback, so the held feedback is sent.
        """
        feedback = self._case.feedback
        self._case.discard()
        if feedback and feedback[-1].command == command:
            _do(feedback)
