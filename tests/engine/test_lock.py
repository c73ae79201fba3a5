import random
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import pytest

import livecomp
from livecomp.engine.events import Notice, Step
from livecomp.music.time import JEONGGAN
from tests import rig
from tests.making import Performance

GAK = 6


def played(commands, generator="markov", **options):
    Path("c.txt").write_text(commands)
    return livecomp.generate("study", generator=generator, seed=3, commands="c.txt", **options)


def between(notes, start, end):
    return [(n.onset - start, n.length, n.pitch, n.velocity, n.column) for n in notes if start <= n.onset < end]


@pytest.mark.parametrize("generator", ["a", "b", "markov", "phrase", "source"])
@pytest.mark.parametrize("gak", [1, 2, 4])
def test_the_last_gak_repeat_exactly_and_the_matrix_goes_on_from_where_it_waited(generator, gak):
    notes, span = played(f"25 /lock {gak}\n92 /lock 0", generator, notes=120, expression=1), gak * GAK
    kept = between(notes, 30 - span, 30)
    assert between(notes, 30, 30 + span) == between(notes, 30 + span, 30 + 2 * span) == kept
    after = next(note for note in notes if note.onset >= 96)
    assert (after.onset, after.column) == (96, kept[-1][-1] + 1)
    assert all(a.onset + a.length <= b.onset for a, b in pairwise(notes))


def test_after_the_lock_comes_what_would_have_come_without_it():
    plain, locked = played("", "phrase"), played("12 /lock 2\n36 /lock 0", "phrase")
    assert between(locked, 12, 24) == between(plain, 0, 12)
    assert between(locked, 36, 1000) == between(plain, 12, 1000)


def test_a_lock_asked_for_too_early_waits_until_there_is_enough_to_keep():
    notes = played("0 /lock 2", notes=60)
    assert between(notes, 0, 12) == between(notes, 12, 24) != between(notes, 6, 18)


def test_a_lock_let_go_before_its_gak_line_changes_nothing():
    assert played("13 /lock 1\n14 /lock 0", "phrase", notes=40) == played("", "phrase", notes=40)


def test_a_render_ends_though_the_lock_is_never_let_go():
    assert len([note for note in played("12 /lock 1") if note.onset >= 12]) == 174


def test_transposition_and_ornaments_still_act_and_switches_wait():
    notes = played("12 /lock 1\n18 /transpose 2\n18 /hold 1 1\n18 /seed 9", notes=40)
    assert [note[2] for note in between(notes, 18, 24)] == [note[2] + 2 for note in between(notes, 6, 12)]
    show, counts = Performance("study", generator="source").wait(20).do("lock", 4).wait(3.9), []
    for amount in (0, 1, 1):
        known = len(show.midi)
        counts.append(rig.note_ons(show.do("ornaments", amount).wait(24).midi[known:]))
    assert len(counts[0]) < len(counts[1])
    assert counts[1] == counts[2]


def test_a_locked_line_plays_on_while_its_stream_is_dry_and_takes_nothing_from_it():
    show = Performance("study", generator="phrase", underrun="wait", playing=False)
    for _ in range(8):
        show.do("matrix/column", *[0] * 6)
    show.do("lock", 1).do("play").wait(40)
    assert len(show.of(Step)) > 25
    assert show.view.feed.queued > 0


def test_a_preset_or_a_scene_lets_go_and_says_so():
    show = Performance("study").save_scene("here")
    for change in (("scene", "here"), ("preset", "taryong")):
        show.wait(7).do("lock", 1).wait(13).do(*change)
        assert [told for told in show.feedback if told[0] == "lock"][-2:] == [("lock", 1), ("lock", 0)]
        assert not show.wait(20).of(Step)[-1].is_locked


@pytest.mark.parametrize("seed", range(6))
def test_whenever_it_is_worked_notes_neither_overlap_nor_lie_in_the_past(seed):
    chance, at, lines = random.Random(seed), Fraction(0), []
    for _ in range(40):
        at += Fraction(chance.randrange(40), 3)
        lines.append(f"{at} /lock {chance.choice((0, 0, 1, 2, 4, 8))}")
    notes = played("\n".join([*lines, f"{at} /end"]), ("a", "phrase")[seed % 2])
    assert all(0 <= b.onset - a.onset - a.length < GAK for a, b in pairwise(notes))
    assert notes[-1].onset > at - GAK


def test_letting_go_before_the_first_repeated_note_finishes_the_gak_and_goes_forward():
    show = Performance("study", generator="mlp").wait(49).do("lock", 2).wait(5.5).do("lock", 0).wait(20)
    steps = show.of(Step)
    assert [step.at for step in steps] == sorted({step.at for step in steps})
    assert {step.at // (6 * JEONGGAN) for step in steps if step.is_locked} == {9}
    own = [step for step in steps if not step.is_locked]
    assert [step.column for step in own] == list(range(1, len(own) + 1)) and not show.of(Notice)


def test_letting_go_while_stopped_at_a_later_place_loses_no_note():
    show = Performance("study", generator="mlp").wait(49).do("lock", 2).wait(5.5)
    show.do("stop").do("locate", "109/2").do("lock", 0).do("play").wait(20)
    own = [step.column for step in show.of(Step) if not step.is_locked]
    assert own == list(range(1, len(own) + 1)) and len(own) > 53
