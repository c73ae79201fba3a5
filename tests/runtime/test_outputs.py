from itertools import permutations

import pytest

from livecomp.engine.events import Step
from livecomp.osc.echoes import FeedbackEchoes
from livecomp.osc.output import OscOutput
from livecomp.osc.packets import address_of
from livecomp.runtime.outputs import LEAD, Delivery
from tests.making import Performance


class Probe:
    """Notes how early it is given each step. With `exact`, it also asks to act at the step's own time."""

    def __init__(self, show, lead, exact=False, name="A probe"):
        self.name, self.lead, self._exact, self._clock = name, lead, exact, show.clock
        self.early, self.acted, self.views, self.closed = [], [], [], False

    def send(self, events, when, view):
        if not any(isinstance(event, Step) for event in events):
            return None
        self.early.append(round(when - self._clock.now(), 6))
        self.views.append(view)
        return [Delivery(when, lambda: self.acted.append(self._clock.now() - when))] if self._exact else None

    def close(self):
        self.closed = True


@pytest.mark.parametrize("order", permutations(range(4)))
def test_in_any_order_each_gets_its_lead_and_watchers_wait_for_the_deliveries(order):
    show = Performance(playing=False, generator="a")
    probes = (Probe(show, LEAD), Probe(show, LEAD, exact=True), Probe(show, 0.001, exact=True), Probe(show, 0))
    for at in order:
        show.conductor.add_output(probes[at])
    show.do("play").wait(8)
    passing_on, exact, also_exact, watching = probes
    assert len(watching.early) > 5
    assert set(passing_on.early + exact.early + also_exact.early) == {LEAD}
    assert exact.acted == also_exact.acted == watching.early == [0] * len(watching.early)


def test_a_long_lead_is_given_from_the_first_note_and_nobody_blocks_for_it():
    show = Performance(playing=False)
    far, exact = Probe(show, 0.1), Probe(show, LEAD, exact=True)
    show.conductor.add_output(exact)
    show.conductor.add_output(far)
    began = show.clock.now()
    show.do("play").wait(0.05)
    assert (far.early, exact.acted, show.clock.now()) == ([0.1], [], began + 0.05)
    show.wait(8)
    assert set(far.early) == {0.1} and set(exact.acted) == {0}


class Wire(list):
    def send(self, packets, targets):
        self.extend(address_of(packet).removeprefix("/livecomp/") for packet in packets)

    def close(self):
        self.append("closed")


def test_a_note_that_was_waiting_through_a_stall_is_not_sent_after_it():
    show, wire = Performance(playing=False), Wire()
    show.conductor.add_output(OscOutput(wire, FeedbackEchoes(show.clock), [("127.0.0.1", 1)]))
    show.conductor.add_output(Probe(show, 0.1))
    show.do("play").wait(0.05)
    show.clock.time += 3.3
    show.wait(0)
    assert len(show.of(Step)) == 1 and wire == ["play"]


def test_a_stop_waits_for_the_note_that_has_begun_other_news_does_not_and_closing_waits_for_both():
    show, wire = Performance(playing=False), Wire()
    show.conductor.add_output(OscOutput(wire, FeedbackEchoes(show.clock), [("127.0.0.1", 1)]))
    show.conductor.add_output(Probe(show, 0.1))
    show.do("play").wait(0.05).do("velocity", 50).do("stop").do("velocity", 60).conductor.close()
    assert wire == ["play", "velocity", "column", "note", "beat", "player/note", "stop", "velocity", "closed"]


def test_a_lead_that_changes_holds_from_the_next_note():
    show = Performance(generator="a").wait(0.1)
    show.conductor.add_output(probe := Probe(show, LEAD))
    for lead in (0.03, 0.01):
        probe.lead, probe.early = lead, []
        show.conductor.take_leads()
        show.wait(6)
        assert set(probe.early) == {lead}


def test_under_a_long_lead_a_faster_tempo_makes_no_note_late():
    show = Performance(playing=False, generator="a")
    show.conductor.add_output(probe := Probe(show, 0.2))
    show.do("play")
    for count in range(200):
        show.wait(0.037).do("tempo", (60, 600)[count % 2])
    assert len(probe.early) > 20 and min(probe.early) > 0.2 - LEAD


def test_a_view_stays_as_it_was_and_cannot_be_changed():
    show = Performance(playing=False)
    show.conductor.add_output(probe := Probe(show, 0))
    show.do("play").wait(0.1).do("hold", 1, 1).do("transpose", 3).do("matrix/column", *[1] * 8).wait(9).do("stop")
    first = probe.views[0]
    assert (first.playing, first.settings.transpose, first.feed.switches.held, first.feed.column) == (True, 0, 0, 1)
    for holder, field in ((first, "playing"), (first.settings, "tempo"), (first.feed, "held"), (first.preset, "meter")):
        with pytest.raises(AttributeError):
            setattr(holder, field, 0)


@pytest.mark.parametrize("fails_in", ["send", "delivery"])
def test_an_output_that_raises_is_closed_and_dropped(fails_in):
    class Broken(Probe):
        def send(self, events, when, view):
            return [Delivery(when, lambda: 1 / 0)] * 2 if fails_in == "delivery" else 1 / 0

    show = Performance().wait(3)
    show.conductor.add_output(broken := Broken(show, LEAD, name="The broken output"))
    assert len(show.next_steps(10)) == 10
    assert show.problems == ["The broken output failed (ZeroDivisionError: division by zero), and is dropped."]
    assert broken.closed
