"""This process: its signals and its end."""

import contextlib
import faulthandler
import os
import signal
import sys
from collections.abc import Iterator
from typing import NoReturn


def termination_signals() -> list[int]:
    """Return the signals that tell a process to end or that its terminal has closed.

    One that is being ignored, as under nohup, is left out.
    """
    numbers = (getattr(signal, name, None) for name in ("SIGTERM", "SIGHUP", "SIGBREAK"))
    return [number for number in numbers if number and signal.getsignal(number) is not signal.SIG_IGN]


def ignore_interrupt() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def leave_terminal() -> None:
    """Detach this process from the terminal, so that it outlasts Ctrl-C and Ctrl-Z and can end the notes."""
    if new_session := getattr(os, "setsid", None):
        with contextlib.suppress(OSError):
            new_session()


def exit_on_signals() -> None:
    """Turn every request to end into SystemExit, so that `finally` blocks run."""
    for number in (signal.SIGINT, *termination_signals()):
        signal.signal(number, lambda *_: sys.exit())


@contextlib.contextmanager
def cleaning_up_when_terminated() -> Iterator[None]:
    """Within the block, turn a termination signal into SystemExit, so that a half-written file is removed."""
    handlers = {
        number: signal.signal(number, lambda number, _: sys.exit(128 + number)) for number in termination_signals()
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)


def die_after(seconds: float) -> None:
    """End the process after `seconds`, even if it is stuck in a driver: this watchdog needs no interpreter."""
    faulthandler.dump_traceback_later(seconds, file=os.open(os.devnull, os.O_WRONLY), exit=True)


def exit_at_once() -> NoReturn:
    """End the process with no clean-up, which a driver in a bad state could hang or crash."""
    os._exit(0)
