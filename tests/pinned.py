"""What the tests of every pinned release share."""

import mido
from click.testing import CliRunner

from livecomp.cli import cli
from tests import rig


def _result(args):
    result = CliRunner().invoke(cli, list(map(str, args)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result


def run(*args):
    """Run a command in this process, and return all that it says."""
    return _result(args).output


def printed(*args):
    """Run a command in this process, and return its standard output alone."""
    return _result(args).stdout


def contents(path, leave_out=()):
    """Return a MIDI file's type, its resolution, and each track's messages with their ticks."""
    file, tracks = mido.MidiFile(path, charset="utf-8"), []
    for track in file.tracks:
        tick = 0
        timed = [message.dict() | {"time": (tick := tick + message.time)} for message in track]
        tracks.append([message for message in timed if message["type"] not in leave_out])
    return file.type, file.ticks_per_beat, tracks


def strikes(path, first_tick=0):
    """Return the tick, channel, key and velocity of each note in any track, from that tick on."""
    notes = (message for track in contents(path)[2] for message in track if message["type"] == "note_on")
    return sorted((n["time"], n["channel"], n["note"], n["velocity"]) for n in notes if n["time"] >= first_tick)


def assert_flags_are_there(command, flags):
    assert set(flags) <= set(run(command, "--help").replace(",", " ").split())


def assert_state_is_answered_with(packets, player, udp):
    rig.wait_for(lambda: "Playing" in player.log)
    udp.send(player.port, "state")
    rig.wait_for(lambda: udp.got("stop"))
    answer = [packet.hex() for _, packet in udp.packets]
    assert [packet for packet in answer if packet in packets] == packets
