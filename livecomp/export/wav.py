"""A performance in the built-in voice."""

import io
import wave
from collections.abc import Iterable

from livecomp.engine.events import Changed, Event, Midi
from livecomp.engine.timeline import Timeline
from livecomp.errors import LivecompError
from livecomp.preset.model import Preset
from livecomp.sound.synth import RATE, Synth

MAX_SECONDS = 3 * 3600
_BLOCK = 8192
_TAIL_SECONDS = 0.6


def write_wav(events: Iterable[Event], preset: Preset) -> bytes:
    timeline = Timeline(preset.tempo, 0, 0.0)
    cues: list[tuple[int, bytes | str]] = []
    for event in events:
        seconds = timeline.seconds_at(event.at)
        if seconds > MAX_SECONDS:
            raise LivecompError(f"A WAV file may last {MAX_SECONDS // 3600} hours. Ask for fewer --notes.")
        if isinstance(event, Midi):
            cues.append((round(seconds * RATE), event.data))
        elif isinstance(event, Changed) and event.name == "voice":
            cues.append((round(seconds * RATE), str(event.args[0])))
        elif isinstance(event, Changed) and event.name == "tempo":
            timeline = timeline.with_tempo(float(event.args[0]), event.at)
    synth, file = Synth(), io.BytesIO()
    synth.cues.extend(cues)
    end = (cues[-1][0] if cues else 0) + round(_TAIL_SECONDS * RATE)
    with wave.open(file, "wb") as sound:
        sound.setparams((1, 2, RATE, end, "NONE", ""))
        while synth.frame < end:
            sound.writeframesraw((synth.render(min(_BLOCK, end - synth.frame)) * 32767).astype("<i2").tobytes())
    return file.getvalue()
