"""Streams columns to a running livecomp over OSC, whatever its preset, and prints the notes that they yield.

Usage: python examples/client.py [PORT] [--scene NAME] [--intensity 0..1] [--hold CYCLE] [--solo CYCLE] [--finish]
"""

import argparse
import socket

from pythonosc.osc_message import OscMessage
from pythonosc.osc_message_builder import build_msg

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("port", type=int, nargs="?", default=9000)
parser.add_argument("--scene")
parser.add_argument("--intensity", type=float)
parser.add_argument("--hold", type=int)
parser.add_argument("--solo", type=int)
parser.add_argument("--finish", action="store_true", help="end the music after the last column")
options = parser.parse_args()

connection = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
connection.bind(("127.0.0.1", 0))
connection.settimeout(30)


def send(address, *args):
    connection.sendto(build_msg(f"/livecomp/{address}", list(args)).dgram, ("127.0.0.1", options.port))


def wait_for(address, *first_args):
    """Return the arguments of the next such message, and print the notes and the errors that come before it."""
    while True:
        message = OscMessage(connection.recv(2048))
        if message.address == "/livecomp/note":
            print("pitch {}, velocity {}, {:.0f} ms, column {}, node {}".format(*message.params))
        elif message.address == "/livecomp/error":
            print("error", *message.params)
        elif message.address == f"/livecomp/{address}" and message.params[: len(first_args)] == list(first_args):
            return message.params


send("subscribe", connection.getsockname()[1])
send("stop")  # While it plays, a note could empty the queue before the next column has come.
if options.scene:
    send("scene", options.scene)
    wait_for("scene")  # A scene may bring a piece of another size.
if options.intensity is not None:
    send("intensity", options.intensity)
for switch in ("hold", "solo"):
    if cycle := getattr(options, switch):
        send(switch, cycle, 1)

send("piece")
cycles, *_ = wait_for("piece/size")
for cycle in (1, 2, 4, 1):
    for _ in range(4):
        send("matrix/column", *(int(row == (cycle - 1) % cycles) for row in range(cycles)))
send("play")
wait_for("matrix/queued", 0)

send("matrix/source", "preset")
if options.finish:
    send("finish")
    wait_for("stop")
send("unsubscribe", connection.getsockname()[1])
