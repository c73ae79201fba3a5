"""CSV and TSV, as spreadsheets save them."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal

from livecomp.errors import LivecompError

_DECIMAL_COMMA = re.compile(r"\d+,\d+(?:[eE][-+]?\d+)?")
_BEFORE_A_FRACTION = re.compile(r"(?<=\d)(?=[¼-¾⅐-⅞])")  # Without a space there, 1½ would be spelled out as 11/2.
_SCIENTIFIC = re.compile(r"\d(?:\.\d{1,20})?[eE][-+]?\d\d?")


def rows(text: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the line number and the trimmed cells of each row. Comments and lines with no cell at all are left out."""
    text = unicodedata.normalize("NFKC", _BEFORE_A_FRACTION.sub(" ", text)).replace("\u200b", "")
    declared = re.match(r'"?sep=(.)"?\n', text)
    delimiter = declared[1] if declared else _delimiter(text)
    if delimiter == " ":
        text = re.sub(r"(?m)^ +| +$", "", text)
    try:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        for row in reader:
            cells = [cell.strip().lstrip("'") for cell in row]
            if cells in ([], [""]) or (declared and reader.line_num == 1) or cells[0].startswith(("# ", "```")):
                continue
            if delimiter != ",":
                cells = [c.replace(",", ".") if _DECIMAL_COMMA.fullmatch(c) else c for c in cells]
            cells = [f"{Decimal(c):f}" if _SCIENTIFIC.fullmatch(c) else c for c in cells]
            yield reader.line_num, cells
    except (csv.Error, ValueError) as error:
        raise LivecompError(f"it does not read as a table ({error}). Save it as CSV.") from None


def _delimiter(text: str) -> str:
    """Return the delimiter that is on the most lines, or a space if there is none.

    A comma loses a tie, as it may be a decimal comma.
    """
    lines = [re.sub(r'"[^"]*"', "", line) for line in text[:2_000_000].split("\n")[:200]]
    counts = Counter({mark: sum(1 for line in lines if mark in line) for mark in "\t;|,"})
    mark, count = counts.most_common(1)[0]
    return mark if count else " "
