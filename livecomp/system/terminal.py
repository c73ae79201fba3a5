"""Putting the terminal back as it was, for when the screen's process could not."""

import contextlib
import os
import sys
from collections.abc import Callable

# Leave the alternate screen; show the cursor; end mouse, focus, paste and keyboard reporting; wrap lines.
_RESET = b"\x1b[<u\x1b[?1049l\x1b[?25h\x1b[?1000;1002;1003;1004;1006;1015;1016;2004;2048l\x1b[?7h\x1b[0m"

if sys.platform == "win32":
    import ctypes
    import msvcrt

    def _remember_modes() -> Callable[[], None]:
        kernel = ctypes.windll.kernel32
        modes = [(ctypes.c_void_p(msvcrt.get_osfhandle(descriptor)), ctypes.c_ulong()) for descriptor in (0, 1)]
        modes = [(handle, mode) for handle, mode in modes if kernel.GetConsoleMode(handle, ctypes.byref(mode))]

        def restore() -> None:
            for handle, mode in modes:
                kernel.SetConsoleMode(handle, mode)

        return restore

else:

    def _remember_modes() -> Callable[[], None]:
        try:
            import termios
        except ImportError:
            return lambda: None
        modes = termios.tcgetattr(0)

        def restore() -> None:
            with contextlib.suppress(termios.error):  # The terminal itself may be gone.
                termios.tcsetattr(0, termios.TCSANOW, modes)

        return restore


class Terminal:
    """Remembers the terminal's modes as they are when it is made."""

    def __init__(self) -> None:
        self._restore_modes = _remember_modes()

    def restore(self, display_too: bool) -> None:
        if display_too:
            with contextlib.suppress(OSError):
                os.write(sys.__stdout__.fileno() if sys.__stdout__ else 1, _RESET)
        self._restore_modes()
