"""A generative instrument for live performance.

The names in `__all__` are the public API, described in docs/python.md. Every module below is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from livecomp.api.engine_link import Report
    from livecomp.api.live import Show, perform
    from livecomp.api.played import PlayedNote
    from livecomp.api.playing import generate, render
    from livecomp.api.presets import analyze, load, read, save
    from livecomp.api.research import Training, evaluate, table, train
    from livecomp.errors import LivecompError
    from livecomp.music.melody import Melody, Note
    from livecomp.preset.model import Preset
    from livecomp.rule.choice import Choice

__all__ = [
    "Choice",
    "LivecompError",
    "Melody",
    "Note",
    "PlayedNote",
    "Preset",
    "Report",
    "Show",
    "Training",
    "analyze",
    "evaluate",
    "generate",
    "load",
    "perform",
    "read",
    "render",
    "save",
    "table",
    "train",
]

# Each name's module is imported on first use, so that `perform` and the child processes start without numpy.
_MODULES = {
    "api.engine_link": ("Report",),
    "api.live": ("Show", "perform"),
    "api.played": ("PlayedNote",),
    "api.playing": ("generate", "render"),
    "api.presets": ("analyze", "load", "read", "save"),
    "api.research": ("Training", "evaluate", "table", "train"),
    "errors": ("LivecompError",),
    "music.melody": ("Melody", "Note"),
    "preset.model": ("Preset",),
    "rule.choice": ("Choice",),
}

if not TYPE_CHECKING:  # A type checker would take any misspelt name for one of these.

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                return getattr(import_module(f"livecomp.{module}"), name)
        raise AttributeError(f"module 'livecomp' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
