"""The gak lines in performance. At 60 jeonggan a minute, a second is a beat."""

import random
from itertools import groupby, pairwise, product
from pathlib import Path

import pytest

from livecomp.engine.events import Beat, Notice, Step, Stroke
from livecomp.music.time import JEONGGAN
from tests import barred
from tests.improvising import improvise
from tests.making import Performance


def gak_lengths(show):
    """Return the beats of each gak that has ended, as /beat counted them."""
    return [len(list(beats)) for _, beats in groupby(show.of(Beat), lambda beat: beat.gak)][:-1]


def assert_counts_on(beats):
    for before, after in pairwise(beats):
        assert after.gak == before.gak + 1 or (after.gak, after.jeonggan) == (before.gak, before.jeonggan + 1)


@pytest.mark.parametrize("shape", barred.SHAPES.values(), ids=barred.SHAPES)
def test_source_plays_every_line_where_the_score_has_it_and_the_drum_begins_on_each(shape):
    show = Performance(barred.preset(shape), generator="source", drum=True).wait(2 * sum(shape) + 0.5)
    assert gak_lengths(show) == [*shape, *shape]
    first_beats = {beat.at for beat in show.of(Beat) if beat.jeonggan == 1}
    assert first_beats <= {stroke.at for stroke in show.of(Stroke) if stroke.name == "deong"}
    assert not show.of(Notice)


@pytest.mark.parametrize("generator", ["a", "markov", "phrase", "source"])
def test_an_opening_gak_is_counted_and_drummed_as_the_end_of_a_whole_one(generator):
    show = Performance(barred.preset(barred.GAGOK), generator=generator, drum=True).wait(37.5)
    assert [(beat.gak, beat.jeonggan) for beat in show.of(Beat)[:6]] == [*((1, n) for n in range(12, 17)), (2, 1)]
    strokes = [(stroke.at // JEONGGAN, stroke.name) for stroke in show.of(Stroke)]
    assert strokes[:5] == [(4, "da"), (5, "deong"), (13, "gung"), (20, "da"), (21, "deong")]
    assert show.of(Step)[0].at == 0


@pytest.mark.parametrize("generator", ["a", "markov", "phrase"])
def test_the_other_generators_change_meter_with_the_columns_section(generator):
    preset = barred.preset(barred.SECTIONS)
    show = Performance(preset, generator=generator, drum=True).wait(200)
    assert [length for length, _ in groupby(gak_lengths(show))][:4] == [8, 4, 8, 4]
    into_the_second = next(step for step in show.of(Step) if step.column > preset.sections[1].column)
    first_short = next(step.gak for step in show.of(Step) if step.gak.meter == 4)
    assert first_short.start - 8 * JEONGGAN < into_the_second.at <= first_short.start
    assert {beat.at for beat in show.of(Beat) if beat.jeonggan == 1} == {
        stroke.at for stroke in show.of(Stroke) if stroke.name == "deong"
    }
    assert not show.problems


def test_a_generator_that_plays_odd_gak_as_regular_ones_says_so():
    barred.preset(barred.ODD, "odd")
    show = Performance("study", generator="markov").do("preset/cue", "odd").wait(80)
    assert set(gak_lengths(show)) == {6}
    show.do("generator", "source").do("generator", "a")
    told = [notice.message for notice in show.of(Notice) if "odd gak" in notice.message]
    assert [message.split()[0] for message in told] == ["markov", "a"]
    assert "2 odd gak as regular ones (gak 3 has 3, gak 6 has 8)" in told[0]


@pytest.mark.parametrize("how", [("preset/cue", "mixed"), ("preset", "mixed")])
@pytest.mark.parametrize("seconds", [1.2, 7.6, 10.3])
def test_source_has_its_lines_however_its_piece_comes_in(how, seconds):
    barred.preset(barred.MIXED, "mixed")
    show = Performance("study", generator="source").wait(seconds).do(*how).wait(80)
    first = next(step.at for step in show.of(Step) if step.column == 1 and step.at)
    lines = [b.at for a, b in pairwise(show.of(Beat)) if b.gak != a.gak and b.at > first]
    assert lines[:12] == [first + line * JEONGGAN for line in barred.lines_of(barred.MIXED)[1:]]
    assert_counts_on(show.of(Beat))


def test_a_lock_repeats_its_gak_with_their_lines():
    show = Performance(barred.preset(barred.ODD), generator="source").wait(13.5).do("lock", 2).wait(19.5)
    show.do("lock", 0).wait(30)
    assert gak_lengths(show)[:8] == [6, 6, 3, 6, 3, 6, 3, 6]
    rounds = [
        [(s.at - at * JEONGGAN, s.node) for s in show.of(Step) if at <= s.at / JEONGGAN < at + 9] for at in (6, 15, 24)
    ]
    assert rounds[0] == rounds[1] == rounds[2]


def test_a_change_waits_for_an_odd_gaks_own_line():
    show = Performance(barred.preset(barred.ODD), generator="source", quantize="gak").wait(12.5).do("hold", 1, 1)
    assert not show.wait(2.4).view.feed.switches.held and show.wait(0.2).view.feed.switches.held


@pytest.mark.parametrize("place", [0, 13, 27, 47 + 14])
def test_song_position_finds_the_scores_own_note_and_beat(place):
    preset = barred.preset(barred.ODD)
    played = Performance(preset, generator="source").wait(place + 20.5)
    jumped = Performance(preset, generator="source", playing=False).do("locate", place).do("play").wait(20.5)
    assert [(b.gak, b.jeonggan) for b in jumped.of(Beat)] == [(b.gak, b.jeonggan) for b in played.of(Beat)[place:]]
    later = [(step.place, step.node) for step in played.of(Step) if step.place >= place * JEONGGAN]
    assert [(step.place, step.node) for step in jumped.of(Step)] == later


def test_the_gak_are_counted_on_through_a_change_of_meter():
    show = Performance("study").wait(19.9).do("preset", "taryong").wait(17).do("preset/cue", "study").wait(18)
    assert gak_lengths(show) == [6, 6, 6, 6, 12, 12, 6]
    assert [beat.gak for beat in show.of(Beat) if beat.jeonggan == 1] == list(range(1, 9))


@pytest.mark.parametrize("seed", range(8))
def test_whatever_is_played_the_count_of_gak_and_beats_goes_on(seed):
    for name, shape in barred.SHAPES.items():
        barred.preset(shape, name)
    show = Performance("mixed", seed=seed, quantize=("now", "beat", "gak")[seed % 3])
    leave_out = ("stop", "panic", "finish", "locate")
    improvise(show, random.Random(seed), 250, leave_out=leave_out, stalls=False, presets=(*barred.SHAPES, "study"))
    assert_counts_on(show.of(Beat))
    assert len({step.gak.meter for step in show.of(Step)}) > 1


@pytest.mark.parametrize("preset", ["study", "taryong", "gagok"])
def test_song_position_wraps_by_whole_gak(preset):
    barred.preset((4, 10, 10, 10), "gagok")
    show = Performance(preset, playing=False, clock_out=True).do("locate", 4999).do("play").wait(1)
    (position,) = [data for data in show.midi if data[0] == 0xF2]
    beats_lost = 4999 - (position[1] + 128 * position[2]) / 4
    assert beats_lost > 0 and beats_lost % show.view.preset.meter == 0


@pytest.mark.parametrize("seconds", [9, 100, 5000])
def test_after_a_stall_the_music_goes_on_from_where_it_was_and_not_from_far_ahead(seconds):
    show = Performance(generator="a").wait(10)
    before = show.of(Step)[-1]
    show.clock.time += seconds
    after = show.next_steps(1)[0]
    assert 0 < after.place - before.place < 3 * before.gak.span + before.length
    assert after.at - before.at >= seconds * JEONGGAN and (after.at - after.place) % before.gak.span == 0


@pytest.mark.parametrize("shape", barred.SHAPES.values(), ids=barred.SHAPES)
def test_no_seek_under_source_upsets_the_count_of_the_running_gak(shape):
    preset = barred.preset(shape)
    for seconds, column in product((6.5, 8.5, 9.5), range(1, 9)):
        assert_counts_on(Performance(preset, generator="source").wait(seconds).do("seek", column).wait(20).of(Beat))


def test_song_position_in_the_last_note_goes_on_with_the_next_pass():
    Path("held.txt").write_text("황|태|중|임\n황|태\n중|임|남|임\n황|태|황|-\n")
    show = Performance("held.txt", generator="source", playing=False).do("locate", 13).do("play").wait(8.5)
    assert (show.of(Step)[0].place, show.of(Step)[0].column, gak_lengths(show)) == (14 * JEONGGAN, 1, [1, 4, 2])


def test_a_lock_repeats_the_whole_of_an_odd_gak_that_is_twice_as_long():
    show = Performance(barred.preset((6, 6, 12, 6, 6, 6)), generator="source").wait(22.5).do("lock", 1).wait(40)
    assert gak_lengths(show) == [6, 6, 12, 12, 12, 12]


def test_giving_way_brings_no_note_of_a_new_piece_into_the_gak_of_the_old():
    barred.preset(barred.GAGOK, "gagok")
    Path("long.txt").write_text("황 | | | | |\n태 | | | | |\n")
    show = Performance("long.txt", generator="phrase", answer=True).wait(0.5).do("preset", "gagok")
    show.do("hear", 60, 80).do("hear", 60, 0).wait(20)
    assert not show.problems and {step.gak.meter for step in show.of(Step)[1:]} == {16}
