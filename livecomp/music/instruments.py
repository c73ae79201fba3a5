"""The instruments of the court ensemble."""

import re
from typing import Literal, NamedTuple

USUAL_LEAD = "haegeum"  # It plays the line, unless the score or the user names another instrument.
DRUM = "janggu"


class Instrument(NamedTuple):
    name: str
    korean: str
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


# The instruments are in score order. Their ranges are those of the dataset's parts.
INSTRUMENTS = {
    instrument.name: instrument
    for instrument in (
        Instrument("daegeum", "대금", "wind", lowest=58, highest=87, doubles_at=12, channel=2, program=73),
        Instrument("piri", "피리", "wind", lowest=55, highest=78, doubles_at=0, channel=3, program=68),
        Instrument(USUAL_LEAD, "해금", "bowed", lowest=55, highest=79, doubles_at=0, channel=1, program=110),
        Instrument("ajaeng", "아쟁", "bowed", lowest=56, highest=75, doubles_at=0, channel=4, program=42),
        Instrument("gayageum", "가야금", "plucked", lowest=39, highest=68, doubles_at=-12, channel=5, program=107),
        Instrument("geomungo", "거문고", "plucked", lowest=34, highest=68, doubles_at=-12, channel=6, program=106),
    )
}
ACCOMPANISTS = tuple(each for each in INSTRUMENTS.values() if each.name != USUAL_LEAD)  # those of the usual lead
# This is the order in which figures and random draws are numbered. Whichever of them leads is passed over.
FOLLOWERS = (*ACCOMPANISTS, INSTRUMENTS[USUAL_LEAD])
PLAYERS = (*INSTRUMENTS, DRUM)

# The layers' MIDI channels, from 1, unless the user chooses others: those that no instrument has, nor the drum, nor a
# live player in a take. The ninth cycle shares the first of them, and so on.
LAYER_CHANNELS = (7, 8, 9, 11, 12, 13, 14, 15)


def instrument_named(part: str) -> str:
    """Return the one instrument that a part's name mentions, in Latin letters or in Hangul; or "" if there is none."""
    words = re.findall(r"[a-z]+", part.lower())
    found = [each.name for each in INSTRUMENTS.values() if each.name in words or each.korean in part]
    return found[0] if len(found) == 1 else ""


class Seating(NamedTuple):
    """Who has which MIDI channel, from 0, and who plays the line."""

    instruments: tuple[tuple[str, int], ...] = ()  # each one's name and channel; empty unless the ensemble plays
    layers: tuple[int, ...] = ()  # each cycle's channel; empty while the layers are off
    lead: str = USUAL_LEAD

    @property
    def is_alone(self) -> bool:
        """Whether there is nobody but the line and the drum."""
        return not (self.instruments or self.layers)
