"""What `render` must never do: run for ever, write over what it reads, fill the memory, or play the wrong piece."""

import json
import random
import resource
import shlex
import shutil
import signal
import subprocess
import wave
from pathlib import Path

import pytest

import livecomp
from livecomp.takes.words import split_words
from tests import barred, pinned, rig
from tests.making import Performance


def scene_file(name, **fields):
    Path("home/scenes").mkdir(parents=True, exist_ok=True)
    path = Path(f"home/scenes/{name}.json")
    path.write_text(json.dumps({"format": "livecomp-scene", "version": 1, **fields}))
    return path


@pytest.mark.timeout(20)
@pytest.mark.parametrize("quantize", ["now", "beat", "gak"])
def test_it_ends_when_a_scene_brings_a_stream_that_waits(quantize):
    scene_file("dry", source="stream", settings={"underrun": "wait"})
    Path("list").write_text("15/2 /scene dry")
    notes = livecomp.generate("study", seed=1, quantize=quantize, commands="list")
    assert 4 < notes[-1].onset < 12


@pytest.mark.timeout(20)
def test_a_take_that_has_lost_its_end_lasts_a_pass():
    show = Performance("study")
    recorder = show.add_recorder()
    show.do("record", 1).wait(5)
    recorder.close()
    lines = Path("take.commands").read_text().splitlines()
    Path("take.commands").write_text("\n".join(line for line in lines if not line.endswith("/end")))
    assert len(livecomp.generate(commands="take.commands")) == 174


@pytest.mark.parametrize("through_a_link", [False, True])
@pytest.mark.parametrize("option", ["matrix", "commands", "scene", "preset"])
def test_it_writes_over_no_file_that_it_reads(option, through_a_link):
    texts = {"matrix": "1,0\n" * 6, "commands": "3 /tempo 90\n", "scene": scene_file("x").read_text()}
    Path("mine.txt").write_text(text := texts.get(option, barred.typed([4] * 4)))
    output = Path("link.txt") if through_a_link else Path("mine.txt")
    if through_a_link:
        output.symlink_to("mine.txt")
    given = {"preset": "study", option: "mine.txt"}
    preset = given.pop("preset")
    with pytest.raises(livecomp.LivecompError, match="Choose another name"):
        livecomp.render(preset, output, **given)
    assert "Choose another name" in rig.refusal(
        "render", preset, *(f"--{k}={v}" for k, v in given.items()), "-o", output
    )
    assert Path("mine.txt").read_text() == text


def test_it_writes_over_no_score_that_a_scene_names():
    Path("mine.txt").write_text(text := barred.typed([4] * 4))
    scene_file("mine", preset="mine.txt")
    assert "Choose another name" in rig.refusal("render", "--scene", "mine", "-o", "mine.txt")
    assert Path("mine.txt").read_text() == text


def test_a_render_that_is_terminated_leaves_no_part_of_a_file():
    Path("out").mkdir()
    with subprocess.Popen([*rig.LIVECOMP, "render", "study", "--passes", "40", "-o", "out/a.wav"]) as rendering:
        try:
            rig.wait_for(lambda: any(path.stat().st_size for path in Path("out").iterdir()))
        finally:
            rendering.terminate()
    assert rendering.returncode == 128 + signal.SIGTERM and not any(Path("out").iterdir())


def test_training_writes_over_no_preset():
    shutil.copy(rig.ROOT / "presets/study.json", "mine.json")
    assert "Choose another name" in rig.refusal("train", "mine.json", "-o", "mine.json")


@pytest.mark.slow
def test_a_long_wav_needs_no_memory_for_its_samples(monkeypatch):
    def cap_the_memory():
        resource.setrlimit(resource.RLIMIT_DATA, (250 << 20,) * 2)

    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    Path("list").write_text("2400 /end")
    done = rig.run(
        "render", "study", "--ensemble", "piri", "--commands", "list", "-o", "a.wav", preexec_fn=cap_the_memory
    )
    assert done.returncode == 0, done.stderr
    with wave.open("a.wav") as sound:
        assert Path("a.wav").stat().st_size == 44 + 4 * sound.getnframes() > 250 << 20
    Path("a.wav").unlink()


def test_a_line_is_split_as_a_shell_would():
    chance = random.Random(1)
    for _ in range(5000):
        line = "".join(chance.choices("ab  '\"\\#", k=chance.randrange(12)))
        try:
            wanted = shlex.split(line, comments=True)
        except ValueError:
            with pytest.raises(ValueError, match=r"^No "):
                split_words(line)
        else:
            assert split_words(line) == wanted, line


def test_a_take_renders_through_the_api_with_its_own_preset():
    barred.preset(barred.ODD, "odd")
    show = Performance("odd", generator="source")
    recorder = show.add_recorder()
    show.do("record", 1).wait(20)
    recorder.close()
    for ending in ("mid", "txt"):
        livecomp.render(None, f"api.{ending}", commands="take.commands")
        pinned.run("render", "--commands", "take.commands", "-o", f"cli.{ending}")
        assert Path(f"api.{ending}").read_bytes() == Path(f"cli.{ending}").read_bytes()
    assert Path("api.txt").read_text().startswith("# title: After score")


@pytest.mark.parametrize(("switch", "channel"), [("drum", 9), ("piri", 2)])
def test_a_switch_that_is_turned_off_wins_over_a_scene(switch, channel):
    def channels(path):
        return {strike[1] for strike in pinned.strikes(path)}

    livecomp.render("study", "on.mid", scene="court", notes=9)
    livecomp.render("study", "api.mid", scene="court", notes=9, **{switch: False})
    pinned.run("render", "study", "--scene", "court", "--notes", "9", f"--no-{switch}", "-o", "cli.mid")
    assert channels("api.mid") == channels("cli.mid") == channels("on.mid") - {channel} != channels("on.mid")


def test_every_switch_of_play_has_a_no_form():
    from livecomp.cli.performing import play

    switches = [option for option in play.params if getattr(option, "is_flag", False)]
    assert len(switches) > 10 and all(option.secondary_opts == [f"--no-{option.opts[0][2:]}"] for option in switches)


def test_scene_set_takes_a_scenes_file_as_it_is():
    text = " ".join((rig.ROOT / "scenes/court.json").read_text().split())
    Path("list").write_text(f"0 /scene/set court {shlex.quote(text)}")
    assert livecomp.generate("study", seed=1, commands="list") == livecomp.generate("study", seed=1, scene="court")
    Path("list").write_text(Path("list").read_text().replace('"version": 1', '"version": 3'))
    with pytest.raises(livecomp.LivecompError, match="newer"):
        livecomp.generate("study", commands="list")
