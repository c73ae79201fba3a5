"""The MIDI process.

The ports live here, and not with the engine, for three reasons: a driver that blocks or crashes cannot stop
the music; looking for lost ports costs the engine nothing; and if the engine is killed or frozen, someone
is left to end its notes.
"""

import threading
import time
from collections.abc import Sequence

from livecomp.errors import LivecompError
from livecomp.midi.drivers import MidiSystem, find_system
from livecomp.midi.messages import Open, Status
from livecomp.music import midi
from livecomp.runtime.helper_messages import SILENCE_LIMIT, Perform
from livecomp.system import process
from livecomp.system.channel import Message, channel_to_parent

_PRIORITY = 4  # just below the engine's
_CHECK_SECONDS = 0.25
_SEARCH_SECONDS = 1.0
_AFTER_SECONDS = 0.0001  # Waking on the deadline itself would push aside the engine, which is spinning towards it.
_DRAIN_SECONDS = 0.12  # longer than any usual JACK period, so that the last note-off leaves the port


class Host:
    """Keeps the wanted ports open, sends each message at its time, and reports input and every change of status."""

    def __init__(self) -> None:
        self._channel = channel_to_parent(Open | Perform)
        self._lock = threading.Lock()
        self._system: MidiSystem | None = None
        self._wanted: Open | None = None
        self._status: Status | None = None
        self._sounding = midi.Sounding()
        self._ended: set[bytes] = set()  # note-offs sent early, which the engine will send again
        self._next_check = 0.0

    def _tell(self, message: Message) -> None:
        with self._lock:
            self._channel.send(message)

    def _listen(self) -> None:
        from livecomp.midi.decoding import decode  # Without an input, importing mido would only delay the first note.

        def receive(event: tuple[Sequence[int], float], _: object) -> None:
            """On the driver's thread."""
            if message := decode(time.monotonic(), event[0]):
                self._tell(message)

        assert self._system
        self._system.input.client.ignore_types(sysex=True, timing=False, active_sense=True)
        self._system.input.client.set_callback(receive)

    def _check(self, wanted: Open) -> None:
        try:
            system = self._system = self._system or find_system(wanted.api, wanted.output, wanted.input)
        except LivecompError as error:
            status = Status(problem=str(error))
        else:
            self._leave_if_jack_died()
            system.output.want(wanted.output)
            system.input.want(wanted.input)
            out, in_ = system.output, system.input
            out.check()
            in_.check(self._listen)
            status = Status(
                output=out.opened,
                input=in_.opened,
                problem=out.problem or in_.problem,
                api=system.name,
                outputs=out.names(),
                inputs=in_.names(),
                grain=system.watch.period() if system.watch else 0.0,
            )
        self._next_check = time.monotonic() + (_CHECK_SECONDS if self._system else _SEARCH_SECONDS)
        if status != self._status:
            self._status = status
            self._tell(status)

    def _leave_if_jack_died(self) -> None:
        # Its clients can be neither used nor closed safely after that. The engine starts a new process.
        if self._system and self._system.watch and self._system.watch.server_died:
            process.exit_at_once()

    def _send(self, data: bytes) -> None:
        self._leave_if_jack_died()
        if self._system and self._system.output.opened:
            self._system.output.client.send_message(data)

    def _play(self, message: Perform) -> None:
        if (wait := message.when + _AFTER_SECONDS - time.monotonic()) > 0:
            time.sleep(wait)
        for data in message.messages:
            if data in self._ended:
                self._ended.remove(data)
                continue
            self._sounding.note(data)
            self._send(data)

    def _end_notes(self) -> list[bytes]:
        endings = self._sounding.release()
        for data in endings:
            self._send(data)
        return endings

    def _open(self, wanted: Open) -> None:
        if self._wanted and wanted.output != self._wanted.output and self._end_notes():
            time.sleep(_DRAIN_SECONDS)
        self._wanted, self._status = wanted, None
        self._check(wanted)
        if wanted.real_time:
            process.ask_for_real_time(_PRIORITY)

    def run(self) -> None:
        heard = time.monotonic()
        while True:
            wait = max(self._next_check - time.monotonic(), 0) if self._wanted else None
            if self._channel.wait(wait):
                if (messages := self._channel.receive()) is None:
                    return
                heard = time.monotonic()
                for message in messages:
                    if isinstance(message, Perform):
                        self._play(message)
                    else:
                        self._open(message)
            elif time.monotonic() - heard > SILENCE_LIMIT:
                self._ended.update(data for data in self._end_notes() if midi.is_note_off(data))
            if self._wanted and time.monotonic() >= self._next_check:
                self._check(self._wanted)

    def close(self) -> None:
        if self._system:
            self._end_notes()
            time.sleep(_DRAIN_SECONDS if self._system.output.opened else 0)
            self._leave_if_jack_died()
            self._system.close()


def main() -> None:
    process.exit_on_signals()
    host = Host()
    try:
        host.run()
    finally:
        process.die_after(3)  # A driver that hangs must not keep this process alive.
        host.close()
        process.exit_at_once()
