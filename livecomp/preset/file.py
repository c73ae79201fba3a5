"""The preset file, as docs/formats.md describes it."""

from fractions import Fraction
from pathlib import Path

import msgspec

from livecomp.errors import LivecompError, quoted
from livecomp.music.overlap import Matrix, bits, mask_of
from livecomp.music.time import parse_fraction
from livecomp.preset.model import Cycle, Node, Preset
from livecomp.preset.validation import inconsistency
from livecomp.storage import documents
from livecomp.storage.files import read_text, write_atomically

VERSION = 1


class _Node(msgspec.Struct):
    pitch: int | None
    length: str
    count: int
    starts: dict[str, int]
    following: dict[int, int]
    ornaments: dict[str, int]


class _Cycle(msgspec.Struct):
    nodes: tuple[int, ...]
    birth: str
    death: str
    edges: tuple[tuple[int, int], ...]


class _Kind(msgspec.Struct):
    cycles: list[int]
    node: int
    count: int


class _File(msgspec.Struct, omit_defaults=True):
    name: str
    title: str
    credit: str
    tempo: float
    meter: int
    start: str
    scale: int
    hwang: int
    tones: tuple[int, ...]
    jangdan: str
    notes: int
    nodes: list[_Node]
    cycles: list[_Cycle]
    merges: list[str]
    overlap: list[list[tuple[int, int]]]
    column_kinds: list[_Kind]
    melody: tuple[int, ...] | None = None


_AS_THEY_ARE = ("name", "title", "credit", "tempo", "meter", "scale", "hwang", "tones", "jangdan", "melody")


def write_preset(preset: Preset, path: Path, make_folder: bool = False) -> None:
    if problem := inconsistency(preset):
        raise LivecompError(f"The preset was not saved: {problem}.")
    body = _File(
        **{field: getattr(preset, field) for field in _AS_THEY_ARE},
        start=str(preset.start),
        notes=preset.matrix.width,
        nodes=[
            _Node(n.pitch, str(n.length), n.count, _spelt(n.starts), n.following, n.ornaments) for n in preset.nodes
        ],
        cycles=[_Cycle(c.nodes, str(c.birth), str(c.death), c.edges) for c in preset.cycles],
        merges=[str(merge) for merge in preset.merges],
        overlap=[list(row) for row in preset.matrix.spans],
        column_kinds=[
            _Kind([row + 1 for row in bits(column)], node, count)
            for (column, node), count in preset.column_kinds.items()
        ],
    )
    write_atomically(path, documents.dump("preset", VERSION, body), make_folder)


def read_preset(path: Path) -> Preset:
    body = documents.parse(read_text(path), "preset", VERSION, _File, path)
    try:
        preset = _preset(body)
        problem = inconsistency(preset)
    except LivecompError as error:
        problem = str(error)
    if problem:
        raise LivecompError(f"{path} is inconsistent: {problem}. Make it again with `livecomp analyze`.")
    return preset


def _spelt(starts: dict[Fraction, int]) -> dict[str, int]:
    return {str(place): count for place, count in starts.items()}


def _fraction(text: str) -> Fraction:
    value = parse_fraction(text)
    if value is None:
        raise LivecompError(f'{quoted(text)} is no fraction such as "5/3"')
    return value


def _preset(body: _File) -> Preset:
    if not all(1 <= cycle <= len(body.cycles) for kind in body.column_kinds for cycle in kind.cycles):
        raise LivecompError("a kind of column names a cycle that does not exist")
    return Preset(
        **{field: getattr(body, field) for field in _AS_THEY_ARE},
        start=_fraction(body.start),
        nodes=tuple(
            Node(
                n.pitch,
                _fraction(n.length),
                n.count,
                # Sorted, so that a tool that reorders JSON keys does not change the music.
                dict(sorted((_fraction(place), count) for place, count in n.starts.items())),
                dict(sorted(n.following.items())),
                dict(sorted(n.ornaments.items())),
            )
            for n in body.nodes
        ),
        cycles=tuple(Cycle(c.nodes, _fraction(c.birth), _fraction(c.death), c.edges) for c in body.cycles),
        merges=tuple(map(_fraction, body.merges)),
        matrix=Matrix.from_spans(body.overlap, body.notes),
        column_kinds={(mask_of(c - 1 for c in k.cycles), k.node): k.count for k in body.column_kinds},
    )
