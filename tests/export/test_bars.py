"""The bars, time signatures and keys of the files that are written."""

import random
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import pytest

import livecomp
from livecomp.engine.events import Beat
from livecomp.music.time import JEONGGAN
from tests import barred, pinned, rig
from tests.improvising import improvise
from tests.making import Performance, plain


def render(preset, *endings, commands="", **options):
    Path("list").write_text(commands or "0 /play")
    for ending in endings:
        livecomp.render(preset, f"out.{ending}", seed=1, commands="list", **options)


@pytest.mark.parametrize("shape", barred.SHAPES.values(), ids=barred.SHAPES)
@pytest.mark.parametrize("options", [{}, {"ensemble": "all", "drum": True}])
def test_source_writes_every_pass_with_the_scores_lines(shape, options):
    render(barred.preset(shape), "mid", "musicxml", generator="source", passes=2, **options)
    assert barred.midi_bars("out.mid") == barred.musicxml_bars("out.musicxml") == [*shape, *shape]


@pytest.mark.parametrize("shape", barred.SHAPES.values(), ids=barred.SHAPES)
@pytest.mark.parametrize("ending", ["txt", "mid", "musicxml"])
def test_what_is_written_reads_back_with_the_same_notes_and_lines(shape, ending):
    if ending == "musicxml":
        pytest.importorskip("music21")
    render(barred.preset(shape), ending, generator="source")
    source, again = livecomp.read("score.txt"), livecomp.read(f"out.{ending}")
    assert (plain(again), again.start, again.gak_lengths) == (plain(source), source.start, shape)


@pytest.mark.slow
def test_every_court_score_is_written_with_exactly_its_own_lines(data):
    scores = sorted((data / "jeongganbo").glob("*.txt"))
    for path in scores:
        rows = path.read_text().strip().split("\n\n")[path.stem.split("_").index("haegeum") - 1].splitlines()
        render(livecomp.analyze(livecomp.read(path, part="haegeum")), "mid", "musicxml", generator="source")
        written = [row.count("|") + 1 for row in rows]
        assert barred.midi_bars("out.mid") == barred.musicxml_bars("out.musicxml") == written, path.name
    assert len(scores) == 55


@pytest.mark.parametrize(
    ("commands", "bars"),
    [
        ("19.901 /preset taryong", [6, 6, 6, 6, 12, 12]),
        ("13.5 /preset taryong", [6, 6, 12, 12, 12]),
        ("7 /preset/cue taryong", [6, 6, 12, 12, 12]),
        ("0 /quantize beat\n13.5 /preset taryong", [6, 6, 2, 12, 12, 12]),
        ("0 /quantize gak\n8 /stop\n9 /preset taryong\n20 /play", [6, 6, 12, 12, 12]),
    ],
)
def test_a_change_of_piece_changes_the_time_signature_on_a_bar_line(commands, bars):
    render("study", "mid", "musicxml", "txt", commands=f"{commands}\n47 /end", generator="markov")
    typed = [line.count("|") + 1 for line in Path("out.txt").read_text().splitlines() if line[0] != "#"]
    assert (
        barred.midi_bars("out.mid") == barred.musicxml_bars("out.musicxml")[: len(bars)] == typed[: len(bars)] == bars
    )


def test_a_score_changes_key_with_the_piece_and_with_the_transposition():
    in_d = "X:1\nM:3/4\nL:1/4\nK:D\n" + "DEF|GAB|cdc|AFD|" * 3
    Path("d.abc").write_text(in_d)
    Path("home/presets").mkdir(parents=True)
    livecomp.save(livecomp.load("d.abc"), "home/presets/d.json")
    render("study", "musicxml", commands="23 /preset/cue d\n36 /transpose 2\n48 /end", generator="source")
    measures = ElementTree.parse("out.musicxml").findall(".//measure")
    keys = {number: int(key) for number, bar in enumerate(measures, 1) if (key := bar.findtext(".//fifths"))}
    assert keys[1] < 0 and {number: keys[number] for number in keys if number > 1} == {5: 2, 9: 4}
    assert not [accidental for measure in measures for accidental in measure.iter("accidental")]


@pytest.mark.parametrize("seed", range(8))
def test_whatever_is_played_a_takes_bars_are_the_gak_that_were_counted(seed, monkeypatch):
    monkeypatch.setattr("livecomp.takes.recorder._MAX_BACKLOG", 10**6)  # Simulated time outruns any disk.
    barred.preset(barred.GAGOK, "gagok")
    show = Performance(barred.preset(barred.MIXED, "mixed"), playing=False, seed=seed, generator="source")
    recorder = show.add_recorder()
    show.do("record", 1).do("play")
    leave_out = ("stop", "panic", "finish", "locate")
    improvise(show, random.Random(seed), 150, leave_out=leave_out, stalls=False, presets=("mixed", "gagok", "study"))
    recorder.close()
    beats = show.of(Beat)
    counted = [Fraction(b.at, JEONGGAN) for a, b in pairwise(beats) if b.gak != a.gak]
    lines = barred.lines_of(barred.midi_bars("take.mid"))
    assert len(counted) > 5 and counted == lines[1 : len(counted) + 1]
    livecomp.render(None, "again.mid", commands="take.commands")
    again = barred.midi_bars("again.mid")[:-1]
    assert again == barred.midi_bars("take.mid")[: len(again)]
    assert pinned.strikes("again.mid") == pinned.strikes("take.mid")
    assert not rig.left_sounding(show.do("stop").midi)
