"""The sound process: the synth, played through miniaudio."""

import gc
import time
from collections import deque
from collections.abc import Generator

import miniaudio
import numpy as np

from livecomp.music import midi
from livecomp.runtime.helper_messages import SILENCE_LIMIT, Perform
from livecomp.sound.messages import ChangeVoice, Device
from livecomp.sound.synth import RATE, Synth
from livecomp.sound.timbres import drum_hit
from livecomp.system.channel import Channel, channel_to_parent
from livecomp.system.process import die_after

_PERIOD_MILLISECONDS = 20
_MARGIN_SECONDS = 0.005
_DEVICE_GONE_SECONDS = 2.0


class Speaker:
    """Feeds the audio device from the synth, and turns the engine's times into the device's frames."""

    def __init__(self) -> None:
        self._synth = Synth()
        self._sounding = midi.Sounding()
        # For each of the latest callbacks: the time of frame 0 as it implies, and how many frames it took.
        self._callbacks: deque[tuple[float, int]] = deque(maxlen=128)
        self._called = time.monotonic()

    def stream(self) -> Generator[bytes, int, None]:
        wanted = yield b""
        while True:
            self._called = time.monotonic()
            self._callbacks.append((self._called - self._synth.frame / RATE, wanted))
            wanted = yield np.repeat(self._synth.render(wanted), 2).tobytes()

    def _frame(self, when: float) -> int:
        """Everything sounds one period late, so that it can fall on its own sample within a period."""
        callbacks = tuple(self._callbacks)
        if not callbacks:
            return 0
        # A callback can come late but never early, so the earliest of them is the true one.
        zero, period = min(zero for zero, _ in callbacks), max(frames for _, frames in callbacks)
        return round((when + _MARGIN_SECONDS - zero) * RATE) + period

    def _cue(self, message: Perform | ChangeVoice) -> None:
        if isinstance(message, ChangeVoice):
            self._synth.cue_voice(self._frame(message.when), message.voice)
        elif message.messages:
            frame = self._frame(message.when)
            for data in filter(self._sounding.note, message.messages):
                self._synth.cue(frame, data)

    def _end_notes(self) -> None:
        frame = self._frame(time.monotonic())
        for data in self._sounding.release():
            self._synth.cue(frame, data)

    def serve(self, channel: Channel) -> None:
        while time.monotonic() - self._called < _DEVICE_GONE_SECONDS:
            if not channel.wait(SILENCE_LIMIT):
                self._end_notes()
            elif (messages := channel.receive()) is None:
                self._end_notes()
                time.sleep(0.2)
                return
            else:
                for message in messages:
                    self._cue(message)


def main() -> None:
    channel, speaker = channel_to_parent(Perform | ChangeVoice), Speaker()
    real = miniaudio.get_enabled_backends() - {miniaudio.Backend.NULL, miniaudio.Backend.CUSTOM}
    for backend in sorted(real, key=lambda backend: backend.value):
        try:
            device = miniaudio.PlaybackDevice(
                output_format=miniaudio.SampleFormat.FLOAT32,
                nchannels=2,
                sample_rate=RATE,
                buffersize_msec=_PERIOD_MILLISECONDS,
                backends=[backend],
                app_name="livecomp-voice",
            )
            for key in (midi.LOW_HEAD, midi.HIGH_HEAD, midi.TAP):
                drum_hit(key)
            warm = Synth()
            warm.cue(0, midi.note_on(0, 60, 1))
            warm.render(64)
            gc.freeze()
            stream = speaker.stream()
            next(stream)
            device.start(stream)
        except miniaudio.MiniaudioError:
            continue
        channel.send(Device(str(device.backend)))
        speaker.serve(channel)
        die_after(2)  # Closing a device whose server has died can hang.
        device.close()
        return
    channel.send(Device(None))
