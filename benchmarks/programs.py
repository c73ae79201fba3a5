"""How soon `perform` plays, and how often a rule is in time. `benchmarks.timing` has the onset error."""

import compileall
import itertools
import subprocess
import sys
import threading
import time
from statistics import median

import livecomp
from benchmarks.caller import compute, quick
from benchmarks.common import keeping, report, run_parts, seconds_of, use_jack
from tests import rig

_SCRIPT = """
import time; called = time.monotonic()
import livecomp
with livecomp.perform(osc_in="none", osc_out={port}, generator={generator}) as show:
    next(show.notes()); print(called)
"""


def first_note(generator):
    with keeping() as keep:
        udp = keep(rig.Udp())
        code = _SCRIPT.format(port=udp.port, generator=generator)
        called = float(subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout)
        return rig.wait_for(lambda: udp.timed("note"))[0][0] - called


def start():
    compileall.compile_dir(rig.ROOT / "livecomp", quiet=1)  # as installing it does
    file = repr(f"{rig.ROOT}/examples/1_rule.py:pick")
    with keeping() as keep:
        use_jack(keep(rig.Jack(real_time=True)))
        for what, generator in (("", None), (", with a function", "lambda choice: 0"), (", with a file", file)):
            seconds = median(first_note(generator) for _ in range(11))
            report(f"From `import livecomp` to perform's first note{what}", seconds, "s", 0.5)


def answers():
    options = {"generator": quick, "seed": 1, "notes": 600, "tempo": 1000, "ensemble": "all"}
    expected = livecomp.generate(**options)
    for threads in (0, 1):
        done = threading.Event()
        for _ in range(threads):
            threading.Thread(target=compute, args=[done.is_set]).start()
        with livecomp.perform(midi_out="none", osc_in="none", sound="off", **options) as show:
            waits = [seconds_of(lambda: show.send("/velocity", 90)) for _ in range(50)]
            played = list(show.notes())
        done.set()
        wrong = sum(a is None or b is None or a.node != b.node for a, b in itertools.zip_longest(played, expected))
        report(f"Of 600 notes, not the rule's, with {threads} threads computing", wrong, "")
        report("`send` returns after, median", median(waits) * 1000, "ms")
        time.sleep(0.1)


if __name__ == "__main__":
    run_parts(start=start, answers=answers)
