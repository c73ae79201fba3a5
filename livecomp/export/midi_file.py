"""A finished performance as a MIDI file of one track; or, with the ensemble or a live player, of one for each."""

import io
from collections.abc import Iterable
from functools import lru_cache
from itertools import starmap

import mido

from livecomp.engine.events import Event
from livecomp.errors import printable
from livecomp.export.midi_track import Track
from livecomp.export.player_tracks import PlayerTracks, needs_its_own_track
from livecomp.music.midi_bytes import Item, Tempo, TimeSignature
from livecomp.music.time import FILE_RESOLUTION
from livecomp.preset.model import Preset


@lru_cache(maxsize=2**14, typed=True)  # Music repeats itself, and making a message takes longer than choosing a note.
def _message(delta: int, item: Item) -> object:
    match item:
        case Tempo(microseconds):
            return mido.MetaMessage("set_tempo", tempo=microseconds, time=delta)
        case TimeSignature(quarters):
            return mido.MetaMessage("time_signature", numerator=quarters, denominator=4, time=delta)
    return mido.Message.from_bytes(item, time=delta)


def write_midi(events: Iterable[Event], preset: Preset) -> bytes:
    events, title = list(events), preset.title or preset.name
    if any(map(needs_its_own_track, events)):
        tracks = PlayerTracks(title)
        tracks.add(events)
        return tracks.file()
    track = mido.MidiTrack([mido.MetaMessage("track_name", name=printable(title))])
    track += starmap(_message, Track().entries(events))
    file = io.BytesIO()
    mido.MidiFile(type=0, ticks_per_beat=FILE_RESOLUTION, charset="utf-8", tracks=[track]).save(file=file)
    return file.getvalue()
