"""Where an audio server's frames lie on our clock."""

import math

_BLOCK_SECONDS = 0.25  # Sightings are judged in blocks of this length, each by its earliest.
_JUMP_SECONDS = 0.001  # An error beyond this is mended at once, and a smaller one by a slight change of speed.
_FIRST_JUMP_SECONDS = 0.00015  # that limit in the block after a jump, when the map rests on one sighting
_SETTLING_SECONDS = 10.0  # the time constant of that change of speed
_MAX_DRIFT = 0.001  # Sound cards are off by a tenth of this.
_FRAME_COUNT = 2**32  # after which JACK's count begins again


class FrameClock:
    """A smooth map between frames and seconds, from sightings of each cycle's start.

    A sighting can be late but never early, so the map follows the earliest ones. It follows them slowly, like a
    critically damped spring, so that two notes stay the right number of frames apart. It jumps only when the server
    itself has lost time, as in an xrun.
    """

    def __init__(self, rate: int) -> None:
        self._rate = rate
        self._frame = 0  # the current cycle's first frame
        self._start = math.inf  # that frame's time
        self._drift = 0.0  # by which a frame is longer than it should be, as a fraction
        self._frame_seconds = 1 / rate
        self._least_error = math.inf
        self._block_seconds = 0.0
        self._has_jumped = False

    def begin_cycle(self, frame: int, seen: float, after_xrun: bool) -> None:
        """Move on to the cycle that begins with `frame`, and correct the map by `seen`, the time of its sighting."""
        elapsed = (frame - self._frame) % _FRAME_COUNT * self._frame_seconds
        self._frame = frame
        self._start += elapsed
        error = seen - self._start
        if after_xrun or error < -(_FIRST_JUMP_SECONDS if self._has_jumped else _JUMP_SECONDS):
            self._jump_to(seen)
            return
        self._least_error = min(self._least_error, error)
        self._block_seconds += elapsed
        if self._block_seconds < _BLOCK_SECONDS:
            return
        if self._least_error > _JUMP_SECONDS:
            self._jump_to(self._start + self._least_error)
        else:
            self._steer()

    def _jump_to(self, start: float) -> None:
        self._start = start
        self._frame_seconds = (1 + self._drift) / self._rate
        self._least_error = math.inf
        self._block_seconds = 0.0
        self._has_jumped = True

    def _steer(self) -> None:
        pull = self._least_error / _SETTLING_SECONDS
        self._drift = min(max(self._drift + pull * self._block_seconds / _SETTLING_SECONDS, -_MAX_DRIFT), _MAX_DRIFT)
        self._frame_seconds = (1 + self._drift + 2 * pull) / self._rate
        self._least_error = math.inf
        self._block_seconds = 0.0
        self._has_jumped = False

    def offset_at(self, when: float) -> int:
        """Return the frame in which the time `when` falls, counted from the current cycle's start."""
        return round((when - self._start) / self._frame_seconds)

    def seconds_at(self, offset: int) -> float:
        return self._start + offset * self._frame_seconds
