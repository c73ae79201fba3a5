"""What a performance is to be connected to."""

from collections.abc import Callable
from pathlib import Path
from typing import Literal

import msgspec

from livecomp.control.rule_option import RuleFile
from livecomp.midi.messages import Open
from livecomp.midi.wiring import Wiring
from livecomp.music.rules import DistanceRule, NodeKind
from livecomp.protocol.messages import Invitation, Preferences
from livecomp.protocol.serving import WebOrders
from livecomp.system.channel import Channel
from livecomp.system.children import Launch


class Rig(msgspec.Struct, frozen=True, kw_only=True):
    screen: bool
    preferences: Preferences
    midi: Open
    wiring: Wiring
    midi_launch: Launch | None
    midi_map: Path | None
    osc_in: str | None  # None is the default port, which may be busy without harm
    osc_out: tuple[str, ...]
    osc_ahead_seconds: float
    sync: Literal["internal", "midi", "link", "jack"]
    clock_out: bool
    clock_while_stopped: bool
    latency_seconds: float
    record: Path | None
    capture_distance: DistanceRule | None  # None leaves it to the edition
    capture_nodes: NodeKind | None  # None leaves it to the preset
    input_latency_seconds: float
    sound: Literal["on", "off", "without midi"]  # The last is on only if the MIDI output cannot be had.
    audio_device: str | None
    stopped: bool
    quits_at_its_end: bool  # whether livecomp quits once the music has made its ending
    rule_launch: tuple[RuleFile, Launch] | None  # a rule's file, and the process that has been started for it
    rule_key: str | None  # or the key to the door behind which the caller's own rule waits
    rule_seconds: float
    web_launch: tuple[WebOrders, Launch] | None  # where the page is served, and the process that has been started
    invite: Callable[[Invitation], None]  # shows the page's addresses, before there is a screen
    caller: Channel | None  # to the program that has called `perform`
