"""A score with all that a writer may show: the players' parts, the drum, the sections and the changes of tempo."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple, Self

from livecomp.music.gak import Gak
from livecomp.music.instruments import USUAL_LEAD
from livecomp.music.jangdan import Daegang
from livecomp.music.melody import Melody
from livecomp.notation.layout import gaks_under


class Framing(NamedTuple):
    """The drum pattern and the groups of beats that hold in a gak. Either is empty if it is not known."""

    jangdan: str = ""
    daegang: Daegang = ()


class TempoMark(NamedTuple):
    """A tempo from a jeonggan on. Within a gradual change there is a mark on each beat, of which few are shown."""

    at: int  # in jeonggan from the score's first line
    tempo: float
    shows: str = "number"  # or "slower" or "faster", where a gradual change begins; or "" within one


@dataclass(frozen=True, kw_only=True)
class Score:
    """`parts` are in score order, and each names its `player`. A score of the drum alone has none."""

    title: str
    hwang: int
    meter: int  # the length of most of its gak
    parts: tuple[Melody, ...]
    gaks: tuple[Gak, ...]
    framings: tuple[Framing, ...]  # one for each gak
    tempi: tuple[TempoMark, ...] = ()
    strokes: tuple[tuple[Fraction, str], ...] = ()  # the time and the name of each stroke that the drum plays
    sections: Mapping[int, str] = field(default_factory=dict)  # their names, by the index of their first gak
    new_keys: tuple[int, ...] = ()  # the indices of the gak from which the music may be in another key

    @classmethod
    def of(cls, melody: Melody) -> Self:
        """Return the score that has only that melody."""
        gaks = gaks_under(melody)
        return cls(
            title=melody.title,
            hwang=melody.hwang,
            meter=melody.meter,
            parts=(melody,),
            gaks=tuple(gaks),
            framings=(Framing(melody.jangdan, melody.daegang),) * len(gaks),
            tempi=(TempoMark(0, melody.tempo),) if melody.tempo else (),
        )

    @property
    def players(self) -> list[str]:
        return [part.player or USUAL_LEAD for part in self.parts]

    @property
    def usual_framing(self) -> Framing:
        """The framing of the first gak in the usual meter, for a format that holds only one."""
        in_the_meter = (each for gak, each in zip(self.gaks, self.framings, strict=True) if gak.meter == self.meter)
        return next(in_the_meter, self.framings[0])

    def tempi_by_gak(self) -> list[list[TempoMark]]:
        """Return, for each gak, the marks of tempo in it."""
        found: list[list[TempoMark]] = [[] for _ in self.gaks]
        index = 0
        for mark in self.tempi:
            while index + 1 < len(self.gaks) and self.gaks[index + 1].first <= mark.at:
                index += 1
            found[index].append(mark)
        return found
