"""A preset in memory."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from livecomp.music.overlap import Column, Matrix, mask_of
from livecomp.music.time import JEONGGAN, Ticks, to_ticks
from livecomp.preset.figures import GakFigures, count_by_gak

MAX_NODES = 400
MAX_SCALE = 64


@dataclass(frozen=True)
class Node:
    """A distinct note, with how often the source plays it, starts it, follows it and ornaments it."""

    pitch: int | None
    length: Fraction
    count: int
    starts: dict[Fraction, int]
    following: dict[int, int]
    ornaments: dict[str, int]


@dataclass(frozen=True)
class Cycle:
    nodes: tuple[int, ...]
    birth: Fraction
    death: Fraction
    edges: tuple[tuple[int, int], ...]


@dataclass(frozen=True, kw_only=True, eq=False)
class Preset:
    """The fields are those of the file, in docs/formats.md. Presets compare and hash by identity."""

    name: str
    title: str
    credit: str
    tempo: float
    meter: int
    start: Fraction
    scale: int
    hwang: int
    tones: tuple[int, ...]
    jangdan: str
    nodes: tuple[Node, ...]
    cycles: tuple[Cycle, ...]
    merges: tuple[Fraction, ...]
    matrix: Matrix
    # How often each non-empty column of the integer matrix occurs, by (its cycles, its node).
    column_kinds: dict[tuple[Column, int], int]
    melody: tuple[int, ...] | None
    by_gak: GakFigures | None = None  # A file of version 1 without its melody has none.

    @cached_property
    def gak(self) -> Ticks:
        return self.meter * JEONGGAN

    @cached_property
    def pool(self) -> tuple[int, ...]:
        """The paper's node pool, as the number of copies of each node."""
        return tuple(node.count for node in self.nodes)

    @cached_property
    def lengths(self) -> tuple[Ticks, ...]:
        return tuple(to_ticks(node.length) for node in self.nodes)

    @cached_property
    def duration(self) -> Ticks:
        """Of the whole source."""
        return sum(count * length for count, length in zip(self.pool, self.lengths, strict=True))

    @cached_property
    def memberships(self) -> tuple[Column, ...]:
        """For each node, the cycles that it lies on."""
        rows: list[list[int]] = [[] for _ in self.nodes]
        for row, cycle in enumerate(self.cycles):
            for node in cycle.nodes:
                rows[node].append(row)
        return tuple(map(mask_of, rows))

    @cached_property
    def final(self) -> int:
        """The source's last node, which is the one that sounds more often than it is followed."""
        unfollowed = [node.count - sum(node.following.values()) for node in self.nodes]
        return unfollowed.index(max(unfollowed))

    @property
    def advice(self) -> str:
        """Why the preset plays from the pool alone, and what to try; empty if it does not."""
        if not self.cycles:
            return "This melody has no cycles, so it plays from the node pool alone. Try a longer melody."
        if not any(self.matrix.blocks):
            return (
                f"No cycle lasts {self.scale} notes, so the overlap matrix is empty and it plays from the "
                "node pool alone. Analyse it with a lower --scale, or try a longer melody."
            )
        return ""


def with_figures_counted(preset: Preset) -> Preset:
    """From its melody, if it has one. Figures for another meter than its own, which a user has edited, are dropped."""
    if preset.melody is not None:
        figures = count_by_gak(preset.melody, preset.lengths, preset.meter, to_ticks(preset.start))
        return replace(preset, by_gak=figures)
    return replace(preset, by_gak=None) if preset.by_gak and preset.by_gak.meter != preset.meter else preset
