"""Clock while stopped, for gear that takes its tempo from the pulses before it is started."""

from collections.abc import Callable

from livecomp.music import midi
from livecomp.runtime.roles import Timekeeper


class IdleClock:
    """Offers a pulse at the tempo, for ever. The engine's own pulses take over from Start or Continue to Stop."""

    def __init__(self, performance: Timekeeper, offer: Callable[[float], None]) -> None:
        """`offer` is called shortly before each pulse, with the pulse's time."""
        self._performance = performance
        self._offer = offer
        self._next = performance.clock.now()
        self._pulse()

    def _pulse(self) -> None:
        performance = self._performance
        period = 60 / midi.PULSES / self._performance.view().settings.tempo
        if self._next < performance.clock.now() - period:  # After a stall there is no burst.
            self._next = performance.clock.now() + performance.lead
        # Without the latency, the pulse would queue up behind the engine's last messages.
        self._offer(self._next + max(performance.latency, 0))
        self._next += period
        self._timer = performance.clock.call_at(self._next - performance.lead, self._pulse)

    def close(self) -> None:
        self._timer.cancel()
