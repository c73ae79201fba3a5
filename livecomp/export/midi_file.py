"""A performance as a MIDI file, for a render and for a take alike."""

import math
from collections.abc import Iterable, Iterator
from heapq import merge
from operator import itemgetter
from typing import NamedTuple

from livecomp.control.parameters import Settings
from livecomp.engine.events import Barred, Changed, Event, Heard, LayerNote, Midi, Seated, SectionBegun, new_value
from livecomp.export.played_gaks import PlayedGaks
from livecomp.music import midi, midi_bytes
from livecomp.music.gak import Gak
from livecomp.music.instruments import DRUM, PLAYERS, USUAL_LEAD, Seating
from livecomp.music.midi_bytes import HEARD_TRACK, TrackBytes
from livecomp.music.time import GRAIN, Ticks
from livecomp.preset.model import Preset

_HEARD_CHANNEL = 15  # the last channel, which no instrument has by default
_Timed = tuple[int, bytes]  # a file's tick, and an event
_TICK = itemgetter(0)


def _layer_name(cycle: int) -> str:
    return f"cycle {cycle}"


class WrittenTrack(NamedTuple):
    """A track as it stands, up to its last event."""

    name: str
    body: bytearray  # the bytes that are settled. They only ever grow.
    tail: bytes  # the bytes that may yet change: the running gak's events, and the ends of the notes that are down


class _Track:
    """One track's bytes, and its latest events, which wait because a time signature may yet have to precede them."""

    def __init__(self, name: str, running_status: bool = False) -> None:
        self._name = name
        self._bytes = TrackBytes(name, running_status)
        self._waiting: list[_Timed] = []
        self.add = self._waiting.append
        self.begin_with = self._bytes.begin_with

    @property
    def last_tick(self) -> int:
        return max([self._bytes.tick, *(tick for tick, _ in self._waiting)])

    def settle(self, signatures: Iterable[_Timed] = (), before_tick: float = math.inf) -> None:
        """Move those time signatures, and the events before that tick, into the body."""
        count = next((n for n, (tick, _) in enumerate(self._waiting) if tick >= before_tick), len(self._waiting))
        self._bytes.extend(merge(signatures, self._waiting[:count], key=_TICK))
        del self._waiting[:count]

    def written(self, signatures: Iterable[_Timed], endings: Iterable[bytes], end_tick: int) -> WrittenTrack:
        events = (*merge(signatures, self._waiting, key=_TICK), *((end_tick, ending) for ending in endings))
        return WrittenTrack(self._name, self._bytes.body, self._bytes.tail(events, end_tick))


class PerformanceFile:
    """Takes a performance's events as they come, and can give the whole file at any moment.

    The line and the drum alone make one track. Once the ensemble, the layers or a live player have played, the first
    track has the title, the tempo and the meter, and each player and layer has a track. Ticks are rounded from
    positions, and never summed.
    """

    def __init__(self, title: str, start: Ticks = 0) -> None:
        self._zero = start - GRAIN // 2  # so that dividing rounds to the nearest tick
        self._gaks = PlayedGaks(start)
        self._signature = 0  # the quarters to a bar in the last time signature that is settled
        self._latest = start  # the position of the latest event
        # The whole file as a single track, or None once it needs several.
        self._alone: _Track | None = _Track(title, running_status=True)
        self._first = _Track(title)
        self._players: dict[str, _Track] = {}
        self._names = {midi.DRUM_CHANNEL: DRUM}  # the players' names, by channel. Any other channel is the line's.
        self._lead = USUAL_LEAD
        self._layers = 0  # the most layers that there have been
        self._section: SectionBegun | None = None  # the last that has got a marker
        self._has_the_ensemble = False
        self._line_has_a_program = False
        # A channel may be shared, or change hands during a note, so a note-off goes to whoever struck the key.
        self._striking: str | None = None  # the layer whose note-on is about to come
        self._struck: dict[bytes, str] = {}  # who last struck each key, by the note-off that ends it
        # These two drop messages that would change nothing, such as the end of a note that began before the file did.
        self._sounding = midi.Sounding()
        self._heard = midi.Sounding()

    def add(self, events: Iterable[Event]) -> None:
        for event in events:
            if event.at > self._latest:
                self._latest = event.at
            if type(event) is Midi:
                if not midi.is_system(event.data) and self._sounding.note(event.data):
                    self._add_message(event)
            elif type(event) is LayerNote:
                self._striking = _layer_name(event.cycle)
            elif type(event) is Changed and (tempo := new_value(event, Settings.tempo)):
                self._add(self._first, event.at, midi_bytes.tempo(tempo))
            elif type(event) is SectionBegun and event != self._section:  # A take's opening may come twice.
                self._section = event
                self._add(self._first, event.at, midi_bytes.marker(event.name))
            elif type(event) is Barred:
                self._settle(self._gaks.take(event))
            elif type(event) is Seated:
                self._seat(event.seating)
            elif type(event) is Heard:
                self._alone = None
                strike = midi.note_on(_HEARD_CHANNEL, event.pitch, event.velocity)
                data = strike if event.velocity else midi.ending_of(strike)
                if self._heard.note(data):
                    self._add(self._player(HEARD_TRACK), event.at, data)

    def _seat(self, seating: Seating) -> None:
        self._names = {midi.DRUM_CHANNEL: DRUM} | {channel: name for name, channel in seating.instruments}
        for cycle, channel in enumerate(seating.layers, 1):
            self._names.setdefault(channel, _layer_name(cycle))
        self._lead = seating.lead
        self._has_the_ensemble = bool(seating.instruments)
        self._layers = max(self._layers, len(seating.layers))
        self._alone = self._alone if seating.is_alone else None

    def _add_message(self, event: Midi) -> None:
        name = self._name_for(event.data)
        if name == self._lead and midi.is_program(event.data):
            if self._has_the_ensemble and self._struck and not self._line_has_a_program:
                self._player(name).begin_with(event.data)  # A solo opening gets the sound that the ensemble gives it.
            self._line_has_a_program = True
        self._add(self._player(name), event.at, event.data)
        if midi.is_note_on(event.data):
            self._struck[midi.ending_of(event.data)] = name
            self._striking = None

    def _name_for(self, message: bytes) -> str:
        """Return whose message it is."""
        return self._struck.get(message) or self._striking or self._names.get(midi.channel_of(message), self._lead)

    def _tick(self, position: Ticks) -> int:
        return (position - self._zero) // GRAIN

    def _player(self, name: str) -> _Track:
        if name not in self._players:
            self._players[name] = _Track(name)
        return self._players[name]

    def _add(self, track: _Track, at: Ticks, event: bytes) -> None:
        timed = (at - self._zero) // GRAIN, event
        track.add(timed)
        if self._alone:
            self._alone.add(timed)

    def _signatures(self, gaks: Iterable[Gak]) -> Iterator[_Timed]:
        """Yield a time signature for each of those gak whose length is not that of the one before."""
        quarters = self._signature
        for gak in gaks:
            if quarters != (quarters := gak.beats):
                yield self._tick(gak.start), midi_bytes.time_signature(quarters)

    def _settle(self, passed: list[Gak]) -> None:
        """Write the time signatures of gak that have passed, and the events in them, into their tracks' bodies."""
        if passed:
            signatures = list(self._signatures(passed))
            self._signature = passed[-1].beats
            for track in filter(None, (self._alone, self._first)):
                track.settle(signatures, before_tick=self._tick(passed[-1].end))

    def tracks(self, until: Ticks | None = None) -> list[WrittenTrack]:
        """Return the tracks of a file that ends at `until`; or, with None, with the finished performance."""
        if until is None and self._alone:
            end = self._zero + GRAIN // 2 + self._alone.last_tick * GRAIN
        else:
            end = self._latest if until is None else until
        self._settle(self._gaks.passed(end))
        signatures = list(self._signatures(self._gaks.begun(end if self._signature else end + 1)))
        if until is not None or not self._alone:  # A finished file of one track needs none of the players' own.
            for track in self._players.values():
                track.settle()
        endings = self._sounding.endings() + self._sounding.parting()
        if self._alone:
            return [self._alone.written(signatures, endings, self._tick(end))]
        end_tick = self._tick(max(end, self._latest))
        tracks = [self._first.written(signatures, (), end_tick)]
        for name in (*PLAYERS, *map(_layer_name, range(1, self._layers + 1))):
            if name in self._players:
                its_own = (ending for ending in endings if self._name_for(ending) == name)
                tracks.append(self._players[name].written((), its_own, end_tick))
        if HEARD_TRACK in self._players:
            tracks.append(self._players[HEARD_TRACK].written((), self._heard.endings(), end_tick))
        return tracks

    def whole(self, until: Ticks | None = None) -> bytes:
        """Return the file, ended as `tracks` ends it."""
        return midi_bytes.whole_file([track.body + track.tail for track in self.tracks(until)])


def write_midi(events: Iterable[Event], preset: Preset) -> list[bytes]:
    file = PerformanceFile(preset.title or preset.name)
    file.add(events)
    return [file.whole()]
