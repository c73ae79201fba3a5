"""The saved state of all the engine's parts, as the text that follows `/restore` in a take."""

from typing import Any, NamedTuple

import msgspec

from livecomp.control.parameters import Settings
from livecomp.engine.band.band import Band, SavedBand
from livecomp.engine.ear import Ear, SavedEar
from livecomp.engine.library import Library
from livecomp.engine.line.line import Line, SavedLine
from livecomp.engine.pending import Pending, SavedPending
from livecomp.engine.transport import SavedTransport, Transport
from livecomp.engine.view import FeedView
from livecomp.errors import LivecompError
from livecomp.music.saved import convert, save_column
from livecomp.music.time import Ticks


class Snapshot(SavedBand, frozen=True, kw_only=True):
    """The saved state of every part.

    The preset and the settings are not in it. A take gives them a line each, which a flag can override.
    """

    transport: SavedTransport
    line: SavedLine
    pending: SavedPending | None = None
    ear: SavedEar | None = None


class Parts(NamedTuple):
    """All that changes in an engine, besides its settings."""

    transport: Transport
    line: Line
    band: Band
    pending: Pending
    ear: Ear


def save(parts: Parts, start: Ticks) -> str:
    snapshot = Snapshot(
        **msgspec.structs.asdict(parts.band.save(start)),
        transport=parts.transport.save(start),
        line=parts.line.save(),
        pending=parts.pending.save(start),
        ear=parts.ear.save(start),
    )
    return msgspec.json.encode(snapshot, enc_hook=str).decode()


def load(text: str, start: Ticks, old: Parts, library: Library, settings: Settings) -> Parts:
    """Return new parts from a saved text, for the preset of the `old` ones.

    Raises LivecompError unless every part can be loaded.
    """
    preset = old.line.preset
    try:
        saved = _decode(text, old.line.feed.view())
        new = Parts(
            transport=Transport.load(saved.transport, start),
            line=Line.load(saved.line, preset, library, settings),
            band=old.band.loaded(saved, start),
            pending=Pending.load(saved.pending, start, settings.quantize),
            ear=Ear.load(saved.ear, preset, start),
        )
        if new.transport.playing and min(new.transport.origin + new.line.place, new.band.due, new.pending.due) < start:
            raise ValueError("its next note lies in the past")
    except ValueError as error:
        raise LivecompError(f"The take's opening state cannot be restored: {error}.") from None
    return new


def _decode(text: str, feed: FeedView) -> Snapshot:
    """Return the snapshot in a text, or raise ValueError. `feed` supplies the switches that version 1 lacks."""
    try:
        document = msgspec.json.decode(text)
        if isinstance(document, list):
            document = _from_version_1(document, feed)
    except (msgspec.MsgspecError, RecursionError) as error:
        raise ValueError(error) from None
    return convert(document, Snapshot)


def _from_version_1(document: list[Any], feed: FeedView) -> dict[str, Any]:
    """Return the saved state from a command list of version 1, in the present form.

    Version 1 held one flat record and the loop, and set the switches in lines of their own.
    """
    fields, loop = msgspec.convert(document, tuple[dict[str, Any], Any])
    switches = {"muted": save_column(feed.switches.muted), "held": save_column(feed.switches.held)}
    return {
        "transport": fields | {"start": fields.get("elapsed"), "next_beat": fields.get("elapsed")},
        "line": fields | {"place": fields.get("onset"), "feed": fields | switches | {"loop": loop}},
        "player": {"agenda": [], "bent_channels": []},
        "drum": {"agenda": []},
    }
