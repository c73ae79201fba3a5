"""An instrument: it turns notes into MIDI."""

from collections.abc import Iterator
from typing import Annotated, Self

import msgspec

from livecomp.control.parameters import Settings
from livecomp.engine.band import ornaments
from livecomp.engine.band.agenda import Agenda, SavedAgenda
from livecomp.engine.band.ornaments import GivenNote
from livecomp.engine.events import Event, Midi, Tone
from livecomp.music import midi
from livecomp.music.saved import Saved
from livecomp.music.time import Ticks
from livecomp.preset.model import Preset


class SavedPlayer(Saved, frozen=True, kw_only=True):
    agenda: SavedAgenda
    bent_channels: list[Annotated[int, msgspec.Meta(ge=0, le=15)]]


class Player:
    """Plays each note with its ornaments and tuning, all within the note's length.

    Its state is what it has yet to play, and the channels on which it has used pitch bend.
    """

    def __init__(self, agenda: Agenda, bent_channels: frozenset[int] = frozenset()) -> None:
        self.agenda = agenda
        self.bent_channels = bent_channels

    def play(self, note: GivenNote, preset: Preset, settings: Settings) -> list[Event]:
        """Return the events at the note's onset. Its later events wait in `agenda`."""
        at = note.at
        channel = note.channel
        if settings.ornaments or settings.tuning != "equal":
            announcement = self._announce_bend_range(at, channel)
            return announcement + self.agenda.begin(ornaments.perform(note, preset, settings), at)
        pitch = midi.in_range(note.key.sounding(note.written) + note.transpose)
        self.agenda.add(Midi(at + note.gate, midi.note_off(channel, pitch)))
        sound: list[Event] = [
            Midi(at, midi.note_on(channel, pitch, note.velocity)),
            Tone(at, note.player, pitch, note.velocity, note.gate),
        ]
        if self.bent_channels:  # An earlier note may have left the wheel off centre.
            return [Midi(at, midi.bend(channel, 0)), *sound]
        return sound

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
    def load(cls, saved: SavedPlayer, start: Ticks, order: Iterator[int]) -> Self:
        return cls(Agenda.load(saved.agenda, start, order), frozenset(saved.bent_channels))


def bend_ranges(channels: frozenset[int]) -> list[bytes]:
    return [data for channel in sorted(channels) for data in midi.bend_range(channel)]
