"""Answering the engine's questions live: on a thread of the program that gave the rule, or in its own process."""

import contextlib
import io
import os

from livecomp.control.rule_option import RuleFile, RuleFunction
from livecomp.errors import LivecompError, sendable
from livecomp.generators.rule import RuleQuestion
from livecomp.preset.model import Preset
from livecomp.preset.store import written_preset
from livecomp.rule.calling import GuardedRule
from livecomp.rule.loading import function_in, source_of
from livecomp.rule.messages import RuleAnswer, RuleNews, RulePreset, RuleReady, ToRule
from livecomp.system import process
from livecomp.system.channel import Channel
from livecomp.system.parent import channel_to_parent, end_with_the_parent, first_orders

_LONGEST_LINE = 500


class RuleServer:
    """Answers each question on a channel with one call of the rule, until the channel closes."""

    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self._rule: GuardedRule | None = None
        self._preset: Preset | None = None

    def use(self, function: RuleFunction) -> None:
        self._rule = GuardedRule(function, self._complain)
        self._channel.send(RuleReady(str(getattr(function, "__name__", "rule")), self._rule.where))

    def _complain(self, text: str) -> None:
        self._channel.send(RuleNews(text, is_error=True))

    def serve(self) -> None:
        while self._channel.wait(None) and (messages := self._channel.receive()) is not None:
            for message in messages:
                if isinstance(message, RuleQuestion):
                    self._channel.send(RuleAnswer(self._answer(message)))
                elif isinstance(message, RulePreset):
                    self._preset = written_preset(message.name, message.text)
                else:
                    self._channel.send(message)
                    self._idle()

    def _answer(self, question: RuleQuestion) -> int | None:
        return self._rule.ask(self._preset, question) if self._rule and self._preset else None

    def _idle(self) -> None:
        """Do any work that can be done between notes. This is called at each heartbeat."""


class _FileServer(RuleServer):
    """Serves the rule in a file. A saved change is loaded at once, and takes over with the first note of a gak."""

    def __init__(self, channel: Channel, file: RuleFile) -> None:
        super().__init__(channel)
        self._file = file
        self._source: bytes | None = None
        self._coming: RuleFunction | None = None
        self._gak: int | None = None  # that of the last question
        try:
            self._source = source_of(file)
            self.use(function_in(file, self._source))
        except LivecompError as error:
            self._complain(str(error))

    def _idle(self) -> None:
        source = None
        with contextlib.suppress(LivecompError):  # While an editor saves, the file may be missing or empty.
            source = source_of(self._file)
        if source and source != self._source:
            self._source = source
            try:
                self._coming = function_in(self._file, source)
            except LivecompError as error:
                self._complain(f"{error} The music goes on as it was.")

    def _answer(self, question: RuleQuestion) -> int | None:
        if question.gak != self._gak:
            self._gak = question.gak
            self._idle()
            if self._coming:
                self.use(self._coming)
                self._channel.send(RuleNews(f"{os.path.basename(self._file.path)} plays as it was saved.", False))
                self._coming = None
        return super()._answer(question)


class _Printed(io.TextIOBase):
    """Stands for the standard output of a rule's process, and passes each line on to the performer."""

    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self._begun = ""

    def write(self, text: str) -> int:
        *lines, begun = (self._begun + text).split("\n")
        self._begun = begun[:_LONGEST_LINE]
        if lines:
            shown = sendable(" ".join(lines)[:_LONGEST_LINE])
            self._channel.send(RuleNews(shown, is_error=False))
        return len(text)


def main() -> None:
    process.leave_terminal()
    channel = channel_to_parent(ToRule)
    end_with_the_parent()  # A rule that never returns would not notice that the channel has closed.
    printed = _Printed(channel)
    with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed):
        _FileServer(channel, first_orders(RuleFile)).serve()
