"""The sound process: the synth, played through miniaudio."""

import gc
import time
from collections import deque
from collections.abc import Generator

import numpy as np

from livecomp.music import midi
from livecomp.runtime.helper_messages import SILENCE_LIMIT, Perform
from livecomp.sound.device import start_playback
from livecomp.sound.messages import VOICE_LEAD, AudioDevice, ChangeVoice
from livecomp.sound.synth import RATE, Synth
from livecomp.system.channel import Channel, Heartbeat
from livecomp.system.parent import channel_to_parent
from livecomp.system.process import die_after, leave_terminal
from livecomp.system.time import now

_LEAST_FRAMES = 512  # the fewest to render at once, since each call of the synth has a fixed cost
_MARGIN_SECONDS = 0.005  # the time allowed for a note to get here from the engine
_DEVICE_GONE_SECONDS = 2.0


class Speaker:
    """Feeds the audio device from the synth, and turns the engine's times into the device's frames."""

    def __init__(self, synth: Synth) -> None:
        self._synth = synth
        self._sounding = midi.Sounding()
        # Each of the latest callbacks gives the time of frame 0 that it implies, and how many frames were rendered
        # ahead.
        self._callbacks: deque[tuple[float, int]] = deque(maxlen=32)
        self._called = now()

    def stream(self) -> Generator[bytes, int, None]:
        """Yield the samples for the device, which sends the number of frames that it wants each time."""
        wanted = yield b""
        drawn = np.zeros((0, 2), np.float32)
        while True:
            self._called = now()
            zero = self._called - (self._synth.frame - len(drawn)) / RATE
            if len(drawn) < wanted:
                drawn = np.concatenate([drawn, self._synth.render(max(wanted - len(drawn), _LEAST_FRAMES))])
            self._callbacks.append((zero, len(drawn)))
            given = drawn[:wanted]
            drawn = drawn[wanted:]
            wanted = yield given.tobytes()

    def _frame(self, when: float) -> int:
        """Return the frame that the device will take at the time `when`.

        If the device takes more frames at once than `VOICE_LEAD` covers, every frame is delayed by the difference.
        """
        callbacks = tuple(self._callbacks)
        if not callbacks:
            return 0
        # A callback can come late but never early, so the earliest of them is the true one.
        zero = min(zero for zero, _ in callbacks)
        ahead = max(frames for _, frames in callbacks)
        delay = max(ahead / RATE + _MARGIN_SECONDS - VOICE_LEAD, 0)
        return round((when + delay - zero) * RATE)

    def _schedule(self, message: Perform | ChangeVoice) -> None:
        if isinstance(message, ChangeVoice):
            self._synth.schedule_voices(self._frame(message.when), message.voice)
            self._synth.schedule_voices(self._frame(message.when), message.seating)
        else:
            frame = self._frame(message.when)
            for data in filter(self._sounding.note, message.messages):
                self._synth.schedule(frame, data)

    def _end_notes(self) -> None:
        frame = self._frame(now())
        for data in self._sounding.release():
            self._synth.schedule(frame, data)

    def serve(self, channel: Channel) -> None:
        """Play what the engine sends, until its channel closes or the device stops asking for samples."""
        self._called = now()
        while now() - self._called < _DEVICE_GONE_SECONDS:
            if not channel.wait(SILENCE_LIMIT):
                self._end_notes()
            elif (messages := channel.receive()) is None:
                self._end_notes()
                time.sleep(0.2)
                return
            else:
                for message in messages:
                    if isinstance(message, Heartbeat):
                        channel.send(message)
                    else:
                        self._schedule(message)


def main() -> None:
    leave_terminal()
    channel = channel_to_parent(Perform | ChangeVoice | Heartbeat)
    synth = Synth()
    synth.warm_up()  # Once the device runs, it would have to wait for this.
    speaker = Speaker(synth)
    gc.freeze()
    device = start_playback(speaker.stream())
    channel.send(AudioDevice(device and str(device.backend)))
    if device:
        speaker.serve(channel)
        die_after(2)  # Closing a device whose server has died can hang.
        device.close()
