"""Who plays, and on which MIDI channel and program, by the settings."""

from livecomp.control.parameters import PLAYER_ROWS, Settings
from livecomp.control.values import Bank, LayerChannels
from livecomp.music import midi
from livecomp.music.instruments import ACCOMPANISTS, INSTRUMENTS, LAYER_CHANNELS, LINE, Instrument, Seating

_CHANNELS = [channel for channel in range(16) if channel != midi.DRUM_CHANNEL]


def is_on(settings: Settings, player: str) -> bool:
    return bool(settings.value_of(PLAYER_ROWS["player"][player]))


def level(settings: Settings, player: str) -> float:
    return float(settings.value_of(PLAYER_ROWS["player/level"][player]))


def accompanists(settings: Settings) -> list[Instrument]:
    """Return the accompanists that are switched on."""
    return [player for player in ACCOMPANISTS if is_on(settings, player.name)]


def intensity(settings: Settings) -> float:
    """Return the intensity as a number to move from. One that is off counts as full, unless the line plays alone."""
    return float(bool(accompanists(settings))) if settings.intensity == "off" else settings.intensity


def instrument_seats(settings: Settings) -> tuple[tuple[str, int], ...]:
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


def _layer_channels(settings: Settings, cycles: int, taken: set[int]) -> tuple[int, ...]:
    """Return the MIDI channel, from 0, of each of so many cycles' layers; or nothing if the layers are off.

    Layers may share a channel with each other, but never with an instrument, whose bends and swells would reach them.
    A layer whose channel is `taken` by one gets the highest that nobody has, or else shares the highest of the layers'.
    """
    if not settings.layers:
        return ()
    chosen = LayerChannels.by_cycle(settings.layer_channels)
    wanted = [chosen.get(row + 1, LAYER_CHANNELS[row % len(LAYER_CHANNELS)]) - 1 for row in range(cycles)]
    open_to_layers = [channel for channel in reversed(_CHANNELS) if channel not in taken]
    unused = (channel for channel in open_to_layers if channel not in wanted)
    instead = {channel: next(unused, open_to_layers[0]) for channel in sorted(taken.intersection(wanted))}
    return tuple(instead.get(channel, channel) for channel in wanted)


def seating(settings: Settings, cycles: int) -> Seating:
    """Return everyone's channel, for a preset of so many cycles."""
    instruments = instrument_seats(settings)
    taken = {channel for _, channel in instruments} or {settings.channel - 1}
    return Seating(instruments, _layer_channels(settings, cycles, taken))


def remark_on_layers(settings: Settings, cycles: int) -> str:
    """Return a message for the performer if there are too few channels for a layer each, and otherwise ""."""
    channels = seating(settings, cycles).layers
    chosen = LayerChannels.by_cycle(settings.layer_channels)
    for row, channel in enumerate(channels):
        first = channels.index(channel)
        if first < row and not {first + 1, row + 1} & chosen.keys():
            return (
                f"The layers have run out of MIDI channels: cycle {row + 1} shares channel {channel + 1}, and its "
                f"sound, with cycle {first + 1}. --layer-channels chooses others."
            )
    return ""


def volumes(settings: Settings, seats: Seating) -> dict[int, int]:
    """Return the value of CC 7 for each channel that is in use. At full level it is empty, as none has to be sent."""
    if settings.level == 1:
        return {}
    instruments = [channel for name, channel in seats.instruments if is_on(settings, name)]
    channels = {*(instruments if seats.instruments else [settings.channel - 1]), *seats.layers}
    channels |= {midi.DRUM_CHANNEL} if settings.drum else set()
    return dict.fromkeys(sorted(channels), round(settings.level * midi.FULL_VOLUME))


def sounds(settings: Settings) -> list[list[bytes]]:
    """Return each player's bank, if it has one, and program change. The line alone gets none unless one is chosen."""

    def sound(name: str, channel: int, usual_program: int) -> list[bytes]:
        program = settings.value_of(PLAYER_ROWS["player/program"][name])
        bank = Bank.halves(settings.value_of(PLAYER_ROWS["player/bank"][name]))
        return [*midi.bank(channel, bank), midi.program(channel, usual_program if program is None else program)]

    if seats := instrument_seats(settings):
        playing = ((name, channel) for name, channel in seats if name == LINE or is_on(settings, name))
        return [sound(name, channel, INSTRUMENTS[name].program) for name, channel in playing]
    return [] if settings.program is None and settings.bank is None else [sound(LINE, settings.channel - 1, 0)]


def program_changes(settings: Settings) -> list[bytes]:
    """Return the messages that pick all the synth's sounds."""
    return [data for sound in sounds(settings) for data in sound]
