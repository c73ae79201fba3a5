"""Plays the installed livecomp as a new user would, and checks what comes out. It runs on every system."""

import socket
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from pythonosc.osc_message import OscMessage

import livecomp

COMMAND = Path(sysconfig.get_path("scripts"), "livecomp")
SCORE = Path(__file__).parent.parent.resolve() / "presets" / "study.txt"
NOTES = 24
# What it should say of the default MIDI output. A Linux machine may have any MIDI system, or none.
ABOUT_MIDI = {"win32": "install loopMIDI", "darwin": "MIDI goes to 'livecomp' (core)"}.get(sys.platform, "MIDI")


def run(folder, *args):
    done = subprocess.run([COMMAND, *map(str, args)], cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    said = done.stdout.decode(errors="replace")
    print(ascii(said).replace(r"\n", "\n"))
    assert done.returncode == 0 and "Traceback" not in said
    return said


with tempfile.TemporaryDirectory() as folder, socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as listener:
    listener.bind(("127.0.0.1", 0))
    listener.settimeout(10)
    run(folder, "ports")
    music = ("--seed", 1, "--notes", NOTES, "--tempo", 400, "--ornaments", 1, "--drum")
    outputs = ("--osc-in", "none", "--osc-out", listener.getsockname()[1], "--sound", "on", "--record", "take.mid")
    assert ABOUT_MIDI in run(folder, "play", SCORE, *music, *outputs)

    heard = []
    while (message := OscMessage(listener.recv(2048))).address != "/livecomp/stop":
        heard += message.params[:1] if message.address == "/livecomp/note" else []
    notes = livecomp.generate(SCORE, seed=1, notes=NOTES)
    assert heard == [note.pitch for note in notes if note.pitch is not None], heard
    assert f"{NOTES} notes" in run(folder, "render", SCORE, "--commands", "take.commands", "-o", "take.wav")
print(f"livecomp plays on {sys.platform}, Python {sys.version.split()[0]}.")
