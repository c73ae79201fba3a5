"""An instrument that plays the line."""

from typing import Annotated, Self

import msgspec

from livecomp.control.parameters import Settings
from livecomp.engine import expression, ornaments
from livecomp.engine.agenda import Agenda, SavedAgenda
from livecomp.engine.events import Event, Midi, Step
from livecomp.engine.saved import Saved
from livecomp.music import midi
from livecomp.music.time import Ticks
from livecomp.preset.model import Preset


class SavedPlayer(Saved, frozen=True, kw_only=True):
    agenda: SavedAgenda
    bent_channels: list[Annotated[int, msgspec.Meta(ge=0, le=15)]]


class Player:
    """Turns each step of the line into MIDI, with its ornaments, swell and tuning, all within the step's length.

    Its state is the rest of the note that it has begun, and the channels on which it has used pitch bend.
    """

    def __init__(self, agenda: Agenda | None = None, bent_channels: frozenset[int] = frozenset()) -> None:
        self.agenda = agenda or Agenda()
        self.bent_channels = bent_channels

    def play(self, step: Step, preset: Preset, settings: Settings) -> list[Event]:
        """What sounds at the step's onset. The rest waits in `agenda`."""
        if step.pitch is None:
            return []
        channel = settings.channel - 1
        if not settings.expression:
            return self._sound(step, preset, settings, channel)
        swell = self.agenda.begin(expression.swell(step, settings.expression, channel), step.at)
        return swell + self._sound(step, preset, settings, channel)

    def _sound(self, step: Step, preset: Preset, settings: Settings, channel: int) -> list[Event]:
        if settings.ornaments or settings.tuning != "equal":
            announcement = self._announce_bend_range(step.at, channel)
            return announcement + self.agenda.begin(ornaments.perform(step, preset, settings), step.at)
        self.agenda.add(Midi(step.at + step.gate, midi.note_off(channel, step.pitch)))
        note_on = Midi(step.at, midi.note_on(channel, step.pitch, step.velocity))
        if self.bent_channels:  # An earlier note may have left the wheel off centre.
            return [Midi(step.at, midi.bend(channel, 0)), note_on]
        return [note_on]

    def _announce_bend_range(self, at: Ticks, channel: int) -> list[Event]:
        if channel in self.bent_channels:
            return []
        self.bent_channels |= {channel}
        return [Midi(at, data) for data in midi.bend_range(channel)]

    def stop(self) -> None:
        self.agenda.clear()

    def save(self, start: Ticks) -> SavedPlayer:
        return SavedPlayer(agenda=self.agenda.save(start), bent_channels=sorted(self.bent_channels))

    @classmethod
    def load(cls, saved: SavedPlayer, start: Ticks) -> Self:
        return cls(Agenda.load(saved.agenda, start), frozenset(saved.bent_channels))


def program_change(settings: Settings) -> list[bytes]:
    """The message that picks the synth's sound, if the user has chosen one."""
    return [] if settings.program is None else [midi.program(settings.channel - 1, settings.program)]


def bend_ranges(channels: frozenset[int]) -> list[bytes]:
    return [data for channel in sorted(channels) for data in midi.bend_range(channel)]
