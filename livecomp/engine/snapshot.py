"""The saved state of all the engine's parts, as the text that follows `/restore` in a take."""

from typing import Any, NamedTuple

import msgspec

from livecomp.control.parameters import Settings
from livecomp.control.roster import Roster
from livecomp.engine.arc import Arc
from livecomp.engine.band.band import Band, SavedBand
from livecomp.engine.ear import Ear, SavedEar
from livecomp.engine.library import Library
from livecomp.engine.line.line import Line, SavedLine
from livecomp.engine.pending import Pending, SavedPending
from livecomp.engine.ramps import Ramps, SavedRamps
from livecomp.engine.set_progress import SetPlace, SetProgress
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
    ramps: SavedRamps | None = None
    arc: Arc = msgspec.field(default_factory=Arc)
    roster: Roster = msgspec.field(default_factory=Roster)
    set: SetPlace | None = None


class Parts(NamedTuple):
    """All that changes in a rendition, besides its settings."""

    transport: Transport
    line: Line
    band: Band
    ear: Ear
    roster: Roster


class Ahead(NamedTuple):
    """The changes that are yet to come with no further command."""

    pending: Pending
    ramps: Ramps
    arc: Arc
    set: SetProgress | None


def save(parts: Parts, ahead: Ahead, start: Ticks) -> str:
    snapshot = Snapshot(
        **msgspec.structs.asdict(parts.band.save(start)),
        transport=parts.transport.save(start),
        line=parts.line.save(),
        pending=ahead.pending.save(start),
        ear=parts.ear.save(start),
        ramps=ahead.ramps.save(start),
        arc=ahead.arc,
        roster=parts.roster,
        set=ahead.set.place if ahead.set else None,
    )
    return msgspec.json.encode(snapshot, enc_hook=str).decode()


def load(
    text: str, start: Ticks, old: Parts, progress: SetProgress | None, library: Library, settings: Settings
) -> tuple[Parts, Ahead]:
    """Return new parts from a saved text, for the preset of the `old` ones and the set list of `progress`.

    Raises LivecompError unless every part can be loaded.
    """
    preset = old.line.preset
    try:
        saved = _decode(text, old.line.feed.view())
        new = Parts(
            transport=Transport.load(saved.transport, start),
            line=Line.load(saved.line, preset, library, settings),
            band=old.band.loaded(saved, start),
            ear=Ear.load(saved.ear, preset, start),
            roster=saved.roster,
        )
        ahead = Ahead(
            pending=Pending.load(saved.pending, start, settings.quantize),
            ramps=Ramps.load(saved.ramps, start, new.transport.playing),
            arc=saved.arc,
            set=_load_set(saved.set, progress),
        )
        dues = new.transport.origin + new.line.place, new.band.due, ahead.pending.due, ahead.ramps.due
        if new.transport.playing and min(dues) < start:
            raise ValueError("its next note lies in the past")
    except ValueError as error:
        raise LivecompError(f"The take's opening state cannot be restored: {error}.") from None
    return new, ahead


def _load_set(place: SetPlace | None, progress: SetProgress | None) -> SetProgress | None:
    if place and not (progress and place.number <= len(progress.set_list.sections)):
        raise ValueError("it was played with a set that the take does not define")
    return SetProgress(progress.set_list, place) if place and progress else None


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
