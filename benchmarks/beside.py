"""Runs benchmarks here and at another commit, turn about, and sets their figures side by side.

    python -m benchmarks.beside f6674a1 live 'offline speed' 'timing --rounds 1 --only livecomp'

Each tree runs its own benchmarks, so they must print the same figures in the same order. The least and the most of
the rounds show the noise.
"""

import argparse
import compileall
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import median

from tests import rig

_REPORTED = re.compile(r"(.{62,}?) *(-?\d[\d.]*(?:e[-+]\d+)?) (\S* ?[a-z ]*?) *(?:target .*)?")


def figures(printed):
    """Each label and number, from `report`'s lines and from the rows of a table."""
    heading = []
    for line in printed.splitlines():
        cells = [cell.strip() for cell in line.split("|")[1:-1]]
        numbers = [at for at, cell in enumerate(cells) if re.fullmatch(r"[\d.]+", cell)]
        if numbers:
            yield from ((f"{', '.join(cells[: numbers[0]])}: {heading[at]}", float(cells[at])) for at in numbers)
        elif cells:
            heading = heading or cells
        elif found := _REPORTED.fullmatch(line):
            yield f"{found[1].strip()}, {found[3]}".rstrip(", "), float(found[2])


def run(tree, benchmark):
    command = [sys.executable, "-m", *shlex.split(f"benchmarks.{benchmark}")]
    environment = {**os.environ, "PYTHONPATH": str(tree)}
    return subprocess.run(command, cwd=tree, env=environment, stdout=subprocess.PIPE, text=True, check=True).stdout


def compare(trees, benchmark, rounds):
    values, labels = defaultdict(list), {}
    for number in range(rounds):
        for tree in trees if number % 2 else reversed(trees):
            for line, (label, value) in enumerate(figures(run(tree, benchmark))):
                labels[line] = label
                values[tree, line].append(value)
    for line, label in labels.items():
        both = (values[tree, line] for tree in trees)
        cells = (f"{median(found):.4g} ({min(found):.4g} to {max(found):.4g})" for found in both)
        print(f"| {label} | {' | '.join(cells)} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("commit")
    parser.add_argument("benchmarks", nargs="+")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        other = Path(folder, "livecomp")
        subprocess.run(["git", "clone", "-q", "--no-checkout", rig.ROOT, other], check=True)
        subprocess.run(["git", "-C", other, "checkout", "-q", "--detach", options.commit], check=True)
        Path(folder, "shared").symlink_to(rig.DATA.parent)
        for tree in (other, rig.ROOT):
            compileall.compile_dir(tree / "livecomp", quiet=1)
        print(f"| Median (least to most) | {options.commit} | Here |\n| --- | --- | --- |")
        for benchmark in options.benchmarks:
            compare((other, rig.ROOT), benchmark, options.rounds)


if __name__ == "__main__":
    main()
