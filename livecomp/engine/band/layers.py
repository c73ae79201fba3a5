"""The layers: a voice for each cycle, which goes round the cycle's loop while its row sounds.

A layer is like a track that runs all the time, and that its row opens and closes. So its place in the loop follows from
the place in the music alone, and what the lock repeats comes back with the same layers.
"""

from fractions import Fraction
from typing import Annotated, NamedTuple, Self

import msgspec

from livecomp.control.parameters import Settings
from livecomp.engine import expression
from livecomp.engine.band.player import bend_ranges
from livecomp.engine.events import Event, LayerNote, Midi, Step
from livecomp.music import midi
from livecomp.music.key import Key
from livecomp.music.overlap import Column, bits, has_row
from livecomp.music.saved import Saved, SavedColumn, load_column, save_column
from livecomp.music.time import JEONGGAN, NEVER, Ticks, round_up, to_jeonggan, to_ticks
from livecomp.preset.model import Preset

_SHARE_OF_THE_VELOCITY = 0.6  # for one layer at full level
_CROWDING = 0.2  # The velocity of several layers is divided by their number raised to this power.
_LOWEST = 36  # A layer keeps within these MIDI pitches, as far as the line leaves it room.
_HIGHEST = 96


class _Under(msgspec.Struct, frozen=True, gc=False):
    """What the layers take from the line's note that is sounding."""

    cycles: Column
    zero: Ticks  # the position from which the rounds count, which is that of a beat
    transpose: int
    until: Ticks  # the position at which the note ends

    def next_beat(self, at: Ticks) -> Ticks:
        """Return the position of the first beat at or after `at`."""
        return self.zero + round_up(at - self.zero, JEONGGAN)


class _Down(NamedTuple):
    """A layer's present note."""

    until: Ticks
    ending: bytes | None  # its note-off, or None if nothing sounds


class SavedLayers(Saved, frozen=True, kw_only=True):
    under: tuple[SavedColumn, Fraction, Annotated[int, msgspec.Meta(ge=-127, le=127)], Fraction] | None
    due: Fraction | None
    bent_channels: list[Annotated[int, msgspec.Meta(ge=0, le=15)]]
    entered: list[tuple[Annotated[int, msgspec.Meta(ge=0)], Fraction]]  # each row that has entered, and its note's end


def register_of(pitches: list[int], line: range) -> dict[int, int]:
    """Return where a layer plays each of its pitches, so that it keeps out of the `line`'s range.

    The whole loop moves by octaves to just above that range or just below it, whichever is nearer and has room. A note
    that would still be too high or too low is folded back by octaves.
    """
    up = round_up(line.stop - min(pitches), 12)
    down = round_up(max(pitches) + 1 - line.start, 12)
    excess_above = max(max(pitches) + up - _HIGHEST, 0)
    excess_below = max(_LOWEST - min(pitches) + down, 0)
    if (excess_above, up) < (excess_below, down):
        top = max(_HIGHEST, line.stop + 11)
        return {pitch: pitch + up - round_up(max(pitch + up - top, 0), 12) for pitch in pitches}
    bottom = min(_LOWEST, line.start - 12)
    return {pitch: pitch - down + round_up(max(bottom - pitch + down, 0), 12) for pitch in pitches}


class Layers:
    """Plays the layers. A layer enters on a beat, and ends with the line's last note in its block."""

    def __init__(self, preset: Preset, settings: Settings, key: Key, channels: tuple[int, ...]) -> None:
        """`channels` has each layer's MIDI channel, from 0, and is empty while the layers are off."""
        self._preset = preset
        self._settings = settings
        self._key = key
        self._registers: dict[int, dict[int, int]] = {}  # by row, as `register_of` gives them
        self._channels = channels
        self._under: _Under | None = None
        self._down: dict[int, _Down] = {}  # by row, for the layers that have entered
        self.bent_channels = frozenset[int]()
        self.due = NEVER  # the position at which `go_on` has something to do

    def follow(self, step: Step) -> list[Event]:
        """Take the line's new note, and return the ends of the layers' notes that do not go on under it."""
        before = self._under
        cycles = 0 if step.closing else step.cycles
        under = _Under(cycles, step.at - step.first_place, self._settings.transpose, step.at + step.length)
        self._under = under
        if not self._channels:
            return []
        self.due = step.at
        goes_on = before and (before.zero, before.transpose) == (under.zero, under.transpose)
        return self._end([row for row in self._down if not (goes_on and has_row(under.cycles, row))], step.at)

    def go_on(self, at: Ticks, may_strike: bool) -> list[Event]:
        """Return what the layers play at the position `due`. Call it after `follow` if the line has a note there.

        Without `may_strike`, the notes that are sounding are played out, and no more begin.
        """
        under = self._under
        if under is None or at >= under.until:  # The line is waiting, so no row sounds.
            return self.stop(at)
        rows = list(bits(under.cycles))
        ended = [row for row, down in self._down.items() if down.until <= at]
        events = self._end(ended, at)
        for row in rows if may_strike else ():
            if row in ended or (row not in self._down and at == under.next_beat(at)):
                events += self._strike(row, at, under)
        next_beat = under.next_beat(at + 1) if len(self._down) < len(rows) else NEVER
        self.due = min(under.until, next_beat, *(down.until for down in self._down.values())) if rows else NEVER
        return events

    def _strike(self, row: int, at: Ticks, under: _Under) -> list[Event]:
        """Return the events that begin the note of a layer's round, or what is left of it."""
        settings = self._settings
        number, length = self._preset.rounds[row].note_at(at - under.zero)
        written = self._preset.nodes[self._preset.rounds[row].nodes[number]].pitch
        if written is None:
            self._down[row] = _Down(at + length, None)
            return []
        channel = self._channels[row]
        pitch = midi.in_range(self._key.sounding(self._register(row)[written]) + under.transpose)
        share = settings.layers * _SHARE_OF_THE_VELOCITY / under.cycles.bit_count() ** _CROWDING
        velocity = max(round(expression.at_intensity(settings.velocity, settings.intensity) * share), 1)
        cents = self._key.sambun_cents(written, self._preset.hwang) if settings.tuning == "sambun" else 0.0
        ending = midi.note_off(channel, pitch)
        messages = []
        for other, down in self._down.items():
            if down.ending == ending:  # Another layer has this key on this channel, and has to give it up.
                self._down[other] = down._replace(ending=None)
                messages.append(ending)
        self._down[row] = _Down(at + length, ending)
        if cents and channel not in self.bent_channels:
            self.bent_channels |= {channel}
            messages += bend_ranges(frozenset({channel}))
        if channel in self.bent_channels:
            messages.append(midi.bend(channel, cents))
        messages.append(midi.note_on(channel, pitch, velocity))
        note = LayerNote(at, row + 1, number, pitch + cents / 100, velocity, length)
        return [note, *(Midi(at, data) for data in messages)]

    def _register(self, row: int) -> dict[int, int]:
        if row not in self._registers:
            nodes = self._preset.nodes
            own = [pitch for node in self._preset.rounds[row].nodes if (pitch := nodes[node].pitch) is not None]
            everyones = [node.pitch for node in nodes if node.pitch is not None]
            self._registers[row] = register_of(own, range(min(everyones), max(everyones) + 1))
        return self._registers[row]

    def _end(self, rows: list[int], at: Ticks) -> list[Event]:
        return [Midi(at, ending) for row in rows if (ending := self._down.pop(row).ending)]

    def use(self, preset: Preset, settings: Settings, key: Key, channels: tuple[int, ...], at: Ticks) -> list[Event]:
        """Take a preset, settings, a key and channels. The layers' notes end if any but the settings are new."""
        self._settings = settings
        if preset is not self._preset:
            self._preset = preset
            self._registers = {}
            self._under = None
        elif channels == self._channels and key == self._key:
            return []
        self._key = key
        # An instrument may be about to take one of the channels, and must not find it bent.
        centred = [Midi(at, midi.bend(channel, 0)) for channel in sorted(self.bent_channels & {*self._channels})]
        self._channels = channels
        under = self._under
        self.due = min(under.next_beat(at), under.until) if channels and under and at < under.until else NEVER
        return self._end(list(self._down), at) + centred

    def stop(self, at: Ticks) -> list[Event]:
        """End every note, and play no more until the line does."""
        self._under = None
        self.due = NEVER
        return self._end(list(self._down), at)

    def save(self, start: Ticks) -> SavedLayers:
        def time(position: Ticks) -> Fraction:
            return to_jeonggan(position - start)

        saved_under = None
        if under := self._under:
            saved_under = (save_column(under.cycles), time(under.zero), under.transpose, time(under.until))
        return SavedLayers(
            under=saved_under,
            due=None if self.due == NEVER else time(self.due),
            bent_channels=sorted(self.bent_channels),
            entered=[(row, time(down.until)) for row, down in self._down.items()],
        )

    @classmethod
    def load(
        cls,
        saved: SavedLayers | None,
        start: Ticks,
        preset: Preset,
        settings: Settings,
        key: Key,
        channels: tuple[int, ...],
    ) -> Self:
        self = cls(preset, settings, key, channels)
        self.bent_channels = frozenset(saved.bent_channels if saved else ())
        if saved and saved.under:
            digits, zero, transpose, until = saved.under
            cycles = load_column(digits, len(preset.cycles))
            self._under = _Under(cycles, start + to_ticks(zero), transpose, start + to_ticks(until))
            if self._channels:  # An option may have turned the layers off.
                self._down = {row: _Down(start + to_ticks(end), None) for row, end in saved.entered}
                self.due = NEVER if saved.due is None else start + to_ticks(saved.due)
            if not all(has_row(cycles, row) for row in self._down):
                raise ValueError("a layer sounds without its row")
        return self
