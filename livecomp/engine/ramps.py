"""Settings that move evenly from one value to another: `/ramp`, a scene's glide, and the ritardando."""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple, Self

from livecomp.control.parameters import AMOUNTS, Settings
from livecomp.errors import LivecompError
from livecomp.music.saved import Saved
from livecomp.music.time import GRAIN, JEONGGAN, MIN_TEMPO, NEVER, Ticks, round_up, to_jeonggan, to_ticks

STEP = JEONGGAN // 12
_TEMPO = Settings.tempo.name
_SLOWEST = 0.5  # the share of the tempo that a full ritardando leaves
_RECOVERY = 2 * JEONGGAN  # how long the tempo takes to come back after a ritardando that is called off


class SavedRamps(Saved, frozen=True, kw_only=True):
    running: dict[str, tuple[float, float, Fraction, Fraction]]
    paused_at: Fraction | None
    due: Fraction | None
    is_tempo_led: bool
    is_slowing: bool
    tempo_before: float | None


class _Ramp(NamedTuple):
    first: float
    target: float
    start: Ticks
    end: Ticks

    def value_from(self, at: Ticks, until: Ticks) -> float:
        """Return the value to hold between those positions.

        It is the value halfway between them. So the steps of a tempo take as long as an even change would.
        """
        if self.end <= max(at, self.start):
            return self.target
        share = max((at + min(until, self.end)) // 2 - self.start, 0) / (self.end - self.start)
        return round(self.first + (self.target - self.first) * share, 2)


class Ramps:
    """Says which values the moving settings have, in steps of a twelfth of a jeonggan. Ramps pause with the music.

    Each value is worked out from the ramp's two ends, so nothing adds up. A setting that a generator heeds moves only
    from note to note, since every change in between would cost `phrase` its plan.
    """

    def __init__(self) -> None:
        self._running: dict[str, _Ramp] = {}  # by the name of the setting
        self._paused_at: Ticks | None = 0  # None while the music plays
        self.due = NEVER  # the position of the next step
        self.is_tempo_led = False  # whether someone else's clock sets the tempo, so that it is not ours to move
        self._is_slowing = False  # whether the ending's ritardando has begun
        self._tempo_before: float | None = None  # the tempo before that, until the performer sets another

    @property
    def targets(self) -> dict[str, float]:
        return {name: ramp.target for name, ramp in self._running.items()}

    @property
    def is_busy(self) -> bool:
        """Whether a ramp is running, or a ritardando has yet to be put back."""
        return bool(self._running) or self._is_slowing or self._tempo_before is not None

    def reached(self, name: str, at: Ticks) -> float | None:
        """Return where a setting's ramp has got to, which lies between two of its steps; or None if it has no ramp."""
        at = at if self._paused_at is None else self._paused_at
        return self._running[name].value_from(at, at) if name in self._running else None

    def begin(self, name: str, first: float, target: float, length: Ticks, at: Ticks) -> None:
        """Begin a ramp, in place of any other for that setting. While the music plays, call `step` next."""
        self.end([name])
        start = at if self._paused_at is None else self._paused_at
        self._running[name] = _Ramp(float(first), target, start, start + round_up(length, GRAIN))

    def end(self, names: Iterable[str]) -> None:
        """Leave those settings where they have got to, as another command takes them over."""
        for name in names:
            self._running.pop(name, None)
            self._tempo_before = None if name == _TEMPO else self._tempo_before
        self.due = self.due if self._running else NEVER

    def step(self, at: Ticks) -> dict[str, object]:
        """Return the values that hold from the position `at`, and make the next step due."""
        if self._paused_at is not None:
            return {}
        following = round_up(at + 1, STEP)
        moving = {name: ramp for name, ramp in self._running.items() if at >= ramp.end or not _moves_by_note(name)}
        self._running = {name: ramp for name, ramp in self._running.items() if at < ramp.end}
        dues = (ramp.end if _moves_by_note(name) else min(ramp.end, following) for name, ramp in self._running.items())
        self.due = min(dues, default=NEVER)
        return {name: AMOUNTS[name].check(ramp.value_from(at, following)) for name, ramp in moving.items()}

    def at_a_note(self, at: Ticks) -> dict[str, object]:
        """Return the values, at a note's onset, of the settings that move from note to note."""
        ramps = self._running.items()
        return {name: AMOUNTS[name].check(ramp.value_from(at, at)) for name, ramp in ramps if _moves_by_note(name)}

    def pause(self, at: Ticks) -> None:
        self._paused_at = at if self._paused_at is None else self._paused_at
        self.due = NEVER

    def resume(self, position: Ticks) -> None:
        """Go on from that position, where the ramps were paused."""
        if self._paused_at is not None:
            later = position - self._paused_at
            self._paused_at = None
            for name, ramp in self._running.items():
                self._running[name] = ramp._replace(start=ramp.start + later, end=ramp.end + later)
            self.due = position if self._running else NEVER

    def follow_tempo(self, is_led: bool) -> None:
        self.is_tempo_led = is_led
        self.end([_TEMPO] if is_led else [])

    def slow_down(self, settings: Settings, final_onset: Ticks | None, at: Ticks) -> dict[str, object]:
        """Keep the ritardando in step with the ending, and return the values that change at once.

        `final_onset` is the position of the final, or None if no ending is near. Once an ending has been played or
        called off, the tempo goes back to what it was.
        """
        before = self._tempo_before
        if final_onset is None:
            self._is_slowing = False
            if before is None:
                return {}
            if self._paused_at is not None:
                self.end([_TEMPO])
                return {_TEMPO: before}
            self.begin(_TEMPO, settings.tempo, before, _RECOVERY, at)
            return self.step(at)
        if self._is_slowing or self.is_tempo_led or not settings.ritardando:
            return {}
        target = max(round(settings.tempo * (1 - (1 - _SLOWEST) * settings.ritardando), 2), MIN_TEMPO)
        self.begin(_TEMPO, settings.tempo, target, max(final_onset - at, 0), at)
        self._is_slowing = True
        self._tempo_before = settings.tempo
        return self.step(at)

    def save(self, start: Ticks) -> SavedRamps:
        def time(position: Ticks) -> Fraction:
            return to_jeonggan(position - start)

        return SavedRamps(
            running={name: (*ramp[:2], time(ramp.start), time(ramp.end)) for name, ramp in self._running.items()},
            paused_at=None if self._paused_at is None else time(self._paused_at),
            due=None if self.due == NEVER else time(self.due),
            is_tempo_led=self.is_tempo_led,
            is_slowing=self._is_slowing,
            tempo_before=self._tempo_before,
        )

    @classmethod
    def load(cls, saved: SavedRamps | None, start: Ticks, is_playing: bool) -> Self:
        self = cls()
        self._paused_at = None if is_playing else start + to_ticks((saved and saved.paused_at) or Fraction(0))
        if saved:
            for name, (first, target, begins, ends) in saved.running.items():
                _check(name, first, target)
                self._running[name] = _Ramp(first, target, start + to_ticks(begins), start + to_ticks(ends))
                if ends < begins:
                    raise ValueError("a ramp runs backwards")
            _check(_TEMPO, *filter(None, [saved.tempo_before]))
            self.due = NEVER if saved.due is None or not is_playing else start + to_ticks(saved.due)
            self.is_tempo_led = saved.is_tempo_led
            self._is_slowing = saved.is_slowing
            self._tempo_before = saved.tempo_before
        return self


def _moves_by_note(name: str) -> bool:
    return AMOUNTS[name].affects_choice


def _check(name: str, *values: float) -> None:
    """Raise ValueError unless a ramp can give the setting of that name those values."""
    try:
        for value in values:
            AMOUNTS[name].check(value)
    except (KeyError, LivecompError):
        raise ValueError("a ramp has a wrong setting or value") from None
