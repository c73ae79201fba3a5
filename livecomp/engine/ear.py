"""What the engine knows of a live player: the keys that are down, when they have paused, and the cycle they are on."""

from fractions import Fraction
from typing import Self

from livecomp.control.commands import Hear
from livecomp.control.parameters import Settings
from livecomp.engine.events import Event, Heard
from livecomp.engine.joining import CycleFinder, Struck, Verdict
from livecomp.music.key import Key
from livecomp.music.overlap import Column
from livecomp.music.saved import Count, Saved
from livecomp.music.time import GRAIN, JEONGGAN, Ticks, to_jeonggan, to_ticks
from livecomp.preset.model import Preset

STUCK_SECONDS = 10.0  # A key that is down for longer is taken to be stuck.
_CHORD_SECONDS = 0.03
# A pause begins once all three of these times have passed.
_AFTER_A_RELEASE = JEONGGAN * 3 // 4
_LEAST_PAUSE_SECONDS = 0.4  # also from the release
_AFTER_AN_ONSET = JEONGGAN * 5 // 4  # This keeps a staccato on every beat from counting as a pause.

_SavedVerdict = tuple[Count | None, Count | None]


class SavedEar(Saved, frozen=True, kw_only=True):
    """The state of an `Ear` as a take stores it. Times are in jeonggan from the moment of saving."""

    down: list[tuple[Count, Fraction]]
    pauses_at: Fraction
    notes: list[tuple[Fraction, int]]
    verdicts: tuple[_SavedVerdict, _SavedVerdict]


def _ticks(seconds: float, tempo: float) -> Ticks:
    return round(seconds * tempo / 60 * (JEONGGAN // GRAIN)) * GRAIN


class Ear:
    def __init__(self, preset: Preset) -> None:
        self._finder = CycleFinder(preset)
        self._scale = frozenset(preset.pitch_classes)
        self._down: dict[int, Ticks] = {}  # each key, and when it will count as stuck
        self._pauses_at: Ticks = 0  # when the player's pause begins, unless a key is down
        self._notes: list[Struck] = []  # the latest notes of this phrase, with only the top note of a chord
        self._before = self._verdict = Verdict()  # as it was before the latest note, and as it is now

    @property
    def column(self) -> Column:
        """The matrix column that has the player's cycle on and no other. It is empty if they are on no cycle."""
        return 0 if self._verdict.lit is None else 1 << self._verdict.lit

    def is_player_busy(self, at: Ticks) -> bool:
        return at < self._pauses_at or any(at < stuck_at for stuck_at in self._down.values())

    def hear(self, note: Hear, at: Ticks, settings: Settings, key: Key) -> list[Event]:
        """Take a key's strike, or its release if its velocity is 0, and return the `Heard` events for it.

        A key that is struck while it is down is released first. The release of a key that is not down is ignored.
        """
        pitch = note.pitch
        played_at = at - _ticks((note.ago or 0) / 1000, settings.tempo)
        events: list[Event] = []
        if (stuck_at := self._down.pop(pitch, None)) is not None:
            events.append(Heard(played_at, pitch, 0))
            pause = max(_AFTER_A_RELEASE, _ticks(_LEAST_PAUSE_SECONDS, settings.tempo))
            self._pauses_at = max(self._pauses_at, min(at, stuck_at) + pause)
        if note.velocity:
            events.append(Heard(played_at, pitch, note.velocity))
            written = key.written(pitch - settings.transpose, self._scale)
            self._follow(Struck(played_at, written), _ticks(_CHORD_SECONDS, settings.tempo))
            self._down[pitch] = at + _ticks(STUCK_SECONDS, settings.tempo)
            self._pauses_at = max(self._pauses_at, at + _AFTER_AN_ONSET)
        return events

    def _follow(self, note: Struck, together: Ticks) -> None:
        """Add a note, and judge the player's cycle again. Notes within `together` ticks count as one chord."""
        if self._notes and note.at - self._notes[-1].at <= together:
            last = self._notes.pop()
            note = Struck(last.at, max(last.pitch, note.pitch))
        else:
            self._before = self._verdict
            if not self.is_player_busy(note.at - 2 * JEONGGAN):  # A new phrase is judged alone.
                self._notes = []
        self._notes = [*self._notes, note][-self._finder.memory :]
        self._verdict = self._finder.judge(self._notes, self._before)

    def change_preset(self, preset: Preset) -> None:
        self._finder = CycleFinder(preset)
        self._scale = frozenset(preset.pitch_classes)
        self._before = Verdict()
        self._verdict = self._finder.judge(self._notes, self._before) if self._notes else self._before

    def save(self, start: Ticks) -> SavedEar | None:
        if not self._notes:
            return None
        return SavedEar(
            down=[(pitch, to_jeonggan(stuck_at - start)) for pitch, stuck_at in self._down.items()],
            pauses_at=to_jeonggan(self._pauses_at - start),
            notes=[(to_jeonggan(at - start), pitch) for at, pitch in self._notes],
            verdicts=(self._before, self._verdict),
        )

    @classmethod
    def load(cls, saved: SavedEar | None, preset: Preset, start: Ticks) -> Self:
        self = cls(preset)
        if saved:
            if any(row is not None and row >= len(preset.cycles) for rows in saved.verdicts for row in rows):
                raise ValueError("its live player is on a cycle that does not exist")
            self._down = {pitch: start + to_ticks(stuck_at) for pitch, stuck_at in saved.down}
            self._pauses_at = start + to_ticks(saved.pauses_at)
            self._notes = [Struck(start + to_ticks(at), pitch) for at, pitch in saved.notes]
            self._before, self._verdict = (Verdict(*rows) for rows in saved.verdicts)
        return self
