import subprocess
from itertools import pairwise
from statistics import median

import pytest

from tests import barred
from tests.link_scene import in_namespace


@pytest.fixture
def link(needs):
    needs("unshare", "ip")
    pytest.importorskip("aalink")
    if subprocess.run(["unshare", "-rn", "true"], capture_output=True).returncode:
        pytest.skip("this user may not make a network namespace")


@pytest.mark.slow
def test_no_change_of_piece_and_no_odd_gak_skips_a_beat(link):
    barred.preset(barred.MIXED, "odd")
    scene = in_namespace("changes")
    beats = scene["beats"]
    assert [beat[1:] for beat in beats[:19]] == [
        *([1, n] for n in range(1, 7)),
        *([2, n] for n in range(1, 13)),
        [3, 1],
    ]
    for (_, gak, jeonggan), (_, *following) in pairwise(beats):
        assert following[0] == gak + 1 or following == [gak, jeonggan + 1]
    assert round((beats[-1][0] - beats[0][0]) * 4) == len(beats) - 1, scene["log"]


@pytest.mark.slow
def test_two_processes_share_tempo_phase_start_and_stop(link):
    scene = in_namespace(1)
    first, second = scene["beats"]
    assert scene["tempos"] == [[300]]
    assert scene["starts"] == 1  # A third that joined while they were stopped did not start them.
    # Joining moved none of the first one's beats: each is still the nearest beat of its opening grid.
    before = [(when, beat) for when, beat in first if when < scene["changed"]]
    assert all(round((when - first[0][0]) * 4) % 6 + 1 == beat for when, beat in before)
    assert abs(median((when - first[0][0] + 0.125) % 0.25 - 0.125 for when, _ in before[-8:])) < 0.03
    # Stopped in the middle of a gak, both come in again on a gak line.
    assert [next(beat for when, beat in each if when > scene["stopped"]) for each in (first, second)] == [1, 1]
    # A preset in another meter comes in on its own first beat, and Link does not pull it away from there.
    assert [beat for when, beat in first if when > scene["preset"] - 0.05][:13] == [*range(1, 13), 1]
    second = [(when, beat) for when, beat in second if when < scene["preset"] - 0.1]
    together = [(beat, min(first, key=lambda other: abs(other[0] - when)), when) for when, beat in second]
    assert sum(beat == other[1] and abs(other[0] - when) < 0.05 for beat, other, when in together) > 0.7 * len(second)


@pytest.mark.slow
def test_the_session_follows_a_tempo_ramp(link):
    scene = in_namespace("ramp")
    first, second = scene["beats"]
    assert scene["tempos"] == pytest.approx([240, 240], abs=0.5)
    gaps = [after - before for before, after in pairwise(second)]
    assert sum(0.27 < gap < 0.48 for gap in gaps) >= 7 and median(gaps[-5:]) == pytest.approx(0.25, abs=0.01)
    assert median(min(abs(when - other) for other in first) for when in second) < 0.01
