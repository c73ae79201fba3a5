"""/capture: collecting what a player plays, and making it the preset."""

import os
from functools import partial
from typing import Protocol

from livecomp.control.commands import Capture, CuePreset, DefinePreset, SetValue
from livecomp.control.parameters import Settings
from livecomp.errors import LivecompError
from livecomp.listen.analyst_link import AnalystLink
from livecomp.listen.messages import Answer, FinishCapture, Finished, Preview, Previewed, Refused
from livecomp.listen.recording import PEDAL, Move, Recording, free_names, path_of, save_as_new
from livecomp.music.editions import EDITIONS
from livecomp.music.rules import DistanceRule, NodeKind
from livecomp.music.time import FILE_RESOLUTION, JEONGGAN, Ticks
from livecomp.protocol.messages import Captured
from livecomp.runtime.roles import Performable, Steerable, Timekeeper
from livecomp.runtime.saver import Saver

MAX_NOTES = 5000  # A capture ends by itself at this many notes.
_PREVIEW_SECONDS = 0.2  # the least time between two previews
_FLICKER = 0.02  # the share by which a leader's tempo may vary and still count as the same


class _Performance(Steerable, Timekeeper, Performable, Protocol):
    """What capturing needs of the conductor."""


class _Notes:
    """One capture, while it is being played."""

    def __init__(self, performance: Timekeeper, is_sustained: bool) -> None:
        self._performance = performance
        self._is_sustained = is_sustained
        self._moves: list[Move] = []
        self._down: dict[int, int] = {}  # each key that is down, and its pitch before any transposition
        self._gak_line: Ticks = 0  # the position of the last gak line before the first note
        self._meter = performance.view().preset.meter  # of the gak that has the first note
        self._is_to_our_beat = True  # False once a note comes while the music is stopped, or our beat begins anew
        self._tempo = performance.view().settings.tempo
        self.count = 0

    def add(self, key: int, velocity: int, when: float) -> None:
        if key == PEDAL:
            if self._moves and self._moves[-1].key == PEDAL and self._is_sustained and not velocity:
                del self._moves[-1]  # The pedal held no note, and a foot that taps must not fill the memory.
            elif self._moves:
                self._moves.append(self._move(PEDAL, velocity, when))
            self._is_sustained = bool(velocity)
        elif velocity > 0:
            self._strike(key, velocity, when)
        elif key in self._down:
            self._moves.append(self._move(self._down.pop(key), velocity, when))

    def _strike(self, key: int, velocity: int, when: float) -> None:
        view = self._performance.view()
        if not self._moves:
            at = self._position(when)
            gak = view.gak_at(at)
            self._gak_line = at - gak.in_meter(at)
            self._meter = gak.meter
            self._moves += [self._move(PEDAL, 127, when)] * self._is_sustained
        self._is_to_our_beat &= view.playing
        self._down[key] = min(max(key - view.settings.transpose, 0), 127)
        self._moves.append(self._move(self._down[key], velocity, when))
        self.count += 1

    def _position(self, when: float) -> Ticks:
        return self._performance.timeline.position_at(when - self._performance.latency)

    def _move(self, key: int, velocity: int, when: float) -> Move:
        return Move(when, (self._position(when) - self._gak_line) * FILE_RESOLUTION // JEONGGAN, key, velocity)

    def lose_the_beat(self) -> None:
        self._is_to_our_beat = not self._moves

    def recording(self) -> Recording:
        """Return the capture as it stands, with the keys that are still down released now."""
        view = self._performance.view()
        now = self._performance.clock.now()
        # A leader's flicker is left out, as a new tempo makes the reader begin again from the first note.
        if not (self._performance.is_led and abs(view.settings.tempo / self._tempo - 1) < _FLICKER):
            self._tempo = view.settings.tempo
        return Recording(
            moves=self._moves + [self._move(pitch, 0, now) for pitch in self._down.values()],
            is_to_our_beat=self._is_to_our_beat,
            tempo=self._tempo,
            meter=self._meter,
        )


class _File:
    """A capture's MIDI file. It gets its name when it is written, as finding a free name needs the disk."""

    def __init__(self, recording: Recording, taken: set[str]) -> None:
        self.recording = recording
        self._taken = taken
        self.name = "capture"

    def write(self) -> None:
        try:
            self.name = save_as_new(self.recording, self._taken)
        except LivecompError:
            self.name = next(name for name in free_names(self._taken) if not os.path.lexists(path_of(name)))
            raise
        finally:
            self._taken.add(self.name)


class Capturing:
    """Runs a capture: collects its notes, has them analysed, and cues the preset that they make.

    The notes are saved as a MIDI file first, so that they outlast whatever becomes of their analysis.
    """

    def __init__(
        self, performance: _Performance, distance: DistanceRule | None = None, node_kind: NodeKind | None = None
    ) -> None:
        """`distance` and `node_kind` are the user's choices for analysing captures, if there are any."""
        self._performance = performance
        self._distance = distance
        self._node_kind = node_kind
        self._clock = performance.clock
        self._analyst = AnalystLink(performance.clock)
        self._saver = Saver(performance.clock)
        self._notes: _Notes | None = None
        self._cycles: list[list[int]] = []  # the pitches of each cycle that the notes so far make
        self._is_preview_due = False
        self._is_sustained = False
        self._names = {performance.view().preset.name}  # names that are taken, though they may have no file

    @property
    def captured(self) -> Captured | None:
        """What the running capture holds so far, or None if no capture is running."""
        return Captured(self._notes.count, self._cycles) if self._notes else None

    def _rules(self) -> tuple[DistanceRule, NodeKind]:
        """Return how to analyse a capture: as the user chose, or by the edition's rule, with the preset's nodes."""
        view = self._performance.view()
        node_kind: NodeKind = "pitch" if view.preset.node_kind == "pitch" else "plain"  # A capture has no ornaments.
        return self._distance or EDITIONS[view.settings.edition].capture_distance, self._node_kind or node_kind

    def get_ready(self) -> None:
        """Start the analysing process, so that it is there when it is needed."""
        self._analyst.start()

    def switch(self, on: bool) -> None:
        notes = self._notes
        if on == (notes is not None):
            return
        self._notes = _Notes(self._performance, self._is_sustained) if on else None
        self._cycles = []
        self._performance.announce(Capture(on))
        if notes is None:
            self.get_ready()
        elif notes.count:
            file = _File(notes.recording(), self._names)
            self._saver.save(file, file.write, partial(self._analyse, file))
        else:
            self._performance.complain("capture", "Nothing was heard. Play on a --listen port, or send /hear.")

    def add(self, key: int, velocity: int, when: float) -> None:
        """Add a key's strike or release, at the second `when`, to the running capture if there is one.

        `key` is a pitch, or `PEDAL` for the sustain pedal. A `velocity` of 0 is a release, and `GIVEN_UP` ends a key
        whose release never came.
        """
        if key == PEDAL:
            self._is_sustained = bool(velocity)
        if not (notes := self._notes):
            return
        if key != PEDAL and velocity > 0 and notes.count == MAX_NOTES:
            self._performance.notify(f"The capture ends here, as it holds {MAX_NOTES:,} notes.")
            self.switch(False)
        else:
            notes.add(key, velocity, when)
            if velocity <= 0:
                self._preview_soon()

    def lose_the_beat(self) -> None:
        """Take note that our beat has begun anew, so that the capture's earlier notes cannot be placed on it."""
        if self._notes:
            self._notes.lose_the_beat()

    # While it is being played

    def _preview_soon(self) -> None:
        if not self._is_preview_due:
            self._is_preview_due = True
            self._clock.call_at(self._clock.now() + _PREVIEW_SECONDS, self._preview)

    def _preview(self) -> None:
        self._is_preview_due = False
        if self._notes and self._analyst.is_busy:
            self._preview_soon()
        elif self._notes and self._notes.count:
            self._analyst.ask(Preview(self._notes.recording(), *self._rules()), partial(self._show, self._notes))

    def _show(self, notes: _Notes, answer: Answer) -> None:
        if notes is self._notes and isinstance(answer, Previewed):
            self._cycles = answer.cycles
            self._performance.refresh()

    # When it has ended

    def _analyse(self, file: _File, error: Exception | None) -> None:
        view = self._performance.view()
        preset = view.preset
        distance, node_kind = self._rules()
        request = FinishCapture(
            recording=file.recording,
            name=file.name,
            distance=distance,
            node_kind=node_kind,
            scale=preset.scale,
            hwang=preset.hwang,
            jangdan=preset.jangdan_in(file.recording.meter, EDITIONS[view.settings.edition].goes_by_titles),
        )
        kept = f"The notes are not kept. {error}" if error else f"The notes are in {path_of(file.name)}."
        self._analyst.ask(request, partial(self._take, file, kept))

    def _take(self, file: _File, kept: str, answer: Answer) -> None:
        performance = self._performance
        if isinstance(answer, Refused):
            performance.complain("capture", f"{answer.advice} {kept}")
            return
        assert isinstance(answer, Finished)
        performance.perform(DefinePreset(file.name, answer.text))
        if not (file.recording.is_to_our_beat or performance.view().playing or performance.is_led):
            performance.perform(SetValue(Settings.tempo, answer.tempo))
        performance.notify(f"Captured {answer.summary} as {file.name}.")
        if answer.trouble:
            performance.complain("capture", f"The preset is not saved. {answer.trouble} {kept}")
        performance.submit(CuePreset(file.name))

    def close(self) -> None:
        """Save a running capture's notes as they stand, and end the analysing process."""
        if self._notes and self._notes.count:
            file = _File(self._notes.recording(), self._names)
            self._saver.save(file, file.write, lambda _: None)
        self._saver.close()
        self._analyst.close()
