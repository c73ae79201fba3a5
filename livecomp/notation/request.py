"""What every reader is given, and what they all need: choosing a part and reporting."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Literal

from livecomp.errors import LivecompError, printable, quoted
from livecomp.storage.files import nfc

Repeats = Literal["played", "written"]
Staccato = Literal["notes", "rests"]

_MAX_WARNINGS = 200


@dataclass
class Request:
    path: Path
    part: str | None = None
    beat: Fraction | None = None  # quarter notes to a jeonggan
    grid: Fraction | None = None  # in jeonggan
    meter: int | None = None  # jeonggan to a gak, in place of the score's own lines
    repeats: Repeats | None = None  # None is "played"
    staccato: Staccato | None = None  # None leaves it to the reader
    remarks: list[str] = field(default_factory=list)
    chosen: str = ""  # the name of the part that was taken
    _warnings: int = 0

    @property
    def stem(self) -> str:
        return nfc(self.path.stem).removesuffix(".jgb")

    @property
    def title(self) -> str:
        """The file's name, less the list of parts that the dataset's names end with."""
        return self.stem.split("_")[0] if len(self.named_parts) > 1 else self.stem

    @property
    def named_parts(self) -> list[str]:
        names = self.stem.split("_")[1:]
        return names if all(name.isalpha() for name in names) else []

    def remark(self, text: str) -> None:
        self.remarks.append(printable(text))

    def warn(self, text: str) -> None:
        """Make a remark of a kind that a bad file could cause millions of. Past a limit, they are only counted."""
        self._warnings += 1
        if self._warnings <= _MAX_WARNINGS:
            self.remark(text)

    def all_remarks(self) -> tuple[str, ...]:
        hidden = self._warnings - _MAX_WARNINGS
        return (*self.remarks, f"There are {hidden:,} more such warnings.") if hidden > 0 else tuple(self.remarks)

    def choose(self, names: Sequence[str], default: int = 0) -> tuple[int, str]:
        """Return the index of the wanted part, and its label, which is empty if there is no other part."""
        if not names:
            raise LivecompError("it has no notes.")
        if not any(names) and len(self.named_parts) == len(names):
            names = self.named_parts
        listing = ", ".join(f"{n} {name[:40]}".strip() for n, name in enumerate(names[:40], 1))
        if len(names) > 40:
            listing += f" … {len(names)}"
        index = default
        if self.part is not None:
            wanted = nfc(self.part).strip().casefold()
            found = [i for i in range(len(names)) if str(i + 1) == wanted]
            found = found or [i for i, name in enumerate(names) if nfc(name).casefold() == wanted]
            if len(found) != 1:
                many = "more than one" if found else "no"
                raise LivecompError(f"it has {many} part {quoted(self.part)}. Its parts are: {listing}.")
            index = found[0]
        elif len(names) > 1:
            taken = f"{index + 1} {names[index]}".strip()
            self.remark(f"Parts: {listing}. Took {taken}; choose another with --part.")
        self.chosen = nfc(names[index])
        return index, (names[index] or str(index + 1)) if len(names) > 1 else ""
