"""`compare`."""

import json
import os
import sys
from collections.abc import Iterator, Sequence
from math import comb
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from livecomp.cli.common import FILE, say, score_options
from livecomp.errors import LivecompError, counted, printable
from livecomp.opening import ScoreOptions

if TYPE_CHECKING:
    from livecomp.research.comparison import Compared, Comparison

_MOST_PIECES = 2000
_NAME_CELLS = 26


def _files_in(folder: Path) -> Iterator[Path]:
    """Yield the scores and presets in a folder and below it, by their endings. Hidden ones are left out."""
    from livecomp.notation.reading import ENDINGS

    for path in sorted(folder.rglob("*")):
        is_hidden = any(part.startswith(".") for part in path.relative_to(folder).parts)
        if path.suffix.lower() in ENDINGS and not is_hidden and os.path.isfile(path):
            yield path


def _sources(given: Sequence[str]) -> list[str]:
    """Return each file or preset to compare, once."""
    sources: list[str] = []
    for name in given:
        found = list(map(str, _files_in(Path(name)))) if os.path.isdir(name) else [name]
        if not found:
            say(f"{name} holds no score or preset.")
        sources += found
    sources = list(dict.fromkeys(sources))
    if len(sources) > _MOST_PIECES:
        raise LivecompError(f"That is {len(sources):,} pieces, and the limit is {_MOST_PIECES:,}. Compare fewer.")
    return sources


def _piece(source: str, reading: ScoreOptions, taken: set[str]) -> "Compared":
    """Return a score analysed, or a preset as it is, under a name that is not `taken`."""
    from livecomp.notation.request import Request
    from livecomp.preset.by_pitch import as_analysed
    from livecomp.preset.store import find_preset, is_score
    from livecomp.research.comparison import Compared

    melody = reading.read(Path(source)) if is_score(source) else None
    preset = reading.analyze(melody) if melody else find_preset(source)
    title = Request(Path(source)).title
    names = (title if number == 1 else f"{title} ({number})" for number in range(1, len(taken) + 2))
    name = next(name for name in names if name not in taken)
    return Compared(name, source, melody.part if melody else "", as_analysed(preset), melody.remarks if melody else ())


def _pieces(sources: Sequence[str], reading: ScoreOptions) -> list["Compared"]:
    """Return the pieces that can be read. The others are reported once the progress bar is done."""
    pieces: list[Compared] = []
    problems = []
    with click.progressbar(sources, label="Analysing", show_pos=True, file=sys.stderr) as bar:
        for source in bar:
            try:
                pieces.append(_piece(source, reading, {piece.name for piece in pieces}))
            except Exception as error:  # Whatever one file does to a reader, the others are still compared.
                cause = str(error) if isinstance(error, LivecompError) else f"{type(error).__name__}: {error}"
                problems.append(f"Left out: {cause}" if source in cause else f"Left out {source}: {cause}")
    for problem in problems:
        say(problem)
    return pieces


def _padded(text: str, cells: int) -> str:
    from rich.cells import set_cell_size

    return set_cell_size(printable(text), cells)


def _lines(comparison: "Comparison") -> Iterator[str]:
    """Yield a row for each piece. Its last two cells are the piece with the nearest barcode, and how near that is."""
    yield f"{'':<4}{'piece':<{_NAME_CELLS}} {'part':<9} notes nodes cycles denseness overlap  nearest"
    for number, (name, _, part, preset, _) in enumerate(comparison.pieces):
        matrix = preset.matrix
        denseness, overlap = ("-" if share is None else f"{share:.3f}" for share in (matrix.denseness, matrix.overlap))
        nearest = comparison.nearest(number)
        near = "-" if nearest is None else f"{nearest + 1}, {comparison.distances['wasserstein'][number, nearest]:.2f}"
        counts = f"{matrix.width:>6}{len(preset.nodes):>6}{len(preset.cycles):>7}"
        label = f"{number + 1:<4}{_padded(name, _NAME_CELLS)} {_padded(part, 9)}"
        yield f"{label}{counts}{denseness:>10}{overlap:>8}  {near}"


def _say_how(comparison: "Comparison", left_out: int) -> None:
    presets = [piece.preset for piece in comparison.pieces]
    rules = dict.fromkeys(f"distance {p.distance}, nodes {p.node_kind}, scale {p.scale}" for p in presets)
    lost = f", and left out {left_out:,}" if left_out else ""
    say(f"Compared {counted(len(presets), 'piece')}{lost}: {'; '.join(rules)}.")
    if len(rules) > 1:
        say("A preset keeps the rules by which it was analysed, so these pieces were not all analysed alike.")
    if remarked := sum(1 for piece in comparison.pieces if piece.remarks):
        say(f"Reading left remarks on {remarked:,} of them, which --tables and --json have.")


@click.command()
@click.argument("pieces", nargs=-1, required=True)
@click.option("--tables", type=FILE, metavar="FOLDER", help="Write the rows and both distances there, as CSV.")
@click.option("--plot", type=FILE, help="Draw the comparison: .png, .svg or .pdf.")
@click.option("--json", "as_json", is_flag=True, help="Print the rows and both distances as JSON.")
@score_options
def compare(pieces: tuple[str, ...], tables: Path | None, plot: Path | None, as_json: bool, **given: Any) -> None:
    """Compare scores, presets, or folders of them.

    Each piece gets a row, which ends with the piece whose barcode is nearest and the Wasserstein distance to it.
    """
    from livecomp.research.comparison import compare_barcodes
    from livecomp.research.plots.comparison import draw_comparison
    from livecomp.research.plots.page import picture_format
    from livecomp.research.table import write_tables

    if plot:
        picture_format(plot)
    sources = _sources(pieces)
    found = _pieces(sources, ScoreOptions(**given))
    if not found:
        raise LivecompError("There is no piece to compare.")
    with click.progressbar(length=comb(len(found), 2), label="Comparing", show_pos=True, file=sys.stderr) as bar:
        comparison = compare_barcodes(found, after_a_pair=lambda: bar.update(1))
    if as_json:
        distances = {metric: matrix.tolist() for metric, matrix in comparison.distances.items()}
        click.echo(json.dumps({"pieces": comparison.tables()["pieces"].records(), **distances}))
    else:
        click.echo("\n".join(_lines(comparison)))
    _say_how(comparison, left_out=len(sources) - len(found))
    if tables:
        say(write_tables(comparison.tables(), tables, inputs=[piece.file for piece in found]))
    if plot:
        draw_comparison(comparison, plot)
        say(f"Drew {plot}.")
