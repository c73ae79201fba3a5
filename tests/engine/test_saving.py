"""Saving the engine, and loading it again."""

import json
import random
from pathlib import Path

import pytest

from livecomp import LivecompError
from livecomp.control.commands import Play, Restore
from livecomp.engine.events import Beat, Midi, Step, Stroke
from livecomp.music.time import GRAIN, JEONGGAN, round_up
from livecomp.takes.command_list import read_commands
from tests import rig
from tests.improvising import any_set, improvise
from tests.making import Performance

ONLY_1 = (1, 0, 0, 0, 0, 0, 0, 0)
VERSION_1 = Path(__file__).parent.parent / "release_1_0/files"


def save(show):
    """As a take does: from the last gak line."""
    at, view = show.conductor.position(), show.view
    start = view.gak_at(at).start
    return show.engine.save(start), start


def load(engine, commands, at):
    return [event for command in commands for event in engine.apply(command, at)]


def music(engine, start, jeonggan=40):
    """What it goes on to play, with times counted from `start`."""
    engine.apply(Play(), engine.next_due() or start + 100 * JEONGGAN)
    end, heard = engine.next_due() + jeonggan * JEONGGAN, []
    while (due := engine.next_due()) < end:
        events = engine.advance(due)
        if not engine.playing:  # It has made an ending.
            engine.apply(Play(), due + GRAIN)
        for event in events:
            if isinstance(event, Step):
                heard.append((due - start, "step", event.index, event.node, event.column, event.cycles, event.length))
            elif isinstance(event, Beat):
                heard.append((due - start, "beat", event.gak, event.jeonggan))
            elif isinstance(event, Stroke):
                heard.append((due - start, "stroke", event.name))
            elif isinstance(event, Midi) and rig.note_ons([event.data]):
                heard.append((due - start, "note", event.data))
    return sorted(heard)


@pytest.mark.parametrize("seed", range(10))
def test_an_engine_with_any_past_plays_on_as_the_saved_one_does(seed):
    chance = random.Random(seed)
    original, other = Performance(seed=seed, ornaments=1, drum=True, set=any_set(seed)), Performance("study", seed=99)
    for show in (original, other):
        improvise(show, chance, 80, stalls=False)
    commands, start = save(original)
    at = round_up(other.conductor.position(), JEONGGAN)  # A take begins on a beat, and ramps step by the beat's parts.
    load(other.engine, commands, at)
    assert other.engine.save(at)[-1] == commands[-1]
    wanted = music(original.engine, start)
    assert len(wanted) >= 40
    assert music(other.engine, at) == wanted


def test_loading_into_the_same_engine_replaces_all_that_came_after():
    show = Performance(ornaments=1).do("cycle", 2, 0).wait(9)
    for _ in range(10):
        show.do("matrix/column", *ONLY_1)
    commands, _ = save(show)
    before = show.view
    show.do("hold", 3, 1).do("cycle", 2, 1).do("loop", 4, 8).do("matrix/begin", 2).do("transpose", 5).wait(3)
    for command in commands:
        show.conductor.perform(command)
    assert not rig.left_sounding(show.midi)
    assert (show.view.feed, show.view.settings) == (before.feed, before.settings)
    assert (before.feed.queued, before.feed.switches.muted, before.feed.switches.held) == (10, 0b10, 0)
    assert show.feedback[-3:] == [("cycle", 2, 0), ("hold", 3, 0), ("loop",)]
    assert "No upload" in show.do("matrix/commit").problems[0]


def test_a_version_1_snapshot_loaded_twice_does_not_double_the_queue(monkeypatch):
    monkeypatch.setenv("LIVECOMP_HOME", str(VERSION_1 / "home"))
    opening = [timed.command for timed in read_commands(VERSION_1 / "stream.commands") if timed.at == 0]
    engine = Performance(playing=False).engine
    for _ in range(2):
        load(engine, opening, 0)
        assert engine.view().feed.queued == len(json.loads(opening[-1].snapshot)[0]["queue"]) > 0


@pytest.mark.parametrize(
    ("path", "value", "cause"),
    [
        ("transport.start", "x", "Expected a fraction"),
        ("transport.start", "1000", "lies in the past"),
        ("line.nodes", 7, "another preset"),
        ("line.history", [33], "another preset"),
        ("line.behind", ["100"], "too many cycles"),
        ("line.feed.held", "-1", "regex"),
        ("line.feed.source", "elsewhere", "Invalid enum"),
        ("line.feed.source", "custom", "no custom matrix"),
        ("line.feed.loop", [9, 2], "columns do not fit"),
        ("line.feed.canvas", {"439": "1"}, "columns do not fit"),
        ("line.feed.custom", [4, [[[0, 5]]] * 8], "matrix does not fit"),
        ("line.feed.custom", [0, [[]] * 8], "matrix does not fit"),
        ("line.feed.upload", ["01"], "upload does not fit"),
        ("player.bent_channels", [16], "<= 15"),
        ("player.agenda", [["1", "f8"]], "regex"),
        ("drum.agenda", [["-1", "994040"]], "lies in the past"),
        ("drum", None, "Expected `object`"),
    ],
)
def test_a_bad_part_loads_no_part(path, value, cause):
    document = holder = json.loads(save(Performance(seed=5).do("hold", 1, 1).wait(30))[0][-1].snapshot)
    *parents, field = path.split(".")
    for parent in parents:
        holder = holder[parent]
    holder[field] = value
    show, untouched = (Performance(ornaments=1, drum=True).wait(4.2) for _ in range(2))
    with pytest.raises(LivecompError, match=cause):
        show.conductor.perform(Restore(json.dumps(document)))
    assert show.wait(20).timed == untouched.wait(20).timed


@pytest.mark.parametrize("text", ["", "[]", "[{}, null]", "[1, 2]", "{}", "[" * 100_000, '{"transport": 1'])
def test_text_that_is_no_snapshot_is_refused(text):
    with pytest.raises(LivecompError, match="cannot be restored"):
        Performance().engine.apply(Restore(text), 0)
