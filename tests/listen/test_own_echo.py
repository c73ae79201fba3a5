import random
from functools import partial

import pytest

from livecomp.engine.events import Heard, Midi, Step
from livecomp.midi.messages import Control
from tests.listen.playing import Duet


class Thru:
    """Sends the line's notes back to /hear, so much later, and with another velocity if given one."""

    name, lead = "The thru", 0.0

    def __init__(self, show, delay, velocity=None):
        self._show, self._delay, self._velocity = show, delay, velocity
        show.conductor.add_output(self)

    def send(self, events, when, view):
        for step in (event for event in events if isinstance(event, Step) and event.pitch is not None):
            start = when + self._delay()
            for at, velocity in ((start, self._velocity or step.velocity), (start + 0.1, 0)):
                self._show.clock.call_at(at, lambda p=step.pitch, v=velocity: self._show.submit("hear", p, v))


@pytest.mark.parametrize("delay", [0.0, 0.02, 0.2])
def test_our_own_notes_are_never_heard_and_a_players_among_them_are(delay):
    show = Duet(playing=False, generator="phrase", expression=1, answer=True)
    Thru(show, lambda: delay)
    assert show.do("play").wait(60).heard == [] and len(show.of(Step)) > 30
    assert show.do("hear", 40, 90).wait(1).do("hear", 40, 0).wait(30).heard == [40]


class MidiThru:
    """Sends what goes out on those channels back to a port that is listened to."""

    name, lead = "The MIDI thru", 0.0

    def __init__(self, show, delay, channels):
        self._show, self._delay, self._channels = show, delay, channels
        show.conductor.add_output(self)

    def send(self, events, when, view):
        for status, *note in (event.data for event in events if isinstance(event, Midi)):
            if status >> 4 in (8, 9) and status & 15 in self._channels:
                message = Control(
                    when + self._delay, 1, "note", (status & 15) + 1, note[0], note[1] * (status >> 4 == 9)
                )
                self._show.clock.call_at(message.when, partial(self._show.listening.receive, message, 0.0))


@pytest.mark.parametrize("channels", [range(16), [0], [1, 2]])
@pytest.mark.parametrize(("delay", "tempo"), [(0.001, 60), (0.04, 200), (0.2, 120)])
def test_the_ensembles_echo_is_never_heard(channels, delay, tempo):
    show = Duet(playing=False, scene="court", tempo=tempo)
    MidiThru(show, delay, channels)
    assert show.do("play").wait(60).heard == [] and len(show.of(Step)) > 30
    for velocity in (90, 0):
        show.listening.receive(Control(show.clock.now(), 1, "note", 1, 20, velocity), 0.0)
    assert [event.velocity for event in show.wait(1).of(Heard)] == [90, 0]


def test_an_echo_that_loses_the_velocity_is_known_by_its_fifth_note():
    show = Duet(playing=False, generator="a")
    Thru(show, lambda: 0.05, velocity=1)
    assert len(show.do("play").wait(60).heard) == 4


def test_a_player_in_unison_with_us_is_heard():
    show, chance = Duet(playing=False, generator="a"), random.Random(1)
    Thru(show, lambda: chance.gauss(0, 0.02), velocity=1)
    assert len(show.do("play").wait(300).heard) > 0.9 * len(show.of(Step))


def test_an_echo_cut_off_by_unplugging_does_not_swallow_a_players_release():
    show = Duet("study", generator="a").wait(0.02)
    ours = show.of(Step)[0]
    show.control(ours.pitch, ours.velocity, source="note").listening.let_go(1)
    show.do("stop").wait(5).control(ours.pitch, 50, source="note").wait(0.5).control(ours.pitch, 0, source="note")
    assert [event.velocity for event in show.of(Heard)] == [50, 0]
