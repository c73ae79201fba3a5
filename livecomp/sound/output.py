"""The engine's end of the built-in voice."""

from collections.abc import Sequence

from livecomp.engine.conductor import Conductor
from livecomp.engine.events import Changed, Event, Midi
from livecomp.music import midi
from livecomp.ports.helper import Helper
from livecomp.ports.messages import Received, Status


class SoundOutput:
    name = "The built-in voice"

    def __init__(self, conductor: Conductor) -> None:
        self._conductor = conductor
        self.state = "starting"
        self._worked = False
        self._down: dict[bytes, bytes] = {}  # by channel and key, the melody's notes that are sounding
        self._helper = Helper("livecomp.sound.player", conductor.clock, self._hear, None)

    def _hear(self, message: Status | Received | None) -> None:
        conductor = self._conductor
        if isinstance(message, Status) and message.api:
            self.state, self._worked = message.api, True
            # The engine does not wait for the device, so the voice comes in on the note that has begun.
            self._helper.play(0.0, list(self._down.values()), conductor.engine.settings.voice)
            conductor.notify(f"The built-in voice is playing through {message.api}.")
        elif not self._worked and self.state != "no device":
            self.state, self._helper.closed = "no device", True
            problem = message.problem if isinstance(message, Status) else "The built-in voice could not start."
            conductor.notify(problem)
        elif self._worked and self.state != "lost":
            self.state = "lost"
            conductor.complain("sound", "The audio device is lost. Waiting for it to return.")

    def send(self, events: Sequence[Event], when: float) -> None:
        cues: list[bytes] = []
        voice = None
        for event in events:
            if type(event) is Midi and event.data[0] < 0xF0:
                data = event.data
                cues.append(data)
                if data[0] & 0xF0 == midi.NOTE_ON and data[0] & 15 != midi.DRUM_CHANNEL:
                    self._down[midi.note_off(data[0] & 15, data[1])] = data
                else:
                    self._down.pop(data, None)
            elif type(event) is Changed and event.name == "voice":
                voice = str(event.args[0])
        if (cues or voice) and self.state not in ("starting", "lost", "no device"):
            self._helper.play(when, cues, voice)

    def close(self) -> None:
        if self.state == "starting" and self._helper.child:
            self._helper.child.process.kill()
        self._helper.close()
