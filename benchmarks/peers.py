"""Other ways to keep time in Python: peers.py isobar|scamp|asyncio PORT NOTES_A_SECOND [draw].

Each sends the same ready-made OSC packet over UDP, and a note to JACK's `synth:in`. With `draw` it also redraws a
coloured matrix with Rich thirty times a second, in its own process, which is how their users add a display.
"""

import asyncio
import signal
import socket
import sys
import time

import rtmidi
from pythonosc.osc_message_builder import build_msg
from rich.live import Live
from rich.table import Table
from rich.text import Text

kind, port, rate = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
udp, packet = socket.socket(socket.AF_INET, socket.SOCK_DGRAM), build_msg("/livecomp/note", [60, 90, 40.0, 1, 1]).dgram
midi = rtmidi.MidiOut(rtmidi.API_UNIX_JACK, "peer")
midi.open_port(midi.get_ports().index("synth:in"))
played = 0


def note():
    global played
    udp.sendto(packet, ("127.0.0.1", port))
    midi.send_message([0x80, 60, 0])
    midi.send_message([0x90, 60, 90])
    played += 1


def picture():
    table = Table("cycle", "overlap", "notes")
    for row in range(8):
        cells = Text()
        for column in range(played, played + 80):
            cells.append("█" if (column // 5 * 7 + row * 3) % 5 == 0 else "·", f"color({row + 9})")
        table.add_row(str(row + 1), cells, "Eb4 F4 Ab4")
    return table


def with_isobar():
    import isobar

    timeline = isobar.Timeline(tempo=rate * 60 / 4, output_device=isobar.io.DummyOutputDevice())
    timeline.schedule({"action": note, "duration": 0.25})
    timeline.run()


def with_scamp():
    import clockblocks

    clock = clockblocks.Clock(initial_tempo=rate * 60)
    while True:
        note()
        clock.wait(1)


async def with_asyncio():
    start = time.monotonic()
    while True:
        await asyncio.sleep(start + (played + 1) / rate - time.monotonic())
        note()


signal.signal(signal.SIGTERM, lambda *_: sys.exit())
if "draw" in sys.argv:
    Live(get_renderable=picture, refresh_per_second=30, screen=True).start()
try:
    {"isobar": with_isobar, "scamp": with_scamp, "asyncio": lambda: asyncio.run(with_asyncio())}[kind]()
finally:
    midi.delete()
