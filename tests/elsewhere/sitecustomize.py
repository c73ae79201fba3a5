"""Makes this Python look like another system's, in every process that has this folder on its PYTHONPATH.

It takes away what Windows lacks, and gives it Windows' coarse `time.monotonic`. TEST_ELSEWHERE is three words: the one
MIDI system that there seems to be, the one binding of RtMidi that is installed, and the system that it really runs on.
"""

import asyncio
import os
import select
import signal
import socket
import subprocess
import sys
import time

# Textual has a driver for each system, and here it needs Linux's, with what that imports.
_IS_SCREEN = "screen.process" in " ".join(sys.orig_argv)


def _take_away(module, names):
    for name in names.split():
        delattr(module, name)


def _loopback_pair():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return socket.create_connection(listener.getsockname()), listener.accept()[0]


def _popen(self, *args, _real=subprocess.Popen.__init__, **options):
    assert not options.keys() & {"pass_fds", "start_new_session", "preexec_fn", "process_group"}
    _real(self, *args, **options)


def _select(readers, writers, errors, timeout=None, _real=select.select):
    for each in (*readers, *writers):
        socket.socket(fileno=each if isinstance(each, int) else each.fileno()).detach()  # Only sockets will do.
    return _real(readers, writers, errors, timeout)


_take_away(os, "fork nice setsid pwrite pread killpg getuid sched_setscheduler SCHED_FIFO")
_take_away(signal, "SIGHUP alarm setitimer pthread_sigmask" if _IS_SCREEN else "SIGHUP SIGCONT SIGTSTP alarm setitimer")
_take_away(socket, "AF_UNIX")
_take_away(asyncio.SelectorEventLoop, "add_signal_handler")
socket.socketpair, subprocess.Popen.__init__ = _loopback_pair, _popen
time.monotonic = lambda: 1000 + int(time.perf_counter() * 64) / 64
if not _IS_SCREEN:
    sys.modules.update(dict.fromkeys(("termios", "tty", "pty", "fcntl", "resource", "pwd", "grp")))
    select.select = _select

if "midi.host" in " ".join(sys.orig_argv):
    from importlib import import_module

    from livecomp.system import support

    _system, _name, _carrier = os.environ["TEST_ELSEWHERE"].split()
    support.MIDI_SYSTEMS, _binding = (_system,), import_module(_name)
    _api = _binding.get_compiled_api_by_name(_carrier)
    _binding.get_compiled_api_by_name = lambda _: _api
    sys.modules["supriya_midi" if _name == "rtmidi" else "rtmidi"] = None
