"""UDP addresses and sockets."""

import contextlib
import socket
from collections.abc import Iterable, Sequence

from livecomp.errors import LivecompError, quoted

Address = tuple[str, int]


def parse_address(text: str, option: str) -> Address:
    host, _, port = text.rpartition(":")
    if not port.isascii() or not port.isdecimal() or not 0 < int(port[:9]) < 65536:
        raise LivecompError(f"{option} takes a port from 1 to 65535, or HOST:PORT; not {quoted(text)}.")
    try:
        return "127.0.0.1" if host in ("", "localhost") else socket.gethostbyname(host), int(port)
    except (OSError, UnicodeError, TypeError):
        raise LivecompError(f"{option}: the host {quoted(host)} has no IPv4 address. Give its number.") from None


def _new_socket() -> socket.socket:
    connection = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    connection.setblocking(False)
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
    return connection


def listen(address: Address) -> socket.socket:
    connection = _new_socket()
    try:
        connection.bind(address)
    except OSError as error:
        connection.close()
        raise LivecompError(
            f"Cannot listen for OSC on {address[0]}:{address[1]}: {error.strerror}. "
            "Choose another port with --osc-in, or --osc-in none."
        ) from None
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 20)
    return connection


class Sender:
    """Sends from the listening socket, since a receiver may take only what comes from the port that it talks to.

    A socket that listens on 127.0.0.1 cannot reach another machine. A spare socket serves for that, and when livecomp
    does not listen. `close` closes both sockets.
    """

    def __init__(self, listening: socket.socket | None) -> None:
        self._spare = _new_socket()
        self._first = listening or self._spare

    def send(self, packets: Iterable[bytes], targets: Sequence[Address]) -> None:
        for packet in packets:
            for target in targets:
                try:
                    self._first.sendto(packet, target)
                except OSError:
                    with contextlib.suppress(OSError):  # A network that is down loses the packet, and no more.
                        self._spare.sendto(packet, target)

    def close(self) -> None:
        self._first.close()
        self._spare.close()
