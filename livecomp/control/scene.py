"""A scene: a whole state of the instrument, which a performer saves under a name and recalls."""

import unicodedata
from typing import Annotated

import msgspec
from msgspec.structs import replace

from livecomp.control.parameters import MAX_GLIDE, Settings
from livecomp.control.values import NumberOrName, Text, Value
from livecomp.errors import LivecompError, printable, quoted
from livecomp.matrices.sources import MAX_COLUMNS, Source
from livecomp.music.overlap import mask_of
from livecomp.music.switches import Switches
from livecomp.storage import documents

VERSION = 2  # of a scene's file. Version 1 has fewer fields and settings, and is read as it is.
# `quantize` and `glide` say how a scene lands, so they are not in one: a recall would otherwise change the next.
SCENE_SETTINGS = {row.name: row for row in Settings.rows() if row not in (Settings.quantize, Settings.glide)}

_Cycle = Annotated[int, msgspec.Meta(ge=1)]
_Column = Annotated[int, msgspec.Meta(ge=1, le=MAX_COLUMNS)]
_Span = tuple[_Column, _Column]  # the first column and the last


class Drawn(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """A custom matrix."""

    columns: _Column
    rows: tuple[tuple[_Span, ...], ...]  # for each cycle, its blocks of ones

    def __post_init__(self) -> None:
        for row in self.rows:
            end = 0
            for first, last in row:
                if not end < first <= last <= self.columns:
                    raise ValueError(f"the block [{first}, {last}] is out of order, or beyond the columns")
                end = last


class Scene(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """A saved state of the instrument.

    Cycles and columns count from 1. A preset, setting or matrix that the scene leaves out stays as it is.
    """

    preset: Annotated[str, msgspec.Meta(min_length=1)] | None = None
    settings: dict[str, bool | Value] = {}
    muted: tuple[_Cycle, ...] = ()
    held: tuple[_Cycle, ...] = ()
    soloed: tuple[_Cycle, ...] = ()
    loop: _Span | None = None
    source: Source = "preset"
    matrix: Drawn | None = None
    glide: Annotated[float, msgspec.Meta(ge=0, le=MAX_GLIDE)] | msgspec.UnsetType = msgspec.UNSET  # in jeonggan

    def __post_init__(self) -> None:
        """Check the scene. msgspec reports a ValueError from here as a fault in the file."""
        for name, value in self.settings.items():
            if name not in SCENE_SETTINGS:
                raise ValueError(f"{quoted(name)} is not a setting that a scene holds")
            try:
                self.settings[name] = SCENE_SETTINGS[name].check(value)
            except LivecompError as error:
                raise ValueError(f"one of its settings is wrong ({error})") from None
        if self.loop and self.loop[0] > self.loop[1]:
            raise ValueError("its loop runs backwards")
        if self.source == "custom" and self.matrix is None:
            raise ValueError("its source is custom, but it has no matrix")

    def __str__(self) -> str:
        """Return the scene as JSON without a format or a version, which is how a take holds it."""
        return msgspec.json.encode(self).decode()

    @property
    def switches(self) -> Switches:
        return Switches(*(mask_of(cycle - 1 for cycle in cycles) for cycles in (self.muted, self.held, self.soloed)))

    def without(self, *settings: str) -> "Scene":
        return replace(self, settings={name: value for name, value in self.settings.items() if name not in settings})

    def misfit(self, cycles: int, columns: int) -> str:
        """Return why the scene does not fit a preset of that size, or "" if it fits."""
        if (highest := max((*self.muted, *self.held, *self.soloed), default=0)) > cycles:
            return f"it switches cycle {highest}, and the preset has {cycles}"
        if self.matrix and len(self.matrix.rows) != cycles:
            return f"its matrix has {len(self.matrix.rows)} rows, and the preset has {cycles} cycles"
        width = self.matrix.columns if self.matrix and self.source == "custom" else columns
        if self.loop and self.loop[1] > width:
            return f"its loop reaches column {self.loop[1]}, and the matrix has {width}"
        return ""


class NewSceneName(NumberOrName):
    """A name to save a scene under. It becomes a file's name and may come from the network, so it cannot be a path."""

    allowed = "up to 50 letters, digits, spaces, `-` and `_`"
    _DEVICES = ("con", "prn", "aux", "nul", *(f"{kind}{digit}" for kind in ("com", "lpt") for digit in range(10)))

    def check(self, name: str, value: object) -> str:
        text = super().check(name, value)
        is_plain = all(unicodedata.category(c)[0] in "LMN" or c in " -_" for c in text) and text == text.strip()
        if not 0 < len(text) <= 50 or not is_plain or text.lower() in self._DEVICES:  # Windows reserves those names.
            raise LivecompError(f"{quoted(value)} cannot be a scene's name. Use {self.allowed.replace('`', '')}.")
        return text


class SceneText(Text):
    allowed = "JSON, as in a scene's file"

    def check(self, name: str, value: object) -> Scene:  # type: ignore[override]
        """Return the scene. A take leaves out the format and the version, which a scene's file has."""
        text = super().check(name, value)
        try:
            if documents.has_header(text):
                return documents.parse(text, "scene", VERSION, Scene, "The scene")
            return msgspec.json.decode(text, type=Scene)
        except (msgspec.MsgspecError, RecursionError) as error:
            raise LivecompError(f"That is not a valid scene: {printable(str(error), 200)}.") from None
