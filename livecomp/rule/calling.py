"""Calling a user's rule, so that nothing which it does or returns can stop the music."""

import numbers
from collections.abc import Callable

from livecomp.control.rule_option import RuleFunction
from livecomp.errors import quoted
from livecomp.generators.rule import RuleQuestion
from livecomp.preset.by_pitch import as_analysed
from livecomp.preset.model import Preset
from livecomp.rule import blame
from livecomp.rule.choice import choice_for

_QUIET_NOTES = 200  # A line that has failed is not reported again for so many notes.


class Faults:
    """Reports the notes that a rule has failed to give, without repeating itself for every one."""

    def __init__(self, complain: Callable[[str], None]) -> None:
        self._complain = complain
        self._told: dict[str, int] = {}  # for each place in the code, the index of the note that was last reported

    def report(self, index: int, where: str, what: str) -> None:
        if abs(index - self._told.get(where, -_QUIET_NOTES)) >= _QUIET_NOTES:
            self._told[where] = index
            self._complain(f"{where}: {what}. markov plays such notes.")


class GuardedRule:
    """A user's function, as something that the engine can ask."""

    def __init__(self, function: RuleFunction, complain: Callable[[str], None]) -> None:
        self.function = function
        self.where = blame.definition_of(function)
        self._faults = Faults(complain)
        self._forms: tuple[Preset, Preset] | None = None  # the latest preset, as it is played and as it is shown

    def ask(self, preset: Preset, question: RuleQuestion) -> int | None:
        """Return the node that the function chooses; or report why it gave none, and return None."""
        if self._forms is None or self._forms[0] is not preset:
            self._forms = preset, as_analysed(preset)
        choice = choice_for(question, *self._forms)
        try:
            node = self.function(choice)
        except blame.FAILURES as error:
            self._faults.report(question.index, blame.line_of(error) or self.where, blame.in_words(error))
            return None
        count = len(choice.preset.nodes)
        if isinstance(node, numbers.Integral) and not isinstance(node, bool) and 0 <= int(node) < count:
            return int(node)
        wrong = f"it returned {quoted(node)}, which is not a node's number from 0 to {count - 1}"
        self._faults.report(question.index, self.where, wrong)
        return None
