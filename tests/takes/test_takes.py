import subprocess
import time
from pathlib import Path

import mido
import pytest

import livecomp
from livecomp.engine.setup import opening_events
from livecomp.export.midi_file import PerformanceFile
from livecomp.takes.growing import GrowingMidiFile
from tests import pinned, rig
from tests.making import Performance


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


def test_a_take_that_is_never_closed_has_every_players_track_after_each_write():
    show = Performance("study", scene="court", ensemble="none")
    opening = opening_events(show.view, 0)
    take, whole = GrowingMidiFile(Path("take.mid"), "A title", 0), PerformanceFile("A title")
    known = 0
    for second in range(0, 240, 3):
        show.do("hear", 50 + second % 7, 80 * (second > 8)).do("ensemble", "all" if second > 20 else "none").wait(3)
        events = opening * (not known) + [event for _, event in show.timed[known:]]
        known, until = len(show.timed), show.conductor.position()
        take.write(events, until)
        whole.add(events)
        if second % 15 == 0:
            Path("whole.mid").write_bytes(whole.whole(until))
            assert pinned.contents("take.mid", ["sequencer_specific"]) == pinned.contents("whole.mid")
    assert [track.name for track in mido.MidiFile("take.mid").tracks][-2:] == ["janggu", "heard"]
    take.close()
    assert Path("take.mid").read_bytes() == whole.whole(until)


@pytest.mark.slow
def test_a_killed_take_has_what_was_heard(play, udp):
    player = play("--record", "take.mid", "--tempo", 300, "--osc-out", udp.port, "--midi-out", "none")
    udp.wait("note")
    for pitch in (40, 42, 44, 47):
        udp.send(player.port, "hear", pitch, 80)
        udp.wait("beat")
        udp.send(player.port, "hear", pitch, 0)
    udp.wait("beat", 8)
    player.process.kill()
    player.process.wait()
    assert [note.pitch for note in livecomp.read("take.mid", part="heard").notes if note.pitch] == [40, 42, 44, 47]
