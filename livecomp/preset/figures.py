"""What a source does at each place in the gak, as counts. They do not say in what order its gak come."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

from livecomp.music.form import Rhythm, rhythms, share_returning
from livecomp.music.time import JEONGGAN, Ticks


@dataclass(frozen=True, kw_only=True)
class GakFigures:
    meter: int  # that they were counted in
    places: tuple[dict[Ticks, int], ...]  # for each node, how often it begins at each place in the gak
    rhythms: dict[Rhythm, int]  # how many gak have each, in sorted order
    returns: float  # the share of gak that lie in two consecutive ones which sound twice or more
    close: Ticks  # where in its gak the last note begins


def count_by_gak(melody: Sequence[int], lengths: Sequence[Ticks], meter: int, start: Ticks) -> GakFigures:
    """`lengths` are those of the nodes."""
    gak, played = meter * JEONGGAN, [lengths[node] for node in melody]
    onsets = list(accumulate(played[:-1], initial=start))
    places: list[Counter[Ticks]] = [Counter() for _ in lengths]
    for node, onset in zip(melody, onsets, strict=True):
        places[node][onset % gak] += 1
    return GakFigures(
        meter=meter,
        places=tuple(dict(sorted(counts.items())) for counts in places),
        rhythms=dict(sorted(Counter(rhythms(zip(onsets, played, strict=True), gak)).items())),
        returns=round(share_returning(zip(onsets[:-1], melody, strict=False), gak), 4),
        close=onsets[-1] % gak,
    )
