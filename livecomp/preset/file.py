"""The preset file, as docs/formats.md describes it."""

from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Annotated

import msgspec

from livecomp.errors import LivecompError, quoted
from livecomp.music.barring import runs_of
from livecomp.music.form import Rhythm
from livecomp.music.limits import MAX_GAK, MAX_METER
from livecomp.music.overlap import Matrix, bits, mask_of
from livecomp.music.rules import DistanceRule, NodeKind
from livecomp.music.time import Ticks, is_exact, parse_fraction, to_jeonggan, to_ticks
from livecomp.preset.figures import GakFigures, Section
from livecomp.preset.model import Cycle, Node, Preset, with_figures_counted
from livecomp.preset.validation import inconsistency
from livecomp.storage import documents
from livecomp.storage.files import read_text, write_atomically

# Version 2 lacks the analysis's rules, the gak of several lengths, the player, the signs, and what a title gives.
# Version 1 also lacks the figures by gak.
VERSION = 3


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


class _Rhythm(msgspec.Struct):
    start: str
    lengths: str
    count: int


class _Gak(msgspec.Struct):
    meter: int
    returns: float
    close: str


class _Figures(msgspec.Struct):
    gak: _Gak
    gak_places: list[dict[str, int]]
    gak_rhythms: list[_Rhythm]


class _Run(msgspec.Struct):
    length: Annotated[int, msgspec.Meta(ge=1, le=MAX_METER)]
    count: Annotated[int, msgspec.Meta(ge=1)]


class _Section(msgspec.Struct):
    column: int
    meter: int


class _File(msgspec.Struct, omit_defaults=True, kw_only=True):
    name: str
    title: str
    credit: str
    tempo: float
    meter: int
    start: str
    scale: int
    distance: DistanceRule | None = None
    node_kind: NodeKind | None = None
    hwang: int
    tones: tuple[int, ...]
    jangdan: str
    daegang: tuple[int, ...] = ()
    player: str = ""
    is_tempo_stated: bool = True
    known_tempo: float | None = None
    known_jangdan: tuple[str, ...] = ()
    notes: int
    nodes: list[_Node]
    cycles: list[_Cycle]
    merges: list[str]
    overlap: list[list[tuple[int, int]]]
    column_kinds: list[_Kind]
    gak_lengths: list[_Run] = []
    sections: list[_Section] = []
    gak: _Gak | None = None
    gak_places: list[dict[str, int]] = []
    gak_rhythms: list[_Rhythm] = []
    other_meters: list[_Figures] = []
    distances: list[list[str]] = []
    melody: tuple[int, ...] | None = None
    signs: dict[int, str] = {}


_AS_THEY_ARE = (
    *("name", "title", "credit", "tempo", "meter", "scale", "hwang", "tones", "jangdan", "melody"),
    *("daegang", "player", "is_tempo_stated", "known_tempo", "known_jangdan"),
)


def write_preset(preset: Preset, path: Path, make_folder: bool = False) -> None:
    write_atomically(path, dump_preset(preset), make_folder)


def dump_preset(preset: Preset) -> bytes:
    if problem := inconsistency(preset):
        raise LivecompError(f"The preset was not saved: {problem}.")
    usual = preset.figures_in(preset.meter) or next(iter(preset.by_gak), None)
    body = _File(
        **{field: getattr(preset, field) for field in _AS_THEY_ARE},
        start=str(preset.start),
        distance=preset.distance,
        node_kind=preset.node_kind,
        distances=[list(map(str, row)) for row in preset.distances],
        signs={note + 1: " ".join(signs) for note, signs in preset.signs.items()},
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
        gak_lengths=[_Run(*run) for run in runs_of(preset.gak_lengths)],
        sections=[_Section(column + 1, meter) for column, meter in preset.sections if preset.gak_lengths],
        other_meters=[_spelt_figures(figures) for figures in preset.by_gak if figures is not usual],
        **(msgspec.structs.asdict(_spelt_figures(usual)) if usual else {}),
    )
    return documents.dump("preset", VERSION, body)


def read_preset(path: Path) -> Preset:
    return parse_preset(read_text(path), str(path))


def parse_preset(text: str, label: str) -> Preset:
    """Return the preset that a file's text holds, or raise LivecompError. Messages call the file `label`."""
    body = documents.parse(text, "preset", VERSION, _File, label)
    try:
        preset = _preset(body)
        problem = inconsistency(preset)
    except LivecompError as error:
        problem = str(error)
    if problem:
        raise LivecompError(f"{label} is inconsistent: {problem}. Make it again with `livecomp analyze`.")
    return with_figures_counted(preset)


def _spelt(starts: dict[Fraction, int]) -> dict[str, int]:
    return {str(place): count for place, count in starts.items()}


def _fraction(text: str) -> Fraction:
    value = parse_fraction(text)
    if value is None:
        raise LivecompError(f'{quoted(text)} is no fraction such as "5/3"')
    return value


def _ticks(text: str) -> Ticks:
    if not is_exact(value := _fraction(text)):
        raise LivecompError(f"{quoted(text)} divides the jeonggan too finely")
    return to_ticks(value)


def _spelt_figures(figures: GakFigures) -> _Figures:
    spelt = cache(lambda ticks: str(to_jeonggan(ticks)))
    return _Figures(
        gak=_Gak(figures.meter, figures.returns, spelt(figures.close)),
        gak_places=[{spelt(place): count for place, count in places.items()} for places in figures.places],
        gak_rhythms=[
            _Rhythm(spelt(start), " ".join(map(spelt, lengths)), count)
            for (start, lengths), count in figures.rhythms.items()
        ],
    )


def _figures(body: _Figures) -> GakFigures:
    ticks = cache(_ticks)
    rhythms = {Rhythm(ticks(r.start), tuple(map(ticks, r.lengths.split()))): r.count for r in body.gak_rhythms}
    return GakFigures(
        meter=body.gak.meter,
        places=tuple(dict(sorted((ticks(at), count) for at, count in places.items())) for places in body.gak_places),
        rhythms=dict(sorted(rhythms.items())),
        returns=body.gak.returns,
        close=ticks(body.gak.close),
    )


def _preset(body: _File) -> Preset:
    if not all(1 <= cycle <= len(body.cycles) for kind in body.column_kinds for cycle in kind.cycles):
        raise LivecompError("a kind of column names a cycle that does not exist")
    if sum(run.count for run in body.gak_lengths) > MAX_GAK:
        raise LivecompError(f"its `gak_lengths` have more than {MAX_GAK:,} gak")
    usual = [_Figures(body.gak, body.gak_places, body.gak_rhythms)] if body.gak else []
    distance = cache(_fraction)  # Many distances are equal.
    return Preset(
        **{field: getattr(body, field) for field in _AS_THEY_ARE},
        start=_fraction(body.start),
        distance=body.distance or "sorted",
        node_kind=body.node_kind or "plain",
        distances=tuple(tuple(map(distance, row)) for row in body.distances),
        signs={note - 1: tuple(signs.split()) for note, signs in body.signs.items()},
        nodes=tuple(
            Node(
                n.pitch,
                _fraction(n.length),
                n.count,
                # These are sorted, so that a tool that reorders JSON keys does not change the music.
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
        gak_lengths=tuple(run.length for run in body.gak_lengths for _ in range(run.count)),
        sections=tuple(Section(section.column - 1, section.meter) for section in body.sections),
        by_gak=tuple(map(_figures, [*usual, *body.other_meters])),
    )
