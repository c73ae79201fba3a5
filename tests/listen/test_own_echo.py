import random

import pytest

from livecomp.engine.events import Step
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


def test_an_echo_that_loses_the_velocity_is_known_by_its_fifth_note():
    show = Duet(playing=False, generator="a")
    Thru(show, lambda: 0.05, velocity=1)
    assert len(show.do("play").wait(60).heard) == 4


def test_a_player_in_unison_with_us_is_heard():
    show, chance = Duet(playing=False, generator="a"), random.Random(1)
    Thru(show, lambda: chance.gauss(0, 0.02), velocity=1)
    assert len(show.do("play").wait(300).heard) > 0.9 * len(show.of(Step))
