"""The court's drum patterns by name, and what a title tells."""

from dataclasses import replace
from pathlib import Path

import pytest

import livecomp
from livecomp.engine.events import Step, Stroke
from livecomp.music.jangdan import NAMED, parse_jangdan
from livecomp.music.repertoire import jangdan_of, tempo_of
from livecomp.music.time import JEONGGAN
from livecomp.preset.summary import text_summary
from tests.making import Performance


def titled(title, meter, header=""):
    Path("tune.txt").write_text(f"# title: {title}\n{header}\n" + (" | ".join(["황"] * meter) + "\n") * 3)
    return livecomp.analyze(livecomp.read("tune.txt"))


def strokes(show, meter):
    return {stroke.at // JEONGGAN: stroke.name for stroke in show.of(Stroke) if stroke.at < meter * JEONGGAN}


@pytest.mark.parametrize("name", NAMED)
def test_a_pattern_fills_its_daegang_and_is_played_by_either_name(name):
    jangdan = NAMED[name]
    assert len(parse_jangdan(name)) == sum(jangdan.daegang)
    assert parse_jangdan(jangdan.korean) == parse_jangdan(name)
    show = Performance(titled("Mine", jangdan.meter), drum=True, drum_pattern=name).wait(21)
    assert list(strokes(show, jangdan.meter)) == [at for at, word in enumerate(jangdan.strokes.split()) if word != "."]


@pytest.mark.parametrize(
    ("title", "name", "tempo"),
    [
        ("영산회상 상령산", "sangnyeongsan", None),
        ("평조회상 상령산", "pyeongjo-sangnyeongsan", None),
        ("평조회상 중령산", "sangnyeongsan", 30),
        ("관악영산회상 상령산", "sangnyeongsan", 22),
        ("관악영산회상 세령산", "seryeongsan", 32),
        ("영산회상 가락덜이", "seryeongsan", None),
        ("영산회상 염불도드리", "dodeuri", None),
        ("계면가락도드리", "taryeong", None),
        ("현악취타 취타", "chwita", None),
        ("여창계면 편수대엽", "gagok", None),
        ("After 여민락", "yeomillak", None),
    ],
)
def test_a_title_gives_a_pattern_and_perhaps_a_tempo(title, name, tempo):
    assert (jangdan_of(title)[0], tempo_of(title)) == (name, tempo)


def test_edition_1_keeps_the_pattern_and_the_tempo_that_it_had():
    preset = titled("영산회상 중령산", 20)
    first, second = (Performance(preset, drum=True, tempo=None, edition=edition).wait(45) for edition in (1, 2))
    assert (first.view.settings.tempo, strokes(first, 20)) == (86, {0: "deong", 10: "gung", 19: "da"})
    assert (second.view.settings.tempo, list(strokes(second, 20))) == (30, [0, 6, 10, 14, 15, 19])


def test_the_scores_own_tempo_and_pattern_come_before_the_titles():
    preset = titled("영산회상 중령산", 20, "# tempo: 86\n# jangdan: yeomillak")
    show = Performance(preset, drum=True, tempo=None, edition=2).wait(20)
    assert (show.view.settings.tempo, strokes(show, 20)[0]) == (86, "gideok")


def test_the_stress_follows_the_daegang():
    preset = titled("영산회상 세령산", 10)
    level = replace(preset, known_jangdan=())
    grouped, plain = (
        [step.velocity for step in Performance(each, generator="source", expression=1, edition=2).wait(10).of(Step)]
        for each in (preset, level)
    )
    assert [beat for beat in range(10) if grouped[beat] > plain[beat]] == [3, 5, 7]


def test_the_summary_says_what_was_chosen_and_what_is_only_a_default():
    known, unknown = ("\n".join(text_summary(titled(title, 20), with_nodes=False)) for title in ("중령산", "Mine"))
    assert "Its tempo is known by its title; edition 1 plays it at 86" in known
    assert "Its drum plays sangnyeongsan, known by its title; daegang 6 4 4 6" in known
    assert "Its tempo is only a default" in unknown
    assert "Its drum plays a plain pulse, which is only a default" in unknown
