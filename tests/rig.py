"""Real counterparts for tests and benchmarks: a JACK server and client, a UDP socket, livecomp's own process."""

import contextlib
import fcntl
import os
import pty
import socket
import struct
import subprocess
import sys
import tempfile
import termios
import threading
import time
from itertools import accumulate
from pathlib import Path

import mido
import psutil
from pythonosc.osc_message import OscMessage
from pythonosc.osc_message_builder import build_msg

ROOT = Path(__file__).parent.parent
DATA = ROOT.parent / "shared" / "data"
LIVECOMP = [sys.executable, "-m", "livecomp"]
IS_EMULATED = "TEST_IS_EMULATED" in os.environ  # and so some thirty times slower
PATIENCE = 120 if IS_EMULATED else 30  # seconds
_SO_TIMESTAMPNS = 35


def score(title, folder="jeongganbo"):
    return next((DATA / folder).glob(f"{title}_*"))


def wait_for(condition, seconds=PATIENCE):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.2 if IS_EMULATED else 0.01)
    return result


def as_elsewhere(monkeypatch, system, binding, carrier):
    """Processes started from now on look like Windows' or macOS's. See tests/elsewhere."""
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(ROOT / "tests/elsewhere"), str(ROOT)]))
    monkeypatch.setenv("TEST_ELSEWHERE", f"{system} {binding} {carrier}")


def free_port(kind=socket.SOCK_DGRAM):
    with socket.socket(socket.AF_INET, kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def run(*args, **options):
    return subprocess.run([*LIVECOMP, *map(str, args)], capture_output=True, text=True, timeout=200, **options)


def refusal(*args, **options):
    """The message of a command that must fail with just that."""
    result = run(*args, **options)
    assert result.returncode != 0
    assert "Traceback" not in result.stderr
    assert result.stderr.count("Error:") == 1, result.stderr
    return result.stderr


def track_messages(path):
    """Return, for each track, the tick and bytes of each channel message, as mido reads them."""
    return [
        [
            (tick, bytes(message.bytes()))
            for tick, message in zip(accumulate(message.time for message in track), track, strict=True)
            if not message.is_meta
        ]
        for track in mido.MidiFile(path, charset="utf-8").tracks
    ]


def file_messages(path):
    """Return those of all tracks together, in order of time."""
    return sorted((timed for track in track_messages(path) for timed in track), key=lambda timed: timed[0])


def from_rest(messages):
    """Return a file's messages as a port gets them, with each channel's swell and bend first put at rest."""
    completed, used = [], set()
    for data in messages:
        kind, channel = data[0] & 0xF0, data[0] & 15
        if (kind in (0x90, 0xE0) or (kind, data[1]) == (0xB0, 11)) and channel not in used:
            used.add(channel)
            completed += bytes([0xB0 | channel, 11, 127]), bytes([0xE0 | channel, 0, 64])
        completed.append(data)
    return completed


def note_ons(messages):
    return [data for data in messages if data[0] & 0xF0 == 0x90]


def left_sounding(messages, strict=True):
    """The keys that are down and the bends and swells that are not at rest. Strictly, each note-on has one note-off."""
    down, wheels = set(), {}
    for data in messages:
        kind, key = data[0] & 0xF0, (data[0] & 15, *data[1:2])
        if kind in (0x80, 0x90):
            assert not strict or (key in down) == (kind == 0x80), f"unpaired {data.hex()}"
            down = down | {key} if kind == 0x90 else down - {key}
        elif kind == 0xE0:
            wheels[data[0]] = data[1:] != b"\0\x40"
        elif kind == 0xB0 and data[1] == 11:
            wheels[data[0]] = data[2] != 127
    return down | {status for status, is_moved in wheels.items() if is_moved}


class Udp:
    """Keeps each packet with the kernel's time of arrival, on the monotonic clock."""

    def __init__(self):
        self.socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 22)
        if sys.platform == "linux":
            self.socket.setsockopt(socket.SOL_SOCKET, _SO_TIMESTAMPNS, 1)
        self.socket.bind(("127.0.0.1", 0))
        self.socket.settimeout(0.1)
        self.port, self.packets, self._parsed = self.socket.getsockname()[1], [], []
        self.sources = set()
        self._wall = time.time_ns() - time.monotonic_ns()
        self._open, self._thread = True, threading.Thread(target=self._listen, daemon=True)
        self._thread.start()

    def _listen(self):
        while self._open:
            with contextlib.suppress(TimeoutError):
                packet, extra, _, source = self.socket.recvmsg(65536, 64)
                self.sources.add(source)
                seconds, nanoseconds = struct.unpack("ll", extra[0][2]) if extra else (0, time.time_ns())
                self.packets.append(((seconds * 10**9 + nanoseconds - self._wall) / 1e9, packet))

    def timed(self, name):
        """A message in a bundle has its timetag's time."""
        for when, packet in self.packets[len(self._parsed) :]:
            if packet.startswith(b"#bundle"):
                nanoseconds = (int.from_bytes(packet[8:16]) * 10**9 >> 32) - 2_208_988_800 * 10**9
                when, packet = (nanoseconds - self._wall) / 1e9, packet[20:]
            self._parsed.append((when, OscMessage(packet)))
        return [(when, message.params) for when, message in self._parsed if message.address == f"/livecomp/{name}"]

    def got(self, name):
        return [args for _, args in self.timed(name)]

    def wait(self, name, count=1):
        """Until `count` more have come."""
        wanted = len(self.got(name)) + count
        wait_for(lambda: len(self.got(name)) >= wanted)

    def send(self, port, name, *args):
        self.socket.sendto(message(name, *args), ("127.0.0.1", port))

    def close(self):
        self._open = False
        self._thread.join()
        self.socket.close()


def message(name, *args):
    return build_msg(f"/livecomp/{name}", list(args)).dgram


def bundle(when, *elements):
    tag = 1 if when is None else int((when + 2_208_988_800) * 2**32)
    return b"#bundle\0" + tag.to_bytes(8) + b"".join(len(element).to_bytes(4) + element for element in elements)


class Player:
    """`livecomp play` in a process of its own, listening on a free port. `terminal` is (columns, lines)."""

    def __init__(self, *args, terminal=None, before=(), program=LIVECOMP):
        self.port = free_port()
        command = [*before, *program, "play", "--osc-in", str(self.port), *map(str, args)]
        self.shown, self._helpers = bytearray(), set()
        if terminal:
            self.process, self.master, self.slave = on_terminal(command, terminal, self.shown)
        else:
            self._log = tempfile.TemporaryFile()  # noqa: SIM115
            self.process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=self._log, stderr=self._log)

    @property
    def log(self):
        return os.pread(self._log.fileno(), 1 << 26, 0).decode()

    def helpers(self, module=""):
        found = psutil.Process(self.process.pid).children(recursive=True)
        self._helpers.update(found)
        named = []
        for helper in found:
            with contextlib.suppress(psutil.Error):
                named += [helper] if module in " ".join(helper.cmdline()) else []
        return named

    def close(self):
        with contextlib.suppress(psutil.Error):
            self.helpers()
        self.process.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(10)
        self.process.kill()
        self.process.wait()
        for helper in self._helpers:
            with contextlib.suppress(psutil.Error):
                helper.kill()


def on_terminal(command, size, shown):
    """Run with a pseudo-terminal as the controlling one. The end of what it shows collects in `shown`."""
    master, slave = pty.openpty()
    fcntl.ioctl(slave, termios.TIOCSWINSZ, struct.pack("HHHH", size[1], size[0], 0, 0))
    process = subprocess.Popen(
        command,
        stdin=slave,
        stdout=slave,
        stderr=slave,
        env={**os.environ, "TERM": "xterm-256color", "COLORTERM": "truecolor"},
        start_new_session=True,
        preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0),
    )

    def drain():
        with contextlib.suppress(OSError):
            while data := os.read(master, 1 << 16):
                shown.extend(data)
                del shown[: -(1 << 20)]

    threading.Thread(target=drain, daemon=True).start()
    return process, master, slave


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class Jack:
    """A server with the dummy driver. It waits up to 2 s for its clients, so a busy machine loses no MIDI."""

    RATE = 48_000

    def __init__(self, period=256, real_time=False, waits=True):
        self.name, self.period = f"livecomp-test-{os.getpid()}", period
        self._mode = ["--realtime"] if real_time else ["--no-realtime", *(["--sync", "--timeout", "200"] * waits)]
        self.start()

    def start(self):
        self.process = subprocess.Popen(
            ["jackd", "--name", self.name, *self._mode, "-d", "dummy", "-r", str(self.RATE), "-p", str(self.period)],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "JACK_NO_AUDIO_RESERVATION": "1"},
        )
        subprocess.run(["jack_wait", "-s", self.name, "-w", "-t", "20"], check=True, capture_output=True)

    def close(self):
        self.process.terminate()
        try:
            self.process.wait(5)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()


class Peer:
    """Another program on JACK or ALSA, with the MIDI ports NAME:in and NAME:out. See jack_peer.py."""

    def __init__(self, name="synth", audio=None, system="jack", before=()):
        self.system, self._ready = system, False
        self.timed, self.frames, self.xruns = [], [], []  # on JACK, the frame of each message and of each xrun
        self.process = subprocess.Popen(
            [*before, sys.executable, Path(__file__).with_name(f"{system}_peer.py"), name, *([audio] if audio else [])],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
        )
        threading.Thread(target=self._listen, daemon=True).start()
        wait_for(lambda: self._ready)

    def _listen(self):
        for line in self.process.stdout:
            match line.split():
                case ["xrun", frame]:
                    self.xruns.append(int(frame))
                case [when, data, *frame]:
                    self.frames += map(int, frame)
                    self.timed.append((float(when), bytes.fromhex(data)))
            self._ready = True

    @property
    def messages(self):
        return [data for _, data in self.timed]

    def wait(self, notes=1):
        wanted = len(note_ons(self.messages)) + notes
        wait_for(lambda: len(note_ons(self.messages)) >= wanted)

    def send(self, data, when=0.0):
        print(when, bytes(data).hex(), file=self.process.stdin, flush=True)

    def echo(self):
        print("echo", file=self.process.stdin, flush=True)

    def got(self, key):
        return any(data[1] == key for data in note_ons(self.messages))

    def connect(self, source, target, undo=False):
        print("disconnect" if undo else "connect", source, target, file=self.process.stdin, flush=True)

    def close(self):
        with contextlib.suppress(OSError):
            self.process.stdin.close()
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(5)
        self.process.kill()
        self.process.wait()
