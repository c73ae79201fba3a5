"""What the benchmarks share."""

import contextlib
import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

os.environ["LIVECOMP_HOME"] = (_home := tempfile.TemporaryDirectory()).name
os.environ["JACK_DEFAULT_SERVER"] = "livecomp-benchmark-none"
os.environ["JACK_NO_START_SERVER"] = "1"


def report(what, value, unit, at_most=None, at_least=None):
    verdict = ""
    if at_most is not None or at_least is not None:
        met = value <= at_most if at_most is not None else value >= at_least
        target = f"≤ {at_most:g}" if at_most is not None else f"≥ {at_least:g}"
        verdict = f"target {target}: {'met' if met else 'MISSED'}"
    print(f"{what:<62}{value:>10.4g} {unit:<10}{verdict}", flush=True)


def report_the_hosts_share():
    """Since the last call of `psutil.cpu_times_percent`. No program on the machine can be on time while it is taken."""
    report("CPU time that a virtual machine's host took", getattr(psutil.cpu_times_percent(), "steal", 0), "%")


def run_parts(**parts):
    """Run the parts that the command line names, or else all of them, in a folder that is then removed."""
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for part in sys.argv[1:] or parts:
            parts[part]()


def all_layers():
    """Return the flags with which all eight layers of the default preset sound throughout."""
    matrix = Path(_home.name, "full.csv")
    matrix.write_text((",".join("1" * 439) + "\n") * 8)
    return ["--layers", 1, "--matrix", matrix]


def seconds_of(work):
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def errors_ms(times, ideal):
    """How far each time lies from the ideal grid. A listener cannot know the grid's phase, so the median is it."""
    offsets = np.array(times) - np.array(ideal)
    return np.abs(offsets - np.median(offsets)) * 1000


def cpu_percent(processes, wait):
    """Of one core, for each process, over the time that `wait` takes."""
    began, before = time.monotonic(), [sum(process.cpu_times()[:2]) for process in processes]
    wait()
    spent = [sum(process.cpu_times()[:2]) - start for process, start in zip(processes, before, strict=True)]
    return [100 * seconds / (time.monotonic() - began) for seconds in spent]


def engine_of(player):
    return psutil.Process(player.process.pid)


@contextlib.contextmanager
def keeping():
    """Gives a function whose arguments are closed at the end."""
    with contextlib.ExitStack() as stack:
        yield lambda thing: stack.enter_context(contextlib.closing(thing))


def use_jack(server):
    os.environ["JACK_DEFAULT_SERVER"] = server.name
    return server
