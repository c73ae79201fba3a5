"""A user's own generator, offline and in simulated time."""

import functools
import itertools
import json
import random
import runpy
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import livecomp
from livecomp.engine.events import Step
from livecomp.generators.algorithm_a import weights
from livecomp.music.overlap import mask_of
from livecomp.rule.calling import GuardedRule
from tests import rig
from tests.improvising import improvise
from tests.making import Performance, write_set


def by_chance(choice):
    return choice.candidates[int(choice.random() * len(choice.candidates))]


def watching(choices, rule=by_chance):
    return lambda choice: choices.append(choice) or rule(choice)


class Consulted:
    """Stands for the link to a live rule. It answers after `seconds` of simulated time."""

    patience = 0.05

    def __init__(self, show, function, seconds=0.0):
        self.faults, self._clock, self._seconds = [], show.clock, seconds
        self._rule = GuardedRule(function, self.faults.append)
        show.conductor.consult(self)

    def pose(self, preset, question):
        self._node, self._ready = self._rule.ask(preset, question), self._clock.now() + self._seconds
        return True

    def listen(self, seconds):
        self._clock.hold(min(self._clock.now() + seconds + 1e-9, self._ready))
        return self._clock.now() >= self._ready

    def answer(self):
        return self._node if self._clock.now() >= self._ready else None


def test_a_rule_is_called_once_for_each_note_and_is_told_the_truth():
    choices, preset = [], livecomp.load("study")
    notes = livecomp.generate(preset, generator=watching(choices), seed=1, commands=[(12, "/hold", 4, 1)])
    assert len(choices) == len(notes) == preset.matrix.width
    columns = [0, *(mask_of(cycle - 1 for cycle in note.cycles) for note in notes)]
    for number, (choice, note) in enumerate(zip(choices, notes, strict=True)):
        assert (choice.cycles, choice.column, choice.preset) == (note.cycles, note.column, preset)
        assert (choice.gak - 1, choice.place) == divmod(note.onset, preset.meter)
        assert choice.history == tuple(each.node for each in notes[max(number - 64, 0) : number])
        assert note.node in choice.candidates and (4 in note.cycles or note.onset < 12)
        if note.cycles:
            assert choice.candidates == tuple(np.flatnonzero(weights(preset, 0, columns[number + 1], 0)))


@pytest.mark.parametrize("name", ["suyeonjang-paper", "taryong"])
def test_the_candidates_are_just_those_that_algorithm_a_plays(name):
    choices = []
    livecomp.generate(name, generator=watching(choices), notes=60)
    runs = [livecomp.generate(name, generator="a", seed=seed, notes=60) for seed in range(40)]
    for choice, played in zip(choices[:-1], zip(*runs, strict=True), strict=False):
        nodes = {note.node for note in played}
        assert nodes <= set(choice.candidates) and (len(choice.candidates) > 4 or nodes == set(choice.candidates))


def test_chance_goes_by_the_seed_and_the_note():
    def draws(seed, extra):
        found = []

        def pick(choice):
            found.append([choice.random() for _ in range(2 + extra)][:2])
            return 0

        livecomp.generate("study", generator=pick, seed=seed, notes=50)
        return found

    assert draws(1, 0) == draws(1, 5) != draws(2, 0)
    assert len(set(itertools.chain(*draws(1, 0)))) == 100


def test_among_pitches_a_rule_sees_and_gives_the_nodes_that_users_see():
    preset, choices = livecomp.load(rig.ROOT / "presets/study.txt", nodes="pitch"), []
    notes = livecomp.generate(preset, generator=watching(choices, lambda c: len(c.history) % 3), seed=1, notes=60)
    assert [note.pitch for note in notes] == [preset.nodes[number % 3].pitch for number in range(60)]
    assert choices[-1].history[-3:] == (2, 0, 1) and len(choices[0].preset.nodes) == len(preset.nodes)
    assert len({note.length for note in notes if note.node == 0}) > 1


def fails(choice, how):
    if how == "exit":
        raise SystemExit
    return choice.candidates[999] if how == "raise" else how


@pytest.mark.parametrize("how", ["raise", "exit", None, -1, 999, 1.0, "1", True, [1]])
def test_markov_plays_the_notes_that_a_rule_fails_and_the_line_is_named_once(how, caplog):
    notes = livecomp.generate("study", generator=functools.partial(fails, how=how), seed=1, notes=40)
    assert notes == livecomp.generate("study", generator="markov", seed=1, notes=40)
    line = fails.__code__.co_firstlineno + {"raise": 3, "exit": 2}.get(str(how), 0)
    (message,) = caplog.messages
    assert message.startswith(f"test_rules.py, line {line}, in fails: ")
    assert {"raise": "IndexError", "exit": "SystemExit"}.get(str(how), "not a node's number") in message


def test_a_rule_that_fails_once_plays_the_other_notes():
    calls = itertools.count()
    notes = livecomp.generate("study", generator=lambda _: np.int64(2) + 0 // (next(calls) - 5), seed=1, notes=9)
    assert [note.node for note in notes[:5] + notes[6:]] == [2] * 8


def test_the_lock_and_the_ending_do_not_ask_and_the_ensemble_and_the_layers_follow():
    choices = []
    commands = [(7, "/lock", 1), (25, "/lock/0"), (37, "/finish")]
    options = {"seed": 1, "edition": 2, "ensemble": "all", "layers": 1, "commands": commands}
    notes = livecomp.generate("study", generator=watching(choices), **options)
    gaks = [[note.node for note in notes if note.onset // 6 == gak] for gak in range(8)]
    assert gaks[1] == gaks[2] == gaks[3] == gaks[4] != gaks[5]
    assert {choice.gak for choice in choices} <= {1, 2, 6, 7, 8}
    assert notes[-1].node == livecomp.load("study").home and (notes[-1].onset + notes[-1].length) % 6 == 0
    livecomp.render("study", "all.mid", generator=by_chance, **options)
    channels = {data[0] & 15 for data in rig.note_ons(data for _, data in rig.file_messages("all.mid"))}
    assert channels > set(range(6))


@pytest.mark.parametrize("seconds", [0, 0.045])
def test_live_equals_generate_even_for_a_rule_that_counts_its_calls_and_changes_on_the_note(seconds):
    def counting():
        calls = itertools.count()
        return lambda choice: choice.candidates[next(calls) % len(choice.candidates)]

    sections = [{"preset": "study", "length": 3}, {"preset": "taryong", "length": 4}]
    commands = [(6, "/hold", 4, 1), (7, "/quantize", "gak"), (8, "/seek", 50), (30, "/solo", 2, 1)]
    options = {"seed": 1, "set": write_set(sections), "commands": commands, "tempo": 200, "ensemble": "all"}
    show = Performance("study", playing=False, generator="rule", **options)
    Consulted(show, counting(), seconds)
    show.do("play").wait(60)
    expected = livecomp.generate("study", generator=counting(), **options)
    assert [step.network_node for step in show.of(Step)] == [note.node for note in expected]


@pytest.mark.parametrize("seed", range(3))
def test_a_take_replays_without_the_rule(seed):
    chance = random.Random(seed)
    show = Performance("study", playing=False, generator="rule", ensemble="all", tempo=200)
    Consulted(show, lambda choice: chance.choice((None, *choice.candidates)))
    recorder = show.add_recorder()
    show.do("record", 1).do("play")
    for _ in range(4):
        improvise(show, chance, 8, pause=1.5, leave_out=("generator",))
        show.do("generator", "rule").do("play").wait(3)
    show.do("stop").do("record", 0)
    recorder.close()
    assert Path("take.commands").read_text().count("/rule/note") > 20
    livecomp.render(None, "again.mid", commands="take.commands")
    assert rig.file_messages("again.mid") == rig.file_messages("take.mid")
    assert {note.node for note in livecomp.generate(commands="take.commands", generator=lambda _: 1, notes=1)} >= {1}


def test_without_a_function_the_name_rule_says_so_and_plays_on(caplog):
    notes = livecomp.generate("study", generator="rule", seed=1, notes=9)
    assert notes == livecomp.generate("study", generator="markov", seed=1, notes=9)
    assert caplog.messages == ["No rule was given, so markov plays on. Give one with --generator FILE:NAME."]


def test_no_scene_set_take_or_command_can_name_code():
    Path("mine.py").write_text("open('ran', 'w').close()\ndef pick(choice): return 0\n")
    settings = {"generator": "mine.py:pick"}
    Path("scene.json").write_text(json.dumps({"format": "livecomp-scene", "version": 2, "settings": settings}))
    Path("take.commands").write_text("0 /generator mine.py:pick\n")
    ways = [{"scene": "scene.json"}, {"set": write_set([{"settings": settings, "length": 2}])}]
    ways += [{"commands": each} for each in ("take.commands", [(0, "/generator/mine.py:pick")])]
    for way in ways:
        with pytest.raises(livecomp.LivecompError, match="must be one of"):
            livecomp.generate("study", **way)
    assert not Path("ran").exists()
    assert {note.node for note in livecomp.generate("study", generator="mine.py:pick")} == {0} and Path("ran").exists()


@pytest.mark.parametrize(
    ("source", "option", "cause"),
    [
        ("x = 1\ndef pick(:\n", "mine.py:pick", "mine.py, line 2: SyntaxError"),
        ("\n\nimport nosuch\n", "mine.py:pick", "mine.py, line 3: ModuleNotFoundError"),
        ("import sys; sys.exit(3)", "mine.py:pick", "mine.py, line 1: SystemExit"),
        ("\0\xff", "mine.py:pick", "mine.py"),
        ("pick = 3", "mine.py:pick", "no function named pick"),
        ("", "mine.py", "as in mine.py:pick"),
        ("", "other.py:pick", "other.py"),
    ],
)
def test_a_file_that_cannot_be_a_rule_is_refused(source, option, cause):
    Path("mine.py").write_text(source)
    with pytest.raises(livecomp.LivecompError, match=cause):
        livecomp.generate("study", generator=option)


def test_the_first_example_renders_from_the_command_line_as_from_python():
    example = rig.ROOT / "examples/1_rule.py"
    result = rig.run("render", "study", "--generator", f"{example}:pick", "--seed", 1, "-o", "flag.mid")
    livecomp.render("study", "function.mid", generator=runpy.run_path(example)["pick"], seed=1)
    assert "markov" not in result.stderr and Path("flag.mid").read_bytes() == Path("function.mid").read_bytes()


def test_a_list_of_commands_plays_as_its_file_does():
    Path("list.commands").write_text("12 /hold 4 1\n61/3 /transpose 2\n13.5 /cycle/2 0\n24 /end\n")
    listed = [(12, "/hold", np.int64(4), True), (61 / 3, "transpose", 2), "13.5 /cycle/2 0", [Fraction(24), "/end"]]
    from_the_file = livecomp.generate("study", seed=1, commands="list.commands")
    assert livecomp.generate("study", seed=1, commands=listed) == from_the_file
    assert livecomp.generate("study", seed=1, commands=iter(listed)) == from_the_file
    assert livecomp.generate("study", seed=1, commands=[]) == livecomp.generate("study", seed=1) != from_the_file


@pytest.mark.parametrize(
    "row", [12, (), (12,), (-1, "/stop"), (float("nan"), "/stop"), ("/stop", 1), (1, "/no"), (1, "/hold", 99, 1), None]
)
def test_a_wrong_command_in_a_list_is_named(row):
    with pytest.raises(livecomp.LivecompError, match=r"^commands\[1\]: "):
        livecomp.generate("study", commands=[(0, "/tempo", 90), row])
