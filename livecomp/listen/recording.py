"""What a player has played during a capture, and the MIDI file that it makes."""

import itertools
from bisect import bisect_right
from collections.abc import Container, Iterator
from pathlib import Path
from typing import NamedTuple

import msgspec

from livecomp.music import midi, midi_bytes
from livecomp.music.midi_bytes import TrackBytes
from livecomp.music.time import FILE_RESOLUTION
from livecomp.preset.store import known_presets
from livecomp.storage.files import user_folder, write_new

PEDAL = -1  # the `key` of a move of the sustain pedal
GIVEN_UP = -1  # the `velocity` of a move that ends a key whose release never came
SUSTAIN = 64  # the pedal's controller
_CHORD_SECONDS = 0.1
_SLIDE_KEYS = 8  # the fewest keys that make a glissando
_SLIDE_SEMITONES = 3  # a glissando's widest step
_SLIDE_SECONDS = 0.06  # the longest time from one of its keys to the next, on average


class Move(NamedTuple):
    """A key or the sustain pedal goes down or comes up."""

    seconds: float
    tick: int  # in a MIDI file's ticks, since a gak line before the first note
    key: int
    velocity: int  # 0 is a release


class Recording(msgspec.Struct, frozen=True, kw_only=True):
    moves: list[Move]  # in order, from the first note on. Every key is up at the end.
    is_to_our_beat: bool  # whether it was played to our beat. If not, the moves' ticks mean nothing.
    tempo: float
    meter: int

    def as_midi(self) -> bytes:
        """Return the recording as a MIDI file. Free playing gets a DAW's 4/4, so that the reader finds the bars."""
        track = TrackBytes(midi_bytes.HEARD_TRACK)
        meter = self.meter if self.is_to_our_beat else 4
        track.extend([(0, midi_bytes.tempo(self.tempo)), (0, midi_bytes.time_signature(meter))])
        moves = sorted(_without_slides(self._mended()), key=self._tick)
        track.extend((self._tick(move), _message(move)) for move in moves)
        return midi_bytes.whole_file([track.body + track.tail((), track.tick)])

    def _tick(self, move: Move) -> int:
        free = round((move.seconds - self.moves[0].seconds) * self.tempo / 60 * FILE_RESOLUTION)
        return max(move.tick if self.is_to_our_beat else free, 0)

    def _mended(self) -> list[Move]:
        """Return the moves with a release for each key that was given up.

        Such a key ends no later than the next note, or it would hide all that was played below it.
        """
        strikes = [move for move in self.moves if move.key != PEDAL and move.velocity > 0]
        onsets = [move.seconds for move in strikes]
        struck = dict[int, float]()
        mended = []
        for move in self.moves:
            if move.velocity > 0:
                struck[move.key] = move.seconds
            elif move.velocity == GIVEN_UP:
                following = bisect_right(onsets, struck[move.key] + _CHORD_SECONDS)
                end = min([move, *strikes[following : following + 1]])
                move = end._replace(key=move.key, velocity=0)
            mended.append(move)
        return mended


def _slides(strikes: list[Move]) -> Iterator[list[Move]]:
    """Yield the strikes of each glissando."""

    def direction(pair: tuple[Move, Move]) -> int:
        step = pair[1].key - pair[0].key
        seconds = pair[1].seconds - pair[0].seconds
        return (step > 0) - (step < 0) if abs(step) <= _SLIDE_SEMITONES and seconds < 2 * _SLIDE_SECONDS else 0

    for way, group in itertools.groupby(itertools.pairwise(strikes), direction):
        pairs = list(group)
        keys = [pairs[0][0], *(after for _, after in pairs)]
        if way and len(keys) >= _SLIDE_KEYS and keys[-1].seconds - keys[0].seconds < _SLIDE_SECONDS * len(pairs):
            yield keys


def _without_slides(moves: list[Move]) -> list[Move]:
    """Return the moves with each glissando made into its first note, held until its last note begins.

    Its other keys are on no beat, and would hide the beat of the tune.
    """
    strikes = [move for move in moves if move.key != PEDAL and move.velocity]
    becomes: dict[Move, list[Move]] = {}  # what replaces each strike whose own release is left out
    for first, *passed, last in _slides(strikes):
        becomes[first] = [first, last._replace(key=first.key, velocity=0)]
        becomes |= {strike: [] for strike in passed}
    kept = []
    unheard = set[int]()
    for move in moves:
        if move in becomes:
            kept += becomes[move]
            unheard.add(move.key)
        elif move.key in unheard and not move.velocity:
            unheard.remove(move.key)
        else:
            kept.append(move)
    return kept


def _message(move: Move) -> bytes:
    if move.key == PEDAL:
        return midi.control(0, SUSTAIN, move.velocity)
    return midi.note_on(0, move.key, move.velocity)


def free_names(taken: Container[str]) -> Iterator[str]:
    """Yield the names for a capture that no preset has, and that are not among `taken`."""
    presets = known_presets()
    return (name for name in map("capture-{}".format, itertools.count(1)) if name not in taken and name not in presets)


def save_as_new(recording: Recording, taken: Container[str]) -> str:
    """Keep the recording as a MIDI file, under the first free name that no other capture has. Return that name."""
    return write_new(map(path_of, free_names(taken)), recording.as_midi()).stem


def path_of(name: str) -> Path:
    """Return the path at which a capture's MIDI file is kept."""
    return user_folder("captures") / f"{name}.mid"
