"""What the tests of the Pd and the SuperCollider examples share."""

import livecomp
from livecomp.preset.store import known_presets
from tests import rig


def streams_to_every_preset(live, udp):
    """While a patch's sequencer runs, change to each shipped preset, and hear the patch's columns played there."""
    for name in known_presets():
        udp.send(live.port, "stop")  # Otherwise a column of the old size might be on its way.
        rig.wait_for(lambda: udp.timed("stop") and udp.timed("stop")[-1][0] > udp.timed("column")[-1][0])
        rig.wait_for(lambda: udp.got("matrix/queued")[-1][0] >= 2)
        known = len(udp.got("matrix/queued"))
        udp.send(live.port, "preset", name)
        rig.wait_for(lambda known=known: [2] in udp.got("matrix/queued")[known:])
        first = len(udp.got("column"))
        udp.send(live.port, "play")
        udp.wait("column", 6)
        columns = [args[1:] for args in udp.got("column")[first:]]
        assert {len(column) for column in columns} == {len(livecomp.load(name).cycles)}
        assert {sum(column) for column in columns} == {1} and len({tuple(column) for column in columns}) > 1
    assert not udp.got("error")
