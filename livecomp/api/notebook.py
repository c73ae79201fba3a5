"""How presets and generated notes are shown in a notebook."""

import base64
import io
import sys
import tempfile
import wave
from collections.abc import Iterable, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from livecomp.api.played import PlayedNote
from livecomp.engine.events import Event
from livecomp.errors import counted, quoted
from livecomp.music.pitch import western_name
from livecomp.music.time import JEONGGAN
from livecomp.palette import cycle_colour
from livecomp.preset.by_pitch import as_played
from livecomp.preset.model import Preset

HEARD_TICKS = 128 * JEONGGAN  # The events up to here are kept for the player.
_HEARD_SECONDS = 45
_THINNING = 2  # The player has half the synth's samples, in mono, which keeps a notebook small.
_FADE_SECONDS = 0.3
_MOST_DRAWN = 2000
# These are pixels.
_BEAT = 12
_SEMITONE = 7
_MARGIN = 34


class Notes(list[PlayedNote]):
    """What `generate` returns: a list that a notebook shows as a piano roll and a player. A copy is a plain list."""

    def __init__(
        self, notes: Iterable[PlayedNote], preset: Preset, opening: list[Event], lines: list[Fraction]
    ) -> None:
        """`opening` has the events of the performance's beginning, and `lines` the times of its gak lines."""
        super().__init__(notes)
        self._preset = preset
        self._opening = opening
        self._lines = lines

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)

    def _repr_html_(self) -> str:
        if not any(note.pitch is not None for note in self):
            return f"<p>{counted(len(self), 'note')}, none of which sounds.</p>"
        sound, seconds = _sound(self._opening, self._preset)
        drawn = f", of which {_MOST_DRAWN:,} are drawn" if len(self) > _MOST_DRAWN else ""
        return (
            f'<div style="overflow-x:auto">{_piano_roll(self[:_MOST_DRAWN], self._lines)}</div>'
            f'<audio controls src="data:audio/wav;base64,{base64.b64encode(sound).decode()}"></audio>'
            f"<p>{counted(len(self), 'note')}{drawn}, coloured by the first cycle that sounds. "
            f"The player has the first {seconds:.0f} seconds.</p>"
        )


def _piano_roll(notes: Sequence[PlayedNote], lines: Sequence[Fraction]) -> str:
    pitches = sorted({note.pitch for note in notes if note.pitch is not None}) or [60]
    end = max(note.onset + note.length for note in notes)
    width = _x(end) + 2
    height = (pitches[-1] - pitches[0] + 3) * _SEMITONE

    def top(pitch: int) -> int:
        return (pitches[-1] - pitch + 1) * _SEMITONE

    shapes = [f'<rect width="{width}" height="{height}" fill="#16181d"/>']
    shapes += (f'<path d="M{_x(line)} 0v{height}" stroke="#3a3f4b"/>' for line in lines if 0 <= line <= end)
    for pitch in pitches:
        shapes.append(f'<text x="2" y="{top(pitch) + _SEMITONE}" fill="#c8ccd4">{western_name(pitch)}</text>')
    for note in notes:
        if note.pitch is not None:
            colour = cycle_colour(note.cycles[0] - 1) if note.cycles else "#8b919e"
            box = f'x="{_x(note.onset)}" y="{top(note.pitch)}" width="{float(note.length) * _BEAT - 0.6:.1f}"'
            words = f"{western_name(note.pitch)}, node {note.node}, column {note.column}, cycles {list(note.cycles)}"
            shapes.append(f'<rect {box} height="{_SEMITONE}" fill="{colour}"><title>{words}</title></rect>')
    size = f'width="{width}" height="{height}" style="max-width:none" font-size="9" font-family="sans-serif"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" role="img" aria-label="Piano roll" {size}>{"".join(shapes)}</svg>'


def _x(jeonggan: Fraction) -> float:
    return round(_MARGIN + float(jeonggan) * _BEAT, 1)


def _sound(events: list[Event], preset: Preset) -> tuple[bytes, float]:
    """Return a small WAV file of the beginning of those events, and its length in seconds."""
    from livecomp.export.wav import sound_of
    from livecomp.sound.synth import RATE

    frames = sound_of(events, preset, _HEARD_SECONDS)
    mono = frames[: len(frames) // _THINNING * _THINNING].reshape(-1, _THINNING * frames.shape[1]).mean(axis=1)
    rate = RATE // _THINNING
    mono *= np.minimum(np.arange(len(mono))[::-1] / (_FADE_SECONDS * rate), 1)
    file = io.BytesIO()
    with wave.open(file, "wb") as sound:
        sound.setparams((1, 2, rate, len(mono), "NONE", ""))
        sound.writeframes((mono * 32767).astype("<i2").tobytes())
    return file.getvalue(), len(mono) / rate


def _picture(preset: Preset) -> bytes:
    from livecomp.research.objects import PaperObjects
    from livecomp.research.plots.figures import overview

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "preset.png")
        overview(PaperObjects(as_played(preset)), path)
        return path.read_bytes()


def _in_words(preset: Preset) -> str:
    return f"<livecomp.Preset {quoted(preset.name)}: {len(preset.nodes)} nodes, {len(preset.cycles)} cycles>"


def teach_the_notebook() -> None:
    """Have IPython, if it is running, show a preset as its picture. `Preset` itself knows nothing of drawing."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if shell and (formatters := getattr(shell.display_formatter, "formatters", None)):
        formatters["image/png"].for_type(Preset, _picture)
        formatters["text/plain"].for_type(Preset, lambda preset, printer, _: printer.text(_in_words(preset)))
