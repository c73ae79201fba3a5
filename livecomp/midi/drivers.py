"""RtMidi's ports, for the MIDI process alone."""

import contextlib
import time
from collections.abc import Callable
from typing import Any

from livecomp.errors import LivecompError, quoted
from livecomp.midi.jack_watch import JackWatch
from livecomp.midi.messages import OWN_PORT
from livecomp.midi.names import match_port, without_number

_NO_VIRTUAL_PORTS = (
    "This system has no virtual MIDI ports. Install a loopback driver such as loopMIDI, and name its port. "
    "The ports here are: {}."
)


class Port:
    """One direction. The one client both lists ports and opens them, as ALSA has few clients to give."""

    def __init__(self, client: Any, kind: str, watch: JackWatch | None) -> None:
        self.client, self._kind, self._watch = client, kind, watch
        self.opened: str | None = None
        self.problem = ""
        self._wanted: str | None = None
        self._last: str | None = None  # the device that it had, and the only one that it will take back

    def names(self) -> tuple[str, ...]:
        return tuple(name for name in self.client.get_ports() if name)

    def want(self, name: str | None) -> None:
        if name != self._wanted:
            self.close()
            self._wanted, self._last, self.problem = name, None, ""

    def check(self, on_open: Callable[[], None] = lambda: None) -> None:
        """Notice a port that has gone, or open one that is wanted."""
        names = self.names()
        if self.opened and self.opened != OWN_PORT:
            # A program that restarts between two checks has the same name, but no connection.
            if self.opened not in names or (self._watch and not self._watch.is_connected(self.opened)):
                self.close()
                self.problem = f"The MIDI {self._kind} {quoted(self._last)} is lost. Waiting for it to return."
        elif self._wanted and not self.opened:
            try:
                self._open(self._wanted, names)
            except Exception as error:  # RtMidi's errors have no common base that is safe to import here.
                self.problem = self.problem if self._last else str(error)
            else:
                self.problem = ""
                on_open()

    def _open(self, wanted: str, names: tuple[str, ...]) -> None:
        if wanted == OWN_PORT:
            try:
                self.client.open_virtual_port(OWN_PORT)
            except NotImplementedError:
                raise LivecompError(_NO_VIRTUAL_PORTS.format(", ".join(names) or "none")) from None
            self.opened = OWN_PORT
            return
        if self._last:
            wanted = self._last if self._last in names else without_number(self._last)
        name = match_port(wanted, names, self._kind, loosely=not self._last)
        self.client.open_port(self.client.get_ports().index(name), OWN_PORT)
        self.opened = self._last = name

    def close(self) -> None:
        if self.opened:
            self.opened = None
            if self._kind == "input":
                # Closing waits for a running callback, which would wait for this interpreter for ever.
                self.client.cancel_callback()
                time.sleep(0.01)
            self.client.close_port()


class MidiSystem:
    def __init__(self, rtmidi: Any, api: int) -> None:
        self.name: str = rtmidi.get_api_name(api)
        self.watch = JackWatch() if api == rtmidi.API_UNIX_JACK else None
        self.output = Port(rtmidi.MidiOut(api, OWN_PORT), "output", self.watch)
        self.input = Port(rtmidi.MidiIn(api, f"{OWN_PORT}-in"), "input", self.watch)

    def has(self, output: str | None, input_: str | None) -> bool:
        try:
            for wanted, port in ((output, self.output), (input_, self.input)):
                if wanted not in (None, OWN_PORT):
                    match_port(str(wanted), port.names(), "port")
        except LivecompError:
            return False
        return True

    def close(self) -> None:
        for port in (self.output, self.input):
            port.close()
            port.client.delete()
        if self.watch:
            self.watch.close()


def find_system(api: str | None, output: str | None, input_: str | None) -> MidiSystem:
    """The first that has the wanted ports, or else the first that works."""
    try:
        import rtmidi
    except ImportError as error:
        raise LivecompError(f"There is no MIDI: python-rtmidi does not load ({error}).") from None
    apis = {rtmidi.get_api_name(number): number for number in rtmidi.get_compiled_api()}
    apis.pop("dummy", None)
    if api is not None and api not in apis:
        raise LivecompError(f"There is no MIDI API named {quoted(api)} here. There are: {', '.join(apis)}.")
    working: list[MidiSystem] = []
    for name in [api] if api else apis:
        with contextlib.suppress(rtmidi.RtMidiError, OSError):
            working.append(MidiSystem(rtmidi, apis[name]))
            if working[-1].has(output, input_):
                working.reverse()
                break
    if not working:
        raise LivecompError(f"There is no MIDI system: {api or ' and '.join(apis)} did not answer.")
    for spare in working[1:]:
        spare.close()
    return working[0]
