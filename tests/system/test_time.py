import random
from types import SimpleNamespace

import pytest

from livecomp.system import time as clocks


@pytest.mark.parametrize("tick", [1e-9, 1 / 64], ids=["fine", "as coarse as on Windows"])
def test_timetags_do_not_jitter_and_follow_a_clock_that_is_reset(monkeypatch, tick):
    chance, true = random.Random(1), SimpleNamespace(now=500.0, difference=1.8e9)

    def read(difference):
        true.now += chance.choice([1e-7] * 9 + [0.003])  # Now and then the process is put aside.
        return true.now + difference

    fake = SimpleNamespace(
        time=lambda: read(true.difference) // tick * tick, get_clock_info=lambda _: SimpleNamespace(resolution=tick)
    )
    monkeypatch.setattr(clocks, "time", fake)
    monkeypatch.setattr(clocks, "now", lambda: read(0))
    wall = clocks.WallClock()
    for true.difference in (1.8e9, 1.8e9 - 3600):
        errors = []
        for _ in range(3000):
            true.now += chance.random()
            errors.append(wall.to_unix(0.0) - true.difference)
        assert max(map(abs, errors[2000:])) < 5e-5
        assert wall.from_unix(wall.to_unix(7.0)) == pytest.approx(7.0, abs=5e-5)
