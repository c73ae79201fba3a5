"""Putting the terminal back as it was, for when the screen's process could not."""

import contextlib
import os
import sys
import termios

# Leave the alternate screen; show the cursor; end mouse, focus, paste and keyboard reporting; wrap lines.
_RESET = b"\x1b[<u\x1b[?1049l\x1b[?25h\x1b[?1000;1002;1003;1004;1006;1015;1016;2004;2048l\x1b[?7h\x1b[0m"


class Terminal:
    """Remembers the terminal's modes as they are when it is made."""

    def __init__(self) -> None:
        self._modes = termios.tcgetattr(0)

    def restore(self, display_too: bool) -> None:
        with contextlib.suppress(OSError, termios.error):  # The terminal itself may be gone.
            if display_too:
                os.write(sys.__stdout__.fileno() if sys.__stdout__ else 1, _RESET)
            termios.tcsetattr(0, termios.TCSANOW, self._modes)
