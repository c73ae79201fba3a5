"""How ABC writes repeats, endings, parts and jumps."""

from fractions import Fraction

from livecomp.errors import quoted
from livecomp.notation.staff.signs import JUMPS, Mark, Sign, ending, mark_in_words
from livecomp.notation.staff.staff import Staff

_SHORTHAND = {"S": "segno", "O": "coda"}


class Signs:
    """Takes the signs of one voice as it is read, and marks each at what is then the end of the staff."""

    def __init__(self, staff: Staff) -> None:
        self._staff = staff
        # Each waiting mark maps to its words if it is a jump in quotes, and otherwise to "".
        self._at_next_bar_line: dict[Mark, str] = {}
        self._quoted_jumps: dict[Fraction, tuple[Mark, str]] = {}
        self._times = 2  # how many times the open repeat is played

    def bar_line(self, line: str, passes: str | None) -> None:
        self.place_waiting()
        if line.startswith(":"):
            self._add(Mark(Sign.CLOSE, times=self._times))
        elif any(double in line for double in ("||", "|]", "[|")):
            self._add(Mark(Sign.DOUBLE_BAR))
        if line.endswith(":") or (line.startswith("::") and self._times == 2):
            self._add(Mark(Sign.OPEN))
        if ":" in line:  # |:: opens a strain that is played three times.
            self._times = max(1 + len(line) - len(line.rstrip(":")), 2) if "|" in line else 2
        if passes:
            self._add(ending(passes))

    def words(self, text: str, at_bar_line: bool) -> None:
        """Take a decoration such as !fine!, or text in quotes, and mark the sign that it names, if any.

        In ABC it stands before the note that bears it, so most signs wait for the next bar line.
        """
        words = _SHORTHAND.get(text) or text.strip('"!+').lstrip("^_<>@")
        if mark := mark_in_words(words):
            if mark.sign == Sign.SEGNO or (mark.sign == Sign.CODA and at_bar_line):
                self._add(mark)
            else:
                self._at_next_bar_line[mark] = words if mark.sign in JUMPS and text[0] == '"' else ""

    def part(self, name: str) -> None:
        self.place_waiting()
        if name[:1].isupper() and not name[1:2].isalpha():
            self._add(Mark(Sign.SECTION, name=name[0]))

    def finish(self) -> None:
        """Place the last signs, and decide whether to follow the jumps that were written as text in quotes.

        Such text is no instruction in ABC. Old tune books print D.C. under a tune that merely goes round again, so it
        is followed only where the tune also says where to stop.
        """
        self.place_waiting()
        says_where_to_stop = self._staff.has_mark(Sign.FINE, Sign.TO_CODA, Sign.CODA)
        for at, (mark, words) in self._quoted_jumps.items():
            if says_where_to_stop:
                self._staff.add_mark(mark, at)
            elif self._staff.request.repeats != "written" and not self._staff.sections:
                self._staff.request.warn(
                    f"The text {quoted(words.strip())} is not followed, as the tune has no Fine or coda. "
                    "Write it as !D.C.! or !D.S.! to have it played."
                )

    def _add(self, mark: Mark) -> None:
        self._staff.add_mark(mark, self._staff.end)

    def place_waiting(self) -> None:
        """Mark the signs that were waiting for a bar line, at the present end of the staff."""
        for mark, words in self._at_next_bar_line.items():
            if words:
                self._quoted_jumps[self._staff.end] = (mark, words)
            else:
                self._add(mark)
        self._at_next_bar_line.clear()
