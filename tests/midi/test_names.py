import pytest

from livecomp import LivecompError
from livecomp.midi.names import device_named, find_again, match_port, with_twins


def devices(*names, system="alsa"):
    return [device_named(system, name) for name in names]


def fluid(process_id, client):
    return f"FLUID Synth ({process_id}):Synth input port ({process_id}:0) {client}:0"


PRESENT = devices("Synth:port 24:0", "Synth:port B 24:1", "IAC Bus 12", "IAC Bus 2", fluid(4242, 128))


@pytest.mark.parametrize(
    ("wanted", "found"),
    [
        ("Synth:port 24:0", "Synth:port 24:0"),
        ("Synth:port 20:0", "Synth:port 24:0"),
        ("Synth:port", "Synth:port 24:0"),
        ("bus 2", "IAC Bus 2"),
        (fluid(777, 130), fluid(4242, 128)),
    ],
)
def test_port_names(wanted, found):
    assert match_port(wanted, PRESENT, "output").name == found


@pytest.mark.parametrize(
    ("wanted", "cause"), [("IAC", "fits several"), ("IAC Bus 3", "No MIDI output"), ("IAC Bus 1", "No MIDI output")]
)
def test_another_device_is_never_taken_silently(wanted, cause):
    with pytest.raises(LivecompError, match=cause):
        match_port(wanted, PRESENT, "output")


def test_a_device_that_shows_on_two_systems_is_taken_on_the_first():
    assert match_port("synth", [*devices("Synth 20:0"), *devices("Bridge:Synth", system="jack")], "").system == "alsa"


@pytest.mark.parametrize(
    ("ours", "beside_it", "later", "taken"),
    [
        (fluid(1000, 128), [], [fluid(2000, 129)], fluid(2000, 129)),
        ("Client-128:in 128:0", [], ["Client-131:in 131:0"], "Client-131:in 131:0"),
        ("a2j:Keys [24] (capture): Keys", [], ["a2j:Keys [28] (capture): Keys"], "a2j:Keys [28] (capture): Keys"),
        ("Keys:MIDI 1 24:0", ["Keys:MIDI 2 24:1"], ["Keys:MIDI 2 28:1", "Keys:MIDI 1 28:0"], "Keys:MIDI 1 28:0"),
        ("IAC Driver Bus 1", ["IAC Driver Bus 2"], ["IAC Driver Bus 2"], None),
        ("IAC Driver Bus 1", [], ["IAC Driver Bus 2", "IAC Driver Bus 12", "IAC Driver Bus"], None),
        ("Synth (1):in 128:0", [], ["Synth (2):in 128:0"], None),
        # Twins: one that was there all along, one that may be either, and both started anew.
        (fluid(1000, 128), [fluid(1001, 129)], [fluid(1001, 129)], None),
        (fluid(1000, 128), [fluid(1001, 129)], [fluid(1001, 129), fluid(2000, 128)], fluid(2000, 128)),
        (fluid(1000, 128), [fluid(1001, 129)], [fluid(2000, 128)], None),
        (fluid(1000, 128), [fluid(1001, 129)], [fluid(2000, 128), fluid(2001, 129)], None),
    ],
)
def test_the_same_device_is_taken_back_and_never_another(ours, beside_it, later, taken):
    lost = with_twins(device_named("alsa", ours), devices(ours, *beside_it))
    found = find_again(lost, devices(*later))
    assert (found and found.name) == taken
    assert find_again(lost, devices(*later, system="jack")) is None


def test_a_small_number_is_a_process_id_if_the_system_says_so():
    assert device_named("alsa", fluid(7, 128), process_id=7).kind == device_named("alsa", fluid(4242, 129)).kind
