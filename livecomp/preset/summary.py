"""What `analyze` and `show` print."""

import json
from collections.abc import Iterator

from livecomp.errors import printable
from livecomp.music.barring import in_words
from livecomp.music.editions import FIRST
from livecomp.music.jangdan import named_jangdan
from livecomp.music.overlap import Matrix
from livecomp.music.pitch import korean_name, western_name
from livecomp.music.time import to_jeonggan
from livecomp.preset.by_pitch import as_analysed
from livecomp.preset.model import DEFAULT_TEMPO, Node, Preset

_SHOWN_CYCLES = 100


def matrix_in_words(matrix: Matrix) -> str:
    """Return a matrix's denseness and overlap, or say that it is empty."""
    if matrix.overlap is None:
        return "no cycle survives"
    return f"denseness {matrix.denseness:.4f}, overlap {matrix.overlap:.4f}"


def _node_figures(preset: Preset, node: Node) -> dict[str, object]:
    ornaments = {"ornaments": list(node.ornaments)} if preset.node_kind == "ornamented" else {}
    return {"pitch": node.pitch, "length": str(node.length), **ornaments, "count": node.count}


def json_summary(played: Preset) -> Iterator[str]:
    """Yield the preset's summary as JSON text, in pieces, because a large matrix is too big to hold at once."""
    preset = as_analysed(played)
    head = {
        "name": preset.name,
        "title": preset.title,
        "credit": preset.credit,
        "tempo": preset.tempo,
        "known_tempo": preset.known_tempo,
        "jangdan": preset.jangdan,
        "known_jangdan": preset.known_jangdan,
        "daegang": preset.daegang_in(preset.meter),
        "player": preset.player,
        "meter": preset.meter,
        "start": str(preset.start),
        "gak_lengths": preset.gak_lengths,
        "scale": preset.scale,
        "distance": preset.distance,
        "node_kind": preset.node_kind,
        "notes": preset.matrix.width,
        "jeonggan": str(to_jeonggan(played.duration)),
        "has_melody": preset.melody is not None,
        "nodes": [_node_figures(preset, node) for node in preset.nodes],
        "cycles": [{"nodes": c.nodes, "birth": str(c.birth), "death": str(c.death)} for c in preset.cycles],
        "denseness": preset.matrix.denseness,
        "overlap_share": preset.matrix.overlap,
    }
    yield json.dumps(head)[:-1] + ', "overlap": ['
    for index, row in enumerate(preset.matrix.strings()):
        yield f'{", " if index else ""}"{row}"'
    yield "]}\n"


def _choices(preset: Preset) -> Iterator[str]:
    """Yield where the player, the tempo and each drum pattern come from."""
    if preset.player:
        yield f"It is the {preset.player}'s part"
    if preset.tempo_by_title != preset.tempo:
        yield f"Its tempo is known by its title; edition {FIRST} plays it at {preset.tempo:g}"
    elif not preset.is_tempo_stated and preset.tempo == DEFAULT_TEMPO:
        yield "Its tempo is only a default; --tempo gives another"
    for meter in preset.meters:
        text = preset.jangdan_in(meter, by_title=True)
        named = named_jangdan(text)
        if preset.has_its_own_jangdan and text == preset.jangdan:
            source = "from the score"
        else:
            source = "known by its title" if text in preset.known_jangdan else "which is only a default"
        name = named.name if named else "its own pattern" if source == "from the score" else "a plain pulse"
        daegang = " ".join(map(str, preset.daegang_in(meter)))
        which = "Its drum" if len(preset.meters) == 1 else f"In gak of {meter} its drum"
        yield f"{which} plays {name}, {source}" + (f"; daegang {daegang}" if daegang else "")


def text_summary(played: Preset, with_nodes: bool) -> Iterator[str]:
    preset = as_analysed(played)
    width = preset.matrix.width
    yield printable(f"{preset.name}: {preset.title}" if preset.title else preset.name)
    if preset.credit:
        yield printable(preset.credit)
    yield (
        f"{width} notes, {to_jeonggan(played.duration)} jeonggan, {preset.meter} to a gak, "
        f"tempo {preset.tempo_by_title:g}, {'with' if preset.melody else 'without'} its melody"
    )
    if not preset.is_regular:
        yield f"It has {in_words(preset.gak_lengths)}"
    yield from _choices(preset)
    yield (
        f"{len(preset.nodes)} nodes, {len(preset.cycles)} cycles, "
        f"{preset.matrix.ones} ones in the overlap matrix of scale {preset.scale}"
    )
    yield f"Distance {preset.distance}, nodes {preset.node_kind}; {matrix_in_words(preset.matrix)}"
    if preset.cycles:
        yield f"\ncycle  {'birth':<8}{'death':<8}{'where it sounds':<42}nodes"
    for row, cycle in enumerate(preset.cycles[:_SHOWN_CYCLES]):
        strip = ["·"] * 40
        for first, end in preset.matrix.blocks[row]:
            for cell in range(first * 40 // width, (end * 40 - 1) // width + 1):
                strip[cell] = "█"
        nodes = " ".join(map(str, cycle.nodes))
        yield f"C{row + 1:<6}{cycle.birth!s:<7} {cycle.death!s:<7} {''.join(strip)}  {nodes}"
    if len(preset.cycles) > _SHOWN_CYCLES:
        yield f"… and {len(preset.cycles) - _SHOWN_CYCLES} more; --json lists them all."
    if with_nodes:
        yield "\nnode  count  length  pitch"
        for index, node in enumerate(preset.nodes):
            names = f"{western_name(node.pitch):<5}{korean_name(node.pitch, preset.hwang)}"
            length = "any" if preset.node_kind == "pitch" else str(node.length)
            ornaments = "".join(f" {{{name}}}" for name in node.ornaments if preset.node_kind == "ornamented")
            yield printable(f"{index:>4}  {node.count:>5}  {length:<8}{names}{ornaments}")
