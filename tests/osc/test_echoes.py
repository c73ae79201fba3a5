"""Surfaces that send back what they hear, and senders that only look as if they did."""

import random
import subprocess
import time
from functools import partial
from pathlib import Path

import pytest
from pythonosc.osc_message import OscMessage

from livecomp.control.parsing import parse
from livecomp.engine.events import Applied
from livecomp.osc.echoes import FeedbackEchoes
from livecomp.osc.output import NAMES, OscOutput
from tests import rig
from tests.making import Performance


class Surface:
    """At the other end of a simulated wire. With a delay, it sends all feedback back after so many seconds."""

    def __init__(self, delay=None, **options):
        self.show, self.heard, self._delay = Performance(**options), [], delay
        self._output = OscOutput(self, FeedbackEchoes(self.show.clock), [("127.0.0.1", 1)])
        self.show.conductor.add_output(self._output)

    def send(self, packets, targets):
        for message in map(OscMessage, packets):
            if (name := message.address.removeprefix("/livecomp/")) not in NAMES:
                self.heard.append((name, *message.params))
                if self._delay is not None:
                    self.show.clock.call_at(
                        self.show.clock.now() + self._delay, partial(self.say, name, *message.params)
                    )

    def say(self, name, *args):
        command = parse(name, args)
        self._output.echoes.receive(self, name, command, partial(self.show.conductor.submit, command))
        return self

    def move(self, name, values, gap):
        for value in values:
            self.say(name, value).show.wait(gap)
        return self

    def settles(self):
        count = len(self.show.wait(3) and self.heard)
        return len(self.show.wait(20) and self.heard) == count


@pytest.mark.parametrize("delay", [0.001, 0.03, 0.3])
@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("tempo", (100, 110)),
        ("tempo", range(60, 160)),
        ("tempo", (100, 110, 100, 110, 100)),
        ("cycle/3", (0, 1)),
        ("cycle/3", (0, 1, 0)),
        ("preset", ("study", "taryong")),
        ("generator", ("a", "markov", "mlp", "a")),
    ],
)
@pytest.mark.parametrize("gap", [0.0003, 0.02])
def test_an_echo_settles_on_the_last_value(delay, name, values, gap):
    surface = Surface(delay).move(name, values, gap)
    assert surface.settles()
    assert parse(name, values[-1:]) in surface.show.view.as_commands()
    heard = [value for address, *_, value in surface.heard if address == name]
    assert heard[-1] == values[-1] and len(heard) <= 4 * len(values)


@pytest.mark.parametrize("seed", range(6))
def test_whatever_the_rhythm_an_ordinary_sender_is_obeyed_and_an_echo_settles(seed):
    """Only if a surface goes back to a value whose echo is still on its way can it settle late, or elsewhere."""
    chance = random.Random(seed)
    for delay, gaps in ((None, (0, 0.001, 0.05, 0.2)), (0.002, (0.01, 0.05, 0.2)), (0.1, (0, 0.001, 0.05, 0.2))):
        surface = Surface(delay)
        for _ in range(10):
            for _ in range(chance.randint(1, 9)):
                value = chance.choice((100, 110, 120))
                surface.move("tempo", [value], chance.choice(gaps))
            count = len(surface.show.wait(18 if delay == 0.1 else 2) and surface.heard)
            assert surface.show.wait(1).view.settings.tempo == surface.heard[-1][1] and len(surface.heard) == count
            assert delay == 0.1 or surface.heard[-1][1] == value


@pytest.mark.parametrize("gap", [0.001, 0.005, 0.03, 0.05, 0.2])
def test_a_sender_that_goes_to_and_fro_gets_all_its_feedback(gap):
    values = [0, 1] * 60
    surface = Surface().move("cycle/3", values, gap)
    assert surface.settles() and [value for name, *_, value in surface.heard if name == "cycle/3"] == values


def test_going_back_is_obeyed_at_once_and_a_seek_can_be_repeated():
    surface = Surface().move("tempo", (100, 110, 100), 0.001)
    assert surface.show.view.settings.tempo == 100
    surface.move("tempo", [600], 0).move("seek", [9] * 6, 0.3)
    assert [event.command.address for event in surface.show.of(Applied)].count("seek") == 6


def test_the_echo_of_another_hand_or_of_a_landing_does_nothing():
    surface = Surface(0.01, quantize="gak")
    surface.show.wait(1).do("stop").do("play").wait(1)
    assert surface.say("seek", 99).show.wait(6) and surface.settles()
    assert [event.command.address for event in surface.show.of(Applied)] == ["play", "stop", "play", "seek"]
    surface = Surface(quantize="beat", tempo=60)
    surface.show.wait(0.3)
    assert surface.move("seek", [9] * 4, 1).show.of(Applied)[-4].command == parse("seek", [9])


@pytest.mark.parametrize("delay", [0.03, 0.2])
def test_an_echo_undoes_no_later_command(delay):
    Performance(tempo=100, transpose=2).save_scene("b")
    surface = Surface(delay)
    surface.say("scene", "b").show.wait(0.005)
    assert surface.say("cycle", 1, 0).say("tempo", 600).say("seek", 40).settles()
    assert (surface.show.view.feed.switches.muted, surface.show.view.settings.tempo) == (1, 600)
    assert [name for name, *_ in surface.heard if name in ("scene", "seek")] == ["scene", "seek"]
    surface = Surface(delay, playing=False)
    surface.say("play").show.wait(0.02)
    assert surface.say("panic").settles() and surface.heard == [("play", 1), ("stop", 1)]


@pytest.mark.slow
def test_a_real_socket_that_returns_everything(play, udp):
    player = play("--osc-out", udp.port, "--midi-out", "none")
    udp.wait("note")
    returned, until = len(udp.packets), time.monotonic() + 1.5
    for name, *args in (("tempo", 100), ("tempo", 110), ("cycle/3", 0), ("cycle/3", 1), ("state",)):
        udp.send(player.port, name, *args)
    while time.monotonic() < until:
        for _, packet in (new := udp.packets[returned:]):
            udp.socket.sendto(packet, ("127.0.0.1", player.port))
        returned += len(new)
        time.sleep(0.001)
    assert udp.got("tempo")[:2] == [[100], [110]] and udp.got("tempo")[-1] == [110] and udp.got("cycle/3")[-1] == [1]
    assert len(udp.got("tempo")) < 12 and len(udp.got("cycle/3")) < 12 and udp.got("error") == []


@pytest.mark.slow
def test_a_real_pd_slider_wired_both_ways(needs, play, udp):
    needs("pd")
    port = rig.free_port()
    player = play("--osc-out", port, "--osc-out", udp.port, "--midi-out", "none")
    udp.wait("note")
    boxes = [
        *(f"obj 0 0 netreceive -u -b {port}", "obj 0 0 oscparse", "obj 0 0 list trim", "obj 0 0 route livecomp"),
        *(
            "obj 0 0 route tempo",
            "obj 0 0 hsl 128 15 30 240 0 0 empty empty empty 0 0 0 10 #ffffff #000000 #000000 0 1",
        ),
        *("obj 0 0 oscformat livecomp tempo", "obj 0 0 netsend -u -b", "obj 0 0 loadbang"),
        *(f"msg 0 0 connect 127.0.0.1 {player.port}", "obj 0 0 delay 300", "msg 0 0 100 \\, 110"),
    ]
    wires = [*((n, n + 1) for n in range(7)), (8, 9), (9, 7), (8, 10), (10, 11), (11, 5)]
    lines = [
        "#N canvas 0 0 400 300 12",
        *(f"#X {box}" for box in boxes),
        *(f"#X connect {a} 0 {b} 0" for a, b in wires),
    ]
    Path("slider.pd").write_text(";\n".join([*lines, ""]))
    pd = subprocess.Popen(["pd", "-nogui", "-noaudio", "-nomidi", "-nrt", "slider.pd"], stderr=subprocess.DEVNULL)
    try:
        rig.wait_for(lambda: len(udp.got("tempo")) > 2)  # which shows that it does echo
        time.sleep(2)
    finally:
        pd.terminate()
        pd.wait()
    assert udp.got("tempo")[-1] == [110] and len(udp.got("tempo")) < 12
