"""Saving a whole state under a name, and recalling it."""

import json
from pathlib import Path

import pytest

import livecomp
from livecomp.engine.events import Beat, Changed, Notice, Step
from livecomp.music.time import JEONGGAN
from tests import rig
from tests.making import Performance

FILE = Path("home/scenes/verse.json")


@pytest.fixture
def verse():
    show = Performance("study", tempo=120, generator="a", seed=7, transpose=-2, program=5, drum=True, quantize="now")
    for command in (("cycle", 2, 0), ("hold", 3, 1), ("loop", 5, 20), ("matrix/cell", 1, 5, 0), ("ornaments", 0.5)):
        show.do(*command)
    return show.save_scene("verse")


def change(**fields):
    FILE.write_text(json.dumps(json.loads(FILE.read_text()) | fields))


def test_the_file_is_versioned_and_readable(verse):
    scene = json.loads(FILE.read_text())
    assert (scene["format"], scene["version"], scene["preset"]) == ("livecomp-scene", 2, "study")
    assert (scene["muted"], scene["held"], scene["loop"], scene["source"]) == ([2], [3], [5, 20], "custom")
    assert scene["settings"]["tempo"] == 120 and scene["matrix"]["rows"][0][0] == [2, 4]


@pytest.mark.parametrize("preset", ["suyeonjang", "study"])
@pytest.mark.parametrize("quantize", ["now", "gak"])
def test_it_lands_whole_at_one_position(verse, preset, quantize):
    show = Performance(preset, quantize=quantize).wait(1.5).do("hold", 1, 1).wait(6)
    known = len(show.of(Changed))
    show.do("scene", "verse").wait(12)
    assert show.view.as_scene() == verse.view.as_scene() and show.view.settings.quantize == quantize
    (at,) = {event.at for event in show.of(Changed)[known:]}
    assert show.feedback[-1] == ("scene", "verse") and b"\xc0\x05" in show.midi
    assert {step.column for step in show.of(Step) if step.at >= at} == set(range(5, 21))
    assert quantize == "now" or at == 12 * JEONGGAN
    beats = [when for when, event in show.timed if isinstance(event, Beat) and event.at >= at]
    assert beats[1] - beats[0] == pytest.approx(0.5)


def test_recalling_it_again_restarts_nothing(verse):
    show, untouched = (Performance().do("scene", "verse").wait(3) for _ in range(2))
    assert show.do("scene", "verse").wait(9).of(Step) == untouched.wait(9).of(Step)
    assert show.feedback == untouched.feedback


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda: FILE.unlink(), "No scene is named 'verse'"),
        (lambda: FILE.write_text(FILE.read_text()[:99]), "cut off"),
        (lambda: FILE.write_bytes(bytes(range(256))), "verse.json"),
        (lambda: change(version=3), "format 3, newer"),
        (lambda: change(format="livecomp-preset"), "not a livecomp scene"),
        (lambda: change(mutd=[1]), "unknown field `mutd`"),
        (lambda: change(preset="../study"), "The scene 'verse' cannot be played. No preset is named"),
        (lambda: change(preset="taryong"), "6 rows, and the preset has 14"),
        (lambda: change(settings={"tempo": 0}), "tempo must be a number"),
        (lambda: change(settings={"tempi": 90}), "'tempi' is not a setting"),
        (lambda: change(held=[7]), "cycle 7, and the preset has 6"),
        (lambda: change(loop=[1, 999]), "reaches column 999"),
        (lambda: change(loop=[9, 1]), "backwards"),
        (lambda: change(matrix=None), "has no matrix"),
        (lambda: change(matrix={"columns": 30, "rows": [[[1, 9], [5, 12]]] * 6}), "out of order"),
    ],
)
def test_a_bad_one_is_named_and_the_music_goes_on_as_it_was(verse, damage, cause):
    damage()
    show, untouched = (Performance().wait(2.5) for _ in range(2))
    assert cause in show.do("scene", "verse").problems[0]
    assert show.wait(9).midi == untouched.wait(9).midi and show.view.as_scene() == untouched.view.as_scene()
    with pytest.raises(livecomp.LivecompError):
        livecomp.generate(scene="verse")


@pytest.mark.parametrize("name", ["../verse", "a/b", "a\\b", "verse.json", "", "nul", "x" * 51, 1.5])
def test_a_name_is_never_a_path(name):
    with pytest.raises(livecomp.LivecompError):
        Performance().do("scene/save", name)


def test_a_file_of_any_name_is_recalled(verse):
    FILE.rename(FILE.with_name("Jo's v1.2.json"))
    assert Performance().do("scene", "Jo's v1.2").view.preset.name == "study"


def test_a_generator_without_its_model_is_replaced_and_what_is_left_out_stays(verse):
    FILE.write_text('{"format": "livecomp-scene", "version": 1, "settings": {"generator": "b"}, "muted": [8]}')
    show = Performance(generator="a", transpose=3).do("scene", "verse")
    assert (show.view.preset.name, show.view.settings.transpose, show.view.feed.switches.muted) == (
        "suyeonjang",
        3,
        128,
    )
    assert "Playing with mlp" in show.of(Notice)[0].message


def test_as_an_option_it_gives_the_notes_of_the_same_commands_and_yields_to_other_options(verse):
    Path("list").write_text("0 /cycle 2 0\n0 /hold 3 1\n0 /loop 5 20\n0 /matrix/cell 1 5 0\n")
    wanted = livecomp.generate("study", generator="a", seed=7, transpose=-2, commands="list")
    assert livecomp.generate(scene="verse") == livecomp.generate("study", scene=FILE) == wanted
    assert livecomp.generate(scene="verse", transpose=0)[0].pitch == wanted[0].pitch + 2
    own = livecomp.generate(scene="verse", matrix="preset")
    assert (1 in wanted[0].cycles, 1 in own[0].cycles) == (False, True)
    other = rig.run("render", "taryong", "--scene", "verse", "-o", "a.mid")
    assert "takes only its settings" in other.stderr and "of taryong, seed 7" in other.stderr
    assert "of study, seed 7" in rig.run("render", "--scene", "verse", "-o", "a.mid").stderr


def test_live_it_is_saved_and_recalled_over_osc_and_the_take_needs_no_file(verse, play, udp):
    args = ("--osc-out", udp.port, "--midi-out", "none", "--record", "take.mid")
    player = play("--scene", "verse", "--tempo", 600, "--quantize", "gak", *args)
    udp.wait("note")
    for name, *values in (("scene/save", "밑 2"), ("scene", "nosuch"), ("preset", "taryong")):
        udp.send(player.port, name, *values)
    rig.wait_for(lambda: udp.got("preset"))
    udp.send(player.port, "scene", "밑 2")
    rig.wait_for(lambda: udp.got("scene"))
    udp.wait("note", 5)
    player.close()
    assert (udp.got("scene/saved"), udp.got("preset")) == ([["밑 2"]], [["taryong"], ["study"]])
    assert udp.got("pending")[-2:] == [[1, "scene 밑 2"], [0, ""]]
    assert "There are: concert, court, verse, 밑 2" in udp.got("error")[0][1] and "밑 2" in rig.run("scenes").stdout
    for path in FILE.parent.iterdir():
        path.unlink()
    replayed = [[note.pitch, note.column] for note in livecomp.generate(commands="take.commands") if note.pitch]
    assert replayed == [[pitch, column] for pitch, _, _, column, _ in udp.got("note")]
