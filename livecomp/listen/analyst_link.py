"""The engine's end of the analysing process."""

from collections import deque
from collections.abc import Callable

from livecomp.listen.messages import Answer, FromAnalyst, Refused, Request
from livecomp.runtime.clock import Clock
from livecomp.runtime.supervisor import Supervisor
from livecomp.system.children import Launch

OnAnswer = Callable[[Answer], None]


class AnalystLink:
    """Sends the analysing process one request at a time, in order. The process is started when it is first wanted."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._analyst_process: Supervisor | None = None
        self._is_there = False
        self._asked: deque[tuple[Request, OnAnswer]] = deque()  # The first is being worked on, if the process is there.

    @property
    def is_busy(self) -> bool:
        return bool(self._asked)

    def start(self) -> None:
        self._analyst_process = self._analyst_process or Supervisor(
            self._clock,
            lambda: Launch("livecomp.listen.analyst").meet(FromAnalyst),
            on_message=self._answer,
            on_loss=self._lose,
            on_restart=self._arrive,
        )

    def ask(self, request: Request, on_answer: OnAnswer) -> None:
        self.start()
        self._asked.append((request, on_answer))
        if len(self._asked) == 1:
            self._send()

    def _send(self) -> None:
        if self._analyst_process and self._is_there and self._asked:
            self._analyst_process.send(self._asked[0][0])

    def _arrive(self) -> None:
        self._is_there = True
        self._send()

    def _answer(self, answer: Answer) -> None:
        _, on_answer = self._asked.popleft()
        self._send()
        on_answer(answer)

    def _lose(self) -> None:
        """Refuse the request that the lost process was working on. It is not sent again, as it may be the cause."""
        self._is_there = False
        if self._asked:
            self._answer(Refused("The analysing process was lost."))

    def close(self) -> None:
        if self._analyst_process:
            self._analyst_process.close()
