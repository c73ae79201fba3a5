"""Stand-ins for RtMidi on Windows and macOS. Whatever a driver raises, the connection reports it and recovers."""

import gc
import random
import sys
from types import SimpleNamespace

import pytest

from livecomp.midi import systems
from livecomp.midi.connection import Connection
from livecomp.midi.drivers.base import Mailbox
from livecomp.midi.mapping import Binding
from livecomp.midi.messages import Wish
from livecomp.midi.names import kind_of
from livecomp.system import support
from livecomp.system.channel import Bell


class WinMm:
    """RtMidi as on Windows: each name ends in its index. Any call may fail, as a port vanishes under it.

    Closing an input that was unplugged fails after its buffer has been freed, and deleting it would free that again.
    """

    def __init__(self, machine):
        self._machine, self._opened, self._is_freed = machine, None, False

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

    def close_port(self):
        if self._opened not in (None, *self._work()):
            self._is_freed = True
            raise RuntimeError("MidiInWinMM::closePort: error unpreparing header")

    def __del__(self):
        self._machine.has_crashed |= self._is_freed

    def ignore_types(self, **_):
        self._work()

    delete = __del__
    cancel_callback = _work

    def set_callback(self, _):
        self._work()


class CoreMidi(WinMm):
    """RtMidi as on macOS. A virtual output is listed among the inputs, under its plain name."""

    def get_port_name(self, index, encoding):
        return self._work()[index]

    def open_virtual_port(self, name):
        self._opened = name
        self._machine.ports.append(name)


@pytest.fixture
def machine(monkeypatch, keep):
    machine = SimpleNamespace(ports=["Wavetable", "해금 1", "해금 2"], heard=[], failures=0, chance=random.Random(1))
    machine.has_crashed = False

    def start(system, driver):
        """Return one livecomp's systems, with an output in slot 0 and an input in slot 1."""
        binding = SimpleNamespace(
            get_compiled_api_by_name=str, MidiOut=lambda *_: driver(machine), MidiIn=lambda *_: driver(machine)
        )
        monkeypatch.setitem(sys.modules, "rtmidi", binding)
        monkeypatch.setattr(support, "MIDI_SYSTEMS", (system,))
        slots = [systems.Slot(name, "in" not in name, Mailbox(keep(Bell()))) for name in ("livecomp", "livecomp-in")]
        its = systems.Systems(None, slots)
        its.search()
        return its

    machine.start = start
    machine.systems = start("winmm", WinMm)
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


@pytest.mark.parametrize("name", ["livecomp", "LiveComp"])
def test_a_loopback_port_named_livecomp_stands_for_the_virtual_one_even_if_it_comes_later(machine, name):
    connection = Connection(machine.systems, 0, Wish("livecomp", True))
    assert connection.check().problem
    machine.ports.append(name)
    assert connection.check().opened == name
    connection.send(0, b"note")
    assert machine.heard == [(name, b"note")]


def test_an_unplugged_controller_is_never_deleted_and_is_taken_back_under_its_new_number(machine):
    connection = Connection(machine.systems, 1, Wish("해금 1", False))
    for name in ("해금 1", "2- 해금 1", "3- 해금 1", "해금 1"):
        machine.ports = ["Wavetable", name, "해금 2"]
        assert connection.check().opened == name
        machine.ports.remove(name)
        assert "is lost" in connection.check().problem
    gc.collect()
    assert not machine.has_crashed


def test_a_second_port_of_a_device_and_a_learnt_binding_outlast_the_new_number_too():
    assert kind_of("MIDIIN2 (2- Launchkey 49)") == "MIDIIN2 (Launchkey 49)"
    binding = Binding(source="cc", number=1, target="tempo", input="2- Keystep")
    assert binding.is_for_port(kind_of("3- Keystep")) and not binding.is_for_port("Launchkey")


def test_on_macos_a_second_instance_hears_the_first_whichever_port_it_opens_first(machine):
    first = machine.start("core", CoreMidi)
    assert Connection(first, 0, Wish("livecomp", True)).check().opened == "livecomp"
    assert Connection(first, 1, Wish("livecomp:livecomp", False)).check().trouble == "its own port"
    second = machine.start("core", CoreMidi)
    hearing = Connection(second, 1, Wish("livecomp:livecomp", False))
    assert hearing.check().opened == "livecomp:livecomp"
    assert Connection(second, 0, Wish("livecomp", True)).check().opened == "livecomp-01"
    assert not hearing.check().problem


def test_a_missing_runtime_is_named_as_the_cause(machine, monkeypatch, tmp_path):
    (tmp_path / "rtmidi.py").write_text("raise ImportError('DLL load failed while importing _rtmidi')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "rtmidi")
    without = systems.Systems(None, [systems.Slot("livecomp", True, None)])
    without.search()
    assert "Visual C++ Redistributable" in without.explain_absence()
