from collections import Counter
from pathlib import Path

import mido
import pytest

import livecomp
from livecomp.engine.band.ornaments import draw
from livecomp.engine.events import Beat, Midi, Step, Stroke
from livecomp.music.time import JEONGGAN
from tests import rig
from tests.making import Performance


@pytest.mark.parametrize("generator", ["a", "b", "markov", "mlp"])
def test_ornaments_tuning_and_drum_change_neither_nodes_nor_grid(generator):
    dressed = livecomp.generate("study", generator=generator, seed=3, ornaments=1, drum=True, tuning="sambun")
    assert dressed == livecomp.generate("study", generator=generator, seed=3)


def test_both_are_off_unless_asked_for():
    assert {data[0] for data in Performance().wait(100).midi} == {0x80, 0x90}


def test_ornaments_are_drawn_as_often_as_the_source_has_them():
    node = livecomp.load().nodes[18]
    for amount in (1, 0.5):
        counts = Counter(
            name for index in range(5000) for name in draw(node.ornaments, node.count / amount, 1, index, 0)
        )
        assert counts["미는표"] / 5000 == pytest.approx(amount * node.ornaments["미는표"] / node.count, abs=0.02)


@pytest.mark.parametrize(("name", "pitches"), [("니레", [68, 65]), ("나니로", [63, 68, 65]), ("나느나", [65, 63, 65])])
def test_a_figure_takes_its_time_from_its_own_note(name, pitches):
    Path("a.txt").write_text(f"태{{{name}}} | 황 | 중 | 임 | 남")
    show = Performance(livecomp.analyze(livecomp.read("a.txt")), ornaments=1).wait(30)
    step = next(step for step in show.of(Step) if step.pitch == 65)
    inside = [e for e in show.of(Midi) if step.at <= e.at < step.at + step.length and e.data[0] == 0x90]
    assert [event.data[1] for event in inside] == pitches
    assert inside[0].at == step.at


def test_the_bend_range_is_announced_first_and_a_stop_centres_the_bend():
    show = Performance(ornaments=1, channel=2)
    while not any(data[0] == 0xE1 and data[2] != 64 for data in show.wait(0.05).midi[-1:]):
        pass
    assert [data[1:] for data in show.midi[:4]] == [b"\x65\0", b"\x64\0", b"\x06\2", b"\x26\0"]
    assert not rig.left_sounding(show.do("stop").midi)


def test_a_plain_note_after_a_bent_one_is_in_tune():
    show = Performance(tuning="sambun")
    while rig.left_sounding(show.wait(0.1).midi).isdisjoint({0xE0}):
        pass
    known = len(show.midi)
    show.do("tuning", "equal").next_steps(1)
    first_plain = next(at for at, data in enumerate(show.midi) if at >= known and data[0] == 0x90)
    assert not rig.left_sounding(show.midi[:first_plain])


def test_sambun_is_pure_fifths_from_hwang_even_when_transposed():
    bend, heard = 0, {}
    for data in Performance(tuning="sambun", transpose=1).wait(200).midi:
        bend = mido.Message.from_bytes(data).pitch * 200 / 8192 if data[0] == 0xE0 else bend
        if data[0] == 0x90:
            heard[data[1]] = 2 ** ((data[1] - 64 + bend / 100) / 12)
    assert [heard[pitch] for pitch in (64, 59, 66, 61)] == pytest.approx([1, 3 / 4, 9 / 8, 27 / 32], rel=2e-5)


@pytest.mark.parametrize(
    ("preset", "pattern", "strokes"),
    [
        ("suyeonjang", None, {0: "deong", 2: "gideok", 4: "deoreoreoreo", 5: "da"}),
        ("taryong", None, {0: "deong", 3: "gideok", 5: "da", 6: "da", 8: "gideok", 11: "da"}),
        ("study", "덩 | | gung | da", {0: "deong", 2: "gung", 3: "da", 4: "deong"}),
    ],
)
def test_the_drum_is_locked_to_the_gak(preset, pattern, strokes):
    show = Performance(preset).wait(2.5).do("drum", 1).do("drum/pattern", pattern or "preset").wait(60)
    places = {beat.at: beat.jeonggan - 1 for beat in show.of(Beat)}
    assert {(places[stroke.at], stroke.name) for stroke in show.of(Stroke)} == set(strokes.items())
    hits = {event.at for event in show.of(Midi) if event.data[0] == 0x99}
    assert all(stroke.at in hits and stroke.at % JEONGGAN == 0 for stroke in show.of(Stroke))
