"""The janggu, an hourglass drum with a low and a high head."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, Self

from livecomp.control import seating
from livecomp.control.parameters import Settings
from livecomp.engine.band.agenda import Agenda, SavedAgenda
from livecomp.engine.events import Beat, Event, Midi, Stroke
from livecomp.music import midi
from livecomp.music.instruments import DRUM
from livecomp.music.jangdan import parse_jangdan
from livecomp.music.midi import HIGH_HEAD, LOW_HEAD, TAP
from livecomp.music.saved import Saved
from livecomp.music.time import JEONGGAN, Ticks
from livecomp.preset.model import Preset


class _Hit(NamedTuple):
    key: int
    force: float  # against the melody's velocity
    delay: Fraction = Fraction(0)  # as a share of the stroke's time


_HITS = {
    "deong": (_Hit(LOW_HEAD, force=1.1), _Hit(HIGH_HEAD, force=1.0)),
    "gung": (_Hit(LOW_HEAD, force=1.0),),
    "deok": (_Hit(HIGH_HEAD, force=1.0),),
    "gideok": (_Hit(TAP, force=0.6), _Hit(HIGH_HEAD, force=1.0, delay=Fraction(1, 12))),
    "deoreoreoreo": tuple(_Hit(TAP, force=0.85 - 0.12 * n, delay=Fraction(n, 6)) for n in range(4)),
    "da": (_Hit(TAP, force=0.6),),
}

_pattern = lru_cache(maxsize=8)(parse_jangdan)


class SavedDrum(Saved, frozen=True, kw_only=True):
    agenda: SavedAgenda


class Drum:
    """Plays a pattern, a beat at a time. Its state is the rest of the beat that it has begun."""

    def __init__(self, agenda: Agenda | None = None) -> None:
        self.agenda = agenda or Agenda()

    def play(self, beat: Beat, preset: Preset, settings: Settings) -> list[Event]:
        """What sounds on the beat itself. Later hits wait in `agenda`."""
        pattern = _pattern(preset.jangdan if settings.drum_pattern == "preset" else settings.drum_pattern)
        # The pattern begins on a gak line, and repeats until it has filled whole gak.
        span = math.ceil(len(pattern) / preset.meter) * preset.meter
        count = (beat.gak - 1) * preset.meter + beat.jeonggan - 1
        velocity = round(settings.velocity * seating.level(settings, DRUM))
        return self.agenda.begin(
            _strokes(pattern[count % span % len(pattern)] if velocity else (), beat.at, velocity), beat.at
        )

    def stop(self) -> None:
        self.agenda.clear()

    def save(self, start: Ticks) -> SavedDrum:
        return SavedDrum(agenda=self.agenda.save(start))

    @classmethod
    def load(cls, saved: SavedDrum, start: Ticks) -> Self:
        return cls(Agenda.load(saved.agenda, start))


def _strokes(names: tuple[str, ...], at: Ticks, velocity: int) -> Iterator[Midi | Stroke]:
    """The strokes that share one jeonggan equally. An empty name is a silence."""
    for number, name in enumerate(names):
        if not name:
            continue
        length = JEONGGAN // len(names)
        onset = at + number * length
        yield Stroke(onset, name, velocity)
        for key, force, delay in _HITS[name]:
            struck = onset + int(delay * length)
            yield Midi(struck, midi.note_on(midi.DRUM_CHANNEL, key, min(max(round(velocity * force), 1), 127)))
            yield Midi(struck + length // 8, midi.note_off(midi.DRUM_CHANNEL, key))
