"""Keeping the engine and its helpers on different cores. Only Linux is asked.

Without real-time priority the engine must take turns, and Linux often leaves it waiting behind the voice or the screen
for milliseconds while another core idles. Each side gets half of the cores, so that it can still avoid other programs.
"""

import contextlib
import os
import sys

_ALL_CORES = "LIVECOMP_CORES"  # This environment variable has the cores that the engine could use at first.


def take_the_engines_cores() -> None:
    """Keep this thread to the upper half of its cores."""
    if sys.platform == "linux":
        with contextlib.suppress(OSError):
            cores = sorted(os.sched_getaffinity(0))
            os.environ[_ALL_CORES] = " ".join(map(str, cores))
            os.sched_setaffinity(0, cores[len(cores) // 2 :])


def give_all_cores(process_id: int) -> None:
    """Let a process that has just been started use every core, and not only the engine's, which it has inherited."""
    if sys.platform == "linux" and (cores := os.environ.get(_ALL_CORES)):
        with contextlib.suppress(OSError, ValueError):
            os.sched_setaffinity(process_id, map(int, cores.split()))


def take_the_helpers_cores() -> None:
    """Keep this process to the lower half of its cores. Call it once the process has loaded, which needs them all."""
    if sys.platform == "linux":
        with contextlib.suppress(OSError):
            cores = sorted(os.sched_getaffinity(0))
            for thread in os.listdir("/proc/self/task"):  # Threads that start later take after these.
                os.sched_setaffinity(int(thread), cores[: len(cores) // 2] or cores)
