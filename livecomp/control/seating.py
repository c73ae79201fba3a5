"""Who plays, and on which MIDI channel and program, by the settings."""

from livecomp.control.parameters import PLAYER_ROWS, Settings
from livecomp.music import midi
from livecomp.music.instruments import ACCOMPANISTS, INSTRUMENTS, LINE, Instrument, Seating

_CHANNELS = [channel for channel in range(16) if channel != midi.DRUM_CHANNEL]


def is_on(settings: Settings, player: str) -> bool:
    return bool(settings.value_of(PLAYER_ROWS["player"][player]))


def level(settings: Settings, player: str) -> float:
    return float(settings.value_of(PLAYER_ROWS["player/level"][player]))


def accompanists(settings: Settings) -> list[Instrument]:
    """Return the accompanists that are switched on."""
    return [player for player in ACCOMPANISTS if is_on(settings, player.name)]


def seating(settings: Settings) -> Seating:
    """Return each instrument's MIDI channel, from 0; or nothing if no accompanist is on.

    No two share a channel, since each bends its own, and none has the drum's. The line has first choice, and then the
    accompanists in score order. One whose channel is taken gets the lowest free one.
    """
    if not accompanists(settings):
        return ()
    seats: dict[str, int] = {}
    names = (LINE, *(player.name for player in ACCOMPANISTS))
    for name in names:
        wanted = settings.value_of(PLAYER_ROWS["player/channel"][name]) - 1
        if wanted in _CHANNELS and wanted not in seats.values():
            seats[name] = wanted
    for name in names:
        seats.setdefault(name, next(channel for channel in _CHANNELS if channel not in seats.values()))
    return tuple((name, seats[name]) for name in INSTRUMENTS)


def program_changes(settings: Settings) -> list[bytes]:
    """Return the messages that pick the synth's sounds. The line alone gets one only if the user has chosen it."""
    if not (seats := seating(settings)):
        return [] if settings.program is None else [midi.program(settings.channel - 1, settings.program)]
    chosen = {name: settings.value_of(row) for name, row in PLAYER_ROWS["player/program"].items()}
    return [
        midi.program(channel, INSTRUMENTS[name].program if chosen[name] is None else chosen[name])
        for name, channel in seats
        if name == LINE or is_on(settings, name)
    ]
