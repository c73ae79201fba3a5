"""Finding which of a preset's cycles a live player is on. That cycle is said to be *lit*."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from livecomp.music.overlap import Column, bits, has_row
from livecomp.music.time import Ticks
from livecomp.preset.model import Preset

_LEAST_MEMORY = 8  # the fewest of the player's latest notes that are remembered
_OCTAVES = (12, -12, 24, -24, 36, -36)
_STRAYS = 2  # This many notes off the lit cycle, among the player's last `scale` notes, put it out.


class Struck(NamedTuple):
    at: Ticks
    pitch: int  # as the preset would write it, before any transposition


class Verdict(NamedTuple):
    """The cycle that the player is on, and one that may replace it. Each is a row of the matrix, or None."""

    lit: int | None = None
    rival: int | None = None  # fitted better at the last note, and takes over if it still fits at the next


class _Fit(NamedTuple):
    """How closely a cycle fits the player's latest notes. A greater value is a closer fit."""

    spare: int  # minus the number of the cycle's pitches that the player leaves out
    off_nodes: int  # minus the number of notes whose length is a seventh or more from every node of their pitch

    def outdoes(self, other: "_Fit") -> bool:
        """Return whether this fit is good enough to replace `other`.

        Rhythm counts only where it is wholly right, or two cycles of the same pitches would take turns.
        """
        return self.spare > other.spare or (self > other and not self.off_nodes)


class CycleFinder:
    """Judges which cycle a player is on.

    A cycle fits if it has the pitches of the player's last `scale` notes, as with a run in the overlap matrix.
    """

    def __init__(self, preset: Preset) -> None:
        self._preset = preset
        self.memory = max(2 * preset.scale, _LEAST_MEMORY)  # how many of the latest notes `judge` needs

    @cached_property
    def _cycles_with(self) -> dict[int | None, Column]:
        """For each of the preset's pitches, the cycles that have a node of that pitch."""
        found: dict[int | None, Column] = defaultdict(int)
        for node, cycles in zip(self._preset.nodes, self._preset.memberships, strict=True):
            found[node.pitch] |= cycles
        return dict(found)

    def judge(self, notes: Sequence[Struck], before: Verdict) -> Verdict:
        """Return the verdict after the last of `notes`, given the verdict before it.

        Once a phrase is under way no single note changes the lit cycle, so that it does not flicker.
        """
        notes = self._in_register(notes)
        run, fitting = self._longest_run(notes)
        if not fitting:
            return Verdict(None if before.lit is None or self._has_left(notes, before.lit) else before.lit)
        fits = {row: self._fit(notes[-run:], row) for row in bits(fitting)}
        best = max(fits, key=fits.__getitem__)
        if before.lit is None:
            return Verdict(best)
        if before.lit in fits and not fits[best].outdoes(fits[before.lit]):
            return Verdict(before.lit)
        was_a_guess = len(notes) < self.memory and before.lit not in fits
        if was_a_guess or before.rival in fits or self._has_left(notes, before.lit):
            return Verdict(best)
        return Verdict(before.lit, rival=best)

    def _longest_run(self, notes: Sequence[Struck]) -> tuple[int, Column]:
        """Return how many of the latest notes lie on one cycle, and the cycles that hold them all.

        No cycles are returned if that run is shorter than the preset's scale.
        """
        run = 0
        cycles = -1
        for note in reversed(notes):
            if not (fewer := cycles & self._cycles_with.get(note.pitch, 0)):
                break
            run += 1
            cycles = fewer
        return run, cycles if run >= self._preset.scale else 0

    def _in_register(self, notes: Sequence[Struck]) -> Sequence[Struck]:
        """Return the notes in the octave where most of them are pitches of the preset.

        A player who leaves the preset's pitches may be on a cycle in another octave.
        """
        if all(note.pitch in self._cycles_with for note in notes):
            return notes
        moved = ([Struck(at, pitch + shift) for at, pitch in notes] for shift in _OCTAVES)
        # One stray note is no change of octave, so the octave that was played gets a bonus of one note.
        return max(
            (notes, *moved), key=lambda each: sum(note.pitch in self._cycles_with for note in each) + (each is notes)
        )

    def _has_left(self, notes: Sequence[Struck], row: int) -> bool:
        latest = notes[-max(self._preset.scale, _STRAYS) :]
        return sum(not has_row(self._cycles_with.get(note.pitch, 0), row) for note in latest) >= _STRAYS

    def _fit(self, run: Sequence[Struck], row: int) -> _Fit:
        preset = self._preset
        nodes = [(preset.nodes[node].pitch, preset.lengths[node]) for node in preset.cycles[row].nodes]
        left_out = {pitch for pitch, _ in nodes} - {None, *(note.pitch for note in run)}
        off_nodes = sum(
            not any(pitch == note.pitch and 7 * abs(after.at - note.at - length) < length for pitch, length in nodes)
            for note, after in pairwise(run)
        )
        return _Fit(-len(left_out), -off_nodes)
