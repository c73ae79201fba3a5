"""The intensity, its arc, and the scene `concert`."""

from itertools import groupby, pairwise
from statistics import mean

import pytest

import livecomp
from livecomp.control.parameters import Settings
from livecomp.engine.events import PartNote, Step, Stroke, Tone, new_value
from livecomp.music.instruments import ACCOMPANISTS
from tests.making import Performance
from tests.performing import PRESETS, cut_notes, of, players_by_phrase, rendered, shape

EVERYONE = {player.name for player in ACCOMPANISTS}


def heard(show, seconds):
    """Return the accompanists who begin notes in the next so many seconds."""
    known = len(show.of(PartNote))
    return {note.player for note in show.wait(seconds).of(PartNote)[known:]}


@pytest.mark.parametrize("name", PRESETS)
def test_a_pass_of_concert_has_a_shape_and_cuts_no_note(name):
    events = rendered(name, scene="concert", ornaments=0, heterophony=0)
    found = shape(events, livecomp.load(name).meter)
    assert 0.15 <= found["all six"] <= 0.7 and found["density"] >= 2.5 and found["drum bars"] >= 5
    assert not cut_notes(events)
    assert players_by_phrase(events)[0] == set() and EVERYONE in players_by_phrase(events)


def test_players_come_and_go_only_where_a_phrase_begins():
    show = Performance("suyeonjang", scene="concert", intensity=0)
    seen = []
    for turn in range(400):
        step = show.do("intensity", turn * 7 % 11 / 10).wait(0.3).of(Step)[-1]
        seen.append((step.phrase.number, show.view.resting))
    lineups = [{resting for _, resting in group} for _, group in groupby(seen, key=lambda each: each[0])]
    assert all(len(each) == 1 for each in lineups) and len(set.union(*lineups)) > 3


def test_the_knob_goes_from_a_quiet_solo_to_everyone_and_leaves_the_line_alone():
    renders = [rendered("study", intensity=amount, edition=2) for amount in (0, 0.25, 0.5, 0.75, 1)]
    for measure in (lambda e: len(of(PartNote, e)), lambda e: len(of(Stroke, e)), lambda e: of(Step, e)[0].velocity):
        assert all(less < more for less, more in pairwise(map(measure, renders)))
    assert not of(PartNote, renders[0]) and not of(Stroke, renders[0])
    assert all(players == EVERYONE for players in players_by_phrase(renders[-1]))
    assert len({tuple((step.at, step.pitch) for step in of(Step, events)) for events in renders}) == 1


def test_at_a_steady_intensity_players_take_turns_to_play_and_to_be_at_the_fore():
    events = rendered("suyeonjang", intensity=0.3, generator="phrase")
    phrases = players_by_phrase(events)
    assert set.union(*phrases) == EVERYONE and max(map(len, phrases[:-1])) == 2
    show = Performance("suyeonjang", intensity=1, generator="phrase")
    velocities = {}
    for _ in range(100):
        known = len(show.of(Tone))
        for tone in show.wait(1).of(Tone)[known:]:
            velocities.setdefault((tone.player, tone.player == show.view.fore), []).append(tone.velocity)
    assert all(mean(velocities[player, True]) > mean(velocities[player, False]) * 1.08 for player in EVERYONE)


def test_the_drum_marks_the_end_of_each_phrase_but_leaves_a_users_own_pattern_alone():
    events = rendered("study", intensity=0.25, generator="a")
    struck = {stroke.at for stroke in of(Stroke, events)}
    steps = of(Step, events)
    ends = {step.at - step.phrase.into + step.phrase.length - step.gak.span // 6 for step in steps[:-20]}
    assert len(ends) > 8 and ends <= struck
    own = rendered("study", intensity=1, generator="a", drum_pattern="deong | | deok | gung | |")
    assert shape(own, 6)["drum bars"] <= 2  # The last gak may be cut short.


def test_a_performers_own_switches_win():
    show = Performance("study", intensity=1, piri=False)
    assert heard(show, 30) == EVERYONE - {"piri"}
    show.do("intensity", 0).do("player", "ajaeng", 1).wait(30)
    assert heard(show, 30) == {"ajaeng"}
    show.do("ensemble", "all").wait(30)
    assert heard(show, 30) == set()
    assert heard(show.do("intensity", "off").wait(3), 15) == EVERYONE


def arc(events):
    return [
        (event.at, value) for event in events if (value := new_value(event, Settings.intensity)) not in (None, "off")
    ]


def test_an_arc_rises_and_falls_over_its_gak_and_moves_as_phrases_begin():
    events = rendered("suyeonjang", arc=20, generator="phrase")
    steps = {step.at: step for step in of(Step, events)}
    assert all(steps[at].phrase.into == 0 for at, _ in arc(events) if at)
    for first in (0, 20, 40):
        way = [value for at, value in arc(events) if first < steps[at].gak.number <= first + 20]
        peak = way.index(max(way))
        assert way[0] < 0.35 and way[peak] == 1 and way[-1] < 0.35 and peak > len(way) / 3


def test_turning_the_intensity_by_hand_ends_the_arc():
    show = Performance("study", scene="concert").wait(30).do("intensity", 0.4).wait(90)
    assert (show.view.settings.intensity, show.view.settings.arc) == (0.4, 0)
