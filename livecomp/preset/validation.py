"""Whether a preset's parts agree with each other. Everything downstream relies on these checks."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from livecomp.errors import LivecompError
from livecomp.music.gak import Gak
from livecomp.music.instruments import INSTRUMENTS
from livecomp.music.jangdan import NAMED, parse_jangdan
from livecomp.music.limits import MAX_GAK, MAX_LENGTH, MAX_METER, MAX_NOTES
from livecomp.music.overlap import overlap
from livecomp.music.time import MAX_TEMPO, MIN_TEMPO, is_exact
from livecomp.preset.figures import GakFigures
from livecomp.preset.model import MAX_NODES, MAX_SCALE, Preset


def inconsistency(preset: Preset) -> str | None:
    """Return the preset's first fault in words, or None. Each check may assume that the ones before it passed."""
    for checks in (_settings, _nodes, _cycles, _matrix, _sections, _figures):
        for problem in checks(preset):
            return problem
    return None


def _settings(preset: Preset) -> Iterator[str]:
    for name, value, low, high in (
        ("tempo", preset.tempo, MIN_TEMPO, MAX_TEMPO),
        ("known tempo", preset.known_tempo or preset.tempo, MIN_TEMPO, MAX_TEMPO),
        ("meter", preset.meter, 1, MAX_METER),
        ("scale", preset.scale, 1, MAX_SCALE),
        ("hwang", preset.hwang, 0, 127),
        ("number of nodes", len(preset.nodes), 1, MAX_NODES),
        ("number of notes", preset.matrix.width, 1, MAX_NOTES),
    ):
        if not low <= value <= high:
            yield f"its {name} is {value}, and must be from {low:g} to {high:g}"
    if len(preset.gak_lengths) > MAX_GAK or not all(1 <= length <= MAX_METER for length in preset.gak_lengths):
        yield f"its `gak_lengths` must be at most {MAX_GAK:,} gak, each of 1 to {MAX_METER} jeonggan"
    if not is_exact(preset.start) or (preset.is_regular and not 0 <= preset.start < preset.meter):
        yield f"its start, {preset.start}, is no place in a gak of {preset.meter}"
    if not all(0 <= tone < 12 for tone in preset.tones):
        yield "its tones must be pitch classes from 0 to 11"
    if preset.player and preset.player not in INSTRUMENTS:
        yield f"its player must be one of {', '.join(INSTRUMENTS)}"
    if not NAMED.keys() >= set(preset.known_jangdan):
        yield f"its `known_jangdan` must be among {', '.join(NAMED)}"
    if any(beats < 1 for beats in preset.daegang):
        yield "its daegang must each have a beat or more"
    try:
        parse_jangdan(preset.jangdan)
    except LivecompError as error:
        yield f"its jangdan cannot be played ({error})"


def _nodes(preset: Preset) -> Iterator[str]:
    for index, node in enumerate(preset.nodes):
        if node.pitch is not None and not 0 <= node.pitch <= 127:
            yield f"node {index} has pitch {node.pitch}, outside MIDI's 0 to 127"
        if not 0 < node.length <= MAX_LENGTH or not is_exact(node.length):
            yield f"node {index} has the unplayable length {node.length}"
        counts = (node.count, *node.starts.values(), *node.following.values(), *node.ornaments.values())
        if not all(1 <= count <= node.count for count in counts):
            yield f"node {index} has a count below 1, or above its own"
        if sum(node.starts.values()) != node.count or not all(p < 1 and is_exact(p) for p in node.starts):
            yield f"the starts of node {index} must be places within a jeonggan, and add up to its count"
        if not all(0 <= after < len(preset.nodes) for after in node.following):
            yield f"node {index} is followed by a node that does not exist"
    is_ornamented = preset.node_kind == "ornamented"
    if len({(n.pitch, n.length, is_ornamented and tuple(n.ornaments)) for n in preset.nodes}) < len(preset.nodes):
        yield "two nodes have the same pitch and length"
    if preset.distances and [len(row) for row in preset.distances] != list(range(len(set(preset.network_nodes)))):
        yield "its `distances` must go from each node to every node before it"
    if sum(preset.pool) != preset.matrix.width:
        yield f"its node counts add up to {sum(preset.pool)}, but it has {preset.matrix.width} notes"


def _cycles(preset: Preset) -> Iterator[str]:
    in_network = preset.network_nodes
    for number, cycle in enumerate(preset.cycles, 1):
        if not cycle.nodes or not all(0 <= node < len(preset.nodes) for node in cycle.nodes):
            yield f"cycle {number} is empty, or names a node that does not exist"
        ends = {node for edge in cycle.edges for node in edge}
        joined = {in_network[node] for node in ends.intersection(cycle.nodes)}
        on_the_loop = tuple(node for node, each in enumerate(in_network) if each in joined)
        if len(ends) != len(joined) or on_the_loop != cycle.nodes:
            yield f"the edges of cycle {number} do not join its nodes"
        if cycle.birth >= cycle.death:
            yield f"cycle {number} dies before it is born"


def _matrix(preset: Preset) -> Iterator[str]:
    matrix = preset.matrix
    if matrix.height != len(preset.cycles):
        yield f"it has {len(preset.cycles)} cycles, but {matrix.height} rows of overlap"
    for number, blocks in enumerate(matrix.blocks, 1):
        edges = [-1, *(edge for block in blocks for edge in block), matrix.width + 1]
        if any(a >= b for a, b in pairwise(edges)):
            yield f"the blocks of row {number} are out of order, or outside its {matrix.width} columns"
        if any(end - first < preset.scale for first, end in blocks):
            yield f"row {number} has a block shorter than the scale, {preset.scale}"
    counted: Counter[int] = Counter()
    for (column, node), count in preset.column_kinds.items():
        if count < 1 or not 0 <= node < len(preset.nodes) or column & ~preset.memberships[node]:
            yield f"a kind of column has node {node}, which is not on its cycles, or has no count"
        counted[column] += count
    if counted != Counter(filter(None, matrix.columns)):
        yield "its kinds of column are not those of its overlap matrix"
    if preset.melody is not None:
        if Counter(preset.melody) != dict(enumerate(preset.pool)):
            yield "its melody does not have the counts of its nodes"
        if overlap(preset.melody, [cycle.nodes for cycle in preset.cycles], preset.scale) != matrix:
            yield "its overlap matrix is not that of its melody"


def _sections(preset: Preset) -> Iterator[str]:
    if preset.is_regular or not preset.sections:
        return
    columns = [*(section.column for section in preset.sections), preset.matrix.width]
    if columns[0] != 0 or any(a >= b for a, b in pairwise(columns)):
        yield "its `sections` must begin at column 1, and follow in order within the matrix"
    if not all(section.meter in preset.meters for section in preset.sections):
        yield "one of its `sections` has a meter that its `gak_lengths` do not"


def _figures(preset: Preset) -> Iterator[str]:
    for figures in preset.by_gak:
        yield from _figures_of_a_meter(preset, figures)
    by_node = zip(*(figures.places for figures in preset.by_gak), strict=True)
    if preset.by_gak and tuple(sum(sum(places.values()) for places in each) for each in by_node) != preset.pool:
        yield "its `gak_places` do not add up to the counts of its nodes"


def _figures_of_a_meter(preset: Preset, figures: GakFigures) -> Iterator[str]:
    gak = Gak.whole(figures.meter).span
    if not 1 <= figures.meter <= MAX_METER or figures.close >= gak or not 0 <= figures.returns <= 1:
        yield "its `gak` needs a meter, a close within that, and returns from 0 to 1"
    if len(figures.places) != len(preset.nodes):
        yield "its `gak_places` do not add up to the counts of its nodes"
    if any(place >= gak or count < 1 for places in figures.places for place, count in places.items()):
        yield "its `gak_places` have a place beyond the gak, or a count below 1"
    for (start, lengths), count in figures.rhythms.items():
        if not lengths or start + sum(lengths[:-1]) >= gak or not 1 <= count <= preset.matrix.width:
            yield "one of its `gak_rhythms` is empty, has a note that begins beyond the gak, or has a wrong count"
    if not {length for rhythm in figures.rhythms for length in rhythm.lengths} <= set(preset.lengths):
        yield "one of its `gak_rhythms` has a length that no node has"
