import pytest
from pythonosc.osc_message import OscMessage

from livecomp import LivecompError
from livecomp.control.commands import HoldCycle
from livecomp.control.parsing import parse
from livecomp.engine.events import Problem
from livecomp.osc import packets
from livecomp.osc.output import error_packet
from livecomp.osc.patterns import matches
from livecomp.osc.sockets import parse_address
from tests import rig


@pytest.mark.parametrize(
    ("pattern", "matched"),
    [
        ("/livecomp/cycle/*", ["1", "3", "12"]),
        ("/*/c?cle/?", ["1", "3"]),
        ("/livecomp/{hold,cycle}/[2-4]", ["3"]),
        ("/livecomp/cycle/[!3]*", ["1", "12"]),
        ("/livecomp/*", []),
        ("/livecomp/cycle/[", []),
        ("/livecomp/cycle/" + "{,}*" * 25 + "x", []),
    ],
)
def test_patterns(pattern, matched):
    assert [number for number in ("1", "3", "12") if matches(pattern, f"/livecomp/cycle/{number}")] == matched


@pytest.mark.parametrize(
    "tail",
    [b",i\0\0\0\0\0\1", b",f\0\0\x3f\x80\0\0", b",d\0\0\x3f\xf0" + bytes(6), b",h\0\0" + bytes(7) + b"\1", b",T\0\0"],
)
def test_any_type_of_number_is_a_number(tail):
    assert parse("/livecomp/hold/3", packets.arguments_of(b"/a\0\0" + tail)) == HoldCycle(3, on=True)


def test_bundles_nest_eight_deep_and_no_deeper():
    packet = rig.message("play")
    for _ in range(8):
        packet = rig.bundle(None, packet)
    assert packets.messages(packet) == [(None, rig.message("play"))]
    with pytest.raises(LivecompError, match="nest 8 deep"):
        packets.messages(rig.bundle(None, packet))


def test_a_packet_holds_512_messages_and_no_more_however_they_are_bundled():
    half = rig.bundle(None, *[rig.message("play")] * 256)
    assert len(packets.messages(rig.bundle(None, half, half))) == 512
    with pytest.raises(LivecompError, match="hold 512 messages"):
        packets.messages(rig.bundle(None, half, half, rig.message("play")))


def test_an_inner_bundle_is_never_earlier_than_its_outer_one():
    one = rig.message("play")
    packet = rig.bundle(2e9, rig.bundle(None, one), rig.bundle(1e9, one), rig.bundle(2e9 + 1, one))
    assert [time for time, _ in packets.messages(packet)] == [2e9, 2e9, 2e9 + 1]


@pytest.mark.parametrize("message", [b"/a\0\0,f\0\0", b"/a\0\0,s\0\0\xff\xfe\0\0", b"/a\0\0,b\0\0\0\0\0\0", b"/aaa"])
def test_a_broken_message_is_an_error_and_not_a_guess(message):
    with pytest.raises(LivecompError):
        packets.arguments_of(message)


def test_errors_fit_in_what_older_pd_reads_and_localhost_is_ipv4():
    packet = error_packet(Problem(0, "/" + "황" * 500, "태" * 5000))
    assert len(packet) < 1000 and OscMessage(packet).params[1].startswith("태")
    assert parse_address("localhost:9", "") == parse_address("9", "") == ("127.0.0.1", 9)
