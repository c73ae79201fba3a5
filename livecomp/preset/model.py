"""A preset in memory."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import accumulate

from livecomp.music.barring import holds, written_lines
from livecomp.music.gak import Gak, GakLines
from livecomp.music.instruments import INSTRUMENTS
from livecomp.music.jangdan import NAMED, Daegang, default_jangdan, named_jangdan
from livecomp.music.overlap import Column, Matrix, mask_of
from livecomp.music.repertoire import jangdan_of, tempo_of
from livecomp.music.rules import DistanceRule, NodeKind
from livecomp.music.time import JEONGGAN, Ticks, to_ticks
from livecomp.preset.figures import GakFigures, Section, count_by_gak
from livecomp.preset.loops import Round, round_of

MAX_NODES = 400
MAX_SCALE = 64
DEFAULT_TEMPO = 86.0


@dataclass(frozen=True)
class Node:
    """A distinct pitch and length, with counts from the source melody. Among ornamented nodes, ornaments differ too.

    `count` is how often it sounds. `starts` counts where in the jeonggan it begins, `following` the nodes that come
    next, and `ornaments` the ornaments that it carries.
    """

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


def network_numbers(nodes: Sequence[Node], kind: NodeKind) -> tuple[int, ...]:
    """Return each node's number in the network: its own, unless all the nodes of one pitch are one node there."""
    if kind != "pitch":
        return tuple(range(len(nodes)))
    numbers = {pitch: number for number, pitch in enumerate(dict.fromkeys(node.pitch for node in nodes))}
    return tuple(numbers[node.pitch] for node in nodes)


@dataclass(frozen=True, kw_only=True, eq=False)
class Preset:
    """An analysed melody. Its fields are those of the file in docs/formats.md. It compares and hashes by identity."""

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
    gak_lengths: tuple[int, ...] = ()  # It is empty if every gak has `meter` jeonggan.
    sections: tuple[Section, ...] = ()  # It may be empty if the meter never changes.
    by_gak: tuple[GakFigures, ...] = ()  # one for each meter; a file of version 1 without its melody has none
    distance: DistanceRule = "sorted"
    node_kind: NodeKind = "plain"
    # The distances from each node of the network to those before it. They are kept only where they cannot be worked out
    # again: under the rule `authors`, in a preset without its melody.
    distances: tuple[tuple[Fraction, ...], ...] = ()
    player: str = ""  # the instrument whose part it is, if the score says
    daegang: Daegang = ()  # the score's own
    # The written ornaments and breath marks, by the note's number from 0. Only a preset with its melody has them.
    signs: dict[int, tuple[str, ...]] = field(default_factory=dict)
    is_tempo_stated: bool = True  # If not, `tempo` is only the default.
    known_tempo: float | None = None  # the tempo that its title gives
    known_jangdan: tuple[str, ...] = ()  # the names of the patterns that its title gives, at most one for each meter
    in_rhythm: "Preset | None" = field(default=None, repr=False)  # Only `by_pitch.as_analysed` sets it.

    @cached_property
    def network_nodes(self) -> tuple[int, ...]:
        """For each node, its number in the network, which is the number that users see."""
        return network_numbers(self.nodes, self.node_kind)

    @cached_property
    def is_regular(self) -> bool:
        """Whether every gak of the source is a whole one of `meter`."""
        return not holds(self.gak_lengths, self.meter, self.start)

    @cached_property
    def lines(self) -> GakLines:
        """The source's own gak lines, from the start of its first gak."""
        return written_lines(() if self.is_regular else self.gak_lengths, self.meter)

    @cached_property
    def first_onset(self) -> Ticks:
        """Where on `lines` the first note begins."""
        return to_ticks(self.start) - self.lines.gaks[0].skipped * JEONGGAN

    @cached_property
    def onsets(self) -> tuple[Ticks, ...]:
        """Where on `lines` each note of the melody begins. One more entry says where the last note ends."""
        return tuple(accumulate((self.lengths[node] for node in self.melody or ()), initial=self.first_onset))

    @cached_property
    def meters(self) -> tuple[int, ...]:
        """The meters of the source's sections, in rising order."""
        return tuple(sorted({gak.meter for gak in self.lines.gaks}))

    @cached_property
    def longest_gak(self) -> Ticks:
        return max(gak.end - gak.start for gak in self.lines.gaks)

    @cached_property
    def odd_gaks(self) -> tuple[Gak, ...]:
        return tuple(gak for gak in self.lines.gaks if gak.is_odd)

    def meter_at(self, column: int) -> int:
        """Return the meter of the section that has `column`, counted from 0. Columns past the end wrap around."""
        if self.is_regular or not self.sections:
            return self.meter
        after = bisect_right(self.sections, column % self.matrix.width, key=lambda section: section.column)
        return self.sections[after - 1].meter

    def figures_in(self, meter: int) -> GakFigures | None:
        return next((figures for figures in self.by_gak if figures.meter == meter), None)

    @cached_property
    def has_its_own_jangdan(self) -> bool:
        return self.jangdan != default_jangdan(self.meter)

    def jangdan_in(self, meter: int, by_title: bool = False, drum_pattern: str = "preset") -> str:
        """Return the drum pattern for a section in that meter, which is `drum_pattern` if that names one.

        A preset with a pattern of its own uses it in every meter. Any other uses each meter's default. With `by_title`,
        the pattern that the title gives comes before a default, and before its own pattern for another meter.
        """
        if drum_pattern != "preset":
            return drum_pattern
        known = next((name for name in self.known_jangdan if by_title and NAMED[name].meter == meter), "")
        if self.has_its_own_jangdan and not (known and meter != self.meter):
            return self.jangdan
        return known or default_jangdan(meter)

    def daegang_in(self, meter: int, drum_pattern: str = "preset") -> Daegang:
        """Return the groups of beats in a gak of that meter, which are those of `drum_pattern` if it has any."""
        chosen = None if drum_pattern == "preset" else named_jangdan(drum_pattern)
        return chosen.daegang if chosen and chosen.meter == meter else self._daegang.get(meter, ())

    @cached_property
    def _daegang(self) -> dict[int, Daegang]:
        patterns = [NAMED[name] for name in self.known_jangdan]
        if self.has_its_own_jangdan and (own := named_jangdan(self.jangdan)):
            patterns.append(own)
        return {sum(daegang): daegang for daegang in (*(each.daegang for each in patterns), self.daegang)}

    @property
    def tempo_by_title(self) -> float:
        """The tempo that its title gives, unless the score or the user has given another."""
        return self.known_tempo if self.known_tempo and self.tempo == DEFAULT_TEMPO else self.tempo

    @cached_property
    def octaves_for(self) -> dict[str, int]:
        """For each instrument, the semitones, in whole octaves, by which most of the melody comes into its range."""
        counts = [(node.pitch, node.count) for node in self.nodes if node.pitch is not None]
        shifts = sorted(range(-48, 49, 12), key=abs)
        return {
            name: max(shifts, key=lambda by: sum(n for pitch, n in counts if its.lowest <= pitch + by <= its.highest))
            for name, its in INSTRUMENTS.items()
        }

    @cached_property
    def pool(self) -> tuple[int, ...]:
        """The paper's node pool, as the number of copies of each node."""
        return tuple(node.count for node in self.nodes)

    @cached_property
    def lengths(self) -> tuple[Ticks, ...]:
        return tuple(to_ticks(node.length) for node in self.nodes)

    @cached_property
    def duration(self) -> Ticks:
        """The length of the whole source melody."""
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
    def rounds(self) -> tuple[Round, ...]:
        """Each cycle's loop, laid out in time."""
        return tuple(round_of(cycle, self.nodes) for cycle in self.cycles)

    @cached_property
    def final(self) -> int:
        """The source's last node, which is the one that sounds more often than it is followed."""
        unfollowed = [node.count - sum(node.following.values()) for node in self.nodes]
        return unfollowed.index(max(unfollowed))

    @cached_property
    def home(self) -> int:
        """The node on which an ending rests: the final, or the commonest note if the source ends with a rest."""
        if self.nodes[self.final].pitch is not None:
            return self.final
        return max(range(len(self.nodes)), key=lambda node: (self.nodes[node].pitch is not None, self.pool[node]))

    @cached_property
    def pitch_classes(self) -> Counter[int]:
        """How many notes the source has of each pitch class."""
        counts = Counter[int]()
        for node in self.nodes:
            if node.pitch is not None:
                counts[node.pitch % 12] += node.count
        return counts

    @cached_property
    def division(self) -> int:
        """The number of parts, 2 or 3, into which the source mostly divides a beat."""
        starts = [(place.denominator, count) for node in self.nodes for place, count in node.starts.items() if place]
        return 3 if sum(count if parts % 3 == 0 else -count for parts, count in starts) >= 0 else 2

    @property
    def advice(self) -> str:
        """A message that says why the preset plays from the pool alone, and what to try. It is empty otherwise."""
        if not self.cycles:
            remedy = "--nodes plain, or a melody with more pitches" if self.node_kind == "pitch" else "a longer melody"
            return f"This melody has no cycles, so it plays from the node pool alone. Try {remedy}."
        if not any(self.matrix.blocks):
            return (
                f"No cycle lasts {self.scale} notes, so the overlap matrix is empty and it plays from the "
                "node pool alone. Analyse it with a lower --scale, or try a longer melody."
            )
        return ""


def with_title(preset: Preset, title: str) -> Preset:
    """Return the preset under that title, with the drum patterns and the tempo that the title gives, if it is known."""
    by_meter = {NAMED[name].meter: name for name in reversed(jangdan_of(title))}
    known_jangdan = tuple(by_meter[meter] for meter in preset.meters if meter in by_meter) or preset.known_jangdan
    known_tempo = None if preset.is_tempo_stated else tempo_of(title) or preset.known_tempo
    return replace(preset, title=title, known_jangdan=known_jangdan, known_tempo=known_tempo)


def with_figures_counted(preset: Preset) -> Preset:
    """Return the preset with its sections and its figures by gak counted from its melody, if it has one.

    If a user has given it another meter or start, what was counted for the old ones is dropped.
    """
    if preset.gak_lengths and preset.is_regular:
        preset = replace(preset, gak_lengths=(), sections=(), by_gak=())
    if preset.melody is not None:
        sections, figures = count_by_gak(preset.melody, preset.onsets, preset.lengths, preset.lines)
        return replace(preset, sections=sections, by_gak=figures)
    return preset if all(each.meter in preset.meters for each in preset.by_gak) else replace(preset, by_gak=())
