"""The janggu, an hourglass drum with a low and a high head."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple, Self

from livecomp.control import seating
from livecomp.control.parameters import Settings
from livecomp.engine import expression
from livecomp.engine.band import texture
from livecomp.engine.band.agenda import Agenda, SavedAgenda
from livecomp.engine.band.lineup import Lineup
from livecomp.engine.events import Event, Midi, Stroke
from livecomp.music import midi
from livecomp.music.chance import DRUM_DRAWS, uniform
from livecomp.music.editions import EDITIONS
from livecomp.music.gak import Gak
from livecomp.music.instruments import DRUM
from livecomp.music.jangdan import Pattern, parse_jangdan
from livecomp.music.midi import HIGH_HEAD, LOW_HEAD, TAP
from livecomp.music.saved import Saved
from livecomp.music.time import JEONGGAN, Ticks
from livecomp.preset.model import Preset


class _Hit(NamedTuple):
    key: int
    force: float  # multiplies the stroke's velocity
    delay: Fraction = Fraction(0)  # as a share of the stroke's time


_HITS = {
    "deong": (_Hit(LOW_HEAD, force=1.1), _Hit(HIGH_HEAD, force=1.0)),
    "jageundeong": (_Hit(LOW_HEAD, force=0.65), _Hit(HIGH_HEAD, force=0.6)),
    "gung": (_Hit(LOW_HEAD, force=1.0),),
    "deok": (_Hit(HIGH_HEAD, force=1.0),),
    "gideok": (_Hit(TAP, force=0.6), _Hit(HIGH_HEAD, force=1.0, delay=Fraction(1, 12))),
    "deoreoreoreo": tuple(_Hit(TAP, force=0.85 - 0.12 * n, delay=Fraction(n, 6)) for n in range(4)),
    "da": (_Hit(TAP, force=0.6),),
}


def jangdan_played(preset: Preset, settings: Settings, meter: int) -> str:
    """Return the text of the pattern that the drum plays in a section of that meter."""
    return preset.jangdan_in(meter, EDITIONS[settings.edition].goes_by_titles, settings.drum_pattern)


class SavedDrum(Saved, frozen=True, kw_only=True):
    agenda: SavedAgenda


class Drum:
    """Plays a pattern, a beat at a time. Its state is the rest of the beat that it has begun."""

    def __init__(self, agenda: Agenda) -> None:
        self.agenda = agenda
        self._text: str | None = None  # the text from which `_pattern` was parsed
        self._pattern: Pattern = ()

    def play(
        self, at: Ticks, place: Ticks, gak: Gak, preset: Preset, settings: Settings, lineup: Lineup
    ) -> list[Event]:
        """Return what sounds on the beat at that position and place. The beat's later hits wait in `agenda`."""
        text = jangdan_played(preset, settings, gak.meter)
        if text != self._text:
            self._text = text
            self._pattern = parse_jangdan(text)
        # The pattern begins on a gak line, and repeats until it has filled whole gak.
        gaks = gak.wholes_in(gak.rounded_up(len(self._pattern) * JEONGGAN))
        names = self._pattern[gak.in_meter(place, gaks) // JEONGGAN % len(self._pattern)]
        if lineup.final_onset is not None:  # The last stroke comes with the final.
            names = ("deong",) if place < lineup.final_onset + JEONGGAN else ()
        elif settings.intensity != "off" and settings.drum_pattern == "preset" and (phrase := lineup.phrase):
            # The draws go by the place at which the beat first sounded, so that the lock repeats the drum too.
            index = (place - phrase.delay) // JEONGGAN
            names = texture.varied(
                names,
                beat=gak.in_meter(place) // JEONGGAN,
                beats_left=(phrase.end - place) // JEONGGAN,
                intensity=settings.intensity,
                division=preset.division,
                chance=lambda draw: uniform(settings.seed, index, DRUM_DRAWS + draw),
            )
        strength = expression.at_intensity(settings.velocity, settings.intensity)
        velocity = round(strength * seating.level(settings, DRUM))
        return self.agenda.begin(_strokes(names if velocity and lineup.plays(DRUM) else (), at, velocity), at)

    def stop(self) -> None:
        self.agenda.clear()

    def save(self, start: Ticks) -> SavedDrum:
        return SavedDrum(agenda=self.agenda.save(start))

    @classmethod
    def load(cls, saved: SavedDrum, start: Ticks, order: Iterator[int]) -> Self:
        return cls(Agenda.load(saved.agenda, start, order))


def _strokes(names: tuple[str, ...], at: Ticks, velocity: int) -> Iterator[Midi | Stroke]:
    """Yield the events of the strokes that share the jeonggan at `at` equally. An empty name is a silence."""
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
