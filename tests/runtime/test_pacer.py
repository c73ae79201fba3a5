"""A flood of tasks is done in order, and holds no timer up for long."""

import random
from functools import partial

import pytest

from livecomp.runtime.pacer import Pacer
from tests.simulated_clock import SimulatedClock


@pytest.mark.parametrize("seed", range(5))
def test_timers_keep_their_time_and_the_thread_rests_while_a_backlog_is_done(seed):
    chance, clock = random.Random(seed), SimulatedClock()
    pacer = Pacer(clock)
    costs = [chance.uniform(0, 0.0005) for _ in range(400)]
    done, lateness = [], []

    def task(number):
        clock.time += costs[number]
        done.append((number, clock.time))

    for due in (chance.uniform(0, sum(costs)) for _ in range(50)):
        clock.call_at(due, lambda due=due: lateness.append(clock.time - due))
    for number in range(len(costs)):
        pacer.add(partial(task, number))
    clock.run_until(1)
    assert [number for number, _ in done] == list(range(len(costs))) and pacer.waiting == 0
    assert len(lateness) == 50 and max(lateness) < 0.0015
    assert 1.25 < done[-1][1] / sum(costs) < 1.55
