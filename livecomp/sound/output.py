"""The engine's end of the built-in voice."""

from collections.abc import Sequence
from functools import partial
from typing import Literal

from livecomp.control.parameters import Settings
from livecomp.engine.events import Event, Midi, Seated, new_value
from livecomp.engine.view import View
from livecomp.errors import LivecompError, printable
from livecomp.music import midi
from livecomp.runtime.helper_messages import AT_ONCE, Perform
from livecomp.runtime.outputs import LEAD
from livecomp.runtime.roles import OutputHost
from livecomp.runtime.supervisor import Supervisor
from livecomp.sound.messages import AudioReport, ChangeVoice, NoAudio, OpenAudio, Playing
from livecomp.sound.start import start_speaker
from livecomp.system.children import Child

_NO_START = "The built-in voice could not start."


def _open_by_name(orders: OpenAudio) -> tuple[Child, Playing]:
    """Wait until the sound process plays on the device that the user named. Raises LivecompError if it cannot."""
    child = start_speaker(orders)
    report = child.channel.wait_for(AudioReport)
    if isinstance(report, Playing):
        return child, report
    child.close()
    raise LivecompError(report.problem if isinstance(report, NoAudio) else _NO_START)


class SoundOutput:
    """An output that passes MIDI to the sound process.

    The music does not wait for the audio device: the voice comes in on the note that is sounding when it opens.
    """

    name = "The built-in voice"

    def __init__(self, performance: OutputHost, announce: bool, device: str | None = None) -> None:
        """Start the sound process. `announce` asks for a notice when it begins to play; the screen needs none.

        A `device` that is named is waited for, so that a wrong name is refused before the music begins.
        """
        self._performance = performance
        self._announce = announce
        self._state: Literal["starting", "playing", "lost", "no device"] = "starting"
        self._device = Playing("", LEAD, 0.0)  # as it was last reported
        self._sounding: dict[bytes, bytes] = {}  # the melody's note-ons, by the note-off that will end each
        orders = OpenAudio(device)
        child, playing = _open_by_name(orders) if device else (None, None)
        self._sound_process = Supervisor(
            performance.clock, partial(start_speaker, orders), first=child, on_message=self._hear, on_loss=self._lose
        )
        if playing:
            self._device = playing
            performance.clock.call_at(performance.clock.now(), partial(self._hear, playing))

    @property
    def lead(self) -> float:
        return self._device.lead

    @property
    def delay(self) -> float:
        """How many seconds after its time a note is heard."""
        return self._device.delay

    def describe(self) -> str:
        return printable(self._device.through, 40) if self._state == "playing" else self._state

    def _hear(self, report: Playing | NoAudio) -> None:
        if isinstance(report, NoAudio):
            self._lose(report.problem)
            return
        self._device = report
        self._performance.take_leads()
        if self._state == "playing":
            return
        self._state = "playing"
        self._tell_voices(AT_ONCE, self._performance.view())
        self._sound_process.send(Perform(AT_ONCE, [*self._performance.view().volumes, *self._sounding.values()]))
        if self._announce:
            self._performance.notify(f"The built-in voice is playing through {printable(report.through)}.")
        self._performance.refresh()

    def _lose(self, if_it_never_played: str = _NO_START) -> None:
        if self._state == "starting":
            self._state = "no device"
            self._sound_process.give_up()
            self._performance.notify(if_it_never_played)
        elif self._state == "playing":
            self._state = "lost"
            self._performance.complain("sound", "The audio device is lost. Waiting for it to return.")

    def send(self, events: Sequence[Event], when: float, view: View) -> None:
        messages: list[bytes] = []
        for event in events:
            if type(event) is Midi and not midi.is_system(event.data):
                messages.append(event.data)
                self._follow(event.data)
            elif self._state == "playing" and (type(event) is Seated or new_value(event, Settings.voice) is not None):
                self._tell_voices(when, view)
        if messages and self._state == "playing":
            self._sound_process.send(Perform(when, messages))

    def _tell_voices(self, when: float, view: View) -> None:
        self._sound_process.send(ChangeVoice(when, view.settings.voice, view.seating))

    def _follow(self, data: bytes) -> None:
        if midi.is_note_on(data) and midi.channel_of(data) != midi.DRUM_CHANNEL:
            self._sounding[midi.ending_of(data)] = data
        else:
            self._sounding.pop(data, None)

    def close(self) -> None:
        self._sound_process.close(patience_seconds=0 if self._state == "starting" else 2)
