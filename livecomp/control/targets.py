"""What a MIDI controller can work, by the names that a controller map uses."""

from typing import Any

from livecomp.control.commands import Panic, Play, Stop
from livecomp.control.parameters import Settings
from livecomp.control.table import Parameter
from livecomp.control.values import Switch

KNOBS: dict[str, Parameter[Any]] = {row.address: row for row in Settings.rows() if row.knob}
SWITCHES: dict[str, Parameter[bool]] = {row.address: row for row in Settings.rows() if isinstance(row.kind, Switch)}
BUTTONS: dict[str, Play | Stop | Panic] = {button.address: button for button in (Play(), Stop(), Panic())}
RECORD = "record"

# Beside these there are "cycle/N" and "hold/N" for each cycle.
TARGETS = (*KNOBS, *BUTTONS, *SWITCHES, RECORD)

DEFAULT_CONTROLS = {row.cc: row.address for row in Settings.rows() if row.cc is not None}
DEFAULT_CONTROLS |= {25: "play", 26: "stop", 27: "panic"}
