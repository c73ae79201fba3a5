"""Whatever a driver raises, and whenever, the connection reports it and recovers."""

import random
import sys
from types import SimpleNamespace

import pytest

from livecomp.midi import systems
from livecomp.midi.connection import Connection
from livecomp.midi.drivers.base import Mailbox
from livecomp.midi.messages import Wish
from livecomp.system import support
from livecomp.system.channel import Bell


class WinMm:
    """RtMidi as on Windows: each name ends in its index. Any call may fail, as a port vanishes under it."""

    def __init__(self, machine):
        self._machine, self._opened = machine, None

    def _work(self):
        if self._machine.chance.random() < self._machine.failures:
            raise self._machine.chance.choice([RuntimeError, SystemError, ValueError])("the driver failed")
        return self._machine.ports

    def get_port_count(self):
        return len(self._work())

    def get_port_name(self, index, encoding):
        return f"{self._work()[index]} {index}".encode().decode(encoding)

    def open_port(self, index, name):
        self._opened = self._work()[index]

    def send_message(self, data):
        self._work().index(self._opened)
        self._machine.heard.append((self._opened, data))

    close_port = delete = _work


@pytest.fixture
def machine(monkeypatch, keep):
    machine = SimpleNamespace(ports=["Wavetable", "해금 1", "해금 2"], heard=[], failures=0, chance=random.Random(1))
    binding = SimpleNamespace(
        get_compiled_api_by_name=str, MidiOut=lambda *_: WinMm(machine), MidiIn=lambda *_: WinMm(machine)
    )
    monkeypatch.setitem(sys.modules, "rtmidi", binding)
    monkeypatch.setattr(support, "MIDI_SYSTEMS", ("winmm",))
    machine.systems = systems.Systems(None, [systems.Slot("livecomp", True, Mailbox(keep(Bell())))])
    machine.systems.search()
    return machine


def test_notes_go_to_the_one_device_whatever_fails_and_however_the_others_move(machine):
    connection = Connection(machine.systems, 0, Wish("해금 1", True))
    assert connection.check().opened == "해금 1"
    for _ in range(300):
        machine.failures = 0.2
        machine.ports = machine.chance.sample(["Wavetable", "해금 1", "해금 2", "해금 12"], machine.chance.randrange(5))
        for _ in range(3):
            connection.send(0, b"maybe")
            connection.check()
        assert {to for to, _ in machine.heard} <= {"해금 1"}
        machine.failures, machine.heard = 0, []
        status = connection.check()
        connection.send(0, b"surely")
        is_there = "해금 1" in machine.ports
        assert machine.heard == [("해금 1", b"surely")] * is_there
        assert (status.opened, "is lost" in status.problem) == (("해금 1", False) if is_there else (None, True))


def test_a_system_with_no_virtual_ports_points_to_a_loopback_driver(machine):
    status = Connection(machine.systems, 0, Wish("livecomp", True)).check()
    assert status.trouble == "needs loopMIDI" and "loopback driver" in status.problem and "Wavetable" in status.problem
