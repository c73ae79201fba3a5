"""The examples for programmers, as a user would run them."""

import base64
import copy
import functools
import io
import os
import pickle
import re
import runpy
import subprocess
import sys
import threading
import wave
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import livecomp
from tests import rig

EXAMPLES = rig.ROOT / "examples"


def hurried(monkeypatch, **options):
    """The example gets a faster tempo, and ports of the test's own."""
    monkeypatch.setattr(livecomp, "perform", functools.partial(livecomp.perform, **options))
    monkeypatch.setattr(sys, "argv", ["example"])


@pytest.mark.slow
def test_the_second_example_holds_every_cycle_in_turn_and_ends(monkeypatch, udp, capsys):
    hurried(monkeypatch, tempo=600, osc_out=udp.port, osc_in="none", midi_out="none")
    runpy.run_path(EXAMPLES / "2_live.py")
    assert [cycle for cycle, on in udp.got("hold") if on] == [1, 2, 3, 4, 5, 6]
    assert udp.got("finish") and udp.got("intensity")[-1] == [1] and "on cycles" in capsys.readouterr().out


@pytest.mark.slow
def test_the_third_example_takes_up_a_players_pitches_and_ends_after_their_silence(monkeypatch, jack, keep, udp):
    keyboard = keep(rig.Peer("keyboard"))
    hurried(monkeypatch, tempo=400, osc_out=udp.port, osc_in="none", midi_out="none", rule_time=300)
    monkeypatch.setattr(sys, "argv", ["example", "keyboard"])
    example = threading.Thread(target=runpy.run_path, args=[EXAMPLES / "3_duet.py"], daemon=True)
    example.start()
    udp.wait("note", 3)
    for pitch in (63, 70) * 6:
        keyboard.send([0x90, pitch, 80])
        udp.wait("beat")
        keyboard.send([0x80, pitch, 0])
    known = len(udp.got("note"))
    example.join(60)
    assert not example.is_alive() and udp.got("finish") and max(udp.got("intensity"))[0] > 0.4
    assert {args[0] % 12 for args in udp.got("note")[known : known + 12]} == {3, 10}


@pytest.mark.slow
def test_the_notebook_runs_in_a_real_kernel(udp, monkeypatch, tmp_path):
    import nbclient
    import nbformat

    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    notebook = nbformat.read(EXAMPLES / "notebook.ipynb", as_version=4)
    for cell in notebook.cells:
        cell.source = cell.source.replace("perform(study,", f"perform(study, osc_in='none', osc_out={udp.port},")
    nbclient.execute(notebook, timeout=100)
    picture, notes, tempo, count = (
        each.data for cell in notebook.cells for each in cell.get("outputs", ()) if "data" in each
    )
    assert base64.b64decode(picture["image/png"]).startswith(b"\x89PNG") and len(picture["text/plain"]) < 200
    assert "<svg" in notes["text/html"] and "<audio" in notes["text/html"]
    assert tempo["text/plain"] == "160.0" and int(count["text/plain"]) >= len(udp.got("note")) > 3


def test_generated_notes_are_a_list_that_shows_a_piano_roll_and_a_player():
    notes = livecomp.generate("study", seed=1, notes=12, tempo=240)
    assert type(pickle.loads(pickle.dumps(notes))) is type(copy.copy(notes)) is list and copy.deepcopy(notes) == notes
    page = notes._repr_html_()
    boxes = ElementTree.fromstring(re.search("<svg.*</svg>", page)[0]).findall("{*}rect")[1:]
    sounding = [note for note in notes if note.pitch is not None]
    for measure, shown in (([n.onset for n in sounding], "x"), ([-n.pitch for n in sounding], "y")):
        assert np.corrcoef(np.array(measure, float), [float(box.get(shown)) for box in boxes])[0, 1] > 0.9999
    with wave.open(io.BytesIO(base64.b64decode(re.search('base64,(.*?)"', page)[1]))) as sound:
        samples = np.frombuffer(sound.readframes(-1), "<i2")
        assert len(samples) / sound.getframerate() == pytest.approx(sum(n.length for n in notes) / 4 + 0.6, abs=0.1)
    assert np.abs(samples).max() > 1000


def test_the_manual_names_all_that_is_public():
    manual = (rig.ROOT / "docs/python.md").read_text()
    members = [name for kind in (livecomp.Choice, livecomp.Show, livecomp.Report) for name in dir(kind)]
    members += livecomp.Choice.__annotations__
    assert [name for name in (*livecomp.__all__, *members) if name[0] != "_" and f"`{name}" not in manual] == []


@pytest.mark.slow
def test_from_a_wheel_it_plays_live_and_passes_a_users_strict_mypy(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, rig.ROOT]
    subprocess.run(build, check=True, capture_output=True)
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", "own"], check=True)
    python = tmp_path / "own/bin/python"
    subprocess.run(
        [sys.executable, "-m", "uv", "pip", "install", "-q", "--no-deps", "-p", python, next(tmp_path.glob("*.whl"))],
        check=True,
    )
    installed = next(Path("own").glob("lib/*/site-packages"))
    (installed / "libraries.pth").write_text(str(Path(np.__file__).parents[1]))
    assert sorted(os.listdir(installed / "livecomp/web/page")) == sorted(os.listdir(rig.ROOT / "livecomp/web/page"))
    Path("mine.py").write_text("import livecomp\n\ndef pick(choice: livecomp.Choice) -> int:\n    return 2\n")
    Path("user.py").write_text(
        "import livecomp\nfrom mine import pick\n\n"
        "for rule in (pick, 'mine.py:pick'):\n"
        "    with livecomp.perform('study', generator=rule, notes=4, osc_in='none', rule_time=500) as show:\n"
        "        print(*(note.node for note in show.notes()), 'own/lib' in livecomp.__file__)\n"
    )
    assert subprocess.run([python, "user.py"], capture_output=True, text=True).stdout == "2 2 2 2 True\n" * 2
    Path("wrong.py").write_text(
        "import livecomp\n\nlivecomp.preform\nfor note in livecomp.perform().notes():\n    note.tone\n"
    )
    Path("duet.py").write_text((EXAMPLES / "3_duet.py").read_text())
    mypy = [sys.executable, "-m", "mypy", "--strict", "--python-executable", python, "user.py", "duet.py", "wrong.py"]
    found = subprocess.run(mypy, capture_output=True, text=True).stdout
    assert re.findall(r"^(\S+): error", found, re.MULTILINE) == ["wrong.py:3", "wrong.py:5"], found
