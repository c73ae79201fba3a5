"""What this system has for MIDI, and what it calls things."""

import glob
import os
import sys

IS_WINDOWS = sys.platform == "win32"
# The MIDI systems are tried in this order.
MIDI_SYSTEMS = {"win32": ("winmm", "jack"), "darwin": ("core", "jack")}.get(sys.platform, ("alsa", "jack"))
ALSA_SEQUENCER = "/dev/snd/seq"


def jack_libraries() -> list[str | None]:
    """Return the libraries through which a JACK server may answer. None stands for the one that JACK-Client finds.

    On Linux the first is a bare name, which lets the loader choose, as `pw-jack` needs. Most distributions keep
    PipeWire's own library off the loader's path, so that is tried next, unless the user has named a server.
    """
    if sys.platform == "linux":
        folders = [] if "JACK_DEFAULT_SERVER" in os.environ else ["/usr/lib/*", "/usr/lib64", "/usr/lib"]
        pipewire = [path for folder in folders for path in glob.glob(f"{folder}/pipewire-0.3/jack/libjack.so.0")]
        return ["libjack.so.0", *pipewire]
    else:  # noqa: RET505 (mypy reads the platform from the branch)
        return [None]
