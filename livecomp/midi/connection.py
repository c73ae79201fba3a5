"""Keeping one slot connected to what the performer wants."""

import contextlib
from collections.abc import Sequence

from msgspec.structs import replace

from livecomp.errors import LivecompError, quoted
from livecomp.midi.drivers.base import Client
from livecomp.midi.messages import OWN_PORT, Device, PortStatus, Wish
from livecomp.midi.names import find_again, listing, match_port, with_twins
from livecomp.midi.systems import Systems

_NO_VIRTUAL_PORTS = (
    "To reach a DAW, install loopMIDI, and add a port named livecomp in it. "
    "Without such a loopback driver, Windows has no virtual MIDI ports. The ports here are: {}."
)
_UNSEEN = Device(system="", name="", kind="")  # stands for whoever listens, on a system that does not tell


class _TroubleError(LivecompError):
    def __init__(self, in_short: str, in_full: str) -> None:
        super().__init__(in_full)
        self.in_short = in_short


class Connection:
    """Opens the wanted port, takes the same device back when it returns, and notices who comes and goes.

    A driver's error is never raised to the caller: it becomes the status, and the next check tries again.
    """

    def __init__(self, systems: Systems, slot: int, wish: Wish) -> None:
        self._systems = systems
        self._slot = slot
        self._wish = wish
        self._direction = "output" if wish.is_output else "input"
        self.client: Client | None = None  # None until our port has been made, and after it is closed
        self._in_touch: set[str] = set()  # the peers that have missed nothing since they were greeted
        self._kinds_met = {peer.kind for peer in wish.peers}
        self._is_open = False
        self._news = ""
        self._send_error = ""

    @property
    def is_waiting_for_a_system(self) -> bool:
        return self._wish.name is not None and self.client is None

    @property
    def is_virtual(self) -> bool:
        """Whether the port is one that we make. On Windows `OWN_PORT` may stand for a loopback driver's instead."""
        found = self._wish.found
        return self._wish.name == OWN_PORT and not (found and found.kind)

    @property
    def lead(self) -> float:
        return self.client.lead if self.client and not self.client.is_dead else 0.0

    @property
    def grain(self) -> float:
        return self.client.grain if self.client and not self.client.is_dead else 0.0

    def is_open_to(self, wish: Wish) -> bool:
        found = self._wish.found
        return self._is_open and (wish.name == self._wish.name or bool(found and found.name == wish.name))

    def greet_again(self, name: str | None) -> None:
        """Have every peer greeted at the next check, as the performer has picked the open port again by `name`."""
        self._wish = replace(self._wish, name=name)
        self._in_touch.clear()

    def send(self, when: float, data: bytes, to: Sequence[str] = ()) -> None:
        try:
            if self.client and not self.client.is_dead:
                self.client.send(when, data, to)
        except Exception as error:
            self._send_error = str(error)
            self._in_touch.clear()

    def close(self) -> None:
        client, self.client = self.client, None
        if client and not client.is_dead:
            with contextlib.suppress(Exception):
                client.close()

    def check(self) -> PortStatus:
        """Open or reconnect the port if it needs that, and return its status."""
        devices = self._systems.devices(self._slot)
        try:
            status = self._keep_open(devices) if self._wish.name else PortStatus()
        except _TroubleError as error:
            status = PortStatus(trouble=error.in_short, problem=str(error))
        except LivecompError as error:
            status = PortStatus(trouble="not found" if self._systems.names else "no MIDI system", problem=str(error))
        except Exception as error:
            name = quoted(self._wish.found.name if self._wish.found else self._wish.name)
            status = PortStatus(trouble="lost", problem=f"The MIDI {self._direction} {name} failed: {error}")
        self._is_open = status.opened is not None
        news, self._news = self._news, ""
        return replace(status, wish=self._wish, devices=tuple(devices), lead=self.lead, news=news)

    def _keep_open(self, devices: Sequence[Device]) -> PortStatus:
        client = self.client or self._open(devices)
        assert self._wish.found
        peers = client.peers()
        if not self.is_virtual:
            peers = self._stay_connected(client, self._wish.found, peers or [], devices)
        elif peers == [] and self._wish.peers and self._wish.is_output and not self._news:
            self._news = f"Nothing is listening to the MIDI port {quoted(client.name)} any more."
        status = self._take_stock(client, [_UNSEEN] if peers is None else peers, devices)
        return replace(status, grain=client.grain, sees_peers=peers is not None)

    # Opening

    def _open(self, devices: Sequence[Device]) -> Client:
        wish = self._wish
        clients = self._systems.clients(self._slot)
        found = wish.found
        if not found and not self.is_virtual:
            if self._systems.is_own(str(wish.name), devices):
                problem = f"{quoted(wish.name)} is livecomp's own port, so its notes would work its controls."
                raise _TroubleError("its own port", problem)
            found = match_port(str(wish.name), devices, self._direction)
        elif not found:
            found = next((device for device in devices if device.kind.casefold() == OWN_PORT), None)
        if found:
            if not (client := next((each for each in clients if each.system == found.system), None)):
                raise self._loss_of(found)
        elif not (client := next((each for each in clients if each.has_virtual_ports), None)):
            raise _TroubleError("needs loopMIDI", _NO_VIRTUAL_PORTS.format(listing(devices)))
        self._wish = replace(wish, found=found)
        client.open(self.is_virtual)
        self._systems.prefer(client.system)
        self.client = client
        self._wish = replace(wish, found=Device(client.system, client.name, kind="") if self.is_virtual else found)
        self._restore(client, [peer for peer in wish.peers if not found or peer.name != found.name], devices)
        return client

    def _restore(self, client: Client, peers: Sequence[Device], devices: Sequence[Device]) -> None:
        """Make again the connections that others had made to an earlier MIDI process's port."""
        for peer in peers:
            with contextlib.suppress(Exception):
                if device := find_again(peer, devices):
                    client.connect(device)
        connected = {peer.kind for peer in (peers and client.peers()) or ()}
        if missing := [peer for peer in peers if peer.kind not in connected]:
            who = "its programs" if _UNSEEN in missing else listing(missing)
            self._news = (
                f"The MIDI port {quoted(client.name)} was made anew, and {who} could not be connected again. "
                "Connect by hand, and press x if a note hangs."
            )

    # Staying connected

    def _loss_of(self, device: Device) -> _TroubleError:
        problem = f"The MIDI {self._direction} {quoted(device.name)} is lost. Waiting for it to return."
        return _TroubleError("lost", problem + (" If it has a twin, pick it again." if device.twins else ""))

    def _stay_connected(
        self, client: Client, wanted: Device, peers: list[Device], devices: Sequence[Device]
    ) -> list[Device]:
        """Connect to `wanted` again unless it is among `peers`, and return the peers as they then are.

        That the device is listed is not enough, since a program that restarts may have the same name as before.
        """
        names = [peer.name for peer in peers]
        if wanted.name not in names:
            self._in_touch.discard(wanted.name)
            if not (device := find_again(wanted, devices)):
                raise self._loss_of(wanted)
            if device.name not in names:
                self._connect(client, device)
                peers = client.peers() or []
            if self._is_open:
                self._news = f"The MIDI {self._direction} {quoted(device.name)} was cut off, and is connected again."
            wanted = device
        self._wish = replace(self._wish, found=with_twins(wanted, devices))
        return peers

    def _connect(self, client: Client, device: Device) -> None:
        try:
            client.connect(device)
        except Exception as error:
            if device.kind in self._kinds_met:  # It has worked before, so most likely it is going away.
                raise self._loss_of(device) from None
            problem = f"The MIDI {self._direction} {quoted(device.name)} cannot be opened: {error}."
            raise _TroubleError("refused", f"{problem} Another program may be using it.") from None

    def _take_stock(self, client: Client, peers: list[Device], devices: Sequence[Device]) -> PortStatus:
        """Return the status of an open port: which peers are new, have returned or are stuck, and any send error."""
        assert self._wish.found
        self._in_touch -= client.take_interrupted()
        stuck = client.stuck()
        fresh = [peer for peer in peers if peer.name not in self._in_touch and peer.name not in stuck]
        status = PortStatus(
            opened=self._wish.found.name,
            newcomers=tuple(peer.name for peer in fresh if peer.kind not in self._kinds_met),
            returned=tuple(peer.name for peer in fresh if peer.kind in self._kinds_met),
        )
        self._in_touch = {peer.name for peer in peers} - stuck
        self._kinds_met.update(peer.kind for peer in peers)
        self._wish = replace(self._wish, peers=tuple(with_twins(peer, devices) for peer in peers))
        error, self._send_error = self._send_error, ""
        if stuck:
            problem = f"The MIDI listener {quoted(min(stuck))} is not reading. It is left out until it does."
            return replace(status, trouble="a listener is stuck", problem=problem)
        return replace(status, trouble="failing", problem=f"MIDI could not be sent: {error}") if error else status
