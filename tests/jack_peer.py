"""A JACK client that stands for a synth or a DAW: jack_peer.py NAME [AUDIO_FILE].

It prints "SECONDS HEX FRAME" for each MIDI message that arrives, and "xrun FRAME". It sends each "SECONDS HEX" that
it reads, at that time on the monotonic clock. "connect A B" and "disconnect A B" join and part two ports. After
"echo", it sends back all that arrives. With a file, it records NAME:audio as raw float32, and frames count from
the file's start.
"""

import gc
import queue
import sys
import threading
import time
from collections import deque

import jack

client = jack.Client(sys.argv[1], no_start_server=True, use_exact_name=True)
midi_in, midi_out = client.midi_inports.register("in"), client.midi_outports.register("out")
audio = client.inports.register("audio") if len(sys.argv) > 2 else None
rate, arrived, leaving, sound = client.samplerate, queue.SimpleQueue(), deque(), []
echoing, echoes = threading.Event(), deque()


@client.set_process_callback
def process(frames):
    first, now = client.last_frame_time, time.monotonic() - client.frames_since_cycle_start / rate
    first = len(sound) * frames if audio else first
    for offset, data in midi_in.incoming_midi_events():
        arrived.put(f"{now + offset / rate} {bytes(data).hex()} {first + offset}")
        if echoing.is_set():
            echoes.append(bytes(data))
    midi_out.clear_buffer()
    while echoes:
        midi_out.write_midi_event(0, echoes.popleft())
    offset = 0
    while leaving and leaving[0][0] < now + (frames - 1) / rate:
        when, data = leaving.popleft()
        offset = max(offset, int((when - now) * rate))
        midi_out.write_midi_event(offset, data)
    if audio:
        sound.append(bytes(audio.get_buffer()))


def report():
    while True:
        print(arrived.get(), flush=True)


client.set_xrun_callback(lambda _: arrived.put(f"xrun {client.last_frame_time}"))
gc.disable()
sys.setswitchinterval(0.0002)
threading.Thread(target=report, daemon=True).start()
with client:
    arrived.put("ready")
    for line in sys.stdin:
        first, *rest = line.split()
        if first in ("connect", "disconnect"):
            getattr(client, first)(*rest)
        elif first == "echo":
            echoing.set()
        else:
            leaving.append((float(first), bytes.fromhex(rest[0])))
if audio:
    with open(sys.argv[2], "wb") as file:
        file.writelines(sound)
