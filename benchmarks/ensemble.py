"""The ensemble against the court scores' own parts, by five folds over whole pieces. It trains five networks.

With the argument `shipped` it trains none, and shows how much of its training parts the shipped network replays.
"""

import sys
from collections import Counter, defaultdict
from itertools import pairwise
from statistics import fmean

from benchmarks.common import report
from livecomp.control.options import read_options
from livecomp.engine.events import PartNote
from livecomp.ensemble.arranger import GENERATOR, NAME
from livecomp.ensemble.features import LEAP
from livecomp.generators.model_file import user_model_path, write_model
from livecomp.music.instruments import ACCOMPANISTS
from livecomp.takes.replay import Replay
from livecomp.training.court_scores import ScoreNote, agreement, read_pieces
from livecomp.training.ensemble import train_ensemble
from tests import rig

FOLDS = 5
RUN = 16  # notes


def arranged(piece, **options):
    """Through the whole engine, as a user would get it."""
    parts = defaultdict(list)
    for event in Replay(read_options({"generator": "source", "ensemble": "all", "seed": 1, **options})).events(
        piece.preset
    ):
        if isinstance(event, PartNote):
            parts[event.player].append(ScoreNote(event.at, event.length, event.pitch))
    return parts


def pairs(part, shift=0):
    return [(note.onset, note.pitch + shift) for note in part if note.pitch is not None]


def f1(ours, theirs):
    return 2 * len({*ours} & {*theirs}) / (len(ours) + len(theirs))


def leaps(part):
    pitches = [pitch for _, pitch in pairs(part)]
    return fmean(abs(b - a) > LEAP for a, b in pairwise(pitches))


def runs(notes):
    return [tuple(notes[at : at + RUN]) for at in range(len(notes) - RUN + 1)]


def measures(piece):
    """For each of its parts."""
    likeliest, usual = arranged(piece, temperature=0), arranged(piece)
    for name, real in piece.parts.items():
        (same, both), (really_same, really_both) = agreement(piece.line, usual[name]), agreement(piece.line, real)
        yield (
            name,
            {
                "F1": f1(pairs(likeliest[name]), pairs(real)),
                "doubling": max(f1(pairs(piece.line, shift), pairs(real)) for shift in range(-36, 37, 12)),
                "agreement": same / both,
                "real agreement": really_same / really_both,
                "density": len(usual[name]) / len(pairs(piece.line)),
                "real density": len(pairs(real)) / len(pairs(piece.line)),
                "leaps": leaps(usual[name]),
                "real leaps": leaps(real),
                "replayed": len({*runs(pairs(likeliest[name]))} & {*runs(pairs(real))}) / len(runs(pairs(real))),
            },
        )


def means(found):
    by_part = defaultdict(list)
    for name, row in found:
        by_part[name].append(row)
    return {p.name: {key: fmean(row[key] for row in by_part[p.name]) for key in found[0][1]} for p in ACCOMPANISTS}


def held_out(pieces):
    found = []
    for fold in range(FOLDS):
        model = train_ensemble([piece for number, piece in enumerate(pieces) if number % FOLDS != fold])
        write_model(model, None, user_model_path(NAME, GENERATOR), make_folder=True)
        found += [row for piece in pieces[fold::FOLDS] for row in measures(piece)]
    return found


def main(is_shipped):
    pieces = read_pieces(rig.DATA / "jeongganbo")
    found = [row for piece in pieces for row in measures(piece)] if is_shipped else held_out(pieces)
    parts, counts = means(found), Counter(name for name, _ in found)
    for name, part in parts.items():
        report(
            f"{name}, {counts[name]} parts: F1; doubling has {part['doubling']:.3f}",
            part["F1"],
            "",
            at_least=part["doubling"],
        )
        gap = abs(part["agreement"] - part["real agreement"])
        report(f"  agreement {part['agreement']:.3f}, from the real {part['real agreement']:.3f}", gap, "", 0.1)
        gap = abs(part["density"] / part["real density"] - 1)
        report(f"  density {part['density']:.3f}, from the real {part['real density']:.3f}", 100 * gap, "%", 25)
        report(f"  steps wider than a sixth; the real parts have {part['real leaps']:.1%}", 100 * part["leaps"], "%")
        report(f"  runs of {RUN} notes that come out as written", 100 * part["replayed"], "%")
    report("Mean F1 of the five", fmean(part["F1"] for part in parts.values()), "", at_least=0.65)
    report("Parts that come out whole", sum(row["F1"] == 1 for _, row in found), "")


if __name__ == "__main__":
    main(is_shipped=sys.argv[1:] == ["shipped"])
