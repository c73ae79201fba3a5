"""OSC packets. python-osc codes messages; bundles are walked here, as its reader has no bounds."""

import struct
from collections.abc import Iterator, Sequence

from pythonosc import osc_message
from pythonosc.parsing import osc_types

from livecomp.control.parsing import PREFIX
from livecomp.control.values import Value
from livecomp.errors import LivecompError, quoted

MAX_PACKET = 16_384
MAX_DEPTH = 8
MAX_MESSAGES = 512
MAX_ARGUMENTS = 1024
MAX_ADDRESS = 128
_BUNDLE = b"#bundle\0"
_NTP_TO_UNIX = 2_208_988_800
_SIZES = {"i": 4, "f": 4, "s": 4, "h": 8, "d": 8, "T": 0, "F": 0, "N": 0}


def messages(packet: bytes) -> list[tuple[float | None, bytes]]:
    """Return a packet's messages in order, each with its time in Unix seconds, or None for at once.

    If any bundle is malformed or beyond the limits, it raises LivecompError and returns none of them.
    """
    if len(packet) > MAX_PACKET:
        raise LivecompError(f"A packet may have {MAX_PACKET} bytes. Send it in smaller pieces.")
    found: list[tuple[float | None, bytes]] = []
    for entry in _walk(packet, None, 0):
        found.append(entry)
        if len(found) > MAX_MESSAGES:
            raise LivecompError(f"A bundle may hold {MAX_MESSAGES} messages.")
    return found


def _walk(packet: bytes, time: float | None, depth: int) -> Iterator[tuple[float | None, bytes]]:
    if packet.startswith(b"/") and not len(packet) % 4:
        yield time, packet
        return
    if not packet.startswith(_BUNDLE) or len(packet) < 16 or len(packet) % 4:
        raise LivecompError("The packet is neither an OSC message nor a bundle.")
    if depth >= MAX_DEPTH:
        raise LivecompError(f"Bundles may nest {MAX_DEPTH} deep.")
    tag = int.from_bytes(packet[8:16])
    if tag > 1:
        time = max(tag / 2**32 - _NTP_TO_UNIX, time or 0)
    at = 16
    while at < len(packet):
        size = int.from_bytes(packet[at : at + 4])
        if at + 4 + size > len(packet):
            raise LivecompError("The bundle is cut off.")
        yield from _walk(packet[at + 4 : at + 4 + size], time, depth + 1)
        at += 4 + size


def address_of(message: bytes) -> str:
    return message[: MAX_ADDRESS + 1].partition(b"\0")[0].decode(errors="replace")


def arguments_of(message: bytes) -> list[object]:
    """Return a message's arguments, leaving out Nil and Impulse, which some senders use for a bang."""
    end = message.find(b"\0")
    if not 0 < end <= MAX_ADDRESS:
        raise LivecompError(f"An address must end within {MAX_ADDRESS} bytes.")
    first = end // 4 * 4 + 4
    tags = message[first:].partition(b"\0")[0].decode("latin-1").replace("S", "s").replace("I", "N")
    if len(tags) > MAX_ARGUMENTS + 1:
        raise LivecompError(f"A message may have {MAX_ARGUMENTS} arguments.")
    if odd := set(tags[1:]) - _SIZES.keys():
        raise LivecompError(f"The OSC type {quoted(min(odd))} is of no use here. Send numbers and strings.")
    try:
        if tags and first + len(tags) // 4 * 4 + 4 + sum(_SIZES[tag] for tag in tags[1:]) > len(message):
            raise ValueError
        parsed = osc_message.OscMessage(message[:first] + tags.encode() + message[first + len(tags) :])
    except (osc_message.ParseError, ValueError, struct.error):
        raise LivecompError("The message is cut off, or its text is not UTF-8.") from None
    return [value for value in parsed.params if value is not None]


def timetagged(message: bytes, unix_seconds: float) -> bytes:
    """Return a bundle of one message, for the receiver to act on at `unix_seconds`."""
    tag = (round(unix_seconds * 2**32) + (_NTP_TO_UNIX << 32)) % 2**64  # NTP's seconds wrap round in 2036.
    return _BUNDLE + tag.to_bytes(8) + len(message).to_bytes(4) + message


def build(name: str, args: Sequence[Value]) -> bytes:
    """Return the message for `name` under our prefix, using only the types i, f and s, which every receiver knows.

    python-osc's builder is not used, since it would parse the message again, for nothing.
    """
    tags = ","
    body = b""
    for value in args:
        if isinstance(value, str):
            text = value.encode(errors="replace")[:900].decode(errors="ignore").replace("\0", "")
            tags += "s"
            body += osc_types.write_string(text)
        elif isinstance(value, int):
            tags += "i"
            body += osc_types.write_int(value)
        else:
            tags += "f"
            body += osc_types.write_float(value)
    return osc_types.write_string(f"{PREFIX}/{name}") + osc_types.write_string(tags) + body
