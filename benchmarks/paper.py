"""The figures of docs/paper.md. Usage: python -m benchmarks.paper [rules|generated|b|dodeuri|speed]…"""

import csv
from collections import Counter
from dataclasses import replace
from math import comb, inf
from statistics import fmean, median

import pandas

import livecomp
from benchmarks.common import report, run_parts, seconds_of
from livecomp.matrices.variations import METHODS, new_matrix
from livecomp.music.rules import DISTANCE_RULES, NODE_KINDS
from livecomp.storage.files import nfc
from tests import rig

METERS = {"suyeonjang": 6, "songkuyeo": 6, "taryong": 12}
TITLES = {"suyeonjang": "밑도드리", "songkuyeo": "웃도드리", "taryong": "평조회상 타령"}
MEASURES = ["on_the_beat", "known_steps", "fidelity", "copied", "pool_distance"]


def papers_notes(name):
    return livecomp.read(rig.DATA / "authors" / f"{name}.csv", meter=METERS[name])


def rules():
    """Each rule on the paper's own notes, and on the dataset's edition of the same pieces."""
    for name, title in TITLES.items():
        theirs = {cycle.nodes for cycle in livecomp.load(f"{name}-paper").cycles}
        for edition, melody in (
            ("paper", papers_notes(name)),
            ("dataset", livecomp.read(rig.score(title), part="haegeum")),
        ):
            for rule in DISTANCE_RULES:
                preset = livecomp.analyze(melody, distance=rule)
                same = f", {len(theirs & {c.nodes for c in preset.cycles})} the authors'" * (edition == "paper")
                figures = f"denseness {preset.matrix.denseness:.3f}, overlap {preset.matrix.overlap:.3f}"
                print(f"{name:<11}{edition:<8}{rule:<16}{len(preset.cycles):>3} cycles, {figures}{same}")


def own_analyses(preset, seeds, **options):
    """Return the analysis of what each seed generates."""
    pieces = (livecomp.generate(preset, seed=seed, **options) for seed in seeds)
    return [livecomp.analyze(notes, distance="authors") for notes in pieces]


def generated():
    """The cycles that pieces from Algorithm A have of their own, and the overlap of the new matrices."""
    pieces = own_analyses("suyeonjang-paper", range(200), generator="a")
    print("Pieces by their number of cycles:", sorted(Counter(len(piece.cycles) for piece in pieces).items()))
    report("Median of their cycles", median(len(piece.cycles) for piece in pieces), "")
    report("Median of their overlap", median(piece.matrix.overlap or 0 for piece in pieces), "")
    rows = pandas.DataFrame(livecomp.evaluate("suyeonjang-paper", generator="a"))
    report("Fidelity to the matrix, 20 seeds", rows[rows.generator == "a"].fidelity.mean(), "")
    for name in METERS:
        preset = livecomp.load(f"{name}-paper")
        overlaps = {way: fmean(new_matrix(preset, way, seed).overlap for seed in range(200)) for way in METHODS}
        print(
            f"Mean overlap of 200 new matrices for {name}:", {way: round(share, 2) for way, share in overlaps.items()}
        )


def algorithm_b():
    """Algorithm B, trained on the paper's own Suyeonjang, and run on its matrix and on each kind of new one."""
    preset = replace(livecomp.analyze(papers_notes("suyeonjang"), distance="authors"), name="suyeonjang-paper")
    for form in ("binary", "integer"):
        model = livecomp.train(preset, f"{form}.safetensors", generator="b", input=form)
        lowest = min(model.losses, key=lambda row: row["held_out_loss"] or inf)
        print(f"\n{form}: {model.results}\nfirst: {model.losses[0]}\nlowest held-out loss: {lowest}")
        rows = []
        for matrix in ("preset", *METHODS):
            for temperature in (0, 1):
                options = {"model": model, "matrix": matrix, "temperature": temperature}
                means = pandas.DataFrame(livecomp.evaluate(preset, **options)[1:])[MEASURES].mean()
                cycles = fmean(len(piece.cycles) for piece in own_analyses(preset, range(20), **options))
                rows.append({"matrix": matrix, "temperature": temperature, **means, "own_cycles": cycles})
        print(pandas.DataFrame(rows).round(2).to_string(index=False), flush=True)
    print("\nAlgorithm A, for comparison:")
    for matrix in ("preset", *METHODS):
        means = pandas.DataFrame(livecomp.evaluate(preset, generator="a", matrix=matrix)[1:])[MEASURES].mean()
        print(matrix, means.round(2).to_dict())


def chance_of_more(ours, others):
    """Return the chance that one of `ours` is above one of the `others`. A tie counts half."""
    return fmean((a > b) + (a == b) / 2 for a in ours for b in others)


def share_of_labellings_as_good(ours, others):
    """Return the share of all ways to pick as many pieces as `ours` that set them at least as far above the rest."""
    ranks = (2 * pandas.Series([*ours, *others]).rank()).astype(int).tolist()
    ways = [Counter({0: 1}), *(Counter() for _ in ours)]  # ways[n][total] counts the choices of n ranks with that total
    for rank in ranks:
        for size in reversed(range(len(ours))):
            ways[size + 1].update({total + rank: count for total, count in ways[size].items()})
    reached = sum(ranks[: len(ours)])
    return sum(count for total, count in ways[-1].items() if total >= reached) / comb(len(ranks), len(ours))


def dodeuri():
    """Whether overlap tells the pieces that have 도드리 in their titles from the others."""
    parts = list(csv.DictReader((rig.DATA / "expected.tsv").read_text().splitlines(), delimiter="\t"))
    melodies = [livecomp.read(rig.DATA / "jeongganbo" / row["file"], part=row["part"]) for row in parts]
    for kind in NODE_KINDS:
        for rule in DISTANCE_RULES if kind == "plain" else ["authors"]:
            found = pandas.DataFrame(parts)[["file", "part"]]
            presets = [livecomp.analyze(melody, distance=rule, nodes=kind) for melody in melodies]
            found["overlap"] = [preset.matrix.overlap or 0 for preset in presets]
            print(f"\n{rule}, {kind} nodes: {sum(not preset.cycles for preset in presets)} parts have no cycle")
            for label, chosen in (("haegeum", found[found.part == "haegeum"]), ("mean of all parts", found)):
                by_piece = chosen.groupby("file").overlap.mean()
                is_dodeuri = by_piece.index.map(lambda name: "도드리" in nfc(name))
                ours, others = by_piece[is_dodeuri], by_piece[~is_dodeuri]
                print(
                    f"  {label}: dodeuri {ours.round(2).tolist()}, median {ours.median():.2f}; "
                    f"{len(others)} others, median {others.median():.2f}, {sum(others == 0)} with none; "
                    f"chance of more {chance_of_more(ours, others):.2f}, "
                    f"p {share_of_labellings_as_good(ours, others):.2f}",
                    flush=True,
                )


def speed():
    melody = livecomp.read(rig.score("여민락"), part="daegeum")
    runs = {rule: [] for rule in DISTANCE_RULES}
    for _ in range(9):
        for rule, seconds in runs.items():
            seconds.append(seconds_of(lambda rule=rule: livecomp.analyze(melody, distance=rule)))
    report("Analysis of 137 nodes under sorted", min(runs["sorted"]), "s")
    for rule in DISTANCE_RULES[1:]:
        report(f"  under {rule}, over that", min(runs[rule]) / min(runs["sorted"]), "×", 2)
    for rule in DISTANCE_RULES:
        command = ["compare", rig.DATA / "jeongganbo", "--distance", rule, "--plot", "all.png", "--tables", "all"]
        seconds = seconds_of(lambda command=command: rig.run(*command, check=True))
        report(f"`compare` of the 55 scores under {rule}, with its picture", seconds, "s", 20)


if __name__ == "__main__":
    run_parts(rules=rules, generated=generated, b=algorithm_b, dodeuri=dodeuri, speed=speed)
