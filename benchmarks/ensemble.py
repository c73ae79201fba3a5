"""The ensemble against the court scores' own parts, in five folds that keep each family of pieces together.

It trains ten networks: for each fold one as edition 2 has, and one as edition 1 had. With the argument `shipped` it
trains none, and shows how much of its training parts the shipped network replays.
"""

import sys
from collections import defaultdict
from itertools import pairwise
from statistics import fmean

from benchmarks.common import report
from benchmarks.first_network import train_first_network
from livecomp.control.options import read_options
from livecomp.engine.events import PartNote
from livecomp.ensemble.loading import FIRST_NAME, GENERATOR, NAME
from livecomp.generators.model_file import user_model_path, write_model
from livecomp.music.instruments import ACCOMPANISTS
from livecomp.music.time import JEONGGAN
from livecomp.preset.store import named_preset
from livecomp.takes.replay import Replay
from livecomp.training.court_scores import ScoreNote, agreement, read_pieces
from livecomp.training.ensemble import train_ensemble
from tests import rig

FOLDS = 5
RUN = 16  # notes
LEAP = 9  # semitones
SHARES = ("leaps", "wide leaps", "repeats")
SAME_FAMILY = {"웃도드리": "밑도드리", "변조두거": "두거"}


def folds(pieces):
    """Return the pieces of each fold. A family is the pieces that have one name, in whichever suite or mode."""
    families = defaultdict(list)
    for piece in pieces:
        name = piece.title.split()[-1]
        families[SAME_FAMILY.get(name, name)].append(piece)
    found = [[] for _ in range(FOLDS)]
    for family in sorted(families.values(), key=len, reverse=True):
        min(found, key=len).extend(family)
    return found


def arranged(preset, **options):
    """Return the parts as a user would get them, through the whole engine."""
    parts = defaultdict(list)
    given = {"generator": "source", "ensemble": "all", "seed": 1, "edition": 2, **options}
    for event in Replay(read_options(given)).events(preset):
        if isinstance(event, PartNote):
            parts[event.player].append(ScoreNote(event.at, event.length, event.pitch))
    return parts


def pairs(part):
    return [(note.onset, note.pitch) for note in part if note.pitch is not None]


def f1(ours, theirs):
    return 2 * len({*pairs(ours)} & {*pairs(theirs)}) / (len(pairs(ours)) + len(pairs(theirs)))


def habits(part):
    """Return the shares of a part's steps that leap and repeat, and its rests for each 100 jeonggan."""
    notes = [note for note in part if note.pitch is not None]
    steps = [abs(later.pitch - note.pitch) for note, later in pairwise(notes)]
    rests = sum(note.onset + note.length < later.onset for note, later in pairwise(notes))
    return {
        "leaps": fmean(step >= LEAP for step in steps),
        "wide leaps": fmean(step > 12 for step in steps),
        "repeats": fmean(step == 0 for step in steps),
        "rests": 100 * rests * JEONGGAN / (notes[-1].onset + notes[-1].length - notes[0].onset),
    }


def runs(part):
    notes = pairs(part)
    return [tuple(notes[at : at + RUN]) for at in range(len(notes) - RUN + 1)]


def measures(piece):
    """Yield each of a piece's accompanists, with the measures of its part."""
    likeliest = arranged(piece.preset, temperature=0)
    untitled = arranged(piece.untitled().preset, temperature=0)
    first = arranged(piece.preset, temperature=0, edition=1)
    usual = arranged(piece.preset)
    for name, real in piece.parts.items():
        row = {"F1": f1(likeliest[name], real), "untitled": f1(untitled[name], real), "first": f1(first[name], real)}
        row["replayed"] = len({*runs(likeliest[name])} & {*runs(real)}) / len(runs(real))
        for whose, part in (("", usual[name]), ("real ", real)):
            same, both = agreement(piece.line, part)
            found = habits(part) | {"agreement": same / both, "density": len(pairs(part)) / len(pairs(piece.line))}
            row |= {whose + measure: value for measure, value in found.items()}
        yield name, row


def held_out(pieces):
    found = []
    for fold in folds(pieces):
        heard = [piece for piece in pieces if piece not in fold]
        for name, train in ((NAME, train_ensemble), (FIRST_NAME, train_first_network)):
            write_model(train(heard), None, user_model_path(name, GENERATOR), make_folder=True)
        found += [row for piece in fold for row in measures(piece)]
    return found


def is_near(row, measure):
    real = row[f"real {measure}"]
    return abs(row[measure] - real) <= real / 4 + 0.02


def report_on(name, rows):
    part = {measure: fmean(row[measure] for row in rows) for measure in rows[0]}
    report(f"{name}, {len(rows)} parts: F1; edition 1's network has {part['first']:.3f}", part["F1"], "")
    for measure in SHARES:
        real = part[f"real {measure}"]
        near = sum(is_near(row, measure) for row in rows)
        label = f"  {measure} {part[measure]:.3f} (near in {near} pieces), from the real {real:.3f}"
        report(label, abs(part[measure] - real), "", real / 4 + 0.02)
    for measure, share in (("rests", 0.5), ("agreement", 0.12), ("density", 0.25)):
        real = part[f"real {measure}"]
        report(
            f"  {measure} {part[measure]:.3f}, from the real {real:.3f}", abs(part[measure] - real), "", share * real
        )
    report(f"  runs of {RUN} notes that come out as written", 100 * part["replayed"], "%")
    return part


def report_all(found):
    parts = [report_on(player.name, [row for name, row in found if name == player.name]) for player in ACCOMPANISTS]
    first = fmean(part["first"] for part in parts)
    label = f"Mean F1 of the five; edition 1's network has {first:.3f}"
    report(label, fmean(part["F1"] for part in parts), "", at_least=first + 0.03)
    report("The same with the titles taken off", fmean(part["untitled"] for part in parts), "")
    report("Parts that come out whole", sum(row["F1"] == 1 for _, row in found), "")


def report_on_the_presets():
    for name in ("suyeonjang", "songkuyeo"):
        takes = [arranged(named_preset(name), generator="phrase", seed=seed) for seed in range(10)]
        for zither in ("gayageum", "geomungo"):
            most = max(habits(parts[zither])["leaps"] for parts in takes)
            report(f"{name}: the {zither}'s leaps, in the worst of ten seeds", 100 * most, "%", 10)


def main(is_shipped):
    report_on_the_presets()
    pieces = read_pieces(rig.DATA / "jeongganbo")
    report_all([row for piece in pieces for row in measures(piece)] if is_shipped else held_out(pieces))


if __name__ == "__main__":
    main(is_shipped=sys.argv[1:] == ["shipped"])
