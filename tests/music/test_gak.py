"""The map of gak lines, and a score's own."""

from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from livecomp.music.barring import gaks_of, written_lines
from livecomp.music.gak import REMEMBERED, GakLines
from livecomp.music.time import JEONGGAN

scores = st.lists(st.integers(1, 7), min_size=1, max_size=12)
times = st.integers(-40, 400).map(lambda thirds: thirds * JEONGGAN // 3)
maps = st.builds(
    lambda lengths, cycle: GakLines(tuple(gaks_of(lengths)), min(cycle, len(lengths))), scores, st.integers(1, 4)
)


def starts(lines, first=-20, end=200):
    return [gak.start for gak in lines.between(first * JEONGGAN, end * JEONGGAN)][1:]


@given(maps, times)
def test_every_time_lies_in_one_gak_and_the_gak_are_numbered_in_turn(lines, time):
    gak = lines.gak_at(time)
    assert gak.start <= time < gak.end
    assert lines.gak_at(gak.start) == gak == lines.gak_at(gak.end - 1)
    assert (lines.gak_at(gak.end).start, lines.gak_at(gak.end).number) == (gak.end, gak.number + 1)
    assert lines.next_line(time) == (time if time == gak.start else gak.end)


@given(maps, maps, times)
def test_a_joined_map_has_the_old_lines_up_to_the_join_and_the_new_ones_after_it(old, new, at):
    joined = old.joined(at, new)
    remembered = joined.gaks[0].start
    wanted = {line for line in starts(old) if line <= at} | {line for line in starts(new) if line >= at}
    assert [line for line in starts(joined) if line >= remembered] == sorted(w for w in wanted if w >= remembered)
    assert joined.is_sound and joined.gak_at(old.gak_at(at).start).number == old.gak_at(at).number
    assert all(after.number == before.number + 1 for before, after in pairwise(joined.gaks))
    for time in range(at, at + 30 * JEONGGAN, JEONGGAN):
        assert joined.gak_at(time).in_meter(time) == new.gak_at(time).in_meter(time)


def test_a_join_inside_an_opening_gak_counts_on():
    joined = GakLines(tuple(gaks_of([5, 16, 16]))).joined(4 * JEONGGAN, GakLines.steady(6))
    assert [joined.gak_at(beat * JEONGGAN).beat_at(beat * JEONGGAN) for beat in range(7)] == [12, 13, 14, 15, 16, 17, 1]


def test_a_map_stays_small_however_often_it_is_joined():
    lines = GakLines.steady(4)
    for beat in range(0, 7000, 7):
        lines = lines.joined(beat * JEONGGAN, GakLines.steady(3 + beat % 2))
    assert len(lines.gaks) <= REMEMBERED + 3 and lines.gak_at(7000 * JEONGGAN).number > 1000


@pytest.mark.parametrize(
    ("lengths", "meters", "odd"),
    [
        ([5, 16, 16, 11], [16] * 4, [4]),
        ([20, 20, 10, 10, 10], [20, 20, 10, 10, 10], []),
        ([12, 12, 4, 8, 12, 4, 8], [12] * 7, [3, 4, 6, 7]),
        ([2, 3, 3, 4, 4, 4, 5], [3, 3, 3, 4, 4, 4, 4], [7]),
        ([4, 4, 1, 1, 4], [4] * 5, [3, 4]),
        ([6, 4, 4], [4, 4, 4], [1]),
    ],
)
def test_a_score_has_sections_and_odd_gak(lengths, meters, odd):
    gaks = gaks_of(lengths)
    assert ([gak.meter for gak in gaks], [gak.number for gak in gaks if gak.is_odd]) == (meters, odd)


def test_a_short_first_gak_is_the_end_of_a_whole_one():
    lines = written_lines([5, 16, 16], 16)
    beats = [(lines.gak_at(at).number, lines.gak_at(at).beat_at(at)) for at in range(0, 7 * JEONGGAN, JEONGGAN)]
    assert beats == [(1, 12), (1, 13), (1, 14), (1, 15), (1, 16), (2, 1), (2, 2)]
