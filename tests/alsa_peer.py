"""An ALSA client that stands for a synth or a DAW: alsa_peer.py NAME. It talks as jack_peer.py does.

"restart" makes its input port anew, and is reported as a System Reset.
"""

import contextlib
import sys
import threading
import time

import alsa_midi

client = alsa_midi.SequencerClient(sys.argv[1])
midi_in = client.create_port("in", alsa_midi.WRITE_PORT)
midi_out = client.create_port("out", alsa_midi.READ_PORT)
# One that is to be frozen soon overflows. The others never do, however slow the machine.
alsa_midi.alsa.snd_seq_set_client_pool_input(client.handle, 60 if sys.argv[1] == "frozen" else 2000)


def report():
    while True:
        with contextlib.suppress(alsa_midi.ALSAError):
            if isinstance(event := client.event_input(prefer_bytes=True), alsa_midi.MidiBytesEvent):
                print(f"{time.monotonic()} {event.midi_bytes.hex()}\n", end="", flush=True)


def port(name):
    return next(found for found in client.list_ports() if f"{found.client_name}:{found.name}" == name)


print("ready", flush=True)
threading.Thread(target=report, daemon=True).start()
for line in sys.stdin:
    first, *rest = line.split()
    if first in ("connect", "disconnect"):
        (client.subscribe_port if first == "connect" else client.unsubscribe_port)(*map(port, rest))
    elif first == "restart":
        midi_in.close()
        midi_in = client.create_port("in", alsa_midi.WRITE_PORT)
        print("0 ff\n", end="", flush=True)
    else:
        client.event_output(alsa_midi.MidiBytesEvent(bytes.fromhex(rest[0])), port=midi_out)
        client.drain_output()
