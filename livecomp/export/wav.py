"""A performance in the built-in voice: in stereo if the ensemble plays at any time, and otherwise mono."""

import io
import wave
from collections.abc import Iterable

from livecomp.control.parameters import Settings
from livecomp.engine.events import Event, Midi, Seated, new_value
from livecomp.errors import LivecompError
from livecomp.preset.model import Preset
from livecomp.runtime.timeline import Timeline
from livecomp.sound.synth import RATE, Synth

MAX_SECONDS = 3 * 3600
_BLOCK = 2**16
_TAIL_SECONDS = {1: 0.6, 2: 1.2}  # by the number of channels, since the ensemble has a room


def write_wav(events: Iterable[Event], preset: Preset) -> bytes:
    timeline = Timeline(preset.tempo, 0, 0.0)
    synth, last_frame, channels = Synth(), 0, 1
    for event in events:
        seconds = timeline.seconds_at(event.at)
        if seconds > MAX_SECONDS:
            raise LivecompError(f"A WAV file may last {MAX_SECONDS // 3600} hours. Ask for fewer --notes.")
        if isinstance(event, Midi):
            last_frame = round(seconds * RATE)
            synth.schedule(last_frame, event.data)
        elif voice := new_value(event, Settings.voice):
            last_frame = round(seconds * RATE)
            synth.schedule_voices(last_frame, voice)
        elif isinstance(event, Seated):
            last_frame, channels = round(seconds * RATE), 2 if event.seating else channels
            synth.schedule_voices(last_frame, event.seating)
        elif tempo := new_value(event, Settings.tempo):
            timeline = timeline.with_tempo(tempo, event.at)
    file, end = io.BytesIO(), last_frame + round(_TAIL_SECONDS[channels] * RATE)
    with wave.open(file, "wb") as sound:
        sound.setparams((channels, 2, RATE, end, "NONE", ""))
        while synth.frame < end:
            frames = synth.render(min(_BLOCK, end - synth.frame))[:, :channels]
            sound.writeframesraw((frames * 32767).astype("<i2").tobytes())
    return file.getvalue()
