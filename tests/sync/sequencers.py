"""Real programs that lead JACK transport with no window, and a client that writes down where the song is."""

import contextlib
import os
import re
import signal
import subprocess
import time
from pathlib import Path

import numpy as np

from tests import rig

_HYDROGEN = Path("/usr/share/hydrogen/data")
_ARDOUR_CONFIG = """<Ardour><TransportMasters current="JACK Transport">
<TransportMaster type="JACK" name="JACK Transport" removeable="0"/></TransportMasters></Ardour>"""
# Ardour refuses its own loop under JACK transport. So this goes back at the end of each lap, as a looping program does.
_ARDOUR_LAPS = """
AudioEngine:set_backend("JACK", "", "")
AudioEngine:start()
local session = create_session("song", "song", 48000)
session:cfg():set_external_sync(true)
local by_hand = ARDOUR.TransportRequestSource.TRS_UI
ARDOUR.LuaAPI.usleep(1000000)
session:request_roll(by_hand)
for lap = 1, LAPS do
  while session:transport_sample() < 192000 - 512 do ARDOUR.LuaAPI.usleep(1000) end
  session:request_locate(96000, false, ARDOUR.LocateTransportDisposition.MustRoll, by_hand)
  ARDOUR.LuaAPI.usleep(500000)
end
ARDOUR.LuaAPI.usleep(1250000)
session:request_stop(false, false, by_hand)
ARDOUR.LuaAPI.usleep(500000)
"""


class _Program:
    def __init__(self, *command):
        silent = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        self.process = subprocess.Popen(command, env={**os.environ, "HOME": os.getcwd()}, **silent)

    def close(self):
        self.process.send_signal(signal.SIGINT)  # A JACK server waits long for a client that was killed.
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(5)
        self.process.kill()
        self.process.wait()


def ardour(laps):
    """It plays two bars of 4/4 at 120, and the second again so many times. Then it stops, and quits."""
    Path(".config/ardour7").mkdir(parents=True, exist_ok=True)
    Path(".config/ardour7/config").write_text(_ARDOUR_CONFIG)
    Path("laps.lua").write_text(_ARDOUR_LAPS.replace("LAPS", str(laps)))
    return _Program("ardour7-lua", "laps.lua")


def hydrogen(tempo):
    """Once the transport rolls, it loops two bars of 4/4. The frames run on, and only its count goes back."""
    settings = (_HYDROGEN / "hydrogen.default.conf").read_text()
    for old, new in (("timebase_enabled>false", "timebase_enabled>true"), ("NO_JACK_TIME", "USE_JACK_TIME")):
        settings = settings.replace(old, new)
    Path(".hydrogen").mkdir(exist_ok=True)
    Path(".hydrogen/hydrogen.conf").write_text(settings.replace("<driverName>ALSA", "<driverName>JACK-MIDI"))
    song = (_HYDROGEN / "demo_songs/GM_kit_demo1.h2song").read_text()
    song = re.sub(r"(?s)(?<=<patternSequence>)\s*(<group>.*?</group>).*(?=</patternSequence>)", r"\1\1", song)
    song = re.sub("<bpm>[^<]*", f"<bpm>{tempo}", song.replace("<loopEnabled>false", "<loopEnabled>true"))
    Path("loop.h2song").write_text(song)
    return _Program("h2cli", "-d", "jack", "-s", "loop.h2song")


class Witness:
    """Keeps the server's frame and the song's for each cycle in which the transport rolls."""

    def __init__(self):
        import jack

        self.client = jack.Client("witness", no_start_server=True)
        self.cycles = []
        self.client.set_process_callback(self._look)
        self.client.activate()

    def _look(self, _):
        state, position = self.client.transport_query_struct()
        if state == 1:
            self.cycles.append((self.client.last_frame_time, position.frame))

    @property
    def is_counted(self):
        return "bar" in self.client.transport_query()[1]

    def roll(self, seconds):
        self.client.transport_start()
        rig.wait_for(lambda: self.cycles and self.cycles[-1][1] >= seconds * rig.Jack.RATE, seconds + rig.PATIENCE)
        self.client.transport_stop()
        time.sleep(0.3)

    def beats(self, tempo):
        """Return the server's frame for each beat that the song played, and that beat's number by the song's frame."""
        beat = 60 * rig.Jack.RATE / tempo
        period = self.client.blocksize
        found = []
        for server, song in self.cycles:
            number = int(np.ceil(song / beat))
            if number * beat < song + period:
                frame = server + number * beat - song
                if found and frame - found[-1][0] < beat / 4:  # The song had run over its loop's end.
                    found.pop()
                found.append((frame, number))
        return found

    def close(self):
        self.client.close()


def clicking(play, udp, *more):
    """Start livecomp under JACK transport, with a drum stroke on each beat of a gak of four."""
    pattern = ("--drum", "--drum-pattern", "deong | gung | gung | gung")
    player = play("four.abc", "--sync", "jack", "--midi-out", "synth", "--osc-out", udp.port, *pattern, *more)
    rig.wait_for(lambda: "Following JACK transport" in player.log)
    return player


def write_a_tune_in_four():
    Path("four.abc").write_text("X:1\nM:4/4\nL:1/4\nK:C\nC D E G | A G E D | C2 E G | A2 G2 | C D E G | A G D2 |\n")


def strokes(synth):
    """Return the frame of each drum stroke that has reached the synth."""
    return sorted({frame for frame, data in zip(synth.frames, synth.messages, strict=False) if data[0] == 0x99})
