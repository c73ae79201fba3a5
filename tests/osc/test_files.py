"""An OSC sender cannot make files without bound."""

from pathlib import Path

import pytest

from livecomp import LivecompError
from livecomp.control.commands import Capture, Record
from livecomp.osc.allowance import FileAllowance
from livecomp.session.drawings import Drawings
from livecomp.storage.files import MAX_NEW_FILES
from tests import rig
from tests.making import Performance


@pytest.mark.slow
def test_scenes_and_takes_end_at_the_limit_and_the_music_goes_on(play, udp):
    player = play("--tempo", 1500, "--midi-out", "none", "--osc-out", udp.port)
    udp.wait("note")
    for number in range(MAX_NEW_FILES + 3):
        udp.send(player.port, "scene/save", f"s{number}")
    rig.wait_for(lambda: "128 scenes, which is the limit" in player.log)
    for number in range(10 * MAX_NEW_FILES):  # Some of these may be taken for echoes.
        udp.send(player.port, "record", number % 2)
        udp.wait("beat")
        if "128 takes, which is the limit" in player.log:
            break
    saved = len(udp.got("scene/saved"))
    udp.send(player.port, "scene/save", "s1")
    rig.wait_for(lambda: len(udp.got("scene/saved")) > saved)
    assert len(list(Path("home/scenes").iterdir())) == len(list(Path().glob("take*.mid"))) == MAX_NEW_FILES


@pytest.mark.parametrize("kind", [Record, Capture])
def test_a_switch_that_is_only_repeated_costs_nothing_but_one_that_waits_its_turn_does(kind):
    allowance = FileAllowance(lambda: [kind(True)])
    for _ in range(2 * MAX_NEW_FILES):
        allowance.spend_on(kind(True))
    for on in (False, True) * MAX_NEW_FILES + (False,):
        allowance.spend_on(kind(on))
    with pytest.raises(LivecompError, match="the limit"):
        allowance.spend_on(kind(True))


def test_drawings_beyond_the_limit_replace_the_latest():
    show = Performance("study", playing=False)
    show.conductor.add_output(Drawings(show.conductor, Path("drawings")))
    for number in range(MAX_NEW_FILES + 9):
        show.do("matrix/source", "preset").do("matrix/cell", 1, 1 + number, 1).wait(1)
    assert len(list(Path("drawings").iterdir())) == MAX_NEW_FILES and len(show.problems) == 1
