"""The user's language."""

import locale
import os


def is_korean() -> bool:
    """Return whether the locale is Korean. The environment counts even if it names a locale that is not installed."""
    named = (os.environ.get(variable) for variable in ("LC_ALL", "LC_MESSAGES", "LANG"))
    name = next(filter(None, named), None) or locale.setlocale(locale.LC_CTYPE)  # Windows has only the latter.
    return name.lower().partition("_")[0].partition(".")[0].partition("-")[0] in ("ko", "korean")
