import subprocess
import time
from pathlib import Path

import mido
import pytest

import livecomp
from tests import rig


def pitches(path):
    return [data[1] for data in rig.note_ons(data for _, data in rig.file_messages(path))]


@pytest.mark.slow
def test_a_take_survives_a_kill_replays_and_overwrites_nothing(play, udp):
    Path("take.mid").write_text("an earlier take")
    player = play("--record", "take.mid", "--tempo", 600, "--osc-out", udp.port, "--midi-out", "none")
    for name, *args in (("tempo", 450), ("hold", 1, 1), ("preset", "taryong"), ("generator", "a")):
        udp.wait("note", 6)
        udp.send(player.port, name, *args)
    udp.wait("note", 12)
    killed = time.monotonic()
    player.process.kill()
    player.process.wait()
    heard, recorded = [args[0] for args in udp.got("note")], pitches("take-2.mid")
    assert recorded == heard[: len(recorded)]
    assert len(recorded) >= sum(when < killed - 1 for when, _ in udp.timed("note"))
    assert not rig.left_sounding(data for _, data in rig.file_messages("take-2.mid"))
    tempos = [round(mido.tempo2bpm(m.tempo)) for m in mido.MidiFile("take-2.mid") if m.type == "set_tempo"]
    assert tempos == [600, 450]
    assert rig.run("render", "--commands", "take-2.commands", "-o", "again.mid").returncode == 0
    assert pitches("again.mid") == recorded
    assert Path("take.mid").read_text() == "an earlier take"


@pytest.mark.slow
def test_a_full_disk_ends_the_take_and_not_the_music(needs, play, udp):
    needs("unshare")
    Path("disk").mkdir()
    if subprocess.run(["unshare", "-rm", "mount", "-t", "tmpfs", "none", "disk"], capture_output=True).returncode:
        pytest.skip("this user may not mount a small disk in a namespace")
    script = 'mount -t tmpfs -o size=8k none disk && exec "$@"'
    args = ["--record", "disk/take.mid", "--tempo", 3000, "--drum", "--osc-out", udp.port, "--midi-out", "none"]
    player = play(*args, before=["unshare", "-rm", "sh", "-c", script, "sh"])
    rig.wait_for(lambda: "No space left on device. The take ends here" in player.log, 60)
    udp.wait("note", 20)
    disk = Path(f"/proc/{player.process.pid}/cwd/disk")
    assert len(pitches(disk / "take.mid")) > 100
    assert not rig.left_sounding(data for _, data in rig.file_messages(disk / "take.mid"))
    assert len(livecomp.generate(commands=disk / "take.commands")) > 50
