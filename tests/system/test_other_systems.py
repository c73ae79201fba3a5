"""Stand-ins for what Windows and macOS do differently with shells, files, text and libraries."""

import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import livecomp
from livecomp.control.scene_file import named_scene, write_scene
from livecomp.errors import LivecompError
from livecomp.music.rules import DISTANCE_RULES
from livecomp.screen.keymap import keys_meant
from livecomp.storage.files import decode
from livecomp.system import support
from livecomp.system.shell import as_argument, how_to_install
from tests import rig
from tests.making import Performance, melody_of

NO_RUNTIME = "DLL load failed while importing _core: The specified module could not be found."


@pytest.mark.parametrize("text", ["plain.csv", "/Users/me/Library/Application Support/a.csv", "it's (2).csv", "해금 1"])
def test_an_advised_name_is_one_word_in_every_shell(text, monkeypatch):
    assert shlex.split(as_argument(text)) == [text]
    monkeypatch.setattr(support, "IS_WINDOWS", True)
    (word,) = shlex.split(as_argument(text), posix=False)
    assert word.strip('"') == text and not word.startswith("'")


def test_no_advice_has_single_quotes_which_cmd_would_keep():
    assert how_to_install("train").endswith('pip install ".[train]"')
    for page in (rig.ROOT / "README.md", *(rig.ROOT / "docs").glob("*.md")):
        commands = [line for line in page.read_text(encoding="utf-8").split("\n") if line.startswith("livecomp ")]
        assert not [line for line in commands if " '" in line.partition("#")[0]], page


def test_the_command_for_a_saved_preset_can_be_pasted_though_its_folder_has_a_space():
    Path("Application Support").mkdir()
    Path("a.abc").write_text("X:1\nK:C\nCDEG CDEG\n")
    advice = rig.run("analyze", "a.abc", "-o", "Application Support/a.json").stderr.rpartition("Play it with: ")[2]
    assert shlex.split(advice) == ["livecomp", "play", "Application Support/a.json"]


def test_in_hangul_mode_the_won_sign_is_the_backtick():
    assert keys_meant("won_sign", "₩", {}) == keys_meant("grave_accent", "`", {}) != []


@pytest.fixture
def ignoring_case(monkeypatch):
    """A file then seems to exist under every spelling of its name."""

    def exists(path, _real=Path.exists):
        return _real(path) or any(other.name.casefold() == path.name.casefold() for other in path.parent.glob("*"))

    monkeypatch.setattr(Path, "exists", exists)


def scene_at(tempo):
    return Performance(tempo=tempo).view.as_scene()


def test_where_case_is_ignored_saving_replaces_only_the_same_name(ignoring_case):
    write_scene("intro", scene_at(50))
    write_scene("intro", scene_at(60))
    with pytest.raises(LivecompError, match="Saving 'Intro' would replace 'intro'"):
        write_scene("Intro", scene_at(70))
    assert named_scene("intro") == scene_at(60)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux's usual file systems tell the cases apart")
def test_where_case_counts_both_names_are_kept():
    write_scene("intro", scene_at(60))
    write_scene("Intro", scene_at(70))
    assert (named_scene("intro"), named_scene("Intro")) == (scene_at(60), scene_at(70))


@pytest.mark.parametrize("encoding", ["cp437", "cp850", "cp1252", "latin-1", "mac-roman"])
@pytest.mark.parametrize("words", ["Es wär ein König in Thüle", "Für die Müllerin", "Le pré fané, à côté"])
def test_western_letters_in_a_comment_are_read_from_any_old_encoding(encoding, words):
    text = f"!!!OTL: {words}\n**kern\n4c\n4d\n*-\n"
    assert decode(text.encode(encoding)) == text


def test_korean_in_cp949_and_bytes_that_are_no_text_are_as_before():
    assert decode("X:1\nT:수연장\nK:C\nCDEG\n".encode("cp949")).split()[1] == "T:수연장"
    with pytest.raises(LivecompError, match="not text"):
        decode(bytes(range(129, 256)) * 9)


@pytest.mark.parametrize("rule", DISTANCE_RULES)
def test_without_ripser_the_cycles_and_the_barcode_are_the_same(rule, monkeypatch):
    melodies = [melody_of([(n * n * step + n // 7) % 23 for n in range(120)]) for step in (1, 3, 5)]
    melodies += melody_of([1, 2, 1, 3]), melody_of([4])

    def bars():
        return [(each.cycles, each.merges) for each in (livecomp.analyze(melody, distance=rule) for melody in melodies)]

    checked = bars()
    monkeypatch.setitem(sys.modules, "ripser", None)
    assert bars() == checked and checked[0][0]


@pytest.mark.parametrize(
    ("library", "args"),
    [("torch", ["train", "study"]), ("music21", ["analyze", "a.krn"]), ("scipy", ["analyze", "a.abc"])],
)
def test_a_missing_runtime_is_named_and_not_taken_for_a_missing_library(library, args, monkeypatch):
    Path("broken").mkdir()
    Path(f"broken/{library}.py").write_text(f"raise ImportError({NO_RUNTIME!r})")
    Path("a.krn").write_text("**kern\n4c\n*-\n")
    Path("a.abc").write_text("X:1\nK:C\nCDEG\n")
    monkeypatch.setenv("PYTHONPATH", "broken")
    message = rig.refusal(*args)
    assert "Visual C++ Redistributable" in message and "pip install" not in message


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux is asked")
def test_the_engine_and_its_helpers_share_no_core_even_if_a_helper_starts_later():
    helper = "from livecomp.system import cores; import os; input(); cores.take_the_helpers_cores(); " + _SHOW_CORES
    engine = f"""
import os, subprocess, sys
from livecomp.system import cores
{_SHOW_CORES}
cores.take_the_engines_cores()
{_SHOW_CORES}
helper = subprocess.Popen([sys.executable, "-c", {helper!r}], stdin=subprocess.PIPE)
cores.give_all_cores(helper.pid)
helper.communicate(b"go")
"""
    shown = subprocess.run([sys.executable, "-c", engine], capture_output=True, text=True, check=True).stdout
    every, engines, helpers = (set(line.split()) for line in shown.splitlines())
    assert engines | helpers == every and (len(every) == 1 or not engines & helpers)


_SHOW_CORES = "print(*os.sched_getaffinity(0), flush=True)"
