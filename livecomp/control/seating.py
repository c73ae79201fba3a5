"""Who plays, and on which MIDI channel and program, by the settings."""

from collections.abc import Collection

from livecomp.control.parameters import PLAYER_ROWS, Settings
from livecomp.control.values import Bank, LayerChannels
from livecomp.music import midi
from livecomp.music.editions import EDITIONS
from livecomp.music.instruments import (
    ACCOMPANISTS,
    FOLLOWERS,
    INSTRUMENTS,
    LAYER_CHANNELS,
    USUAL_LEAD,
    Instrument,
    Seating,
)
from livecomp.music.key import Key
from livecomp.preset.model import Preset

_CHANNELS = [channel for channel in range(16) if channel != midi.DRUM_CHANNEL]


def is_on(settings: Settings, player: str) -> bool:
    return bool(settings.value_of(PLAYER_ROWS["player"][player]))


def level(settings: Settings, player: str) -> float:
    return float(settings.value_of(PLAYER_ROWS["player/level"][player]))


def lead_of(settings: Settings, preset: Preset) -> str:
    """Return the instrument that plays the line."""
    if not EDITIONS[settings.edition].has_leads:
        return USUAL_LEAD
    return preset.player or USUAL_LEAD if settings.lead == "preset" else settings.lead


def handed_over(settings: Settings, before: str, lead: str, named: Collection[str] = ()) -> Settings:
    """Return the settings after the line has passed from the instrument `before` to `lead`.

    The two change switches, so that as many play as did. A switch that is `named` stays as it is.
    """
    switches = {before: is_on(settings, lead), lead: is_on(settings, before)}
    return settings.with_values({name: on for name, on in switches.items() if name not in named})


def line_pitch(settings: Settings, preset: Preset, key: Key, written: int) -> int:
    """Return the pitch at which the line sounds a written one."""
    in_key = key.sounding(written)
    return midi.in_range(in_key + line_transposition(settings, preset, in_key))


def line_transposition(settings: Settings, preset: Preset, pitch: int) -> int:
    """Return the semitones by which a pitch of the line is moved. Another's part comes into a named lead's range."""
    lead = lead_of(settings, preset)
    if lead != settings.lead or lead == preset.player:
        return settings.transpose
    return INSTRUMENTS[lead].in_range(pitch + preset.octaves_for[lead] + settings.transpose) - pitch


def accompanists(settings: Settings, lead: str) -> list[Instrument]:
    """Return the instruments, other than that lead, that are switched on."""
    return [player for player in FOLLOWERS if player.name != lead and is_on(settings, player.name)]


def has_the_ensemble(settings: Settings, preset: Preset) -> bool:
    return bool(accompanists(settings, lead_of(settings, preset)))


def intensity(settings: Settings, lead: str) -> float:
    """Return the intensity as a number to move from. One that is off counts as full, unless the line plays alone."""
    return float(bool(accompanists(settings, lead))) if settings.intensity == "off" else settings.intensity


def instrument_seats(settings: Settings, lead: str) -> tuple[tuple[str, int], ...]:
    """Return each instrument's MIDI channel, from 0; or nothing if no accompanist is on.

    No two share a channel, since each bends its own, and none has the drum's. The haegeum has first choice, and then
    the others in score order. One whose channel is taken gets the lowest free one.
    """
    if not accompanists(settings, lead):
        return ()
    seats: dict[str, int] = {}
    names = (USUAL_LEAD, *(player.name for player in ACCOMPANISTS))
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


def seating(settings: Settings, preset: Preset) -> Seating:
    return seating_under(lead_of(settings, preset), settings, len(preset.cycles))


def seating_under(lead: str, settings: Settings, cycles: int) -> Seating:
    """Return everyone's channel under that lead, for a preset of so many cycles."""
    instruments = instrument_seats(settings, lead)
    taken = {channel for _, channel in instruments} or {settings.channel - 1}
    return Seating(instruments, _layer_channels(settings, cycles, taken), lead)


def remark_on_layers(settings: Settings, preset: Preset) -> str:
    """Return a message for the performer if there are too few channels for a layer each, and otherwise ""."""
    channels = seating(settings, preset).layers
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


def sounds(settings: Settings, lead: str) -> list[list[bytes]]:
    """Return each player's bank, if it has one, and program change. A haegeum alone gets none unless one is chosen."""

    def sound(name: str, channel: int, usual_program: int) -> list[bytes]:
        program = settings.value_of(PLAYER_ROWS["player/program"][name])
        bank = Bank.halves(settings.value_of(PLAYER_ROWS["player/bank"][name]))
        return [*midi.bank(channel, bank), midi.program(channel, usual_program if program is None else program)]

    if seats := instrument_seats(settings, lead):
        playing = ((name, channel) for name, channel in seats if name == lead or is_on(settings, name))
        return [sound(name, channel, INSTRUMENTS[name].program) for name, channel in playing]
    if settings.program is None and settings.bank is None:
        return [] if lead == USUAL_LEAD else [sound(lead, settings.channel - 1, 0)]
    return [sound(USUAL_LEAD, settings.channel - 1, 0)]


def program_changes(settings: Settings, lead: str) -> list[bytes]:
    """Return the messages that pick all the synth's sounds."""
    return [data for sound in sounds(settings, lead) for data in sound]
