"""Starting the sound process."""

import contextlib

from livecomp.sound.messages import AudioDevices, NoAudio, OpenAudio, Playing
from livecomp.system.channel import Heartbeat
from livecomp.system.children import Child, Launch


def start_speaker(orders: OpenAudio) -> Child:
    """Block until a new sound process has called back. Raises OSError if it does not."""
    return Launch("livecomp.sound.speaker", orders).meet(Playing | NoAudio | AudioDevices | Heartbeat)


def audio_devices() -> list[str]:
    """Return the audio devices' names. Another process lists them, as a driver may print, hang or crash."""
    with contextlib.suppress(OSError), contextlib.closing(start_speaker(OpenAudio(only_lists=True))) as child:
        if answer := child.channel.wait_for(AudioDevices):
            return answer.names
    return []
