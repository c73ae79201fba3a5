"""The whole analysis, from a melody to a preset."""

from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise

from livecomp.analysis.network import distances, network
from livecomp.analysis.persistence import barcode
from livecomp.errors import LivecompError
from livecomp.music.jangdan import default_jangdan
from livecomp.music.limits import MAX_LENGTH, MAX_METER
from livecomp.music.melody import Melody, check_count
from livecomp.music.overlap import overlap
from livecomp.music.pitch import commonest_tones
from livecomp.music.rules import DistanceRule, NodeKind
from livecomp.music.symbols import BREATH
from livecomp.music.time import JEONGGAN, is_exact, to_jeonggan, to_ticks
from livecomp.preset.by_pitch import played_cycles
from livecomp.preset.model import (
    DEFAULT_TEMPO,
    MAX_NODES,
    MAX_SCALE,
    Node,
    Preset,
    network_numbers,
    with_figures_counted,
    with_title,
)
from livecomp.preset.validation import inconsistency
from livecomp.storage.files import safe_name


def nodes_of(melody: Melody, is_ornamented: bool = False) -> tuple[tuple[Node, ...], tuple[int, ...]]:
    """Return the melody's nodes, and the melody as node numbers. Nodes sort by pitch and then length, rests first.

    With `is_ornamented`, notes that carry different ornaments are different nodes, which sort by the ornaments' names.
    """
    check_count(len(melody.notes))
    # Hashing a Fraction is slow, so notes are told apart by its two integers.
    keys = [
        (note.pitch, note.length.as_integer_ratio(), tuple(sorted(set(note.ornaments))) if is_ornamented else ())
        for note in melody.notes
    ]
    distinct = sorted(set(keys), key=lambda key: (-1 if key[0] is None else key[0], Fraction(*key[1]), key[2]))
    if len(distinct) > MAX_NODES:
        told_apart_by = "pitch, length and ornaments" if is_ornamented else "pitch and length"
        raise LivecompError(
            f"The melody has {len(distinct):,} distinct notes ({told_apart_by}), and the limit is "
            f"{MAX_NODES}. Use a part of it; for a MIDI file, try a coarser --grid."
        )
    for length in (melody.start + 1, *(Fraction(*key[1]) for key in distinct)):
        if not 0 < length <= MAX_LENGTH or not is_exact(length):
            raise LivecompError(
                f"A note of {length} jeonggan cannot be played. Lengths lie between 0 and {MAX_LENGTH:,}, "
                "and divide the jeonggan by numbers up to 100."
            )
    number = {key: index for index, key in enumerate(distinct)}
    sequence = tuple(number[key] for key in keys)
    ticks = [to_ticks(Fraction(*key[1])) for key in distinct]
    starts: list[Counter[int]] = [Counter() for _ in distinct]
    ornaments: list[Counter[str]] = [Counter() for _ in distinct]
    following: list[Counter[int]] = [Counter() for _ in distinct]
    position = to_ticks(melody.start)
    for node, note in zip(sequence, melody.notes, strict=True):
        starts[node][position % JEONGGAN] += 1
        position += ticks[node]
        for ornament in set(note.ornaments):
            ornaments[node][ornament] += 1
    for node, after in pairwise(sequence):
        following[node][after] += 1
    nodes = tuple(
        Node(
            pitch=key[0],
            length=Fraction(*key[1]),
            count=starts[index].total(),
            starts={to_jeonggan(place): count for place, count in sorted(starts[index].items())},
            following=dict(sorted(following[index].items())),
            ornaments=dict(sorted(ornaments[index].items())),
        )
        for index, key in enumerate(distinct)
    )
    return nodes, sequence


def analyze(
    melody: Melody,
    scale: int = 4,
    distance: DistanceRule = "sorted",
    node_kind: NodeKind = "plain",
    progress: Callable[[str], None] = lambda stage: None,
) -> Preset:
    """Return the melody's preset, in the form that is stored and played."""
    if not isinstance(scale, int) or not 1 <= scale <= MAX_SCALE:
        raise LivecompError(f"The scale must be a whole number from 1 to {MAX_SCALE}, not {scale}.")
    if not melody.notes:
        raise LivecompError("The melody has no notes.")
    if melody.meter > MAX_METER:
        raise LivecompError(f"Its gak have {melody.meter} jeonggan, and the limit is {MAX_METER}. Give it a --meter.")
    nodes, sequence = nodes_of(melody, is_ornamented=node_kind == "ornamented")
    in_network = network_numbers(nodes, node_kind)
    graph = network([in_network[node] for node in sequence])
    progress(f"Measuring distances between {len(graph)} nodes")
    between = distances(graph, distance)
    progress("Finding cycles")
    merges, bars = barcode(between, order=list(graph) if distance == "authors" else None)
    cycles = played_cycles(bars, nodes, in_network)
    progress(f"Laying {len(bars)} cycles over {len(sequence):,} notes")
    matrix = overlap(sequence, [cycle.nodes for cycle in cycles], scale)
    kinds = Counter(pair for pair in zip(matrix.columns, sequence, strict=True) if pair[0])
    pitches = (note.pitch for note in melody.notes if note.pitch is not None)
    preset = Preset(
        name=safe_name(f"{melody.title} {melody.part}"),
        title=melody.title,
        credit="",
        tempo=DEFAULT_TEMPO if melody.tempo is None else melody.tempo,
        meter=melody.meter,
        start=melody.start,
        gak_lengths=melody.gak_lengths,
        scale=scale,
        distance=distance,
        node_kind=node_kind,
        hwang=melody.hwang,
        tones=melody.tones or commonest_tones(pitches),
        jangdan=melody.jangdan or default_jangdan(max(melody.meter, 1)),
        nodes=nodes,
        cycles=cycles,
        merges=merges,
        matrix=matrix,
        column_kinds=dict(sorted(kinds.items())),
        melody=sequence,
        player=melody.player,
        daegang=melody.daegang,
        signs={
            number: (*note.ornaments, *[BREATH] * note.breath)
            for number, note in enumerate(melody.notes)
            if note.ornaments or note.breath
        },
        is_tempo_stated=melody.tempo is not None,
    )
    if problem := inconsistency(preset):
        raise LivecompError(f"The melody cannot be a preset: {problem}.")
    return with_title(with_figures_counted(preset), melody.title)
