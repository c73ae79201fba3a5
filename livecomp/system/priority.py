"""Asking the scheduler for punctuality. Each system has its own way, and livecomp plays on if it says no."""

import contextlib
import os
import struct
import sys

if sys.platform == "win32":
    import ctypes

    # These two are Windows' pseudo handles.
    _THIS_PROCESS = ctypes.c_void_p(-1)
    _THIS_THREAD = ctypes.c_void_p(-2)

    _THREAD_PRIORITY_TIME_CRITICAL = 15
    _BELOW_NORMAL_PRIORITY_CLASS = 0x4000
    _POWER_THROTTLING = 4
    _EXECUTION_SPEED = 0x1
    _IGNORE_TIMER_RESOLUTION = 0x4

    def _real_time(priority: int) -> bool:
        return bool(ctypes.windll.kernel32.SetThreadPriority(_THIS_THREAD, _THREAD_PRIORITY_TIME_CRITICAL))

    def _lower() -> None:
        ctypes.windll.kernel32.SetPriorityClass(_THIS_PROCESS, _BELOW_NORMAL_PRIORITY_CLASS)

    def _fine_timers() -> None:
        ctypes.windll.winmm.timeBeginPeriod(1)
        # Windows 11 would undo that for a process with no visible window, unless power throttling is turned off. The
        # structure's fields are its version, the kinds of throttling to set, and which of those are on.
        state = (ctypes.c_ulong * 3)(1, _EXECUTION_SPEED | _IGNORE_TIMER_RESOLUTION, 0)
        ctypes.windll.kernel32.SetProcessInformation(_THIS_PROCESS, _POWER_THROTTLING, state, ctypes.sizeof(state))

else:
    if sys.platform == "darwin":
        import ctypes

        _THREAD_TIME_CONSTRAINT_POLICY = 2
        _WORK_NANOSECONDS = 4_000_000  # The engine spins for up to 3 ms.
        _DEADLINE_NANOSECONDS = 5_000_000

        def _real_time(priority: int) -> bool:
            """Ask for the time-constraint policy, without which macOS runs timers several milliseconds late."""
            mach = ctypes.CDLL("/usr/lib/libSystem.B.dylib")
            timebase = (ctypes.c_uint32 * 2)()
            mach.mach_timebase_info(timebase)
            work, deadline = (time * timebase[1] // timebase[0] for time in (_WORK_NANOSECONDS, _DEADLINE_NANOSECONDS))
            policy = (ctypes.c_uint32 * 4)(0, work, deadline, 1)  # no fixed period; may be preempted
            return not mach.thread_policy_set(mach.mach_thread_self(), _THREAD_TIME_CONSTRAINT_POLICY, policy, 4)

    else:

        def _real_time(priority: int) -> bool:
            """Ask for FIFO scheduling, which Linux grants to users who may run JACK in real time."""
            os.sched_setscheduler(0, os.SCHED_FIFO | os.SCHED_RESET_ON_FORK, os.sched_param(priority))
            return True

    def _lower() -> None:
        os.nice(10)

    def _fine_timers() -> None:
        """Do nothing, as timers are fine enough already outside Windows."""


# What a call raises if the system refuses it, or is of a version that lacks it.
_REFUSALS = (OSError, AttributeError)
_SCHED_SETATTR = {"x86_64": 314, "aarch64": 274}  # the number of Linux's call, which Python does not offer
_TURN_NANOSECONDS = 1_000_000


def ask_for_real_time(priority: int) -> bool:
    """Ask for real-time scheduling of this thread, and return whether it was granted. Only Linux uses `priority`."""
    try:
        return _real_time(priority)
    except _REFUSALS:
        return False


def ask_for_short_turns() -> None:
    """Ask Linux for turns of 1 ms on a core, which are shorter than usual. That needs no privilege.

    From kernel 6.12 on, this thread then runs as soon as it wakes, and other ordinary ones wait until its turn is over.
    """
    if sys.platform == "linux" and (call := _SCHED_SETATTR.get(os.uname().machine)):
        import ctypes

        with contextlib.suppress(*_REFUSALS):
            if os.sched_getscheduler(0) == os.SCHED_OTHER:
                # The fields are the size, the policy, "not for children", nice, priority, the turn, and two unused.
                wish = struct.pack("IIQiIQQQ", 48, os.SCHED_OTHER, 1, os.nice(0), 0, _TURN_NANOSECONDS, 0, 0)
                ctypes.CDLL(None).syscall(call, 0, wish, 0)


def ask_for_fine_timers() -> None:
    """Ask that a wait end within a millisecond or so of its time. On Windows it could otherwise be 16 ms late."""
    with contextlib.suppress(*_REFUSALS):
        _fine_timers()


def lower_priority() -> None:
    with contextlib.suppress(*_REFUSALS):
        _lower()


def switch_threads_quickly() -> None:
    """Make Python switch threads often, so that one that is loading something soon yields to one that keeps time."""
    sys.setswitchinterval(0.0002)
