"""The synth, which turns MIDI messages into samples. The same one plays live and renders WAV files."""

import math
from collections import defaultdict, deque
from functools import lru_cache, partial
from typing import Any

import mido
import numpy as np

from livecomp.control.parameters import Voice
from livecomp.music import midi
from livecomp.music.instruments import USUAL_LEAD, Seating
from livecomp.sound.room import Room
from livecomp.sound.timbres import ALONE, IN_THE_ENSEMBLE, LAYERS, MOST_FRAMES, RATE, Samples, SoundTables, Timbre
from livecomp.sound.tones import Hit, PitchedSound, Sound

__all__ = ["RATE", "Synth"]

_MAX_SOUNDS = 12  # the most that ring at once on one channel
_DRUM_IN_THE_ENSEMBLE = 0.6
_LAYERS_WITHOUT_THE_ENSEMBLE = 2.5  # The line is so much louder when it has no ensemble to share the mix with.


class _Channel:
    """The sounds of one MIDI channel.

    Each channel is rendered only as far as it is told to, so that a message for one costs the others nothing.
    """

    def __init__(self, tables: SoundTables) -> None:
        self._tables = tables
        self.timbre: Timbre | None = None  # that of the latest note, or None for the drum
        self._sounds: list[Sound] = []
        self._down: dict[int, PitchedSound] = {}  # the notes that are held, by their key
        self._cents = 0.0
        self._swell = 1.0
        self._volume = 1.0
        self._drawn: list[tuple[int, Samples]] = []  # the samples of this block so far, each with its first frame
        self._at = 0

    def draw_until(self, frame: int) -> None:
        """Render the channel's sounds up to `frame`, which counts from the start of the block."""
        if self._sounds and frame > self._at:
            self._drawn += ((self._at, sound.render(frame - self._at)) for sound in self._sounds)
            self._sounds = [sound for sound in self._sounds if not sound.done][-_MAX_SOUNDS:]
        self._at = max(frame, self._at)

    def finish_block(self, count: int) -> Samples | None:
        """Return the block's `count` frames, or None if the channel was silent, and begin a new block."""
        self.draw_until(count)
        drawn = self._drawn
        self._drawn = []
        self._at = 0
        if not drawn:
            return None
        block = np.zeros(count, np.float32)
        for first, samples in drawn:
            block[first : first + len(samples)] += samples
        return block

    def take(self, message: Any, timbre: Timbre | None) -> None:
        """Act on a mido message. A note that it starts has `timbre`, or is a drum hit if that is None."""
        if message.type in ("note_on", "note_off") and (tone := self._down.pop(message.note, None)):
            tone.release()
        if message.type == "note_on":
            self._strike(message.note, message.velocity, timbre)
        elif message.type == "pitchwheel":
            self._cents = message.pitch * 100 * midi.BEND_RANGE / -mido.MIN_PITCHWHEEL
            for tone in self._down.values():
                tone.bend(self._cents)
        elif message.type == "control_change" and message.control == midi.EXPRESSION:
            self._swell = (message.value / midi.FULL) ** 2  # General MIDI's curve
            self._pass_on_the_gain()
        elif message.type == "control_change" and message.control == midi.VOLUME:
            self._volume = (message.value / midi.FULL_VOLUME) ** 2
            self._pass_on_the_gain()

    def _pass_on_the_gain(self) -> None:
        for tone in self._down.values():
            tone.swell(self._swell * self._volume)

    def _strike(self, key: int, velocity: int, timbre: Timbre | None) -> None:
        self.timbre = timbre
        if timbre is None:
            self._sounds.append(Hit(self._tables, key, velocity, self._volume))
        else:
            self._down[key] = PitchedSound(self._tables, timbre, key, velocity, self._cents, self._swell * self._volume)
            self._sounds.append(self._down[key])


class Synth:
    """Plays each scheduled message on its exact frame.

    Messages must be scheduled in order of time, and may come from another thread. The line alone is dry, and in the
    middle. The ensemble and the layers are spread from left to right, in a room.
    """

    def __init__(self) -> None:
        self._tables = SoundTables()
        self._decode = lru_cache(maxsize=4096)(mido.Message.from_bytes)
        self.frame = 0  # the next frame to be rendered
        # Each entry is a frame and what happens there: a mido message, a voice's name or a seating.
        self._scheduled: deque[tuple[int, Any]] = deque()
        self._voice = USUAL_LEAD  # With this one, a line that plays alone has its own instrument's sound.
        self._seating = Seating()
        self._seated: dict[int, Timbre] = {}  # by channel
        self._channels: dict[int, _Channel] = defaultdict(partial(_Channel, self._tables))
        self._room: Room | None = None

    def warm_up(self) -> None:
        """Do now whatever is slow the first time, such as making the drum's hits. What is played does not change."""
        for key in (midi.LOW_HEAD, midi.HIGH_HEAD, midi.TAP):
            self._tables.drum_hit(key)
        self._decode(midi.note_on(0, 60, 1))
        room = Room()
        for timbre in (*IN_THE_ENSEMBLE.values(), *LAYERS):
            room.answer(PitchedSound(self._tables, timbre, pitch=60, velocity=1, cents=0.0, gain=1.0).render(64))

    def prepare(self, data: bytes) -> None:
        """Make the tables for a note that is soon to be scheduled. Another thread may do this while the synth renders.

        When everyone comes in on new pitches, making their tables would take longer than a short audio period.
        """
        message = self._decode(data)
        if message.type == "note_on" and (timbre := self._timbre_on(message.channel)):
            self._tables.waves(timbre, message.note)
            self._tables.levels(timbre, age=0, count=1)

    def _timbre_on(self, channel: int) -> Timbre | None:
        alone = ALONE[self._seating.lead if self._voice == USUAL_LEAD else self._voice]
        return None if channel == midi.DRUM_CHANNEL else self._seated.get(channel, alone)

    def schedule(self, frame: int, data: bytes) -> None:
        self._scheduled.append((frame, self._decode(data)))

    def schedule_voices(self, frame: int, voices: Voice | Seating) -> None:
        """From `frame` on, use this voice for the line when it plays alone, or this seating for all others."""
        self._scheduled.append((frame, voices))

    def _take(self, frame: int, order: Any) -> None:
        if isinstance(order, str):
            self._voice = order
        elif isinstance(order, Seating):
            self._seating = order
            self._seated = {channel: IN_THE_ENSEMBLE[name] for name, channel in order.instruments}
            for row, channel in enumerate(order.layers):  # A channel that layers share has the sound of the first.
                self._seated.setdefault(channel, LAYERS[row % len(LAYERS)])
            self._room = self._room or (None if order.is_alone else Room())
        elif hasattr(order, "channel"):
            self._channels[order.channel].draw_until(frame)
            self._channels[order.channel].take(order, self._timbre_on(order.channel))

    def render(self, count: int) -> Samples:
        """Return the next `count` frames, each as a row of a left and a right sample within ±1.

        Anything that was scheduled for a frame already rendered takes effect at once.
        """
        if count > MOST_FRAMES:
            return np.concatenate([self.render(min(MOST_FRAMES, count - at)) for at in range(0, count, MOST_FRAMES)])
        while self._scheduled and self._scheduled[0][0] < self.frame + count:
            frame, order = self._scheduled.popleft()
            self._take(frame - self.frame, order)
        mix = np.zeros((2, count), np.float32)
        for channel in self._channels.values():
            if (block := channel.finish_block(count)) is not None:
                for ear, gain in zip(mix, self._gains(channel.timbre), strict=True):
                    ear += gain * block
        if self._room:
            mix += self._room.answer((mix[0] + mix[1]) * (0.5 if self._seated else 0))
        self.frame += count
        return (np.tanh(mix) * np.float32(0.98)).T

    def _gains(self, timbre: Timbre | None) -> tuple[float, float]:
        """Return the left and right gains of an instrument, or of the drum if `timbre` is None."""
        if timbre is None:
            return (_DRUM_IN_THE_ENSEMBLE,) * 2 if self._seating.instruments else (1, 1)
        gain = _LAYERS_WITHOUT_THE_ENSEMBLE if not self._seating.instruments and timbre in LAYERS else 1
        return gain * math.sqrt(1 - timbre.pan), gain * math.sqrt(1 + timbre.pan)
