"""Clock while stopped, for gear that takes its tempo from the pulses before it is started."""

from collections.abc import Callable

from livecomp.music import midi
from livecomp.runtime.conductor import Conductor


class IdleClock:
    """Offers a pulse at the tempo, for ever. The engine's own pulses take over from Start or Continue to Stop."""

    def __init__(self, conductor: Conductor, offer: Callable[[float], None]) -> None:
        """`offer` is given each pulse's time, a little before."""
        self._conductor, self._offer = conductor, offer
        self._next = conductor.clock.now()
        self._pulse()

    def _pulse(self) -> None:
        conductor, period = self._conductor, 60 / midi.PULSES / self._conductor.view().settings.tempo
        if self._next < conductor.clock.now() - period:  # After a stall there is no burst.
            self._next = conductor.clock.now() + conductor.lead
        self._offer(self._next + max(conductor.latency, 0))  # or else it would queue up behind the engine's last
        self._next += period
        self._timer = conductor.clock.call_at(self._next - conductor.lead, self._pulse)

    def close(self) -> None:
        self._timer.cancel()
