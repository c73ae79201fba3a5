import json
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import mido
import pytest

import livecomp
from tests import rig

STUDY = rig.ROOT / "presets/study.txt"


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        (["play", "nosuch"], "No preset is named 'nosuch'. There are: songkuyeo, songkuyeo-paper, study"),
        (["play", "gone.json"], "Cannot read gone.json"),
        (["show", "cut.json"], "cut off"),
        (["play", "--tempo", "0"], "tempo must be a number from 4 to 3000, not '0'"),
        (["render", "-o", "x.mid", "--tempo", "nan"], "not 'nan'"),
        (["render", "-o", "x.mp3"], "End it with .mid"),
        (["render", "-o", "x.mid", "--notes", "0"], "notes must be"),
        (["render", "-o", "x.mid", "--matrix", "colums"], "no file, nor one of"),
        (["render", "-o", "x.mid", "--drum-pattern", "deong | boom"], "'boom' in jeonggan 2"),
        (["render", "-o", "x.mid", "--scale", "3"], "--scale applies to a score"),
        (["render", "-o", "x.mid", "--generator", "b"], "livecomp train suyeonjang.json --generator b"),
        (["play", "--osc-out", "70000"], "--osc-out takes a port"),
        (["play", "--osc-in", "none", "--midi-api", "pigeon"], "no MIDI API named 'pigeon'"),
        (["play", "--osc-in", "none", "--record", "no/such/folder.mid"], "Cannot record"),
        (["analyze", STUDY, "--part", "piri"], "no part 'piri'"),
        (["show", "study", "--figure", "cycles"], "Give --plot FILE too"),
        (["train", "taryong"], "Training needs the melody"),
    ],
)
def test_a_mistake_gets_one_message(args, cause):
    Path("cut.json").write_text((rig.ROOT / "presets/study.json").read_text()[:900])
    assert cause in rig.refusal(*args)
    assert not Path("x.mid").exists()


@pytest.mark.slow
def test_an_analysed_score_is_found_by_name_and_json_saves_nothing():
    Path("나의 곡.txt").write_text(STUDY.read_text())
    assert json.loads(rig.run("analyze", "나의 곡.txt", "--json").stdout)["notes"] == 174
    assert "나의-곡" not in rig.run("presets").stdout
    assert "livecomp play '나의-곡'" in rig.run("analyze", "나의 곡.txt").stderr
    assert "나의-곡" in rig.run("presets").stdout
    assert "174 notes" in rig.run("render", "나의-곡", "-o", "x.mid").stderr


def test_render_gives_a_file_on_the_grid_with_tempo_meter_and_a_korean_name():
    said = rig.run("render", "-o", "x.mid", "--channel", 3, "--program", 110, "--transpose", 2).stderr
    notes = livecomp.generate(seed=int(said.split("edition 2, seed ")[1].rstrip(".\n")), edition=2)
    file = mido.MidiFile("x.mid", charset="utf-8")
    metas = {message.type: message for message in file.tracks[0] if message.is_meta}
    assert (file.ticks_per_beat, metas["track_name"].name) == (1440, "수연장지곡")
    assert (metas["time_signature"].numerator, metas["set_tempo"].tempo) == (6, round(60e6 / 86))
    messages = rig.file_messages("x.mid")
    assert messages[0] == (0, bytes((0xC2, 110)))
    assert [(t, d[1]) for t, d in messages if d[0] == 0x92] == [(n.onset * 1440, n.pitch + 2) for n in notes]
    assert messages[-1][0] % (6 * 1440) == 0
    assert not rig.left_sounding(data for _, data in messages)


@pytest.mark.slow
def test_one_command_goes_from_a_midi_file_to_music():
    livecomp.render("study", "tune.mid", seed=1)
    assert "174 notes" in rig.run("render", "tune.mid", "-o", "new.mid").stderr
    played = rig.run("play", "tune.mid", "--notes", 5, "--tempo", 900, "--osc-in", "none", "--sound", "off")
    assert (played.returncode, len(played.stdout.splitlines())) == (0, 6)
    assert "no MIDI" in played.stderr or "MIDI goes to" in played.stderr


def test_a_tune_with_no_cycles_plays_with_advice():
    Path("tune.txt").write_text("황 | 태 | 황 | 태")
    said = rig.run("render", "tune.txt", "-o", "x.mid").stderr
    assert "no cycles" in said and "longer melody" in said
    assert len(rig.note_ons(data for _, data in rig.file_messages("x.mid"))) == 4


@pytest.mark.parametrize("music", [[], ["--scene", "court"]])
def test_playing_imports_nothing_heavy(music):
    code = "import sys, atexit; atexit.register(lambda: print(*sys.modules)); from livecomp.cli import main; main()"
    args = ["--notes", "2", "--tempo", "900", "--osc-in", "none", "--sound", "off", *music]
    words = subprocess.run(
        [sys.executable, "-c", code, *args], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "livecomp.generators.mlp" in words
    assert not {"torch", "ripser", "networkx", "music21", "matplotlib", "textual", "scipy", "mido"} & set(words)


@pytest.mark.slow
@pytest.mark.parametrize(("ending", "magic"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")])
def test_plots_are_drawn_whatever_the_preset_holds(ending, magic):
    Path("one.txt").write_text("황 | 황")
    rig.run("analyze", "one.txt", "-o", "one.json", "--credit", r"$\nosuch$ <b> & \x00")
    assert rig.run("show", "one.json" if ending == "svg" else "taryong", "--plot", f"p.{ending}").returncode == 0
    assert Path(f"p.{ending}").read_bytes().startswith(magic)
    assert ending != "svg" or ElementTree.parse("p.svg").getroot().tag.endswith("svg")


def test_evaluate_sets_each_generator_beside_the_source():
    rows = json.loads(rig.run("evaluate", "study", "--seeds", 2, "--json").stdout)
    assert list(rows) == ["source", "a", "b", "markov", "mlp", "phrase"]
    of_form = {"in_the_gak": 1, "gak_rhythm": 1, "returns": 8 / 28, "final": 1}
    assert rows["source"] == dict(on_the_beat=1, known_steps=1, fidelity=1, copied=1, pool_distance=0, **of_form)
    assert rows["a"]["known_steps"] < rows["markov"]["known_steps"]


@pytest.mark.slow
def test_evaluate_takes_the_melody_from_a_score(data):
    args = ["evaluate", "suyeonjang", "--seeds", 1, "--generator", "a", "--json", "--score", rig.score("밑도드리")]
    assert json.loads(rig.run(*args, "--part", "haegeum").stdout)["source"]["copied"] == 1
    assert "not the melody of suyeonjang" in rig.refusal(*args, "--part", "piri")


def test_a_take_names_its_preset_and_gives_way_to_flags():
    quiet = ["--osc-in", "none", "--sound", "off", "--midi-out", "none"]
    rig.run("taryong", "--notes", 6, "--tempo", 900, "--seed", 5, "--record", "take.mid", *quiet)
    said = rig.run("render", "--commands", "take.commands", "--transpose", 2, "-o", "up.mid").stderr
    assert "6 notes of taryong, seed 5" in said
    played, raised = ([d[1] for _, d in rig.file_messages(name) if d[0] == 0x90] for name in ("take.mid", "up.mid"))
    assert len(played) == 6 and raised == [pitch + 2 for pitch in played]
    piped = rig.run("render", "--commands", "/dev/stdin", "-o", "piped.mid", input=Path("take.commands").read_text())
    assert "6 notes of taryong, seed 5" in piped.stderr
    assert "the take itself" in rig.refusal("render", "--commands", "take.commands", "-o", "take.mid")


def test_commands_may_come_through_a_pipe():
    said = rig.run("render", "--commands", "/dev/stdin", "-o", "x.mid", input="0 /seed 77\n").stderr
    assert "seed 77" in said


def test_a_long_score_tells_that_it_is_being_read():
    Path("long.csv").write_text("# a comment that makes the file long\n" * 5000 + "60,1\n62,1\n")
    assert "Reading long.csv…" in rig.run("analyze", "long.csv").stderr
