"""A generative instrument for live performance.

The names in `__all__` are the public API, described in docs/python.md. Every module below is internal.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from livecomp.api import (
        LivecompError,
        Melody,
        Note,
        PlayedNote,
        Preset,
        Training,
        analyze,
        evaluate,
        generate,
        load,
        read,
        render,
        save,
        table,
        train,
    )

__all__ = [
    "LivecompError",
    "Melody",
    "Note",
    "PlayedNote",
    "Preset",
    "Training",
    "analyze",
    "evaluate",
    "generate",
    "load",
    "read",
    "render",
    "save",
    "table",
    "train",
]


def __getattr__(name: str) -> object:
    # The API is imported on first use, so that the child processes start without numpy.
    if name not in __all__:
        raise AttributeError(f"module 'livecomp' has no attribute '{name}'")
    from livecomp import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return __all__
