import ast
import subprocess
import sys
import zipfile
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import livecomp
from tests import rig

# Each may import only from those before it.
LAYERS = [
    *("errors", "system", "storage", "palette", "music", "notation", "preset", "analysis", "matrices"),
    *("generators", "training", "control", "engine", "runtime", "evaluation", "midi", "sync", "osc", "sound"),
    *("export", "takes", "live", "screen", "api", "__init__", "cli", "__main__"),
]


def test_imports_point_one_way():
    for path in (rig.ROOT / "livecomp").rglob("*.py"):
        layer = path.relative_to(rig.ROOT / "livecomp").parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("livecomp"):
                for target in node.module.split(".")[1:2] or [alias.name for alias in node.names]:
                    assert LAYERS.index(target) <= LAYERS.index(layer), f"{path} imports {target}"


def test_the_public_api():
    functions = [name for name in livecomp.__all__ if name.islower() and callable(getattr(livecomp, name))]
    assert functions == ["analyze", "generate", "load", "read", "render", "save"]
    manual = (rig.ROOT / "docs/python.md").read_text()
    exec(manual.split("```python")[1].split("```")[0].replace("presets/", f"{rig.ROOT}/presets/"), {})
    assert Path("study.mid").read_bytes().startswith(b"MThd")


def test_a_built_wheel_finds_its_presets_and_plays_every_model_without_torch(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, rig.ROOT]
    subprocess.run(build, check=True, capture_output=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall("site")
    code = (
        "import sys; sys.path.insert(0, 'site'); sys.modules['torch'] = None; import livecomp\n"
        "from livecomp.preset.store import known_presets\n"
        "for name, path in known_presets().items():\n"
        "    print(path.resolve().parts[-4], len(livecomp.generate(name, generator='mlp', notes=9)))\n"
        "print(livecomp.__file__.split('/')[-3], len(livecomp.generate('study', generator='b')))"
    )
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert printed.splitlines() == ["livecomp 9"] * 4 + ["site 174"]


def test_the_api_takes_what_programs_have():
    def tune(pitches, lengths, **more):
        return livecomp.Melody(notes=[livecomp.Note(*note) for note in zip(pitches, lengths, strict=True)], **more)

    loose = tune(np.array([60, 62, 64]), [1, np.float64(2 / 3), 1 / 3], start=0.5, meter=np.int64(3))
    livecomp.save(livecomp.analyze(loose, scale=np.int64(3)), "tune.preset")
    exact = tune([60, 62, 64], [Fraction(n, 3) for n in (3, 2, 1)], start=Fraction(1, 2), meter=3)
    livecomp.save(livecomp.analyze(exact, scale=3), "exact.json")
    assert Path("tune.preset").read_text() == Path("exact.json").read_text()
    assert livecomp.load("tune.preset").melody == (0, 1, 2)
    study = livecomp.load("study")
    from_score = livecomp.generate(rig.ROOT / "presets/study.txt", seed=np.int64(3), matrix=study.matrix)
    assert from_score == livecomp.generate(study, seed=3)
    for wrong in ("tune.txt", tune(["C4"], [1]), tune([60], [-1]), livecomp.Melody(notes=[(60, 1)])):
        with pytest.raises(livecomp.LivecompError):
            livecomp.analyze(wrong)
