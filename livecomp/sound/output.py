"""The engine's end of the built-in voice."""

from collections.abc import Sequence
from typing import Literal

from livecomp.control.parameters import Settings
from livecomp.engine.events import Event, Midi, Seated, new_value
from livecomp.engine.view import View
from livecomp.music import midi
from livecomp.runtime.helper_messages import AT_ONCE, Perform
from livecomp.runtime.outputs import LEAD
from livecomp.runtime.roles import OutputHost
from livecomp.runtime.supervisor import Supervisor
from livecomp.sound.messages import VOICE_LEAD, AudioDevice, ChangeVoice
from livecomp.system.channel import Heartbeat
from livecomp.system.children import Child, Launch


def _start_speaker() -> Child:
    return Launch("livecomp.sound.speaker").meet(AudioDevice | Heartbeat)


class SoundOutput:
    """An output that passes MIDI to the sound process.

    The music does not wait for the audio device: the voice comes in on the note that is sounding when it opens.
    """

    name = "The built-in voice"

    def __init__(self, performance: OutputHost, announce: bool) -> None:
        """Start the sound process. `announce` asks for a notice when it begins to play; the screen needs none."""
        self._performance = performance
        self._announce = announce
        self._state: Literal["starting", "playing", "lost", "no device"] = "starting"
        self._backend = ""
        self._sounding: dict[bytes, bytes] = {}  # the melody's note-ons, by the note-off that will end each
        self._sound_process = Supervisor(performance.clock, _start_speaker, on_message=self._hear, on_loss=self._lose)

    @property
    def lead(self) -> float:
        return VOICE_LEAD if self._state == "playing" else LEAD

    def describe(self) -> str:
        return self._backend if self._state == "playing" else self._state

    def _hear(self, device: AudioDevice) -> None:
        if device.backend is None:
            self._lose("There is no audio device, so the built-in voice is off.")
            return
        self._state = "playing"
        self._backend = device.backend
        self._performance.take_leads()
        self._tell_voices(AT_ONCE, self._performance.view())
        self._sound_process.send(Perform(AT_ONCE, [*self._performance.view().volumes, *self._sounding.values()]))
        if self._announce:
            self._performance.notify(f"The built-in voice is playing through {device.backend}.")
        self._performance.refresh()

    def _lose(self, if_it_never_played: str = "The built-in voice could not start.") -> None:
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
