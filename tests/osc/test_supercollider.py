import os
import re
import subprocess
from pathlib import Path

import psutil
import pytest

import livecomp
from tests import rig
from tests.osc.streaming import streams_to_every_preset


@pytest.mark.slow
def test_sclang_runs_the_shipped_example_and_its_server_sounds(needs, jack, play, udp, tmp_path):
    needs("sclang", "scsynth")
    player = play("--osc-out", udp.port, "--midi-out", "none", "--osc-ahead", 200, "--tempo", 300, "--seed", 1)
    udp.wait("note")
    # Stands for the user: it loads the example, listens to the server's output, and then sends a command.
    Path("user.scd").write_text(f"""
        Server.default = s = Server(\\test, NetAddr("127.0.0.1", {rig.free_port()}));
        s.options.zeroConf = false;
        ~livecompPort = {player.port};
        "{rig.ROOT / "examples/livecomp.scd"}".load;
        s.doWhenBooted {{
            {{ SendTrig.kr(Amplitude.kr(InFeedback.ar(0)) > 0.05) }}.play;
            OSCFunc({{ ~tell.("cycle", 3, 0); ~stream.(true) }}, "/tr").oneShot;
        }};
    """)
    no_screen = {"QT_QPA_PLATFORM": "offscreen", "HOME": str(tmp_path), "XDG_RUNTIME_DIR": str(tmp_path)}
    if os.geteuid() == 0:  # sclang embeds a browser for its help, which does not start as root otherwise.
        no_screen["QTWEBENGINE_DISABLE_SANDBOX"] = "1"
    command = ["sclang", "-u", str(rig.free_port()), "user.scd"]
    with Path("sclang.log").open("w") as file:
        sclang = psutil.Popen(command, env=os.environ | no_screen, stdin=subprocess.DEVNULL, stdout=file, stderr=file)
    try:
        rig.wait_for(lambda: udp.got("cycle") or "ERROR" in Path("sclang.log").read_text())
        rig.wait_for(lambda: Path("sclang.log").read_text().count("ms early") > 5)
        streams_to_every_preset(player, udp)
    finally:
        for process in (*sclang.children(recursive=True), sclang):
            process.terminate()
        sclang.wait()
        print(log := Path("sclang.log").read_text())
    # The first change of preset has cleared the mute.
    assert "ERROR" not in log and "FAILURE" not in log, log
    assert udp.got("cycle") == [[3, 0], [3, 1]] and "preset 4 of 7: suyeonjang" in log
    sums = re.search(r"so many columns: \[(.*)\]", log)[1]
    assert [int(count) for count in sums.split(",")] == livecomp.load().matrix.array().sum(axis=1).tolist()
    notes = [tuple(map(int, found)) for found in re.findall(r"column (\d+): pitch (\d+), (-?\d+) ms early", log)]
    assert len(notes) > 3 and {note[:2] for note in notes} <= {(args[3], args[0]) for args in udp.got("note")}
    assert all(0 < early <= 201 for *_, early in notes)
