"""What happens to ports on a stage. Each scene runs on a real JACK server, and on a real ALSA sequencer.

`test_alsa.py` runs the ALSA half on an emulated kernel. `pytest -m alsa` runs it on a machine that has ALSA.
"""

import contextlib
import re
import signal
import subprocess
from itertools import pairwise

import pytest

from livecomp.midi.messages import INPUT, OUTPUT, Control, Open, Reconnect, Status, Wish
from livecomp.midi.start import meet_midi, start_midi
from livecomp.music import midi
from livecomp.music.pitch import western_name
from livecomp.runtime.helper_messages import Perform
from tests import rig

JACK, ALSA = pytest.param("jack", marks=pytest.mark.slow), pytest.param("alsa", marks=pytest.mark.alsa)
on_both = pytest.mark.parametrize("system", [JACK, ALSA], indirect=True)
on_alsa = pytest.mark.parametrize("system", [ALSA], indirect=True)
SETUP = [*midi.bend_range(0), b"\xc0\x05"]
RESTARTED = b"\xff"  # as alsa_peer.py reports it
LONG_NOTES = ("--generator", "a", "--seed", 3, "--tempo", 10, "--tuning", "sambun", "--program", 5)


@pytest.fixture
def system(request, monkeypatch):
    if request.param == "jack":
        request.getfixturevalue("jack")
    else:
        monkeypatch.delenv("ALSA_CONFIG_PATH")
    return request.param


@pytest.fixture
def peer(system, keep):
    return lambda name="synth": keep(rig.Peer(name, system=system))


@pytest.fixture
def start(play):
    """livecomp, once its ports are open."""

    def started(*args, **options):
        # With real-time priority it would starve the peers on an emulated machine.
        player = play("--sound", "off", "--no-realtime", *args, **options)
        with contextlib.suppress(AssertionError):
            rig.wait_for(lambda: "Playing" in player.log or player.process.poll() is not None)
        assert "Playing" in player.log, player.log
        return player

    return started


def has_setup(messages):
    return all(data in messages for data in SETUP)


def printed_pitches(log):
    """Return the pitch name of every note that livecomp has played, from its printout."""
    return re.findall(r"^\d+ +[\d/]+ +\d+ +\d+ +([A-G]\S+)", log, re.MULTILINE)


def clock_from_continue(messages):
    """Each pulse's number in the song, as a follower would count them after the last Start or Continue."""
    system = [data for data in messages if data[0] >= 0xF0]
    at = max(index for index, data in enumerate(system) if data in (midi.START, midi.CONTINUE))
    first = 0
    if system[at] == midi.CONTINUE:
        status, low, high = system[at - 1]
        assert status == 0xF2
        first = 6 * (low + 128 * high)
    return range(first, first + system[at:].count(midi.CLOCK))


class Host:
    """The MIDI process alone, with the test as its engine."""

    def __init__(self, output=None, input=None):
        orders = Open(wishes=(Wish(output, True), Wish(input, False)))
        self._launch = start_midi(orders)
        self.child, self.status = meet_midi(self._launch, orders)
        self.keys = []

    def read(self):
        for message in self.child.channel.receive():
            if isinstance(message, Status):
                self.status = message
            elif isinstance(message, Control) and message.value:
                self.keys.append(message.number)
        return self

    def pick(self, is_output, name):
        self.child.channel.send(Reconnect(OUTPUT if is_output else INPUT, Wish(name, is_output)))

        def port():
            return self.read().status.output if is_output else self.read().status.input

        rig.wait_for(lambda: port().wish.name == name)
        assert bool(port().opened) == bool(name) and not port().problem

    def close(self):
        self._launch.close()


def every_change(choices):
    """A walk that goes from each choice to each other one."""
    walk, left = [choices[0]], {(a, b) for a in choices for b in choices if a != b}
    while steps := [b for b in reversed(choices) if (walk[-1], b) in left]:
        left.remove((walk[-1], steps[0]))
        walk.append(steps[0])
    assert not left and len(set(pairwise(walk))) == len(walk) - 1
    return walk


@on_both
def test_every_change_between_ports_works(peer, keep):
    peers = {"organ": peer("organ"), "harp": peer("harp"), "livecomp": peer("daw")}
    host, daw = keep(Host()), peers["livecomp"]
    walk = every_change([None, "livecomp", "organ", "harp"])
    for key, name in enumerate(walk):
        host.pick(True, name)
        host.pick(False, name)
        if name == "livecomp":
            daw.connect("livecomp:livecomp", "daw:in")
            daw.connect("daw:out", "livecomp-in:livecomp")
            rig.wait_for(lambda: host.read().status.output.wish.peers and host.status.input.wish.peers)
        host.child.channel.send(Perform(0.0, [midi.note_on(0, key, 64)]))
        if name:
            peers[name].send(midi.note_on(0, key, 65))
            rig.wait_for(lambda key=key, name=name: key in host.read().keys and peers[name].got(key))
    host.close()
    for name, each in peers.items():
        assert [data[1] for data in rig.note_ons(each.messages)] == [key for key, to in enumerate(walk) if to == name]
        rig.wait_for(lambda each=each: not rig.left_sounding(each.messages))
    assert host.keys == [key for key, name in enumerate(walk) if name]


@on_both
def test_a_new_midi_process_restores_the_connections_and_ends_the_note(peer, start, udp):
    synth, keys = peer(), peer("keys")
    player = start("--midi-in", "livecomp", "--stopped", "--osc-out", udp.port, *LONG_NOTES)
    synth.connect("livecomp:livecomp", "synth:in")
    keys.connect("keys:out", "livecomp-in:livecomp")
    rig.wait_for(lambda: SETUP[-1] in synth.messages and (keys.send(b"\xb0\x01\x20") or udp.got("temperature")))
    udp.send(player.port, "play")
    synth.wait()
    note, heard = rig.note_ons(synth.messages)[0], len(synth.messages)
    player.helpers("midi.host")[0].kill()
    rig.wait_for(lambda: midi.ending_of(note) in synth.messages[heard:] and has_setup(synth.messages[heard:]))
    keys.send(b"\x90\x24\x40")
    udp.send(player.port, "tempo", 200)
    synth.wait(2)
    assert rig.wait_for(lambda: udp.got("cycle")) == [[1, 0]]

    # Even if the music ends before the next process has started.
    udp.send(player.port, "tempo", 10)
    synth.wait()
    player.helpers("midi.host")[0].kill()
    rig.wait_for(lambda: player.log.count("is lost") == 2)
    player.process.terminate()
    assert player.process.wait(rig.PATIENCE) == 0
    rig.wait_for(lambda: not rig.left_sounding(synth.messages, strict=False))


@on_both
def test_a_connection_that_is_cut_is_made_again_whoever_else_is_connected(peer, start):
    synth, other = peer(), peer("other")
    player = start("--midi-out", "synth", "--clock-out", *LONG_NOTES)
    synth.wait()
    other.connect("other:out", "synth:in")
    note, heard = rig.note_ons(synth.messages)[0], len(synth.messages)
    synth.connect("livecomp:livecomp", "synth:in", undo=True)
    rig.wait_for(lambda: midi.CONTINUE in synth.messages[heard:])
    assert has_setup(synth.messages[heard:]) and midi.ending_of(note) in synth.messages[heard:]
    rig.wait_for(lambda: "connected again" in player.log)

    if synth.system == "alsa":  # It restarts between two checks, under the same name and numbers.
        (host,) = player.helpers("midi.host")
        host.suspend()
        print("restart", file=synth.process.stdin, flush=True)
        rig.wait_for(lambda: RESTARTED in synth.messages)
        host.resume()
        rig.wait_for(lambda: has_setup(synth.messages[synth.messages.index(RESTARTED) :]))

    synth.close()
    again = peer()
    rig.wait_for(lambda: has_setup(again.messages) and midi.CONTINUE in again.messages)
    assert other.messages == []


@on_both
def test_a_synth_that_connects_later_is_set_up_and_falls_in_with_the_clock(peer, start, udp):
    first, late = peer("first"), peer("late")
    player = start("--stopped", "--clock-out", "--osc-out", udp.port, *LONG_NOTES, "--tempo", 60)
    first.connect("livecomp:livecomp", "first:in")
    rig.wait_for(lambda: SETUP[-1] in first.messages)
    udp.send(player.port, "play")
    first.wait(2)
    late.connect("livecomp:livecomp", "late:in")
    rig.wait_for(lambda: midi.CONTINUE in late.messages)
    late.wait()
    udp.send(player.port, "stop")
    rig.wait_for(lambda: midi.STOP in first.messages and midi.STOP in late.messages)
    assert has_setup(late.messages)
    assert 0 < clock_from_continue(late.messages).start < clock_from_continue(late.messages).stop
    if "Stalled" not in player.log:
        assert clock_from_continue(late.messages).stop == first.messages.count(midi.CLOCK)
        assert first.messages.count(midi.STOP) == 1 and not rig.left_sounding(first.messages)
    for each in ("first", "late"):
        first.connect("livecomp:livecomp", f"{each}:in", undo=True)
    rig.wait_for(lambda: "Nothing is listening" in player.log)


@on_both
def test_a_second_instance_knows_its_name_and_offers_the_firsts_port_and_not_its_own(system, keep):
    first = keep(Host(output="livecomp", input="livecomp"))
    second = keep(Host(output="livecomp", input="livecomp"))
    assert (second.status.output.opened, second.status.input.opened) == ("livecomp-01", "livecomp-in-01")

    def ours(port):
        return [device.name.split()[0] for device in port.devices if "livecomp" in device.name]

    assert (ours(second.status.input), ours(second.status.output)) == (["livecomp:livecomp"], ["livecomp-in:livecomp"])
    rig.wait_for(lambda: ours(first.read().status.input) == ["livecomp-01:livecomp"])
    second.pick(False, "livecomp:livecomp")
    rig.wait_for(lambda: first.read().status.output.wish.peers)
    first.child.channel.send(Perform(0.0, [midi.note_on(0, 61, 64)]))
    rig.wait_for(lambda: second.read().keys == [61])


@on_alsa
def test_a_frozen_listener_harms_nobody_and_its_note_ends_when_it_thaws(peer, start, udp):
    healthy, frozen = peer("healthy"), peer("frozen")
    player = start("--stopped", "--clock-out", "--osc-out", udp.port, "--generator", "a", "--tempo", 50, "--program", 5)
    # The first to connect may catch the opening setup as well as its greeting. The second gets only its greeting.
    healthy.connect("livecomp:livecomp", "frozen:in")
    rig.wait_for(lambda: frozen.messages)
    healthy.connect("livecomp:livecomp", "healthy:in")
    rig.wait_for(lambda: healthy.messages)
    (host,) = player.helpers("midi.host")
    udp.send(player.port, "play")
    frozen.wait()
    frozen.process.send_signal(signal.SIGSTOP)
    rig.wait_for(lambda: "is not reading" in player.log)
    healthy.wait(3)
    assert "'healthy" not in player.log
    udp.send(player.port, "stop")
    rig.wait_for(lambda: udp.got("stop") and not rig.left_sounding(healthy.messages))
    heard = len(frozen.messages)
    frozen.process.send_signal(signal.SIGCONT)
    rig.wait_for(lambda: SETUP[-1] in frozen.messages[heard:])
    assert not rig.left_sounding(frozen.messages, strict=False)
    # OSC cannot tell what was played: it leaves out a note that a stall has made stale, which MIDI still sends.
    assert [western_name(data[1]) for data in rig.note_ons(healthy.messages)] == printed_pitches(player.log)
    assert healthy.messages.count(SETUP[-1]) == 1 and player.helpers("midi.host") == [host]


@on_alsa
def test_a_restarted_fluidsynth_is_taken_back_and_its_twin_is_not(system, needs, keep):
    needs("fluidsynth")

    def fluidsynth():
        command = ["fluidsynth", "-a", "file", "-o", "audio.file.name=/dev/null", "-R0", "-C0", "-r8000", "-m"]
        process = subprocess.Popen([*command, "alsa_seq", "-o", "synth.default-soundfont="], stdin=subprocess.PIPE)
        keep(process.stdin)
        rig.wait_for(lambda: any(f"({process.pid})" in device.name for device in host.read().status.output.devices))
        return process

    host = keep(Host())
    ours = fluidsynth()
    host.pick(True, "fluid")
    twin = fluidsynth()
    ours.kill()
    rig.wait_for(lambda: host.read().status.output.trouble == "lost")
    again = fluidsynth()
    assert f"({again.pid})" in rig.wait_for(lambda: host.read().status.output.opened)
    assert twin.poll() is None


@on_alsa
def test_the_binding_that_new_pythons_get_on_windows_and_macos(peer, keep, monkeypatch):
    synth = peer()
    rig.as_elsewhere(monkeypatch, "core", "supriya_midi", "alsa")
    host = keep(Host(output="livecomp", input="livecomp"))
    assert (host.status.output.opened, host.status.systems) == ("livecomp", ("core",))
    host.pick(True, "synth")
    host.pick(False, "synth")
    host.child.channel.send(Perform(0.0, [midi.note_on(0, 60, 64)]))
    synth.send(midi.note_on(0, 61, 64))
    rig.wait_for(lambda: synth.got(60) and host.read().keys == [61])
    synth.close()
    rig.wait_for(lambda: host.read().status.output.trouble == host.status.input.trouble == "lost")


@on_alsa
def test_both_systems_are_listed_and_ports_that_come_and_go_do_no_harm(system, peer, needs, keep, monkeypatch):
    needs("jackd")
    monkeypatch.setenv("JACK_DEFAULT_SERVER", keep(rig.Jack(period=4096)).name)
    synth, keys = peer(), keep(rig.Peer("keys"))
    listing = rig.run("ports").stdout.split("Ports for ")
    assert "--midi-out (alsa)" in listing[1] and "synth:in" in listing[1] and "Midi Through" in listing[1]
    assert "--midi-in (jack)" in listing[4] and "keys:out" in listing[4]

    host = keep(Host(output="synth", input="keys"))
    import alsa_midi

    with contextlib.closing(alsa_midi.SequencerClient("finder")) as client:
        ours = next(port for port in client.list_ports() if port.client_name == "livecomp")
    for count in range(150):
        with contextlib.closing(alsa_midi.SequencerClient("fleeting")) as client:
            port = client.create_port("port")
            alsa_midi.alsa.snd_seq_set_client_name(client.handle, b"not UTF-8: \xff")
            port.connect_from(ours)
        host.child.channel.send(Perform(0.0, [midi.control(0, 1, count % 128)]))
    keys.send(b"\x90\x3c\x40")
    rig.wait_for(lambda: host.read().keys == [60] and len(synth.messages) == 150)
    assert host.status.output.opened.startswith("synth:in")


@on_alsa
def test_midi_through_both_ways_works_no_control_and_a_second_input_does(peer, start, udp):
    pads = peer("pads")
    both_ways = ("--midi-out", "Midi Through", "--midi-in", "Midi Through")
    start(*both_ways, "--midi-in", "pads@2", "--osc-out", udp.port, "--seed", 1, "--generator", "a", "--tempo", 60)
    rig.wait_for(lambda: sum(60 <= pitch < 68 for pitch, *_ in udp.got("note")) >= 3)
    pads.send(b"\x91\x24\x40")
    assert rig.wait_for(lambda: udp.got("cycle")) == [[1, 0]] and udp.got("hold") == []
