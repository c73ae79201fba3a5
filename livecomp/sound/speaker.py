"""The sound process: the synth, played through miniaudio."""

import gc
import statistics
import time
from collections import deque
from collections.abc import Generator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from livecomp.errors import LivecompError
from livecomp.music import midi
from livecomp.runtime.helper_messages import AT_ONCE, SILENCE_LIMIT, Perform
from livecomp.sound.messages import AudioDevices, ChangeVoice, NoAudio, OpenAudio, Playing
from livecomp.sound.synth import RATE, Synth
from livecomp.system.channel import Channel, Heartbeat
from livecomp.system.cores import take_the_helpers_cores
from livecomp.system.imports import with_its_remedy
from livecomp.system.parent import channel_to_parent, first_orders
from livecomp.system.priority import switch_threads_quickly
from livecomp.system.process import die_after, leave_terminal
from livecomp.system.time import now

if TYPE_CHECKING:
    from livecomp.sound.device import Playback

_LEAST_FRAMES = 256  # the fewest to render at once, since each call of the synth has a fixed cost
_MARGIN_SECONDS = 0.007  # the time allowed for the engine to make a note, and for the note to get here
_LONGEST_LEAD = 0.25
_SAME_SECONDS = 0.002  # A smaller change in the device's timing is not reported.
_BREAK_SECONDS = 0.05  # If a call comes this much later than the earlier ones imply, the device has stopped meanwhile.
_DEVICE_GONE_SECONDS = 2.0
_POLL_SECONDS = 0.002


class _Call(NamedTuple):
    """One of the device's calls for samples."""

    zero: float  # the time of frame 0 that it implies
    wanted: int  # frames
    ahead: int  # how many frames were rendered, and not yet played, when it was answered


class Speaker:
    """Feeds the audio device from the synth, and turns the engine's times into the device's frames."""

    def __init__(self, synth: Synth) -> None:
        self._synth = synth
        self._sounding = midi.Sounding()
        self._coming: deque[Perform | ChangeVoice] = deque()  # The device's thread takes these as they fall due.
        self._calls: deque[_Call] = deque(maxlen=32)
        self._called = now()

    # On the device's thread

    def stream(self) -> Generator[bytes, int, None]:
        """Yield the samples for the device, which sends the number of frames that it wants each time."""
        wanted = yield b""
        drawn = np.zeros((0, 2), np.float32)
        while True:
            self._called = now()
            zero = self._called - (self._synth.frame - len(drawn)) / RATE
            if self._calls and zero - self._calls[-1].zero > _BREAK_SECONDS + wanted / RATE:
                self._calls.clear()
            count = max(wanted - len(drawn), _LEAST_FRAMES) if len(drawn) < wanted else 0
            self._calls.append(_Call(zero, wanted, len(drawn) + count))
            if count:
                self._schedule_what_is_due(count)
                drawn = np.concatenate([drawn, self._synth.render(count)])
            given = drawn[:wanted]
            drawn = drawn[wanted:]
            wanted = yield given.tobytes()

    def _schedule_what_is_due(self, count: int) -> None:
        """Give the synth the messages for its next `count` frames, each on the frame that is taken at its time."""
        zero = min(self._calls).zero  # A call can come late but never early, so the earliest of them is the true one.
        while self._coming and (frame := round((self._coming[0].when - zero) * RATE)) < self._synth.frame + count:
            message = self._coming.popleft()
            if isinstance(message, ChangeVoice):
                self._synth.schedule_voices(frame, message.voice)
                self._synth.schedule_voices(frame, message.seating)
            else:
                for data in message.messages:
                    self._synth.schedule(frame, data)

    # On the main thread

    def take(self, message: Perform | ChangeVoice) -> None:
        if isinstance(message, Perform):
            message = Perform(message.when, list(filter(self._sounding.note, message.messages)))
        self._coming.append(message)
        for data in message.messages if isinstance(message, Perform) else ():
            self._synth.prepare(data)

    def _end_notes(self) -> None:
        self._coming.append(Perform(AT_ONCE, self._sounding.release()))

    def timing(self, device: "Playback") -> Playing | None:
        """Return the device's timing by its latest calls, or None if it has yet to call."""
        if not (calls := tuple(self._calls)):
            return None
        lead = min(max(call.ahead for call in calls) / RATE + _MARGIN_SECONDS, _LONGEST_LEAD)
        return Playing(device.name, lead, device.periods * statistics.median(call.wanted for call in calls) / RATE)

    def serve(self, channel: Channel, device: "Playback") -> None:
        """Play what the engine sends, until its channel closes or the device stops asking for samples."""
        self._called = now()
        told = None
        while not (told or self._has_lost_the_device):
            time.sleep(_POLL_SECONDS)
            told = self._tell(channel, self.timing(device), told)
        while not self._has_lost_the_device:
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
                        told = self._tell(channel, self.timing(device), told)
                    else:
                        self.take(message)

    @property
    def _has_lost_the_device(self) -> bool:
        return now() - self._called >= _DEVICE_GONE_SECONDS

    @staticmethod
    def _tell(channel: Channel, timing: Playing | None, told: Playing | None) -> Playing | None:
        """Send the timing unless it is much like the one that was `told` last. Return the one that then stands."""
        if not timing or (told and max(abs(timing.lead - told.lead), abs(timing.delay - told.delay)) < _SAME_SECONDS):
            return told
        channel.send(timing)
        return timing


def _play(channel: Channel, orders: OpenAudio) -> None:
    from livecomp.sound.device import device_names, start_playback  # Its failure is reported, and so it comes late.

    if orders.only_lists:
        channel.send(AudioDevices(device_names()))
        return
    synth = Synth()
    synth.warm_up()  # Once the device runs, it would have to wait for this.
    speaker = Speaker(synth)
    gc.freeze()
    take_the_helpers_cores()
    switch_threads_quickly()
    device = start_playback(speaker.stream(), orders.device)
    speaker.serve(channel, device)
    die_after(2)  # Closing a device whose server has died can hang.
    device.close()


def main() -> None:
    leave_terminal()
    channel = channel_to_parent(Perform | ChangeVoice | Heartbeat)
    try:
        _play(channel, first_orders(OpenAudio))
    except LivecompError as error:
        channel.send(NoAudio(str(error)))
    except ImportError as error:
        channel.send(NoAudio(f"The built-in voice is off, as its library does not load: {with_its_remedy(error)}"))
