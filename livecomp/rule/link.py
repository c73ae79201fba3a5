"""The engine's end of a rule that runs live."""

import os
from collections.abc import Callable
from functools import partial

from livecomp.control.rule_option import RuleFile
from livecomp.errors import LivecompError
from livecomp.generators.rule import RuleQuestion
from livecomp.preset.file import dump_preset
from livecomp.preset.model import Preset
from livecomp.rule.calling import Faults
from livecomp.rule.messages import FromRule, RuleAnswer, RuleNews, RulePreset, RuleReady
from livecomp.runtime.roles import Reporting
from livecomp.runtime.supervisor import Supervisor
from livecomp.system.channel import Channel, Message
from livecomp.system.children import Child, Launch
from livecomp.system.door import knock
from livecomp.system.loop import unwatch, watch

_LOADING_SECONDS = 60
_CLOSING_SECONDS = 0.3  # A rule that is still busy after so long is killed.
_AT_ONCE = 0.0
_MOST_NEWS = 4  # lines between two turns of the clock


class _Borrowed:
    """A rule that runs in the program which called `perform`. It is not ours to start again or to end."""

    def __init__(self, key: str, on_message: Callable[[FromRule], None]) -> None:
        self._channel = Channel(knock(key), FromRule)
        self._on_message = on_message
        self._is_open = True
        watch(self._channel.socket, self._read)

    def send(self, message: Message) -> None:
        self._channel.send(message)

    def listen(self, seconds: float) -> bool:
        if self._is_open and self._channel.wait(seconds):
            self._read()
        return self._is_open

    def _read(self) -> None:
        messages = self._channel.receive()
        if messages is None:
            self.close()
        for message in messages or ():
            self._on_message(message)

    def close(self, patience_seconds: float = 0) -> None:
        if self._is_open:
            self._is_open = False
            unwatch(self._channel.socket)
            self._channel.socket.close()


class RuleLink:
    """Puts the engine's questions to a rule, one at a time. A rule that is still busy is not asked again."""

    def __init__(self, performance: Reporting, patience: float) -> None:
        """`patience` is how many seconds the rule has for each answer."""
        self._performance = performance
        self.patience = patience
        self.name = ""  # the function's name, once there is one
        self._where = "The rule"
        self._peer: Supervisor | _Borrowed | None = None
        self._told: Preset | None = None  # the preset that the rule has been sent
        self._owed: RuleQuestion | None = None  # the question whose answer has not come
        self._node: int | None = None
        self._news: list[RuleNews] = []
        self._faults = Faults(self._complain)

    def run_file(self, file: RuleFile, launch: Launch) -> None:
        """Block until the launched process has loaded that file. Raises LivecompError if it cannot."""
        child = launch.meet(FromRule)
        self._wait_until_loaded(child, file)
        self._peer = Supervisor(
            self._performance.clock,
            lambda: Launch(file.PROCESS, file).meet(FromRule),
            on_message=self._take,
            on_loss=self._lose,
            on_restart=self._begin,
            first=child,
        )
        self._begin()

    def _wait_until_loaded(self, child: Child, file: RuleFile) -> None:
        while not self.name:
            messages = child.channel.receive() if child.channel.wait(_LOADING_SECONDS) else None
            if messages is None:
                raise LivecompError(f"{os.path.basename(file.path)} crashed or hung while it was being loaded.")
            for message in messages:
                if isinstance(message, RuleNews) and message.is_error:
                    raise LivecompError(message.text)
                self._take(message)

    def borrow(self, key: str, before_playing: bool = False) -> None:
        """From now on ask the rule that waits behind the door which `key` names.

        With `before_playing`, no note can be delayed yet, and so this blocks until the rule is ready.
        """
        peer = _Borrowed(key, self._take)
        if before_playing:
            peer.listen(_LOADING_SECONDS)
        if earlier := self._peer:
            earlier.close(_AT_ONCE)
        self._peer = peer
        self._begin()

    def _begin(self) -> None:
        self._owed = None
        self._faults = Faults(self._complain)
        self._tell_of(self._performance.view().preset)

    def _tell_of(self, preset: Preset) -> None:
        assert self._peer
        self._told = preset
        self._peer.send(RulePreset(preset.name, dump_preset(preset).decode()))

    def _lose(self) -> None:
        self._complain(f"{self._where}: the rule hung or crashed, and is started again.")

    def pose(self, preset: Preset, question: RuleQuestion) -> bool:
        """Send the rule a question, and return True; or return False if it is busy or away."""
        if not (self._peer and self._peer.listen(0)) or self._owed:
            return False
        if preset is not self._told:
            self._tell_of(preset)
        self._owed = question
        self._peer.send(question)
        return True

    def listen(self, seconds: float) -> bool:
        """Block for at most so long, and return whether there is no more reason to wait."""
        return not (self._peer and self._peer.listen(seconds) and self._owed)

    def answer(self) -> int | None:
        """Return the answer to the question that was last posed, or None if none has come."""
        if self._owed is None:
            return self._node
        late = f"it gave no answer within the {self.patience * 1000:g} ms of --rule-time"
        self._faults.report(self._owed.index, self._where, late)
        return None

    def _take(self, message: FromRule) -> None:
        if isinstance(message, RuleAnswer):
            self._owed = None
            self._node = message.node
        elif isinstance(message, RuleReady):
            self.name = message.name
            self._where = message.where
        elif isinstance(message, RuleNews):
            self._put_off(message)

    def _complain(self, text: str) -> None:
        self._put_off(RuleNews(text, is_error=True))

    def _put_off(self, news: RuleNews) -> None:
        """Pass news on at the clock's next turn, since the engine may be in the middle of a note."""
        if not self._news:
            self._performance.clock.call_at(self._performance.clock.now(), self._pass_on)
        if news.is_error or len(self._news) < _MOST_NEWS:
            self._news.append(news)

    def _pass_on(self) -> None:
        waiting = self._news
        self._news = []
        for news in waiting:
            tell = partial(self._performance.complain, "rule") if news.is_error else self._performance.notify
            tell(news.text)

    def close(self) -> None:
        self._pass_on()
        if self._peer:
            self._peer.close(_CLOSING_SECONDS)
