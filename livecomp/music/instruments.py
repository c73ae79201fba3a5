"""The instruments of the court ensemble."""

from typing import Literal, NamedTuple

LINE = "haegeum"
DRUM = "janggu"


class Instrument(NamedTuple):
    name: str
    kind: Literal["wind", "bowed", "plucked"]
    lowest: int  # MIDI pitches
    highest: int
    doubles_at: int  # how many semitones above the line it plays when it doubles the line
    channel: int  # from 1
    program: int  # the nearest General MIDI sound, from 0

    def in_range(self, pitch: int) -> int:
        """Return the pitch, moved into the instrument's range by as few octaves as it takes."""
        if pitch < self.lowest:
            return self.lowest + (pitch - self.lowest) % 12
        return pitch if pitch <= self.highest else self.highest - (self.highest - pitch) % 12


# The instruments are in score order. Their ranges are those of the dataset's parts, but the haegeum has no limits,
# because it plays the line wherever that goes.
INSTRUMENTS = {
    instrument.name: instrument
    for instrument in (
        Instrument("daegeum", "wind", lowest=58, highest=87, doubles_at=12, channel=2, program=73),
        Instrument("piri", "wind", lowest=55, highest=78, doubles_at=0, channel=3, program=68),
        Instrument(LINE, "bowed", lowest=0, highest=127, doubles_at=0, channel=1, program=110),
        Instrument("ajaeng", "bowed", lowest=56, highest=75, doubles_at=0, channel=4, program=42),
        Instrument("gayageum", "plucked", lowest=39, highest=68, doubles_at=-12, channel=5, program=107),
        Instrument("geomungo", "plucked", lowest=34, highest=68, doubles_at=-12, channel=6, program=106),
    )
}
ACCOMPANISTS = tuple(instrument for instrument in INSTRUMENTS.values() if instrument.name != LINE)
PLAYERS = (*INSTRUMENTS, DRUM)

# The layers' MIDI channels, from 1, unless the user chooses others: those that no instrument has, nor the drum, nor a
# live player in a take. The ninth cycle shares the first of them, and so on.
LAYER_CHANNELS = (7, 8, 9, 11, 12, 13, 14, 15)


class Seating(NamedTuple):
    """Who has which MIDI channel, from 0."""

    instruments: tuple[tuple[str, int], ...] = ()  # each one's name and channel; empty unless the ensemble plays
    layers: tuple[int, ...] = ()  # each cycle's channel; empty while the layers are off

    @property
    def is_alone(self) -> bool:
        """Whether there is nobody but the line and the drum."""
        return not (self.instruments or self.layers)
