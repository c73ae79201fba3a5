"""Which MIDI ports a performance has, and what each is for. This imports little, as it runs before the first note."""

import re
from collections.abc import Sequence

import msgspec

from livecomp.errors import LivecompError, quoted, sendable
from livecomp.midi.messages import INPUT, OWN_PORT, Wish

ALL_CHANNELS = frozenset(range(1, 17))
MAX_PORTS = 16


class Wiring(msgspec.Struct, frozen=True, kw_only=True):
    """The ports of a performance and their uses. A port is known by its slot, which is its index in `wishes`."""

    wishes: tuple[Wish, ...]
    channels: dict[int, frozenset[int]]  # for each input, the channels on which it works the controller map
    listened: dict[int, frozenset[int]]  # for each input with a live player, the channels that they play on
    clock: int | None  # the input whose clock is followed
    feedback: dict[int, tuple[int, ...]]  # for each output to a controller, the inputs whose controls it lights


def _port(name: str | None) -> str | None:
    return None if name in (None, "none") else sendable(str(name))


def _name_and_channels(text: str, flag: str) -> tuple[str | None, frozenset[int]]:
    if not (match := re.fullmatch(r"(.+)@(-?\d*)", text, re.DOTALL | re.ASCII)):
        return _port(text), ALL_CHANNELS
    if not match[2] or int(match[2][:9]) not in ALL_CHANNELS:
        raise LivecompError(f"In {flag} {quoted(text)}, the channel after the @ must be from 1 to 16.")
    return _port(match[1]), frozenset([int(match[2])])


def _channels_by_name(texts: Sequence[str], flag: str) -> dict[str | None, frozenset[int]]:
    inputs: dict[str | None, frozenset[int]] = {}
    for name, channels in (_name_and_channels(text, flag) for text in texts):
        if name:
            inputs[name] = inputs.get(name, frozenset()) | channels
    return inputs


def wire(
    output: str | None,
    controllers: Sequence[str],
    clock: str | None,
    feedback: Sequence[str],
    follows_clock: bool,
    players: Sequence[str] = (),
) -> Wiring:
    """Return the wiring that --midi-out, --midi-in, --clock-in, --midi-feedback, --sync midi and --listen ask for.

    A port named twice is opened once.
    """
    inputs = _channels_by_name(controllers, "--midi-in")
    listened = _channels_by_name(players, "--listen")
    clock = _port(clock)
    if follows_clock and not clock:
        clock = next(iter(inputs), OWN_PORT)
    elif not inputs:
        inputs[None] = frozenset()  # The first input's slot is kept for one that is picked on the screen.
    for name in filter(None, (clock, *listened)):
        inputs.setdefault(name, frozenset())
    slots = {name: slot for slot, name in enumerate(inputs, INPUT)}
    lit = list(dict.fromkeys(filter(None, map(_port, feedback))))
    if len(inputs) + len(lit) > MAX_PORTS:
        raise LivecompError(f"There may be {MAX_PORTS} MIDI ports for controllers, players and clock. Give fewer.")
    if _port(output or OWN_PORT) in lit:
        raise LivecompError("--midi-feedback names the port that the music goes to. Give it the controller's own.")
    return Wiring(
        wishes=(
            Wish(_port(output or OWN_PORT), True),
            *(Wish(name, False) for name in inputs),
            *(Wish(name, True) for name in lit),
        ),
        channels={slots[name]: channels for name, channels in inputs.items()},
        listened={slots[name]: channels for name, channels in listened.items()},
        clock=slots[clock] if clock else None,
        feedback={
            slot: (slots[name],) if name in slots else tuple(slots.values())
            for slot, name in enumerate(lit, INPUT + len(inputs))
        },
    )
