"""A performance in the built-in voice: in stereo if the ensemble or the layers play at any time, and otherwise mono."""

import io
import wave
from array import array
from collections.abc import Iterable, Iterator

import numpy as np

from livecomp.control.parameters import Settings, Voice
from livecomp.engine.events import Event, Midi, Seated, new_value
from livecomp.errors import LivecompError
from livecomp.music.instruments import Seating
from livecomp.preset.model import Preset
from livecomp.runtime.timeline import Timeline
from livecomp.sound.synth import RATE, Synth
from livecomp.sound.timbres import Samples

MAX_SECONDS = 3 * 3600
_BLOCK = 2**16
_TAIL_SECONDS = {1: 0.6, 2: 1.2}  # by the number of channels: in stereo, the ensemble's reverberation must die away
_Order = bytes | Voice | Seating  # a MIDI message, or who plays


class _Orders:
    """All the orders that the synth is to be given, kept in twelve bytes each.

    A WAV file's header needs its length and its channels, so the whole performance is played before any of it sounds.
    """

    def __init__(self, events: Iterable[Event], tempo: float) -> None:
        self.frames = array("q")  # the frame at which each order is due
        self._numbers = array("i")  # each order's index among the distinct ones
        self.channels = 1
        distinct: dict[_Order, int] = {}
        timeline = Timeline(tempo, 0, 0.0)
        for event in events:
            seconds = timeline.seconds_at(event.at)
            if seconds > MAX_SECONDS:
                raise LivecompError(f"A WAV file may last {MAX_SECONDS // 3600} hours. Ask for fewer --notes.")
            if (order := _order_of(event)) is not None:
                self.frames.append(round(seconds * RATE))
                self._numbers.append(distinct.setdefault(order, len(distinct)))
                self.channels = 2 if isinstance(order, Seating) and not order.is_alone else self.channels
            elif new_tempo := new_value(event, Settings.tempo):
                timeline = timeline.with_tempo(new_tempo, event.at)
        self._distinct = list(distinct)
        self.end = (self.frames[-1] if self.frames else 0) + round(_TAIL_SECONDS[self.channels] * RATE)

    def give(self, number: int, synth: Synth) -> None:
        """Schedule the order of that number on the synth."""
        order = self._distinct[self._numbers[number]]
        if isinstance(order, bytes):
            synth.schedule(self.frames[number], order)
        else:
            synth.schedule_voices(self.frames[number], order)


def _order_of(event: Event) -> _Order | None:
    if isinstance(event, Midi):
        return event.data
    voice: Voice | None = new_value(event, Settings.voice)
    return event.seating if isinstance(event, Seated) else voice


def _blocks(orders: _Orders, end: int) -> Iterator[Samples]:
    """Yield the frames up to the one numbered `end`, a block at a time."""
    synth = Synth()
    given = 0
    while synth.frame < end:
        count = min(_BLOCK, end - synth.frame)
        while given < len(orders.frames) and orders.frames[given] < synth.frame + count:
            orders.give(given, synth)
            given += 1
        yield synth.render(count)[:, : orders.channels]


def sound_of(events: Iterable[Event], preset: Preset, most_seconds: int) -> Samples:
    """Return the frames with which a performance begins, with a column for each channel."""
    orders = _Orders(events, preset.tempo)
    return np.concatenate([block.copy() for block in _blocks(orders, min(orders.end, most_seconds * RATE))])


def write_wav(events: Iterable[Event], preset: Preset) -> Iterator[bytes]:
    """Yield the file a block at a time, so that its samples are never all in memory."""
    orders = _Orders(events, preset.tempo)
    block = io.BytesIO()
    sound = wave.open(block, "wb")  # noqa: SIM115 (It holds no file, and its header is right from the start.)
    sound.setparams((orders.channels, 2, RATE, orders.end, "NONE", ""))
    for frames in _blocks(orders, orders.end):
        sound.writeframesraw((frames * 32767).astype("<i2").tobytes())
        yield block.getvalue()
        block.seek(0)
        block.truncate()
