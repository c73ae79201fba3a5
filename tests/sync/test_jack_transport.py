"""Following JACK transport: in simulated time, where every beat's true moment is known, and under real programs."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

from livecomp.engine.events import Beat
from livecomp.midi.drivers.song_tracker import SongTracker
from livecomp.sync.jack_transport import JackTransportSync
from tests import rig
from tests.making import Performance
from tests.sync import sequencers

RATE = 48_000
PERIOD = 256


class Daw:
    """Rolls a song one cycle at a time. `counts` is how it fills in bar, beat and tick, if it does."""

    def __init__(self, tempo=120, signature=(4, 4), counts="plainly", comes_in=True):
        self.show = Performance("study", playing=False, tempo=120)
        self.show.lead = 0.015
        self.show.conductor.take_leads()
        self.follower = JackTransportSync(self.show.conductor, play_at_once=comes_in)
        self.show.lead_by(self.follower)
        self.meter = self.show.view.preset.meter
        self.tempo, self._signature, self._counts = tempo, signature, counts
        self._tracker = SongTracker()
        self._frame, self._quarters = 0, 0.0
        self.grid = []  # the second and the number of each quarter note that it has played

    def _position(self):
        upper, lower = self._signature
        bar, beat = divmod(self._quarters * lower / 4 + 1e-9, upper)
        ticks = 192 if self._counts == "by the bar" else 1920
        beat = beat / upper if self._counts == "by the bar" else beat
        return SimpleNamespace(
            frame=self._frame,
            valid=0x10 * bool(self._counts),
            bar=int(bar) + 1,
            beat=int(beat) + 1,
            tick=int(beat % 1 * ticks),
            ticks_per_beat=ticks,
            beats_per_bar=upper,
            beat_type=lower,
            beats_per_minute=self.tempo * (lower / 4 if self._counts == "its tempo in beats" else 1),
        )

    def _cycle(self, state):
        when = self.show.clock.now()
        self.show.wait(0.0005)
        if report := self._tracker.take(when, state, self._position(), RATE):
            self.follower.receive(report)
        self.show.clock.run_until(when + PERIOD / RATE)
        return when

    def stand(self, cycles, state="stopped"):
        for _ in range(cycles):
            self._cycle(state)
        return self

    def roll_to(self, end, faster=0.0):
        while self._quarters < end - 1e-6:
            when = self._cycle("rolling")
            beat, step = math.ceil(self._quarters - 1e-6), PERIOD / RATE * self.tempo / 60
            if beat < min(self._quarters + step - 1e-6, end):
                self.grid.append((when + (beat - self._quarters) * 60 / self.tempo, beat))
            self._frame, self._quarters, self.tempo = self._frame + PERIOD, self._quarters + step, self.tempo + faster
        return self

    def locate(self, quarters, gap=2):
        self._frame, self._quarters = round(quarters * 60 / self.tempo * RATE), quarters
        return self.stand(gap, "starting")

    def wrap(self, length):
        """Go back in the count alone, while the frames run on."""
        self._quarters -= length
        if self._quarters > 1e-6:
            self.grid.append((self.show.clock.now() - self._quarters * 60 / self.tempo, 0))
        return self

    def beats(self):
        """Return the place of each beat that livecomp played, and its distance in seconds from the song's."""
        ours = [(when, event) for when, event in self.show.timed if isinstance(event, Beat)]
        assert len(ours) == len(self.grid)
        places = [(event.gak - 1) * self.meter + event.jeonggan - 1 for _, event in ours]
        return places, np.abs([when - true for (when, _), (true, _) in zip(ours, self.grid, strict=True)])

    @property
    def numbers(self):
        return [number for _, number in self.grid]


@pytest.mark.parametrize("counts", ["plainly", "by the bar", None])
@pytest.mark.parametrize("gap", [0, 2, 9])
def test_ten_laps_lose_no_beat_and_from_the_second_on_each_is_the_songs_own(counts, gap):
    daw = Daw(counts=counts).stand(30).locate(0).roll_to(12)
    for _ in range(10):
        daw.locate(4, gap).roll_to(12 if len(daw.grid) < 84 else 11.5)
    places, errors = daw.stand(100).beats()
    assert places == [*daw.numbers[:12], 12, *daw.numbers[13:]] and len(places) == 92
    assert np.delete(errors, 12).max() < 0.007 and errors[12] < 0.06
    assert not rig.left_sounding(daw.show.midi) and not daw.show.view.playing


def test_a_loop_in_the_count_alone_is_followed():
    daw = Daw(tempo=133).stand(30).locate(0)
    for _ in range(4):
        daw.roll_to(8).wrap(8)
    places, errors = daw.roll_to(3.5).stand(9).beats()
    assert places == [*range(9), *daw.numbers[9:]] and errors.max() < 0.001


def test_a_loop_that_is_switched_off_costs_no_beat():
    daw = Daw().stand(30).locate(0).roll_to(8).locate(4).roll_to(8).locate(4).roll_to(14.5)
    places, errors = daw.stand(9).beats()
    assert places[12:] == [4, 5, 6, 7, 4, 9, 10, 11, 12, 13, 14] and errors.max() < 0.02


def test_a_jump_a_pause_and_a_slow_start_each_come_in_on_the_songs_next_beat():
    daw = Daw().stand(30).locate(0).roll_to(2.4).locate(30.3).roll_to(33.6).stand(90).locate(33.6).roll_to(36.5)
    places, errors = daw.locate(7, gap=150).roll_to(9.5).stand(9).beats()
    assert places == [0, 1, 2, 31, 32, 33, 34, 35, 36, 7, 8, 9] and errors.max() < 0.001
    assert not rig.left_sounding(daw.show.midi)


@pytest.mark.parametrize("counts", ["plainly", "its tempo in beats"])
@pytest.mark.parametrize("signature", [(6, 8), (3, 2), (5, 4)])
def test_a_jeonggan_is_a_quarter_note_through_a_ramp_whatever_the_tempo_counts(signature, counts):
    daw = Daw(90, signature, counts).stand(30).locate(0).roll_to(4.5).roll_to(12.5, faster=0.04).roll_to(16.5)
    places, errors = daw.stand(9).beats()
    assert places == list(range(17)) and errors.max() < 0.002
    assert daw.show.view.settings.tempo == pytest.approx(daw.tempo, rel=0.003)


def test_the_performer_may_stop_and_come_in_on_a_gak_line_but_not_change_the_tempo():
    daw = Daw().stand(30).locate(0).roll_to(2.5)
    daw.show.do("stop").do("tempo", 60)
    daw.roll_to(8).locate(0).roll_to(1.5).show.do("play")
    daw.roll_to(daw.meter + 0.5)
    beats = [(when, event) for when, event in daw.show.timed if isinstance(event, Beat)]
    assert [event.jeonggan for _, event in beats] == [1, 2, 3, 1]
    assert beats[-1][0] == pytest.approx(daw.grid[-1][0], abs=0.001)
    assert len(daw.show.problems) == 1 and daw.show.view.settings.tempo == 120


@pytest.mark.parametrize("comes_in", [True, False])
def test_a_song_that_is_rolling_already_is_joined_unless_livecomp_was_started_stopped(comes_in):
    assert Daw(comes_in=comes_in).locate(5.5, gap=0).roll_to(7).show.view.playing == comes_in


def test_the_music_goes_on_if_the_transport_vanishes():
    show = Daw(tempo=100).stand(30).locate(0).roll_to(2.5).show.wait(6)
    assert show.view.playing and len(show.of(Beat)) == 13
    assert "has vanished" in show.problems[0] and show.do("tempo", 80).view.settings.tempo == 80


def test_with_no_server_it_is_refused():
    assert "--sync jack needs a JACK server" in rig.refusal("play", "--sync", "jack", "--midi-out", "none")


@pytest.fixture
def stage(jack, keep, play, udp):
    sequencers.write_a_tune_in_four()
    synth, witness = keep(rig.Peer()), keep(sequencers.Witness())
    sequencers.clicking(play, udp)
    return synth, witness


def assert_on_the_songs_beats(synth, beats, udp):
    """The limit is wide, as this is no benchmark. It tells one beat from another."""
    frames, numbers = np.array(beats).T
    assert [jeonggan - 1 for _, jeonggan in udp.got("beat")] == [number % 4 for number in numbers]
    assert len(sequencers.strokes(synth)) == len(frames)
    assert np.median(np.abs(sequencers.strokes(synth) - frames)) < 0.05 * rig.Jack.RATE
    rig.wait_for(lambda: not rig.left_sounding(synth.messages))


@pytest.mark.slow
def test_ten_laps_under_ardour(needs, keep, stage, udp):
    needs("ardour7-lua")
    synth, witness = stage
    assert keep(sequencers.ardour(laps=10)).process.wait(90) == 0
    assert len(witness.beats(120)) == 48
    assert_on_the_songs_beats(synth, witness.beats(120), udp)
    assert {gak for gak, _ in udp.got("beat")[9:]} == {2}


@pytest.mark.slow
def test_ten_laps_of_hydrogens_own_loop(needs, keep, stage, udp):
    needs("h2cli")
    synth, witness = stage
    keep(sequencers.hydrogen(tempo=200))
    rig.wait_for(lambda: witness.is_counted)
    witness.roll(seconds=80.3 * 0.3)
    assert_on_the_songs_beats(synth, witness.beats(200), udp)
    assert {gak for gak, _ in udp.got("beat")[9:]} == {1, 2}
