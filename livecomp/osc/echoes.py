"""Recognising our own feedback when a surface sends it back, as a slider that is wired both ways does.

While two values of one setting are under way, each echo would change it again, for ever. But a performer who goes back
to the last value sends the very same message, and must be obeyed. So a message that repeats recent feedback only puts
its sender under suspicion:

1. The sender is *accused*, and something is held back. That is the command itself if the sender has echoed before, or
   if the change did not come over OSC. Otherwise it is only the command's feedback, so that an ordinary sender is
   obeyed at once.
2. It is *convicted* if the later feedback comes back too, which leaves the setting where it was. Held commands are
   dropped.
3. It is *acquitted* if the later feedback does not come back in time. All that was held is released.

A sender that goes to and fro quickly can be convicted wrongly. If it goes on regardless, it is put on *trial*: it is
obeyed, but gets no feedback that it could echo. Passing a trial, or several acquittals in a row, earns it *trust*: it
is not suspected again until the trust runs out or the sender pauses.
"""

import itertools
import math
from collections import deque
from collections.abc import Hashable

from livecomp.control.commands import Command, Play
from livecomp.osc.suspect import WINDOW_SECONDS, Action, Feedback, Suspect
from livecomp.runtime.clock import Clock

_LANDING_SECONDS = 0.15  # the window for a change that has landed on a line, since people do ask for one again soon
_MAX_FEEDBACK = 256  # for each subject
_MAX_SENDERS = 32  # for each subject, and of those that are known to echo


class _Subject:
    """One thing that can be set: its recent feedback, and the senders of commands for it."""

    def __init__(self, clock: Clock, is_asked_for: bool) -> None:
        self._clock = clock
        self._numbers = itertools.count()
        self._recent: deque[Feedback] = deque(maxlen=_MAX_FEEDBACK)
        self._expired: Feedback | None = None  # the latest feedback that is too old to come back
        self._senders: dict[Hashable, Suspect] = {}  # in the order in which they were last heard
        self._asked = clock.now() if is_asked_for else -math.inf  # when a command that may be meant last came over OSC

    def record(self, command: Command, when: float, was_pending: bool) -> None:
        self._recent.append(Feedback(next(self._numbers), max(when, self._clock.now()), command, was_pending))

    def holds_back(self, command: Command, send: Action) -> bool:
        """Return True if a suspect keeps this feedback. Otherwise it supersedes all that the suspects hold."""
        if any(sender.holds_back(command, send) for sender in self._senders.values()):
            return True
        for sender in self._senders.values():
            sender.supersede()
        return False

    def forget_who_asked(self) -> None:
        """Treat the recent feedback as if no OSC command had caused it, so that a repeat is not obeyed at once."""
        self._asked = -math.inf

    def receive(self, who: Hashable, command: Command, obey: Action, echoing_since: float) -> bool:
        """Call `obey` now, later or never. Return True if the message shows that its sender echoes.

        It shows that by repeating the latest feedback when no sender would have a reason to.
        """
        self._expire_feedback()
        sender = self._suspect(who)
        if sender.hear(command, obey):
            return False
        sender.review_echoing(self._expired, echoing_since)
        repeated = self._repeated_by(sender, command)
        if repeated and sender.is_trusted:
            sender.let_pass(repeated)
            repeated = None
        if repeated is None:
            self._obey_in_full(command, obey)
            return False
        # Once a suspect has been obeyed, only obeying what comes behind it puts the value back.
        has_strayed = any(each.holds_feedback for each in self._senders.values())
        at_once = has_strayed or (not sender.has_echoed and self._may_be_meant(repeated))
        if at_once:
            self._asked = self._clock.now()
        if repeated is not self._recent[-1]:
            sender.accuse(repeated, self._recent[-1], obey, at_once)
            return False
        sender.convict(repeated, obey, at_once)
        return not self._may_be_meant(repeated)

    def _expire_feedback(self) -> None:
        now = self._clock.now()
        while self._recent and now - self._recent[0].when > WINDOW_SECONDS:
            self._expired = self._recent.popleft()

    def _suspect(self, who: Hashable) -> Suspect:
        """Return what is known of a sender. To make room for a new one, forget the one that has been silent longest."""
        self._senders[who] = self._senders.pop(who) if who in self._senders else Suspect(self._clock)
        if len(self._senders) > _MAX_SENDERS:
            del self._senders[next(iter(self._senders))]
        return self._senders[who]

    def _repeated_by(self, sender: Suspect, command: Command) -> Feedback | None:
        """Return the earliest feedback that equals `command`, among that which the sender has yet to return."""
        return next((each for each in self._recent if each.number > sender.returned and each.command == command), None)

    def _may_be_meant(self, feedback: Feedback) -> bool:
        """Return whether a sender that does not echo would be likely to repeat `feedback` now."""
        # Without a window of its own, the echo of a seek that has landed would land again, on every line.
        if feedback.was_pending and self._asked < feedback.when:
            return self._clock.now() - feedback.when > _LANDING_SECONDS
        return self._asked > feedback.when - WINDOW_SECONDS

    def _obey_in_full(self, command: Command, obey: Action) -> None:
        """Obey a command that is no echo, in place of all that is held back."""
        self._asked = self._clock.now()
        for sender in self._senders.values():
            sender.give_way_to(command)
        obey()


class FeedbackEchoes:
    """Keeps echoes from being obeyed. The OSC server passes it each command, and the OSC output all feedback."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._subjects: dict[Hashable, _Subject] = {}  # Only feedback makes one, so no flood can fill the memory.
        self._echoing: dict[Hashable, float] = {}  # senders that have echoed anything, and since when
        self._last_received: Command | None = None

    def _subject(self, command: Command) -> _Subject:
        key = command.subject
        if key not in self._subjects:
            is_asked_for = self._last_received is not None and self._last_received.subject == key
            self._subjects[key] = _Subject(self._clock, is_asked_for)
        return self._subjects[key]

    def receive(self, sender: Hashable, address: str, command: Command, obey: Action) -> None:
        """Call `obey` now, later or never, as `command` proves to be meant or an echo."""
        self._last_received = command
        subject = self._subjects.get(command.subject)
        who = sender, address.count("/")  # Each form of a switch's address has an echo of its own.
        if subject is None:
            obey()
        elif subject.receive(who, command, obey, self._echoing.get(sender, math.inf)):
            self.notice_echo(sender)

    def notice_echo(self, sender: Hashable) -> None:
        """Remember that `sender` echoes, since it has sent back something that it had no reason to send."""
        self._echoing.setdefault(sender, self._clock.now())
        if len(self._echoing) > _MAX_SENDERS:
            del self._echoing[next(iter(self._echoing))]

    def notice_panic(self) -> None:
        """Keep the echo of an earlier play from undoing a panic, even for a moment."""
        self._subject(Play()).forget_who_asked()

    def holds_back(self, command: Command, send: Action) -> bool:
        """Return True if the feedback for `command` must not be sent now. Then `send` is called later or never."""
        return self._subject(command).holds_back(command, send)

    def record(self, command: Command, when: float = -math.inf, was_pending: bool = False) -> None:
        """Note that the feedback for `command` is sent at `when`, or now if that is later."""
        self._subject(command).record(command, when, was_pending)
