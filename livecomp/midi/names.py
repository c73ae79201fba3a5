"""Finding a port by the name that a user gave, and knowing it again when it returns."""

import re
from collections.abc import Callable, Sequence

from msgspec.structs import replace

from livecomp.errors import LivecompError, printable, quoted
from livecomp.midi.messages import Device
from livecomp.storage.files import nfc

_ALSA_ADDRESS = re.compile(r"\s+\d+:\d+$")
# ALSA's number for a client shows in a nameless one's name, and where a2jmidid bridges it to JACK.
_CLIENT_NUMBER = re.compile(r"(?<=Client-)\d+|(?<= \[)\d+(?=\] \()")
# FluidSynth and others put their process id in brackets. A small number there is more likely the user's label.
_IN_BRACKETS = re.compile(r"(?<=\()\d+(?=[:)])")
_LEAST_PROCESS_ID = 100
# Windows numbers a device that it has met before on another socket: `2- NAME`, or `MIDIIN2 (2- NAME)`.
_WINDOWS_NUMBER = re.compile(r"(?:^|(?<=\())\d+- ")
_MAX_REMEMBERED = 1024


def kind_of(name: str, process_id: int | None = None) -> str:
    """Return a port's name without the numbers that change when it is plugged in or started again."""

    def unless_a_process_id(match: re.Match[str]) -> str:
        return "" if int(match[0]) == process_id or int(match[0]) >= _LEAST_PROCESS_ID else match[0]

    name = nfc(name)
    for number in (_ALSA_ADDRESS, _CLIENT_NUMBER, _WINDOWS_NUMBER):
        name = number.sub("", name)
    return _IN_BRACKETS.sub(unless_a_process_id, name)


def device_named(system: str, name: str, process_id: int | None = None) -> Device:
    return Device(system, name, kind_of(name, process_id))


class KnownDevices:
    """The devices that one client has listed. Every port is listed several times a second, between notes."""

    def __init__(self, system: str) -> None:
        self._system = system
        self._devices: dict[tuple[str, int | None], Device] = {}

    def named(self, name: str, process_id: int | None = None) -> Device:
        """Return `device_named` for this system, working out a port's kind only when the port is new."""
        if (name, process_id) not in self._devices:
            if len(self._devices) >= _MAX_REMEMBERED:
                self._devices.clear()
            self._devices[name, process_id] = device_named(self._system, name, process_id)
        return self._devices[name, process_id]


def match_port(wanted: str, devices: Sequence[Device], direction: str, medium: str = "MIDI") -> Device:
    """Return the device that the user means by `wanted`. Raises LivecompError if none fits, or several on one system.

    It tries the whole name, then the name without its final numbers, then a part of the name, and then the kind.
    """
    wanted = nfc(wanted)
    # A part may not end in the middle of a number: Bus 1 is not Bus 12.
    part = re.compile(re.escape(wanted.casefold()) + (r"(?!\d)" if wanted[-1:].isdigit() else ""))
    rounds: tuple[Callable[[Device], object], ...] = (
        lambda device: nfc(device.name) == wanted,
        lambda device: re.sub(r"\s+\d+(:\d+)?$", "", nfc(device.name)) == wanted,
        lambda device: part.search(nfc(device.name).casefold()),
        lambda device: device.kind == kind_of(wanted),
    )
    for fits in rounds:
        if found := list(filter(fits, devices)):
            # PipeWire shows ALSA's ports on JACK too, so the first system that has any decides.
            found = [device for device in found if device.system == found[0].system]
            if len(found) == 1:
                return found[0]
            raise LivecompError(
                f"{quoted(wanted)} fits several {medium} {direction}s: {listing(found)}. Give more of the name."
            )
    raise LivecompError(f"No {medium} {direction} is named {quoted(wanted)}. There are: {listing(devices)}.")


def listing(devices: Sequence[Device]) -> str:
    return printable(", ".join(f"'{device.name}'" for device in devices)) or "none"


def _alike(device: Device, devices: Sequence[Device]) -> list[Device]:
    return [other for other in devices if (other.system, other.kind) == (device.system, device.kind)]


def with_twins(device: Device, devices: Sequence[Device]) -> Device:
    """Return `device` with `twins` set to the other devices of its kind that are there now."""
    return replace(device, twins=tuple(other.name for other in _alike(device, devices) if other.name != device.name))


def find_again(lost: Device, devices: Sequence[Device]) -> Device | None:
    """Return the lost device, even under new numbers; or None if it is absent or cannot be told from a twin."""
    alike = _alike(lost, devices)
    if len(alike) <= len(lost.twins):  # One is missing, and it may be ours.
        return None
    same_name = [device for device in alike if device.name == lost.name]
    candidates = same_name or [device for device in alike if device.name not in lost.twins]
    return candidates[0] if len(candidates) == 1 else None
