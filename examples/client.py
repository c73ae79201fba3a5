"""Streams columns to a running livecomp, and prints the notes that they yield.

Usage: python examples/client.py [PORT]
"""

import socket
import sys

from pythonosc.osc_message import OscMessage
from pythonosc.osc_message_builder import build_msg

port = int(sys.argv[1]) if len(sys.argv) > 1 else 9000
connection = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
connection.bind(("127.0.0.1", 0))
connection.settimeout(30)


def send(address, *args):
    connection.sendto(build_msg(f"/livecomp/{address}", list(args)).dgram, ("127.0.0.1", port))


send("subscribe", connection.getsockname()[1])
send("stop")  # While it plays, a note could empty the queue before the next column has come.
send("preset", "suyeonjang")
for cycle in (1, 2, 4, 1):
    for _ in range(4):
        send("matrix/column", *(int(number == cycle) for number in range(1, 9)))
send("play")

while True:
    message = OscMessage(connection.recv(2048))
    if message.address == "/livecomp/note":
        print("pitch {}, velocity {}, {:.0f} ms, column {}, node {}".format(*message.params))
    elif message.address == "/livecomp/error":
        print("error", *message.params)
    elif message.address == "/livecomp/matrix/queued" and message.params == [0]:
        break

send("matrix/source", "preset")
send("unsubscribe", connection.getsockname()[1])
