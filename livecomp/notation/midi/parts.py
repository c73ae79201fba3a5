"""The parts of a MIDI file: a track, a channel of one, or the channels that one MPE instrument plays on."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

from livecomp.notation.midi.keys import Played, notes_of
from livecomp.notation.midi.smf import Move, Song, Track

_DRUMS = 9


@dataclass
class Part:
    name: str
    notes: list[Played]
    pedal: list[Move]


@dataclass
class _Source:
    """The notes of one channel of one track."""

    track: Track
    channel: int
    notes: list[Played]


def parts_of(song: Song, warn: Callable[[str], None]) -> list[Part]:
    """Return the song's parts, leaving out the drums."""
    by_track = [list(_sources(track, number, warn)) for number, track in enumerate(song.tracks, 1)]
    # Some programs give each channel a track of its own, and declare MPE or move the pedal in a track with no notes.
    silent = [track for track, sources in zip(song.tracks, by_track, strict=True) if not sources]
    shared_zones = [zone for track in silent for zone in _zones(track)][:2]
    shared_pedals = {at: channel.pedal for track in silent for at, channel in track.channels.items() if channel.pedal}
    if shared_zones and all(len(sources) <= 1 for sources in by_track):
        by_track = [[source for sources in by_track for source in sources]]
    parts = []
    for sources in filter(None, by_track):
        groups = _instruments(sources, list(_zones(sources[0].track)) or shared_zones)
        for channels, group in groups:
            track = group[0].track
            name = f"{track.name} channel {channels[0] + 1}".strip() if len(groups) > 1 else track.name
            pedals = (track.channels[at].pedal if at in track.channels else [] for at in channels)
            pedal = next(filter(None, pedals), shared_pedals.get(channels[0], []))
            parts.append(Part(name, [note for source in group for note in source.notes], pedal))
    return parts


def _sources(track: Track, number: int, warn: Callable[[str], None]) -> Iterator[_Source]:
    for at, channel in sorted(track.channels.items()):
        if notes := notes_of(channel, track.end, lambda text: warn(f"Track {number} {text}")):
            yield _Source(track, at, notes)


def _zones(track: Track) -> Iterator[range]:
    """Yield the channels of each MPE zone that the track declares.

    MPE gives each note a channel of its own, out of a zone. A zone's first channel controls the whole zone.
    """
    for master, step in ((0, 1), (15, -1)):
        if master in track.channels and (members := track.channels[master].mpe_members):
            yield range(master, master + step * (members + 1), step)


def _instruments(sources: list[_Source], zones: list[range]) -> list[tuple[range, list[_Source]]]:
    """Group the sources into instruments, and return the channels and the sources of each.

    An instrument is an MPE zone, or one channel outside the zones that is not the drums'.
    """
    if not zones and _takes_turns(sources):
        zones = [range(16)]
    found = []
    for zone in zones:
        found.append((zone, [source for source in sources if source.channel in zone]))
        sources = [source for source in sources if source.channel not in zone]
    found += [(range(source.channel, source.channel + 1), [source]) for source in sources if source.channel != _DRUMS]
    return [(channels, group) for channels, group in found if group]


def _takes_turns(sources: list[_Source]) -> bool:
    """Return whether the notes go round the channels, in order or as one line.

    That marks an MPE instrument, whose exported files often do not declare their zone.
    """
    programs = {source.track.channels[source.channel].program for source in sources} - {None}
    if len(sources) < 3 or len(programs) > 1:
        return False
    notes = sorted((note.onset, turn, note) for turn, source in enumerate(sources) for note in source.notes)
    if 2 * len(notes) > len(sources) * len({onset for onset, *_ in notes}):
        return False  # Most channels sound at once, as an ensemble's do.
    steps: Counter[int] = Counter()
    handed_on = 0
    for (_, turn, note), (_, next_turn, following) in pairwise(notes):
        if (turn, note.pitch) != (next_turn, following.pitch):  # A pitch that is repeated may keep its channel.
            steps[(next_turn - turn) % len(sources)] += 1
            handed_on += turn != next_turn and 2 * (following.onset - note.onset) > note.end - note.onset
    in_order = max(steps[1], steps[len(sources) - 1])
    return in_order >= 0.7 * steps.total() or handed_on >= 0.9 * steps.total()
