"""What this system can do, and what it calls things."""

import os
import sys

from livecomp.errors import LivecompError

JACK_LIBRARY = "libjack.0.dylib" if sys.platform == "darwin" else "libjack.so.0"


def check_live_play() -> None:
    if os.name != "posix":
        raise LivecompError("Playing live needs Linux or macOS. On Windows, `livecomp render` writes a file.")
