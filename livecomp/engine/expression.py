"""Dynamics and breath. They are livecomp's own reading, and change neither a note's node nor its onset.

The figures are for `--expression 1`, and shrink with it.
"""

import math
from collections.abc import Iterator

from livecomp.control.parameters import Intensity
from livecomp.engine.events import Midi, Step
from livecomp.music import midi
from livecomp.music.form import InPhrase
from livecomp.music.gak import Gak
from livecomp.music.jangdan import Daegang, group_starts
from livecomp.music.time import GRAIN, JEONGGAN, Ticks

# Stress and the phrase's arch add these shares to a note's velocity.
_ON_THE_GAK_LINE = 0.2
_ON_A_GROUP = 0.1
_OFF_THE_BEAT = -0.12
_ARCH_FOOT = -0.16
_ARCH_TOP = 0.1

_QUIETEST = 0.68  # the share of the velocity that is left at intensity 0

_ARCH_PEAKS_AT = 0.6  # as a share of the phrase's length
_BREATH = JEONGGAN // 3  # A breath takes this long, but no more than a third of its note.
_SHORTEST_BEFORE_A_BREATH = JEONGGAN // 3
_BEATS_IN_A_BREATH = 4

# A long note begins and ends this far below full CC 11. A phrase's last note dies away further.
_SWELL_FROM = 30
_SWELL_TO = 12
_LAST_SWELL_TO = 44

_SWELL_PEAKS_AT = 0.5  # as a share of the time for which the note is held
_FULL_SWELL = 2 * JEONGGAN  # A shorter note swells less, and one under a jeonggan not at all.
_SWELL_POINTS = 12  # how many values of CC 11 are worked out for each jeonggan
_MAX_SWELL_POINTS = 96  # the most for one note


def _arch(share: float, peak: float) -> float:
    """Return the height of a curve that rises from 0 to 1 as `share` reaches `peak`, and is back at 0 at share 1."""
    return math.sin(math.pi / 2 * (share / peak if share < peak else (1 - share) / (1 - peak)))


def _stress(place: Ticks, gak: Gak, daegang: Daegang) -> float:
    """Return the share by which a note at that place is stressed.

    With no daegang, the beats of a gak fall into groups of three, or else of two, or else into no groups.
    """
    beat, within = divmod(gak.in_meter(place), JEONGGAN)
    if within:
        return _OFF_THE_BEAT
    if beat == 0:
        return _ON_THE_GAK_LINE
    if daegang:
        return _ON_A_GROUP if beat in group_starts(daegang) else 0
    group = next(size for size in (3, 2, gak.meter) if gak.meter % size == 0)
    return _ON_A_GROUP if beat % group == 0 else 0


def at_intensity(base: int, intensity: Intensity) -> int:
    """Return the velocity at that intensity, whatever `--expression` is. At 1 it is `base`, as when there is none."""
    return base if intensity == "off" else max(round(base * (_QUIETEST + (1 - _QUIETEST) * intensity)), 1)


def velocity(base: int, amount: float, place: Ticks, gak: Gak, phrase: InPhrase, daegang: Daegang = ()) -> int:
    arch = _ARCH_FOOT + (_ARCH_TOP - _ARCH_FOOT) * _arch(min(phrase.into / phrase.length, 1), _ARCH_PEAKS_AT)
    return min(max(round(base * (1 + amount * (_stress(place, gak, daegang) + arch))), 1), 127)


def gate(length: Ticks, amount: float, phrase: InPhrase) -> Ticks:
    """Return how long a note is held: its whole length, less a breath if it is the last of its phrase."""
    return before_a_breath(length, amount) if phrase.ends_with(length) else length


def before_a_breath(length: Ticks, amount: float) -> Ticks:
    """Return how long a note is held if its player breathes after it."""
    return length - round(amount * (min(_BREATH, length // 3) // GRAIN)) * GRAIN


def is_a_place_to_breathe(place: Ticks, length: Ticks, meter: int, daegang: Daegang) -> bool:
    """Return whether a wind breathes after a note of that length, which ends at that place in a gak of that meter.

    It breathes on the gak line, and on each line between daegang that is not too soon after the last such place.
    """
    if length < _SHORTEST_BEFORE_A_BREATH or place % JEONGGAN:
        return False
    beats = [0]
    for beat in sorted(group_starts(daegang)):
        beats += [beat] if beat - beats[-1] >= _BEATS_IN_A_BREATH else []
    return Gak.whole(meter).wrapped(place) // JEONGGAN in beats


def swell(step: Step, amount: float, channel: int) -> Iterator[Midi]:
    """Yield the CC 11 messages that shape a long note. The last puts CC 11 back to full for the next note."""
    if step.length < JEONGGAN:
        return
    depth = amount * min(step.length / _FULL_SWELL, 1)
    grains = step.gate // GRAIN
    level = midi.FULL
    ending = _LAST_SWELL_TO if step.phrase.ends_with(step.length) else _SWELL_TO
    points = min(_SWELL_POINTS * step.length // JEONGGAN, _MAX_SWELL_POINTS)
    for point in range(points):
        share = point / points
        below = (_SWELL_FROM if share < _SWELL_PEAKS_AT else ending) * (1 - _arch(share, _SWELL_PEAKS_AT))
        if level != (level := midi.FULL - round(depth * below)):
            yield Midi(step.at + int(share * grains) * GRAIN, midi.expression(channel, level))
    yield Midi(step.at + step.length, midi.expression(channel, midi.FULL))
