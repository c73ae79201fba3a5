"""A melody from a MIDI file."""

from collections import Counter
from fractions import Fraction
from typing import TypeVar

from livecomp.errors import LivecompError
from livecomp.music.limits import MAX_METER
from livecomp.music.melody import Melody, check_count, tidy
from livecomp.music.time import MAX_TEMPO, MIN_TEMPO
from livecomp.notation.midi import smf
from livecomp.notation.midi.quantize import quantize, top_voice
from livecomp.notation.request import Request

T = TypeVar("T")
_DRUMS = 9
_CHORD_SECONDS = 0.03


def _prevailing(changes: list[tuple[int, T]], default: T, end: int) -> tuple[int, T]:
    """The value that holds longest before `end`, and the tick where it first does."""
    changes = [(0, default), *sorted((c for c in changes if c[0] <= end), key=lambda change: change[0])]
    held: Counter[T] = Counter()
    since: dict[T, int] = {}
    for (tick, value), until in zip(changes, [*(tick for tick, _ in changes[1:]), end + 1], strict=True):
        held[value] += until - tick
        if until > tick:
            since.setdefault(value, tick)
    value = held.most_common(1)[0][0]
    return since[value], value


def read_midi(data: bytes, request: Request) -> Melody:
    song = smf.parse(data, request.warn)
    parts = []
    for track in song.tracks:
        channels = sorted(channel for channel in track.channels if channel != _DRUMS)
        for channel in channels:
            name = f"{track.name} channel {channel + 1}".strip() if len(channels) > 1 else track.name
            parts.append((name, track.channels[channel]))
    if song.notes and not parts:
        raise LivecompError("it has only drums (channel 10), and no melody.")
    index, label = request.choose([name for name, _ in parts])
    played = parts[index][1]
    end = max(note[1] for note in played)
    bar_line, (count, unit) = _prevailing([(t, (n, d)) for t, n, d in song.signatures], (4, 4), end)
    compound = unit >= 8 and count % 3 == 0
    beat = request.beat or (Fraction(12, unit) if compound else Fraction(1))
    if request.beat is None and count * 4 / beat % unit:
        beat = Fraction(4, unit)
    if request.beat is None and beat != 1:
        request.remark(f"In {count}/{unit}, took {beat} of a quarter note as the jeonggan; see --beat.")
    _, microseconds = _prevailing(song.tempos, 500_000, end)
    tempo = min(max(round(60e6 / microseconds / beat, 2), MIN_TEMPO), MAX_TEMPO)
    jeonggan = song.ticks_per_quarter * beat
    voice = top_voice(played, _CHORD_SECONDS * tempo / 60 * jeonggan)
    check_count(len(voice))
    if len(voice) < len(played):
        request.remark(f"Thinned chords to their top note, leaving out {len(played) - len(voice)} notes.")
    notes, silence = tidy(quantize(voice, float(jeonggan), tempo, request.grid, request.remark))
    meter = min(max(round(Fraction(4 * count, unit) / beat), 1), MAX_METER)
    start = (silence - (bar_line / jeonggan).limit_denominator(48)) % meter
    return Melody(notes=notes, meter=meter, start=start, tempo=tempo, part=label)
