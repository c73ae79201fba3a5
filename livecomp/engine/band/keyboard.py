"""The notes that are down."""

from collections.abc import Iterable

from livecomp.engine.events import Event, Midi
from livecomp.music import midi
from livecomp.music.time import Ticks


class Keyboard:
    """All that is played passes through here, so that every note-on is followed by exactly one note-off."""

    def __init__(self) -> None:
        self._sounding = midi.Sounding()

    def play(self, events: Iterable[Event]) -> list[Event]:
        """Return the events, less the MIDI messages that would change nothing.

        A key that is struck while it is down gets a note-off first.
        """
        played: list[Event] = []
        for event in events:
            if type(event) is not Midi or self._sounding.note(event.data):
                played.append(event)
            elif midi.is_note_on(event.data):  # The key is down already, as when the line and the drum share one.
                played += (Midi(event.at, midi.ending_of(event.data)), event)
        return played

    def release(self, at: Ticks, channel: int | None = None) -> list[Event]:
        """End every note now, or those of one channel, and put the bends and swells to rest."""
        return self.play(
            Midi(at, data) for data in self._sounding.endings() if channel in (None, midi.channel_of(data))
        )
