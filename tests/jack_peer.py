"""A JACK client that stands for a synth or a DAW: jack_peer.py NAME [AUDIO_FILE].

It prints "SECONDS HEX" for each MIDI message that arrives, and sends each such line that it reads, at that time
on the monotonic clock. "connect A B" joins two ports. With a file, it records NAME:audio as raw float32.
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


@client.set_process_callback
def process(frames):
    now = time.monotonic()
    for offset, data in midi_in.incoming_midi_events():
        arrived.put(f"{now + offset / rate} {bytes(data).hex()}")
    midi_out.clear_buffer()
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


client.set_xrun_callback(lambda _: arrived.put("xrun"))
gc.disable()
sys.setswitchinterval(0.0002)
threading.Thread(target=report, daemon=True).start()
with client:
    arrived.put("ready")
    for line in sys.stdin:
        first, *rest = line.split()
        if first == "connect":
            client.connect(*rest)
        else:
            leaving.append((float(first), bytes.fromhex(rest[0])))
if audio:
    with open(sys.argv[2], "wb") as file:
        file.writelines(sound)
