"""The players of edition 2: their habits, their leads, and how far a change to the tune reaches."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import pytest

import livecomp
from benchmarks.ensemble import arranged, habits
from livecomp.control.options import read_options
from livecomp.engine.events import Marked, Tone
from livecomp.export.score import Copyist
from livecomp.music.instruments import INSTRUMENTS
from livecomp.music.time import JEONGGAN
from livecomp.preset.store import named_preset
from livecomp.takes.replay import Replay
from tests import rig
from tests.making import Performance

STUDY = (rig.ROOT / "presets" / "study.txt").read_text()
GAK = 6 * JEONGGAN


def preset_of(text):
    Path("tune.txt").write_text(text)
    return livecomp.analyze(livecomp.read("tune.txt"))


def by_player(preset, **options):
    """Return each player's notes, as a score of the whole ensemble has them."""
    given = read_options({"generator": "source", "ensemble": "all", "seed": 1, **options})
    score = Copyist(Replay(given).events(preset), preset).score()
    return {part.player: [note for note in part.notes if note.pitch is not None] for part in score.parts}


@pytest.mark.parametrize("name", ["suyeonjang", "songkuyeo"])
def test_the_zithers_keep_their_octave_and_the_daegeum_seldom_repeats(name):
    parts = arranged(named_preset(name), generator="phrase", notes=250)
    assert habits(parts["gayageum"])["leaps"] < 0.1
    assert habits(parts["geomungo"])["leaps"] < 0.1
    assert habits(parts["daegeum"])["repeats"] < 0.12


def test_the_winds_breathe_and_the_strings_do_not():
    show = Performance("suyeonjang", edition=2, ensemble="all", generator="phrase").wait(90)
    breaths = defaultdict(list)
    for signs in show.of(Marked):
        breaths[signs.player] += [signs.at] * signs.breath
    for wind in ("daegeum", "piri"):
        assert max(later - at for at, later in pairwise([0, *breaths[wind], 90 * JEONGGAN])) <= 24 * JEONGGAN
    assert not any(breaths[name] for name in ("ajaeng", "gayageum", "geomungo"))


@pytest.mark.parametrize(
    "mended",
    ["청황 | 남 | 임 - 중 | 임 | 중 | 태", "청황 | | | | 임 |", "청황 남 임 | 남 임 중 | 임 중 태 | 중 | 임 | 남"],
)
def test_a_change_to_one_gak_changes_the_parts_only_near_it(mended):
    old = "청황 | 남{흘림표} | 임 | 남 | 청황{미는표} | 청태"  # the ninth gak of 28
    assert STUDY.count(old) == 1
    before, after = (arranged(preset_of(text)) for text in (STUDY, STUDY.replace(old, mended)))
    changed = {note.onset // GAK for name in before for note in {*before[name]} ^ {*after[name]}}
    assert 8 in changed
    assert changed <= {7, 8, 9, 10}


def test_the_others_carry_the_melody_through_a_long_rest():
    rests = "\n쉼 | | | | |\n- | | | | |\n"
    preset = preset_of(STUDY.replace("\n# The return\n", rests, 1))  # The fifth and the sixth gak are silent.
    for name, part in arranged(preset, notes=40).items():
        carried = [note.pitch for note in part if 4 * GAK <= note.onset < 6 * GAK]
        assert len(carried) >= 6, name
        assert len(set(carried)) >= 3, name


@pytest.mark.parametrize("lead", INSTRUMENTS)
def test_any_instrument_can_lead_and_each_plays_in_its_own_range(lead):
    line = livecomp.generate("study", generator="source", notes=40)
    parts = by_player(named_preset("study"), notes=40, lead=lead)
    assert parts.keys() == INSTRUMENTS.keys()
    assert [(n.length, n.pitch % 12) for n in parts[lead]] == [(n.length, n.pitch % 12) for n in line]
    for name, notes in parts.items():
        assert all(INSTRUMENTS[name].lowest <= note.pitch <= INSTRUMENTS[name].highest for note in notes)


def test_a_part_from_a_score_is_played_by_its_own_instrument_but_not_in_edition_1(data):
    melody = livecomp.read(rig.score("밑도드리"), part="daegeum")
    preset = livecomp.analyze(replace(melody, notes=melody.notes[:60]))
    for edition, lead in ((1, "haegeum"), (2, "daegeum")):
        parts = by_player(preset, edition=edition)
        assert [note.pitch for note in parts[lead]] == [note.pitch for note in melody.notes[:60] if note.pitch]
        assert len(parts) == 6


def test_the_lead_changes_hands_while_playing_and_no_note_hangs():
    show = Performance("study", edition=2, ensemble="all").wait(5.5).do("lead", "gayageum")
    step = show.next_steps(3)[-1]
    assert any((tone.player, tone.at) == ("gayageum", step.at) for tone in show.of(Tone))
    assert not rig.left_sounding(show.do("stop").wait(1).midi)
    assert not show.problems
