"""A performance as a MIDI file with a track for each player, and one for what was heard from a live player."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import starmap

from livecomp.engine.events import Event, Heard, Midi, Seated
from livecomp.export.midi_track import Track
from livecomp.music import midi, midi_bytes
from livecomp.music.instruments import DRUM, LINE, PLAYERS
from livecomp.music.time import Ticks

_TEMPO_TRACK = ""
_HEARD_CHANNEL = 15  # the last, which no instrument has by default


def needs_its_own_track(event: Event) -> bool:
    return type(event) is Heard or (type(event) is Seated and bool(event.seating))


def _as_midi(heard: Heard) -> Midi:
    strike = midi.note_on(_HEARD_CHANNEL, heard.pitch, heard.velocity)
    return Midi(heard.at, strike if heard.velocity else midi.ending_of(strike))


class PlayerTracks:
    """Shares events out by their channel, as they come."""

    def __init__(self, title: str, start: Ticks = 0) -> None:
        self._title, self._until = title, start
        self._players = {midi.DRUM_CHANNEL: DRUM}  # by channel. All others are the line's.
        self._tracks: dict[str, Track] = defaultdict(lambda: Track(start))
        self._bodies: dict[str, bytearray] = defaultdict(bytearray)
        self._sounding: dict[str, midi.Sounding] = defaultdict(midi.Sounding)
        self.are_several = False

    def add(self, events: Iterable[Event]) -> None:
        for event in events:
            name, self._until = _TEMPO_TRACK, max(self._until, event.at)
            self.are_several |= needs_its_own_track(event)
            if type(event) is Seated:
                self._players = {midi.DRUM_CHANNEL: DRUM} | {channel: name for name, channel in event.seating}
            elif type(event) is Heard:
                name, event = midi_bytes.HEARD_TRACK, _as_midi(event)
            if type(event) is Midi and not midi.is_system(event.data):
                name = name or self._players.get(midi.channel_of(event.data), LINE)
                if not self._sounding[name].note(event.data):  # A take can begin in the middle of a note.
                    continue
            self._bodies[name] += b"".join(starmap(midi_bytes.entry, self._tracks[name].entries((event,))))

    def file(self, until: Ticks = 0) -> bytes:
        """The first track has the title, the tempo and the meter. The players follow in score order."""
        names = [_TEMPO_TRACK, *(name for name in (*PLAYERS, midi_bytes.HEARD_TRACK) if self._bodies.get(name))]
        chunks = [midi_bytes.file_header(len(names))]
        for name in names:
            delta = self._tracks[name].delta_to(max(until, self._until))
            ending = midi_bytes.track_ending(delta, self._sounding[name].endings())
            track = midi_bytes.track_name(name or self._title) + self._bodies[name] + ending
            chunks += midi_bytes.track_header(len(track)), track
        return b"".join(chunks)
