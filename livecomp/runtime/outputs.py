"""What an output is, and how a set of them is served."""

import contextlib
import heapq
import itertools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from livecomp.engine.events import Event
from livecomp.engine.view import View
from livecomp.runtime.clock import Clock, Timer

# The fewest seconds by which an event is committed early: a note has "begun" from then on. They cover a late wake-up,
# a last-moment command that has the note chosen again, and encoding it, all on cold caches.
LEAD = 0.003
_ROUNDING = 0.00001


class Delivery(NamedTuple):
    """A quick action that an output wants done at the time `when`."""

    when: float
    act: Callable[[], object]
    is_exact: bool = True  # A timer would wake too late for an exact one, so the clock blocks for the last stretch.
    expires: float = math.inf  # If a stall puts it off beyond this time, it is left undone.

    @property
    def wake_time(self) -> float:
        return self.when - LEAD if self.is_exact else self.when


class Output(Protocol):
    name: str  # for messages, where it begins a sentence: "The screen"

    @property
    def lead(self) -> float:
        """How many seconds before they sound the output needs the events; 0 if it only watches.

        An output whose lead changes tells the conductor, with `take_leads`.
        """

    def send(self, events: Sequence[Event], when: float, view: View) -> Sequence[Delivery] | None:
        """Take events that sound at `when`, with the engine's state just after them.

        It must not block. What has to wait for its moment, it returns as deliveries. Those for the same time are made
        in the order given. A command's events are for now, and so may be earlier than notes that it has been sent.
        """

    def close(self) -> None: ...


class Outputs:
    """Serves each output in time, whatever the order in which they were added.

    Events go first to those with a lead; then the deliveries that are near are made; and only then come those that
    watch, whose work could otherwise delay a delivery. An output that raises is dropped, and the others go on.
    """

    def __init__(self, clock: Clock, on_failure: Callable[[str], None]) -> None:
        self._clock = clock
        self._on_failure = on_failure
        self._outputs: list[Output] = []
        self._deliveries: list[tuple[float, int, Delivery, Output]] = []  # a heap
        self._order = itertools.count()
        self._timer: Timer | None = None
        self._failures: list[str] = []
        self.lead = LEAD  # the longest of the outputs' leads, by which the conductor must commit early

    def add(self, output: Output) -> None:
        self._outputs = [*self._outputs, output]
        self.take_leads()

    def take_leads(self) -> None:
        self._outputs = sorted(self._outputs, key=lambda each: -each.lead)
        self.lead = max([LEAD, *(output.lead for output in self._outputs)])

    def send(self, events: Sequence[Event], when: float, view: View) -> None:
        for output in self._outputs:
            if self._deliveries and not output.lead:
                self._make_near_deliveries()
            try:
                deliveries = output.send(events, when, view)
            except Exception as error:
                self._drop(output, error)
            else:
                for delivery in deliveries or ():
                    heapq.heappush(self._deliveries, (delivery.when, next(self._order), delivery, output))
        if self._deliveries or self._failures:
            self._go_on()

    def _make_near_deliveries(self) -> None:
        while self._deliveries and self._deliveries[0][2].wake_time <= self._clock.now() + _ROUNDING:
            when, _, delivery, output = heapq.heappop(self._deliveries)
            if output in self._outputs and self._clock.now() < delivery.expires:
                self._clock.hold(when)
                try:
                    delivery.act()
                except Exception as error:
                    self._drop(output, error)

    def deliver_while_waiting(self, until: float, wait: Callable[[float], bool]) -> None:
        """Block until the time `until`, or until `wait` returns True, and make the deliveries that fall due meanwhile.

        `wait` is given the seconds for which it may block.
        """
        while (now := self._clock.now()) < until:
            wake = min(until, self._deliveries[0][2].wake_time) if self._deliveries else until
            if wait(max(wake - now, 0)):
                return
            self._make_near_deliveries()

    def _go_on(self) -> None:
        """Make the deliveries that are near, set the timer for the next one, and report the outputs that failed."""
        self._make_near_deliveries()
        if self._timer:
            self._timer.cancel()
        self._timer = self._clock.call_at(self._deliveries[0][2].wake_time, self._go_on) if self._deliveries else None
        while self._failures:  # Failures are told last, so that no output hears of one amid other events.
            self._on_failure(self._failures.pop(0))

    def _drop(self, output: Output, error: Exception) -> None:
        if output in self._outputs:
            self._outputs = [other for other in self._outputs if other is not output]
            self._clock.in_background(output.close, lambda _: None)
            self._failures.append(f"{output.name} failed ({type(error).__name__}: {error}), and is dropped.")

    def close(self) -> None:
        """Wait for the last deliveries, and close every output, even if one of them raises."""
        while self._deliveries:
            self._clock.hold(self._deliveries[0][2].wake_time)
            self._make_near_deliveries()
        outputs = self._outputs
        self._outputs = []
        with contextlib.ExitStack() as stack:
            for output in outputs:
                stack.callback(output.close)
