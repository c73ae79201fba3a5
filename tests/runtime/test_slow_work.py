"""Nothing slow is done on the thread that keeps time."""

import os
import random
import shutil
from pathlib import Path

import pytest

import livecomp
from livecomp.engine import library
from livecomp.generators import registry
from livecomp.generators.steering import Steering
from livecomp.midi.controllers import Controllers
from livecomp.midi.messages import Control
from livecomp.protocol.observer import piece_of
from tests import rig
from tests.improvising import improvise
from tests.making import Performance


@pytest.fixture
def watch(monkeypatch):
    """From then on, sorts every look at the disk, and every generator or matrix made, by where it is done."""

    def start(show):
        done = {"in the loop": [], "in the background": []}
        where, in_background = ["in the loop"], show.clock.in_background

        def run_apart(work):
            where.append("in the background")
            try:
                work()
            finally:
                where.pop()

        def spy(holder, name):
            slow = getattr(holder, name)
            monkeypatch.setattr(holder, name, lambda *a, **k: done[where[-1]].append(name) or slow(*a, **k))

        monkeypatch.setattr(show.clock, "in_background", lambda work, end: in_background(lambda: run_apart(work), end))
        for holder, name in (
            (os, "stat"),
            (os, "scandir"),
            (Path, "open"),
            (registry, "build"),
            (library, "new_matrix"),
        ):
            spy(holder, name)
        return done

    return start


@pytest.mark.parametrize("seed", range(4))
def test_whatever_the_commands(watch, seed):
    # One preset has no models, and one a damaged model: looking for them again would be slow work too.
    Path("home/presets").mkdir(parents=True)
    Path("home/models").mkdir()
    shutil.copy(rig.ROOT / "presets/study.json", "home/presets/bare.json")
    Path("home/models/taryong.mlp.safetensors").write_text("damaged")
    show, chance = Performance(playing=False, matrix="columns"), random.Random(seed)
    done = watch(show)
    for preset in ("bare", "taryong", "study"):
        improvise(show.do("play").do("preset", preset), chance, 60)
        show.do("matrix/source", "rows").do("loop").do("seek", 170).do("seed", chance.randrange(99)).do("play").wait(30)
        piece_of(show.view)
    assert list(done["in the loop"]) == []
    assert {"stat", "open", "build", "new_matrix"} <= set(done["in the background"])


def test_a_matrix_that_was_found_ready_is_not_the_next_to_be_dropped():
    preset = livecomp.load("study")
    shelves = library.Library(preset)
    for lap in range(30):
        shelves.matrix(preset, "rows", 1, lap)
        assert shelves.has_matrix(preset, "rows", 1, 0)


def test_the_spare_generator_is_ready(watch, monkeypatch):
    show = Performance().wait(1)
    done, pick = watch(show), Steering.pick
    monkeypatch.setattr(Steering, "pick", lambda *args: 1 / 0 if show.view.settings.generator == "mlp" else pick(*args))
    assert show.wait(9).view.settings.generator == "markov"
    assert list(done["in the loop"]) == []


def test_the_generator_knob_passes_a_missing_model_in_silence_and_finds_a_new_one(watch):
    shutil.copy(rig.ROOT / "presets/study.json", "mine.json")
    Path("mine.json").write_text(Path("mine.json").read_text().replace('"study"', '"mine"'))
    show = Performance("mine.json", generator="a")
    controllers, done = Controllers(show.conductor, Path("no-map.json"), list), watch(show)

    def turn(*positions):
        for position in positions:
            controllers.receive(Control(0, 1, "cc", channel=1, number=23, value=position))
        return show.wait(0.1).view.settings.generator

    assert (turn(*range(64)), turn(*range(64, 128))) == ("a", "markov")
    assert (list(done["in the loop"]), show.problems) == ([], [])
    Path("home/models").mkdir(parents=True)
    shutil.copy(rig.ROOT / "models/study.mlp.safetensors", "home/models/mine.mlp.safetensors")
    assert turn(127) == "mlp"
