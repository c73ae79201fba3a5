"""The janggu's strokes as MIDI notes."""

from collections.abc import Iterator
from fractions import Fraction

from livecomp.engine.events import Event, Midi, Stroke
from livecomp.music import midi
from livecomp.music.jangdan import Pattern
from livecomp.music.midi import HIGH_HEAD, LOW_HEAD, TAP
from livecomp.music.time import JEONGGAN, Ticks

# The hits of each stroke: where in its slot, which key, and how hard against the melody's velocity.
_HITS: dict[str, tuple[tuple[Fraction, int, float], ...]] = {
    "deong": ((Fraction(0), LOW_HEAD, 1.1), (Fraction(0), HIGH_HEAD, 1.0)),
    "gung": ((Fraction(0), LOW_HEAD, 1.0),),
    "deok": ((Fraction(0), HIGH_HEAD, 1.0),),
    "gideok": ((Fraction(0), TAP, 0.6), (Fraction(1, 12), HIGH_HEAD, 1.0)),
    "deoreoreoreo": tuple((Fraction(n, 6), TAP, 0.85 - 0.12 * n) for n in range(4)),
    "da": ((Fraction(0), TAP, 0.6),),
}


def strokes(pattern: Pattern, beat: int, meter: int, at: Ticks, velocity: int) -> Iterator[Event]:
    """The drum in one jeonggan. The pattern begins on a gak line, and takes as many gak as it needs."""
    span = -(-len(pattern) // meter) * meter
    cell = pattern[beat % span % len(pattern)]
    for number, name in enumerate(cell):
        if not name:
            continue
        slot = JEONGGAN // len(cell)
        yield Stroke(at + number * slot, name, velocity)
        for share, key, force in _HITS[name]:
            hit = at + number * slot + int(share * slot)
            yield Midi(hit, midi.note_on(midi.DRUM_CHANNEL, key, min(max(round(velocity * force), 1), 127)))
            yield Midi(hit + slot // 8, midi.note_off(midi.DRUM_CHANNEL, key))
