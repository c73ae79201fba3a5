"""Analyses and renders 300 pieces of music21's corpus. Anything but a result or a stated reason is a failure."""

import random
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

from music21 import corpus

import livecomp

PIECES = 300
LARGEST_BYTES = 400_000

if __name__ == "__main__":
    collections = defaultdict(list)
    for path in sorted(corpus.getCorePaths()):
        if path.suffix in (".mxl", ".xml", ".musicxml", ".abc", ".krn") and path.stat().st_size < LARGEST_BYTES:
            collections[path.parts[path.parts.index("corpus") + 1]].append(path)
    for paths in collections.values():
        random.Random(1).shuffle(paths)
    # One from each collection in turn.
    chosen = sorted((turn, name, path) for name, paths in collections.items() for turn, path in enumerate(paths))[
        :PIECES
    ]
    counts = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for _, name, path in chosen:
            try:
                preset = livecomp.analyze(livecomp.read(path))
                for ending in ("mid", "musicxml"):
                    livecomp.render(preset, Path(folder, f"out.{ending}"), seed=1)
                counts["played from the pool alone" if preset.advice else "played"] += 1
            except livecomp.LivecompError as error:
                counts["refused"] += 1
                print(f"{name}/{path.name}: {str(error).removeprefix(f'Cannot read {path}: ')}", flush=True)
    print(f"{len(chosen)} pieces from {len({name for _, name, _ in chosen})} collections: {dict(counts)}")
