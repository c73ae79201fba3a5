"""Which edition plays: a named one wins, whatever pins the notes gets the first, and all else the newest."""

import json
from pathlib import Path

import pytest

import livecomp
from livecomp.engine.events import Notice, Step
from tests import rig
from tests.making import Performance
from tests.switching import played

STUDY = livecomp.load("study")


def unpinned(**options):
    return Performance("study", seed=None, **options)


def edition(show):
    return show.view.settings.edition


def scene(name, version=1, **settings):
    Path("home/scenes").mkdir(parents=True, exist_ok=True)
    document = {"format": "livecomp-scene", "version": version, "settings": settings}
    Path(f"home/scenes/{name}.json").write_text(json.dumps(document))
    return name


@pytest.mark.parametrize(
    ("options", "wanted"),
    [
        ({}, 2),
        ({"scene": "court", "layers": 1, "temperature": 0.5}, 2),
        ({"seed": 5}, 1),
        ({"temperature": 0}, 1),
        ({"seed": 5, "temperature": 0, "edition": 2}, 2),
        ({"edition": 1}, 1),
    ],
)
def test_at_the_start(options, wanted):
    assert edition(Performance("study", **{"seed": None, **options})) == wanted


def test_a_scene_pins_or_names_as_an_option_does():
    assert edition(unpinned(scene=scene("old", seed=3))) == 1
    assert edition(unpinned(scene=scene("new", version=2, seed=3, edition=2))) == 2
    assert edition(unpinned(scene="old", edition=2)) == 2


@pytest.mark.parametrize("command", [("seed", 1_000_001), ("scene", "old"), ("temperature", 0)])
def test_what_pins_the_notes_before_the_first_gives_the_released_ones_and_says_so(command):
    scene("old", seed=1_000_001)
    options = {"temperature": 0} if command[0] == "temperature" else {"seed": 1_000_001}
    show = unpinned(playing=False, generator="markov").do(*command).do("cycle", 6, 0).do("play").wait(30)
    released = played(STUDY, ("cycle", 6, 0), generator="markov", edition=1, **options)
    assert [step.node for step in show.of(Step)] == [step.node for step in released][: len(show.of(Step))]
    assert ("edition", 1) in show.feedback
    assert len([notice for notice in show.of(Notice) if "edition 1" in notice.message]) == 1


def test_a_drawn_seed_its_echo_and_a_later_temperature_pin_nothing():
    show = unpinned().wait(3)
    first = show.view.settings.seed
    show.do("seed", first).do("seed/drawn", 1_000_001).do("seed", first).do("seed", 1_000_001).do("temperature", 0)
    assert (edition(show), show.view.settings.seed) == (2, 1_000_001)
    assert edition(show.do("scene", "court")) == 2
    assert edition(show.do("seed", 1_000_002)) == 1
    assert edition(show.do("seed/drawn", 7)) == 1


@pytest.mark.parametrize("naming", [("edition", 2), ("scene", "new")])
def test_a_named_edition_stays_until_another_is_named(naming):
    scene("old", seed=3)
    scene("new", version=2, edition=2)
    show = unpinned().do(*naming).do("seed", 1_000_001).do("scene", "old").do("preset", "taryong")
    assert edition(show) == 2
    assert edition(show.do("edition", 1)) == 1


def test_a_scene_that_is_called_off_pins_nothing():
    show = unpinned(quantize="gak").wait(1).do("scene", scene("old", seed=3)).do("cancel").wait(10)
    assert edition(show) == 2
    assert edition(show.do("scene", "old").wait(10)) == 1


def test_a_saved_scene_records_its_edition():
    unpinned().save_scene("mine")
    assert edition(Performance("study", seed=None, scene="mine")) == 2


def test_a_take_replays_in_its_edition_and_through_a_pin():
    show = unpinned(generator="phrase")
    recorder = show.add_recorder()
    show.do("record", 1).do("cycle", 6, 0).wait(20).do("seed/drawn", 9).wait(10).do("seed", 1_000_001).wait(20)
    recorder.close()
    assert edition(show) == 1
    replayed = livecomp.generate(commands="take.commands")
    assert [(note.node, note.pitch) for note in replayed] == [(step.node, step.pitch) for step in show.of(Step)]


def test_the_command_line_says_in_one_line_when_the_first_was_chosen():
    def said(*args):
        return rig.run("render", "study", "--notes", 4, "-o", "a.mid", *args).stderr.splitlines()

    Path("list").write_text("0 /tempo 90")
    Path("named").write_text("0 /edition 2")
    assert said("--seed", 4) == [
        "A seed pins the notes, so this is edition 1. For the newest, add --edition 2.",
        "Wrote a.mid: 4 notes of study, seed 4.",
    ]
    assert said("--commands", "list")[0].startswith("A command list pins the notes")
    (line,) = said("--commands", "named", "--seed", 4)
    assert line.endswith("edition 2, seed 4.")


@pytest.mark.parametrize("generator", ["a", "source"])
def test_the_papers_generators_and_the_source_pick_the_same_notes_in_both(generator):
    switches = ("cycle", 6, 0), (30, "hold", 4, 1), (60, "solo", 2, 1), (90, "solo", 2, 0)
    first, second = (played(STUDY, *switches, generator=generator, edition=number) for number in (1, 2))
    assert first == second
