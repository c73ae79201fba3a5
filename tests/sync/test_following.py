"""Following a MIDI clock, in simulated time, where the true grid is known exactly."""

import random

import numpy as np
import pytest

from livecomp.engine.events import Beat, Step
from livecomp.midi.decoding import decode
from livecomp.music.time import JEONGGAN
from livecomp.sync.midi_clock import MidiClockSync
from tests import rig
from tests.making import Performance


class Daw:
    def __init__(self, jitter=0.0, grain=0.0):
        self.show = Performance(playing=False)
        self.follower = MidiClockSync(self.show.conductor, lambda: grain)
        self.show.lead_by(self.follower)
        self._grain = grain
        self.time, self.grid, self._chance, self._jitter = self.show.clock.now() + 1, [], random.Random(1), jitter

    def send(self, *data):
        self.follower.receive(decode(self.show.clock.now(), 1, data))
        return self

    def pulses(self, count, tempo, to=None, heard=True):
        for now in np.linspace(tempo, to or tempo, count):
            arrival = self.time + self._chance.uniform(-self._jitter, self._jitter)
            self.show.clock.run_until(arrival + (self._grain and -arrival % self._grain))
            if heard:
                self.send(0xF8)
            self.grid.append(self.time)
            self.time += 2.5 / now
        return self

    def beats(self):
        """For each beat played: the nearest pulse, how far off it was, and the gak and jeonggan."""
        found = []
        for when, event in self.show.timed:
            if isinstance(event, Beat):
                pulse = int(np.abs(np.array(self.grid) - when).argmin())
                found.append((pulse, when - self.grid[pulse], (event.gak, event.jeonggan)))
        return found


def test_jitter_is_smoothed_and_a_ramp_is_followed_in_phase():
    daw = Daw(jitter=0.002).send(0xFA).pulses(24 * 12, 90).pulses(24 * 16, 90, to=130).pulses(24 * 60, 130)
    beats = daw.beats()
    assert [pulse for pulse, *_ in beats] == list(range(0, 24 * 88, 24))
    assert max(abs(error) for _, error, _ in beats[32:]) < 0.001
    assert max(abs(error) for _, error, _ in beats) < 0.01
    assert daw.show.view.settings.tempo == pytest.approx(130, abs=0.4)


def test_start_stop_continue_and_song_position_land_on_the_right_beat():
    daw = Daw().pulses(10, 100).send(0xFA).pulses(24 * 2 + 7, 100).send(0xFC).pulses(50, 100)
    assert not rig.left_sounding(daw.show.midi)
    daw.send(0xFB).pulses(24, 100).send(0xFC).send(0xF2, 4 * 14 + 2, 0).send(0xFB).pulses(30, 100)
    daw.send(0xFA).pulses(20, 100)
    assert [(pulse, beat) for pulse, _, beat in daw.beats()] == [
        *[(10, (1, 1)), (34, (1, 2)), (58, (1, 3))],
        (115 + 17, (1, 4)),
        (139 + 12, (3, 4)),
        (169, (1, 1)),
    ]
    assert daw.show.of(Step)[-1].column <= 2


def test_lost_pulses_are_made_up_for_and_held_up_ones_are_not_counted_twice():
    daw = Daw(jitter=0.002).send(0xFA).pulses(60, 120).pulses(1, 120, heard=False).pulses(60, 120)
    daw.pulses(3, 120, heard=False).pulses(60, 120).pulses(6, 120, heard=False)
    for _ in range(6):
        daw.send(0xF8)
    beats = daw.pulses(50, 120).beats()
    assert [pulse for pulse, *_ in beats] == list(range(0, 240, 24))
    assert max(abs(error) for _, error, _ in beats[1:]) < 0.002


def test_a_lossy_cable_never_slips_the_phase():
    daw, chance = Daw(jitter=0.002).send(0xFA).pulses(12, 90), random.Random(2)
    for tempo in [*np.linspace(90, 130, 24 * 20 - 12), *[130] * 24 * 40]:
        daw.pulses(1, tempo, heard=chance.random() > 0.04)
        if chance.random() < 0.002:
            daw.send(0xF8)
    beats = daw.beats()
    assert [pulse for pulse, *_ in beats] == list(range(0, 24 * 60, 24))
    assert max(abs(error) for _, error, _ in beats[26:]) < 0.002


@pytest.mark.parametrize(("first", "last"), [(90, 140), (140, 90)])
@pytest.mark.parametrize("missing", [3, 8])
@pytest.mark.parametrize("turn_up", [False, True])
def test_a_break_while_the_tempo_moves_keeps_the_phase(first, last, missing, turn_up):
    daw = Daw(jitter=0.002).send(0xFA).pulses(24 * 4, first)
    for number, tempo in enumerate(np.linspace(first, last, 24 * 16)):
        daw.pulses(1, tempo, heard=not 200 - missing < number <= 200)
        if number == 200 and turn_up:
            for _ in range(missing):
                daw.send(0xF8)
    beats = daw.pulses(24 * 8, last).beats()
    assert [pulse for pulse, *_ in beats] == list(range(0, 24 * 28, 24))
    assert abs(beats[-1][1]) < 0.002


@pytest.mark.parametrize("tempo", [86, 115, 120, 200])
def test_a_long_jack_period_is_not_taken_for_lost_pulses(tempo):
    daw = Daw(jitter=0.002, grain=1024 / 48_000).send(0xFA).pulses(24 * 40, tempo)
    played = [when for when, event in daw.show.timed if isinstance(event, Beat)]
    assert np.abs(np.array(played) - daw.grid[::24])[8:].max() < 1024 / 48_000 + 0.002


@pytest.mark.parametrize("tempo", [40, 60, 110, 240])
def test_a_sudden_change_of_tempo_keeps_the_count(tempo):
    beats = Daw(jitter=0.001).send(0xFA).pulses(100, 120).pulses(24 * 5 - 10, tempo).beats()
    assert [pulse for pulse, *_ in beats[-3:]] == [144, 168, 192]
    assert abs(beats[-1][1]) < 0.002


def test_a_vanished_clock_is_reported_played_through_and_rejoined():
    daw = Daw().send(0xFA).pulses(24 * 4, 100).pulses(24 * 8, 100, heard=False)
    assert "vanished" in daw.show.problems[0]
    daw.time += 0.004
    beats = daw.pulses(24 * 8, 100).beats()
    assert [pulse for pulse, *_ in beats] == list(range(0, 24 * 20, 24))
    assert abs(beats[-1][1]) < 1e-4
    assert "follows the MIDI clock" in daw.show.do("tempo", 50).problems[1]


def test_only_start_continue_or_the_performer_starts_the_music():
    for stopping in ("panic", "stop"):
        daw = Daw().send(0xFA).pulses(60, 120)
        notes = len(daw.show.do(stopping).of(Step))
        daw.pulses(36, 120).send(0xF2, 0, 0).pulses(96, 120).send(0xF2, 8, 0).pulses(30, 120)
        assert (daw.show.view.playing, len(daw.show.of(Step))) == (False, notes)
        assert daw.send(0xFB).pulses(30, 120).show.view.playing
    daw = Daw().pulses(9, 120).send(0xFA)
    assert not daw.show.do("panic").view.playing and not daw.pulses(50, 120).show.of(Step)


@pytest.mark.parametrize("again", [(0xF2, 0, 0), (0xFA,)])
def test_a_daw_that_loops_without_stopping_takes_the_music_along_with_no_stray_beat(again):
    beats = Daw().send(0xFA).pulses(96, 120).send(*again).pulses(50, 120).beats()
    assert [(pulse, beat) for pulse, _, beat in beats[3:]] == [(72, (1, 4)), (96, (1, 1)), (120, (1, 2)), (144, (1, 3))]


@pytest.mark.parametrize("needless", [(0xFB,), (0xF2, 5, 0)])
def test_a_continue_while_running_or_the_present_position_changes_nothing(needless):
    told, untold = Daw().send(0xFA).pulses(30, 120).send(*needless), Daw().send(0xFA).pulses(30, 120)
    assert told.pulses(200, 120).show.timed == untold.pulses(200, 120).show.timed


@pytest.mark.parametrize("seconds", [0.3, *(pytest.param(each, marks=pytest.mark.slow) for each in (0.06, 0.9))])
@pytest.mark.parametrize("pace", [0, 0.3, 0.6, 0.85, 0.95])
@pytest.mark.parametrize("steady", [0, 12])
def test_pulses_that_trickle_in_after_a_stall_are_taken_back(seconds, pace, steady):
    """`steady` of them first come at the usual pace, as if the others were lost."""
    daw, period = Daw().send(0xFA).pulses(100, 125), 0.02
    arrival = daw.time + seconds
    for count in range(1200):
        daw.show.clock.run_until(max(arrival, daw.time))
        daw.send(0xF8).grid.append(daw.time)
        arrival += period * (1 if count < steady else pace)
        daw.time += period
    beats = daw.beats()
    assert [pulse for pulse, *_ in beats] == list(range(0, 1300, 24))
    assert max(abs(error) for _, error, _ in beats[1:]) < 0.002
    assert daw.show.view.settings.tempo == pytest.approx(125, abs=0.3)


@pytest.mark.parametrize("pulses", [3, 12, 23, 40, 131])
def test_play_under_a_running_clock_comes_in_on_its_next_gak_line(pulses):
    daw = Daw(jitter=0.001).send(0xFA).pulses(60, 120)
    daw.show.do("stop")
    column, known = daw.pulses(pulses, 120).show.view.feed.column, len(daw.beats())
    steps = len(daw.show.do("play").of(Step))
    (pulse, error, beat), *_ = daw.pulses(300, 120).beats()[known:]
    assert (pulse, beat[1]) == (-(-(60 + pulses) // 144) * 144, 1) and abs(error) < 0.002
    assert (daw.show.of(Step)[steps].column, daw.show.of(Step)[steps].place % (6 * JEONGGAN)) == (column + 1, 0)


@pytest.mark.parametrize("has_run", [False, True])
@pytest.mark.parametrize("pulses", [24, 25, 36, 47])
def test_play_under_pulses_alone_comes_in_on_their_next_beat(has_run, pulses):
    daw = Daw()
    if has_run:
        daw.send(0xFA).pulses(48, 120).send(0xFC)
    known = len(daw.pulses(pulses, 120).beats())
    daw.show.do("play")
    beats = daw.pulses(100, 120).beats()[known:]
    first = 48 * has_run + -(-pulses // 24) * 24
    assert [pulse for pulse, *_ in beats[:3]] == [first, first + 24, first + 48]
    assert max(abs(error) for _, error, _ in beats) < 1e-4


def test_a_scene_leaves_the_tempo_to_the_clock():
    Performance(tempo=50, transpose=2).save_scene("slow")
    daw = Daw().send(0xFA).pulses(50, 120)
    settings = daw.show.do("scene", "slow").view.settings
    assert (settings.tempo, settings.transpose, daw.show.problems) == (120, 2, [])
