"""What every figure shares: users' text on it, its title and credit, and its file."""

import io
import logging
import textwrap
import unicodedata
import warnings
from collections.abc import Iterable
from pathlib import Path

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

from livecomp.errors import LivecompError, printable
from livecomp.preset.model import Preset
from livecomp.storage.files import write_atomically

_FORMATS = ("png", "svg", "pdf")
_HANGUL_FONTS = ("Noto Sans CJK KR", "Noto Sans CJK JP", "NanumGothic", "Apple SD Gothic Neo", "Malgun Gothic")
_SYLLABLE = "HANGUL SYLLABLE "
_CREDIT_LETTERS_AN_INCH = 18


def picture_format(path: Path) -> str:
    """Return the format that the file's ending names, or raise LivecompError."""
    ending = path.suffix.lower().removeprefix(".")
    if ending not in _FORMATS:
        raise LivecompError(f"Cannot tell a picture format from {path}. End it with .png, .svg or .pdf.")
    return ending


def _hangul_fonts() -> list[str]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return [name for name in _HANGUL_FONTS if name in installed]


def _in_latin(character: str) -> str:
    """Return a Hangul syllable as Unicode's name spells it, but with the usual ch for c. Others stay as they are."""
    name = unicodedata.name(character, "")
    return name.removeprefix(_SYLLABLE).lower().replace("c", "ch") if name.startswith(_SYLLABLE) else character


def drawable(text: str, limit: int = 60) -> str:
    """Return a user's text for a figure. With no Korean font, Hangul is spelt in Latin letters."""
    text = printable(text, limit)
    return text if _hangul_fonts() else "".join(map(_in_latin, text))


def new_figure(width_inches: float, height_inches: float) -> Figure:
    return Figure(figsize=(width_inches, height_inches), layout="constrained")


def write_figure(figure: Figure, title: str, credited: Iterable[Preset], path: Path) -> None:
    """Write the figure, with the title above it and those presets' credits below."""
    figure.suptitle(title, size=15)
    if credits := dict.fromkeys(drawable(preset.credit, 500) for preset in credited if preset.credit):
        width = round(figure.get_figwidth() * _CREDIT_LETTERS_AN_INCH)
        figure.supxlabel("\n".join(textwrap.fill(credit, width) for credit in credits), size=7, color="#5f6368")
    picture = io.BytesIO()
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
    fonts = ["DejaVu Sans", *_hangul_fonts()]
    for text in figure.findobj(Text):
        text.set(fontfamily=fonts, parse_math=False)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(picture, format=picture_format(path), dpi=110)
    write_atomically(path, picture.getvalue())
