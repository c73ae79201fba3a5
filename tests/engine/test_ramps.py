"""Settings that move by themselves: `/ramp`, a scene's glide, and the master level."""

import math
import random
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

import livecomp
from livecomp.control.parameters import AMOUNTS, Settings
from livecomp.engine.events import Beat, Midi, Step, new_value
from livecomp.music import midi
from livecomp.music.time import JEONGGAN
from tests import rig
from tests.making import Performance
from tests.osc.test_echoes import Surface
from tests.performing import rendered
from tests.sound.listening import RATE, read_wav
from tests.sync.test_following import Daw


def values(events, setting):
    """Return the time in jeonggan, and the value, of each change of the setting."""
    return [(event.at / JEONGGAN, value) for event in events if (value := new_value(event, setting)) is not None]


@pytest.mark.parametrize("name", AMOUNTS)
def test_any_amount_moves_one_way_and_arrives_on_time(name):
    row = AMOUNTS[name]
    first, target = (40, 200) if row is Settings.tempo else (row.kind.low, row.kind.high)
    events = rendered("study", [f"0 /ramp {name} {first} 0", f"6 /ramp {name} {target} 18", "30 /end"], generator="a")
    times, way = zip(*(change for change in values(events, row) if change[0] >= 6), strict=True)
    assert way[-1] == target and 23.7 < times[-1] <= 24
    assert len(way) > 10 and list(way) == sorted(way)
    assert np.interp(15, times, way) == pytest.approx((first + target) / 2, abs=(target - first) / 30)


@pytest.mark.parametrize("seed", range(4))
def test_a_tempo_ramp_takes_as_long_as_an_even_change_and_leaves_no_drift(seed):
    chance = random.Random(seed)
    first, target, length = chance.randint(40, 200), chance.randint(40, 200), chance.choice((7, 48, 400))
    Path("list").write_text(f"0 /tempo {first}\n0 /ramp tempo {target} {length}")
    show = Performance("study", commands="list", generator="a").wait(60 * (length + 201) / min(first, target))
    beats = [when for when, event in show.timed if isinstance(event, Beat)]
    exact = 60 * length * math.log(target / first) / (target - first)
    assert beats[length] - beats[0] == pytest.approx(exact, abs=0.001)
    assert beats[length + 200] - beats[length] == pytest.approx(200 * 60 / target, abs=1e-6)


def test_a_ramp_that_follows_another_sets_out_from_its_very_end():
    Path("list").write_text("0 /tempo 60\n0 /ramp tempo 240 12\n12 /ramp tempo 60 12\n24 /ramp tempo 240 12")
    show = Performance("study", commands="list", generator="a").wait(30)
    beats = [when for when, event in show.timed if isinstance(event, Beat)]
    assert beats[36] - beats[0] == pytest.approx(3 * 60 * 12 * math.log(4) / 180, abs=0.001)


def test_a_later_command_takes_over_from_where_a_ramp_has_got_to():
    lines = ["0 /ramp ornaments 1 10", "5 /ramp ornaments 0 10", "10 /ornaments 0.9", "30 /end"]
    way = values(rendered("study", lines), Settings.ornaments)
    assert way[-1] == (10, 0.9)
    assert max(abs(after - before) for (_, before), (_, after) in pairwise(way[:-1])) < 0.021
    assert [max(value for _, value in way[:-1]), way[-2][1]] == pytest.approx([0.5, 0.25], abs=0.02)


def test_a_ramp_waits_while_the_music_is_stopped():
    show = Performance("study").do("ramp", "level", 0, 20).wait(10).do("stop").wait(100)
    assert show.view.settings.level == pytest.approx(0.5, abs=0.02)
    assert show.do("play").wait(5).view.settings.level == pytest.approx(0.25, abs=0.06)
    assert show.wait(10).view.settings.level == 0 and not show.view.ramps


@pytest.mark.parametrize(
    ("args", "cause"),
    [(("seed", 3, 4), "seed"), (("tempo", 0, 4), "tempo"), (("level", 0, -1), "jeonggan"), (("level", 0), "jeonggan")],
)
def test_a_wrong_ramp_is_refused_with_its_cause(args, cause):
    with pytest.raises(livecomp.LivecompError, match=cause):
        Performance("study").do("ramp", *args)


def test_the_clock_that_goes_out_follows_a_ramp():
    show = Performance("study", clock_out=True).do("ramp", "tempo", 120, 8).wait(10)
    pulses = [when for when, event in show.timed if isinstance(event, Midi) and event.data == midi.CLOCK]
    gaps = np.diff(pulses)
    assert gaps[0] == pytest.approx(1 / 24, rel=0.01) and gaps[-1] == pytest.approx(1 / 48)
    assert (np.diff(gaps) < 1e-9).all() and np.diff(gaps).min() > -0.0005
    assert [when for when, event in show.timed if isinstance(event, Beat)] == pulses[::24]


def test_under_a_midi_clock_a_tempo_ramp_is_refused_and_an_ending_keeps_its_time():
    daw = Daw().send(0xFA).pulses(48, 100)
    daw.show.do("ramp", "tempo", 200, 4).do("ramp", "level", 0.5, 2).do("ritardando", 1).do("finish")
    daw.pulses(24 * 14, 100)
    assert daw.show.problems == ["The tempo follows the MIDI clock. Change it at the clock's source."]
    assert daw.show.view.settings.level == 0.5 and daw.show.of(Step)[-1].closing == "final"
    assert max(abs(error) for _, error, _ in daw.beats()) < 0.001


@pytest.mark.parametrize("delay", [0.001, 0.03, 0.3])
def test_a_surface_that_echoes_a_ramp_does_not_take_it_over(delay):
    surface = Surface(delay)
    surface.say("ramp", "tempo", 120, 12).show.wait(15)
    assert surface.show.view.settings.tempo == 120 and surface.settles()


def test_a_scenes_numbers_glide_in_and_its_switches_do_not_wait():
    show = Performance("study", tempo=120, ornaments=1, drum=True).save_scene("fast")
    show.do("tempo", 60).do("ornaments", 0).do("drum", 0).do("glide", 20).wait(5).do("scene", "fast").wait(8)
    settings = show.view.settings
    assert settings.drum and 0.3 < settings.ornaments < 0.7
    assert settings.tempo == pytest.approx(60 + 60 * settings.ornaments, abs=1)
    settings = show.wait(20).view.settings
    assert (settings.tempo, settings.ornaments, settings.glide) == (120, 1, 20)


def volumes(messages):
    return [(data[0] & 15, data[2]) for data in messages if data[0] & 0xF0 == 0xB0 and data[1] == 7]


def test_the_level_reaches_every_channel_that_plays_and_is_not_left_down_in_a_file():
    Path("fade").write_text("12 /ramp level 0 12\n30 /end")
    livecomp.render("study", "a.mid", scene="court", layers=0.5, commands="fade")
    messages = [data for _, data in rig.file_messages("a.mid")]
    for channel in {data[0] & 15 for data in rig.note_ons(messages)}:
        *fade, last = (value for each, value in volumes(messages) if each == channel)
        assert fade == sorted(fade, reverse=True) and len(fade) > 50
        assert (fade[-1], last) == (0, 100)
    assert not volumes(Performance("study", scene="court").wait(20).midi)


def test_the_level_fades_a_note_that_is_sounding():
    def loudness(level):
        Path("list").write_text(f"0.3 /level {level}")
        livecomp.render("study", "a.wav", generator="source", tempo=30, notes=1, commands="list")
        samples = read_wav("a.wav")
        return np.array([samples[int(start * RATE) : int((start + 0.2) * RATE)].std() for start in (0.3, 1)])

    assert loudness(0.5) / loudness(1) == pytest.approx([1, 0.25], abs=0.02)
