"""The saved state of all the engine's parts, as the text that follows `/restore` in a take."""

from fractions import Fraction
from typing import Any

import msgspec

from livecomp.engine.band import SavedEnsemble
from livecomp.engine.drum import SavedDrum
from livecomp.engine.line import SavedLine
from livecomp.engine.pending import SavedPending
from livecomp.engine.player import SavedPlayer
from livecomp.engine.saved import Saved, save_column
from livecomp.engine.transport import SavedTransport
from livecomp.engine.view import FeedView
from livecomp.music.time import parse_fraction


class Snapshot(Saved, frozen=True, kw_only=True):
    """The preset and the settings are not in it. A take gives them a line each, which a flag can override."""

    transport: SavedTransport
    line: SavedLine
    player: SavedPlayer
    drum: SavedDrum
    pending: SavedPending | None = None
    ensemble: SavedEnsemble | None = None


def encode(snapshot: Snapshot) -> str:
    return msgspec.json.encode(snapshot, enc_hook=str).decode()


def decode(text: str, feed: FeedView) -> Snapshot:
    """Raises ValueError. `feed` supplies the switches where the text is too old to hold them."""
    try:
        document = msgspec.json.decode(text)
        if isinstance(document, list):
            document = _from_version_1(document, feed)
        return msgspec.convert(document, Snapshot, dec_hook=_fraction, str_keys=True)
    except (msgspec.MsgspecError, RecursionError) as error:
        raise ValueError(error) from None


def _fraction(_: type, text: object) -> Fraction:
    size = parse_fraction(str(text).removeprefix("-"))
    if size is None:
        raise ValueError("Expected a fraction")
    return -size if str(text).startswith("-") else size


def _from_version_1(document: list[Any], feed: FeedView) -> dict[str, Any]:
    """Version 1 of the command list held one flat record and the loop, and set the switches in lines of their own."""
    fields, loop = msgspec.convert(document, tuple[dict[str, Any], Any])
    switches = {"muted": save_column(feed.muted), "held": save_column(feed.held)}
    return {
        "transport": fields | {"start": fields.get("elapsed"), "next_beat": fields.get("elapsed")},
        "line": fields | {"place": fields.get("onset"), "feed": fields | switches | {"loop": loop}},
        "player": {"agenda": [], "bent_channels": []},
        "drum": {"agenda": []},
    }
