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
from collections.abc import Hashable

from livecomp.control.commands import Command, Play
from livecomp.osc.suspect import WINDOW_SECONDS, Action, Suspect, Told
from livecomp.runtime.clock import Clock

_LANDING_SECONDS = 0.15  # the window for a change that has landed, since people do ask for one again soon
_MAX_TOLD, _MAX_SENDERS = 256, 32  # for each subject


class _Subject:
    """One thing that can be set: its latest feedback, and those who send it commands."""

    def __init__(self, clock: Clock, is_asked_for: bool) -> None:
        self._clock, self._numbers = clock, itertools.count()
        self._told: deque[Told] = deque(maxlen=_MAX_TOLD)
        self._expired: Told | None = None  # the last feedback that is too old to come back
        self._senders: dict[Hashable, Suspect] = {}
        self._asked = clock.now() if is_asked_for else -math.inf  # when a command for it last came over OSC

    def record(self, command: Command, when: float, was_pending: bool) -> None:
        self._told.append(Told(next(self._numbers), max(when, self._clock.now()), command, was_pending))

    def _may_be_meant(self, told: Told) -> bool:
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
        sender = self._senders.pop(who) if who in self._senders else Suspect(self._clock)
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
            sender.accuse(told, self._told[-1], obey, at_once=may_be_meant)
        else:
            sender.convict(told, obey, at_once=may_be_meant)
            return not self._may_be_meant(told)
        return False


class FeedbackEchoes:
    """Stands between the OSC server and the conductor, and between the conductor and the OSC output."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._subjects: dict[Hashable, _Subject] = {}  # Only feedback makes one, so no flood can fill the memory.
        self._echoing: dict[Hashable, float] = {}  # senders that have echoed anything, and since when
        self._latest: Command | None = None  # that was received

    def _subject(self, command: Command) -> _Subject:
        key = command.subject
        if key not in self._subjects:
            self._subjects[key] = _Subject(
                self._clock, is_asked_for=self._latest is not None and self._latest.subject == key
            )
        return self._subjects[key]

    def receive(self, sender: Hashable, address: str, command: Command, obey: Action) -> None:
        """Has `obey` called now, later or never."""
        self._latest, subject = command, self._subjects.get(command.subject)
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
