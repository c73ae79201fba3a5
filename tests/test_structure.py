import ast
import subprocess
import sys
import zipfile
from collections import Counter
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import livecomp
from tests import rig

# Each may import only from those before it.
LAYERS = [
    *("errors", "system", "storage", "palette", "music", "notation", "preset", "analysis", "matrices"),
    *("generators", "ensemble", "training", "control", "engine", "runtime", "rule", "evaluation", "protocol"),
    *("midi", "sync", "osc", "sound", "export", "takes", "listen", "session", "screen", "research", "opening", "web"),
    *("api", "__init__", "cli", "__main__"),
]


# Modules that some system lacks, or that work differently on each.
PLATFORM_MODULES = {
    *("termios", "tty", "pty", "fcntl", "resource", "pwd", "grp", "posix", "msvcrt", "winreg", "_winapi", "platform"),
    *("signal", "select", "selectors", "subprocess", "multiprocessing", "concurrent"),
}
# What may be used of `os` anywhere. The rest of it belongs to `system`.
PORTABLE_OS = {"path", "environ", "PathLike", "urandom", "access", "R_OK", "W_OK", "fstat", "fsync", "write"}
PLATFORM_ATTRIBUTES = {"platform", "add_reader", "remove_reader", "add_signal_handler", "socketpair", "AF_UNIX"}


def sources(leave_out=()):
    """Each module's path within the package, and each node of its syntax tree."""
    for path in sorted((rig.ROOT / "livecomp").rglob("*.py")):
        where = path.relative_to(rig.ROOT / "livecomp").as_posix()
        if not where.startswith(leave_out):
            yield from ((where, node) for node in ast.walk(ast.parse(path.read_text())))


def imported(node):
    """The dotted names that a statement imports."""
    if isinstance(node, ast.ImportFrom):
        return [f"{node.module}.{alias.name}" for alias in node.names]
    return [alias.name for alias in node.names] if isinstance(node, ast.Import) else []


def knows_the_platform(node):
    names = [name.split(".") for name in imported(node)]
    if isinstance(node, ast.Attribute):
        names.append([ast.unparse(node.value), node.attr])
    return any(
        (name[0] in PLATFORM_MODULES and not isinstance(node, ast.Attribute))
        or (name[0] == "os" and not PORTABLE_OS.issuperset(name[1:2]))
        or name[-1] in PLATFORM_ATTRIBUTES
        for name in names
    )


def changes_another_object(node):
    """Assignment to a field of anything but `self`, or a change to a collection that is another's field."""
    is_mutation = isinstance(node, ast.Call) and getattr(node.func, "attr", "") in ("append", "extend", "clear", "pop")
    if is_mutation:
        node = node.func.value
    elif not isinstance(getattr(node, "ctx", None), ast.Store):
        return isinstance(node, ast.Call) and ast.unparse(node.func) == "setattr"
    elif isinstance(node, ast.Subscript):
        node = node.value
    return isinstance(node, ast.Attribute) and ast.unparse(node.value) != "self"


def keeps_a_cache(node):
    """Whether a module, or a class for all its instances, holds a cache or has a variable that its functions set."""
    own = node.body if isinstance(node, ast.Module | ast.ClassDef) else ()
    made_once = [part for each in own for part in (*getattr(each, "decorator_list", ()), getattr(each, "value", None))]
    names = (ast.unparse(part).partition("(")[0].rpartition(".")[2] for part in made_once if part)
    return isinstance(node, ast.Global) or not {"cache", "lru_cache"}.isdisjoint(names)


def offences(rule, leave_out):
    return [f"{where}:{node.lineno}" for where, node in sources(leave_out) if rule(node)]


def test_imports_point_one_way():
    for where, node in sources():
        layer = where.split("/")[0].removesuffix(".py")
        for name in imported(node):
            if name.startswith("livecomp."):
                assert LAYERS.index(name.split(".")[1]) <= LAYERS.index(layer), f"{where} imports {name}"


def test_only_system_knows_the_platform():
    assert offences(knows_the_platform, leave_out="system/") == []


def test_only_an_objects_own_methods_change_it():
    # These fill in other libraries' objects, or plain records that one reader or the screen keeps for itself.
    exempt = ("notation/", "screen/", "training/", "research/plots/", "sync/link.py", "midi/drivers/")
    exempt += ("sound/device.py", "system/cores.py", "system/imports.py", "storage/markup.py")
    assert offences(changes_another_object, leave_out=exempt) == []


@pytest.mark.parametrize(
    ("rule", "code"),
    [
        *((knows_the_platform, code) for code in ("import termios", "from signal import alarm", "os.nice(1)")),
        *((knows_the_platform, code) for code in ("from os import pwrite", "sys.platform", "loop.add_reader(s, f)")),
        *((changes_another_object, code) for code in ("engine.playing = 1", "self._feed.column += 1", "a.b[0] = 1")),
        *((changes_another_object, code) for code in ("feed.queue.append(1)", "setattr(a, 'b', 1)")),
        *((keeps_a_cache, code) for code in ("@functools.cache\ndef f(): ...", "f = lru_cache(9)(g)", "global x")),
    ],
)
def test_the_rules_catch_what_they_are_for(rule, code):
    assert any(map(rule, ast.walk(ast.parse(code))))


def test_the_engine_keeps_its_parts_to_itself_and_reads_no_clock():
    parts = tuple(f"livecomp.engine.{part}." for part in ("transport", "line", "band"))
    drivers = ("engine/", "runtime/conductor.py", "runtime/offline.py", "takes/replay.py", "session/performance.py")
    for where, node in sources():
        for name in imported(node):
            assert where.startswith("engine/") or not name.startswith(parts), f"{where} imports {name}"
            assert where.startswith(drivers) or name != "livecomp.engine.engine.Engine", f"{where} imports the engine"
            assert not (where.startswith("engine/") and name.split(".")[0] in ("time", "asyncio", "socket")), where


def test_only_the_sessions_wiring_holds_the_whole_conductor():
    holders = {where for where, node in sources() if "livecomp.runtime.conductor.Conductor" in imported(node)}
    assert holders == {"session/performance.py", "session/midi_desk.py"}


def test_no_module_keeps_a_cache():
    assert {where for where, node in sources() if keeps_a_cache(node)} == set()


def test_no_two_public_classes_have_one_name():
    modules = (node for _, node in sources() if isinstance(node, ast.Module))
    names = Counter(node.name for module in modules for node in module.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1 and not name.startswith("_")] == []


def test_the_architecture_page_lists_the_packages_in_order():
    table = (rig.ROOT / "docs/architecture.md").read_text().split("## Packages")[1].split("##")[0]
    listed = [
        name for line in table.splitlines() if line.startswith("| `") for name in line.split("|")[1].split("`")[1::2]
    ]
    assert listed == [layer for layer in LAYERS if not layer.startswith("__")]


def test_the_public_api():
    functions = [name for name in livecomp.__all__ if name.islower() and callable(getattr(livecomp, name))]
    assert functions == [
        "analyze",
        "evaluate",
        "generate",
        "load",
        "perform",
        "read",
        "render",
        "save",
        "table",
        "train",
    ]
    manual = (rig.ROOT / "docs/python.md").read_text()
    exec(manual.split("```python")[1].split("```")[0].replace("presets/", f"{rig.ROOT}/presets/"), {})
    assert Path("study.mid").read_bytes().startswith(b"MThd")


@pytest.mark.slow
def test_a_built_wheel_finds_its_presets_and_plays_every_model_without_torch(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, rig.ROOT]
    subprocess.run(build, check=True, capture_output=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall("site")
    code = (
        "import sys; sys.path.insert(0, 'site'); sys.modules['torch'] = None; import livecomp\n"
        "from livecomp.preset.store import known_presets\n"
        "for name, path in known_presets().items():\n"
        "    print(path.resolve().parts[-4], len(livecomp.generate(name, generator='mlp', notes=9)))\n"
        "livecomp.render('study', 'court.mid', scene='court', notes=9)\n"
        "print(livecomp.__file__.split('/')[-3], len(livecomp.generate('study', generator='b')))"
    )
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert printed.splitlines() == ["livecomp 9"] * 7 + ["site 174"]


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
