"""This process: its priority, its signals and its end."""

import os
import signal
import sys
from typing import NoReturn


def ask_for_real_time(priority: int) -> bool:
    """For this thread alone. Linux grants it to users who may run JACK in real time; others do without."""
    if sys.platform != "linux":
        return False
    try:
        os.sched_setscheduler(0, os.SCHED_FIFO | os.SCHED_RESET_ON_FORK, os.sched_param(priority))
    except OSError:
        return False
    return True


def lower_priority() -> None:
    os.nice(10)


def ignore_interrupt() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def exit_on_signals() -> None:
    """Turn every request to end into SystemExit, so that `finally` blocks run."""
    for number in (signal.SIGTERM, signal.SIGHUP, signal.SIGINT):
        signal.signal(number, lambda *_: sys.exit())


def die_after(seconds: int) -> None:
    """End the process then, even if it is stuck inside a driver."""
    signal.alarm(seconds)


def exit_at_once() -> NoReturn:
    """With no clean-up, which a driver in a bad state could hang or crash."""
    os._exit(0)
