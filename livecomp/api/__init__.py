"""The public Python API. It is a promise: add to it sparingly, and change nothing."""

from livecomp.api.notes import PlayedNote
from livecomp.api.playing import generate, render
from livecomp.api.presets import analyze, load, read, save
from livecomp.api.research import Training, evaluate, table, train
from livecomp.errors import LivecompError
from livecomp.music.melody import Melody, Note
from livecomp.preset.model import Preset

__all__ = ["LivecompError", "Melody", "Note", "PlayedNote", "Preset", "Training"]
__all__ += ["analyze", "evaluate", "generate", "load", "read", "render", "save", "table", "train"]
