"""What each command does to the engine. A handler that raises has changed nothing."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from livecomp.engine import snapshot
from livecomp.engine.commands import BUTTONS, TABLE, Command
from livecomp.engine.composer import Composer
from livecomp.engine.engine import Engine
from livecomp.engine.events import Applied, Changed, Event, Meter, Midi, Notice
from livecomp.engine.upload import Upload
from livecomp.errors import LivecompError
from livecomp.matrices.variations import METHODS
from livecomp.music import midi
from livecomp.music.jangdan import parse_jangdan
from livecomp.music.overlap import Matrix, bits, blocks_of, mask_of
from livecomp.music.time import JEONGGAN, Ticks, round_up, to_ticks


def apply(engine: Engine, command: Command, at: Ticks) -> list[Event]:
    """`at` must lie after the last event committed, and not after the next one due."""
    if TABLE[command.name].scope not in ("engine", "take"):
        raise LivecompError(f"{command.name} only works while playing live.")
    if command.name in BUTTONS and command.args == (0,):
        return []
    handler = _Handler(engine, at)
    handler.out.append(Applied(at, command))
    name = command.name.replace("/", "_")
    if hasattr(handler, name):
        getattr(handler, name)(*command.args)
    else:
        handler.set(command.name, command.args[0])
    if command.name not in _LEAVE_THE_CHOICE:
        engine.choice = None
    return handler.out


_LEAVE_THE_CHOICE = ("tempo", "velocity", "transpose", "ornaments", "tuning", "drum", "matrix/row")


def homework(engine: Engine, command: Command | None) -> Callable[[], object] | None:
    """The slow work that a command, or else the next pass, needs and that is not done yet."""
    library, preset, feed = engine.library, engine.preset, engine.composer.feed
    source, seed, generator = feed.source, engine.settings.seed, engine.settings.generator
    name, value = (command.name, command.args[0]) if command and command.args else ("", "")
    if name == "generator" and not library.has("generator", preset, value):
        return lambda: library.generator(preset, str(value))
    if name == "preset" and value != preset.name:

        def load() -> None:
            new = library.preset(str(value))
            library.generator_or_default(new, generator)
            if source in METHODS:
                library.matrix(new, source, seed, 0)

        return load
    if command is None or name in ("matrix/source", "seed"):
        source = str(value) if name == "matrix/source" else source
        seed = int(value) if name == "seed" else seed
        edition = feed.edition + (command is None)
        if source in METHODS and not library.has("matrix", preset, source, seed, edition):
            return lambda: library.matrix(preset, source, seed, edition)
    return None


class _Handler:
    """A method for each command that does more than store a setting."""

    def __init__(self, engine: Engine, at: Ticks) -> None:
        self._engine, self._at, self._feed = engine, at, engine.composer.feed
        self.out: list[Event] = []

    def _changed(self, name: str, *args: Any) -> None:
        self.out.append(Changed(self._at, name, args))

    def set(self, name: str, value: Any) -> None:
        field = name.replace("/", "_")
        if getattr(self._engine.settings, field) != value:
            setattr(self._engine.settings, field, value)
            self._changed(name, value)

    def _row(self, cycle: int) -> int:
        if cycle > (count := len(self._engine.preset.cycles)):
            raise LivecompError(f"There is no cycle {cycle}: this preset has {count}.")
        return cycle - 1

    def _column(self, column: int) -> int:
        if column > self._feed.matrix.width:
            raise LivecompError(f"There is no column {column}: the matrix has {self._feed.matrix.width}.")
        return column - 1

    def play(self, _button: float = 1) -> None:
        self._engine.play(self._at, self.out)

    def stop(self, _button: float = 1) -> None:
        self._engine.stop(self._at, self.out)

    def panic(self, _button: float = 1) -> None:
        self.stop()
        for channel in range(16):
            for number in (midi.ALL_NOTES_OFF, midi.ALL_SOUND_OFF):
                self.out.append(Midi(self._at, midi.control(channel, number, 0)))

    def end(self) -> None:
        self._engine.finish(self._at, self.out)

    def skip(self, jeonggan: str) -> None:
        if self._engine.playing:
            self._engine.skip(self._at, self._at + to_ticks(Fraction(jeonggan)), self.out)

    def restore(self, text: str) -> None:
        snapshot.restore(self._engine, text, self._at)

    def locate(self, jeonggan: str) -> None:
        engine, preset, place = self._engine, self._engine.preset, to_ticks(Fraction(jeonggan))
        was_playing = engine.playing
        self.stop()
        onset, start = engine.onset - engine.origin, to_ticks(preset.start)
        # Close to where it stopped, the phrase goes on. Elsewhere the column is the same share of the piece.
        if not place or not place <= onset <= place + max(preset.lengths):
            whole = sum(count * length for count, length in zip(preset.pool, preset.lengths, strict=True))
            self._feed.column = max(place - start, 0) % whole * self._feed.matrix.width // whole
            onset = start + max(round_up(place - start, JEONGGAN), 0)
        # The origin moves by whole gak, and the cue lies less than a gak ahead of the clock.
        engine.origin += round_up(self._at - engine.origin - place, engine.gak)
        engine.cue, engine.onset = engine.origin + place, engine.origin + onset
        if was_playing:
            self.play()

    def seed(self, seed: int) -> None:
        self.set("seed", seed)
        self._feed.select(self._feed.source)

    def program(self, number: int) -> None:
        self.set("program", number)
        self.out.append(Midi(self._at, bytes((midi.PROGRAM | self._engine.settings.channel - 1, number))))

    def channel(self, number: int) -> None:
        self.set("channel", number)
        if self._engine.settings.program is not None:
            self.program(self._engine.settings.program)

    def generator(self, name: str) -> None:
        self._engine.composer.generator = self._engine.library.generator(self._engine.preset, name)
        self.set("generator", name)

    def preset(self, name: str) -> None:
        engine, old = self._engine, self._feed
        preset = engine.library.preset(name)
        if preset.name == engine.preset.name:  # Controllers repeat themselves, which must not restart the piece.
            return
        generator, reason = engine.library.generator_or_default(preset, engine.settings.generator)
        self.set("generator", generator)
        engine.composer, engine.upload = Composer(preset, engine.library, engine.settings), None
        self._feed = engine.composer.feed
        self._changed("preset", name)
        self._select(old.source if old.source != "custom" else "preset", old.source)
        for switch, rows, value in (("cycle", old.muted, 1), ("hold", old.held, 0)):
            for row in bits(rows):
                self._changed(switch, row + 1, value)
        if old.loop:
            self._changed("loop")
        self.drum_pattern(engine.settings.drum_pattern)
        self.out.append(Meter(self._at, preset.meter))
        for notice in filter(None, (reason and f"Playing with {generator}. {reason}", preset.advice)):
            self.out.append(Notice(self._at, notice))

    def drum_pattern(self, *words: str) -> None:
        text = " ".join(words)
        self._engine.pattern = parse_jangdan(self._engine.preset.jangdan if text == "preset" else text)
        self.set("drum/pattern", text)

    def seek(self, column: int) -> None:
        if self._column(column) != self._feed.column:
            self._feed.column = column - 1
            self._changed("seek", column)

    def loop(self, *columns: int) -> None:
        if columns:
            first, last = map(self._column, columns)
            if first > last:
                raise LivecompError(f"A loop cannot run from column {first + 1} back to {last + 1}.")
            if not first <= self._feed.column <= last:
                self._feed.column = first
        loop = (first, last) if columns else None
        if loop != self._feed.loop:
            self._feed.loop = loop
            self._changed("loop", *columns)

    def cycle(self, cycle: int, on: int) -> None:
        bit = 1 << self._row(cycle)
        if bool(self._feed.muted & bit) == bool(on):
            self._feed.muted ^= bit
            self._changed("cycle", cycle, on)

    def hold(self, cycle: int, on: int) -> None:
        bit = 1 << self._row(cycle)
        if bool(self._feed.held & bit) != bool(on):
            self._feed.held ^= bit
            self._changed("hold", cycle, on)

    def _select(self, source: str, before: str) -> None:
        loop = self._feed.loop
        self._feed.select(source)
        if source != before:
            self._changed("matrix/source", source)
        if loop != self._feed.loop:
            self._changed("loop")

    def matrix_source(self, source: str) -> None:
        self._select(source, self._feed.source)
        if source == "cells" and not getattr(self._engine.composer.generator, "integer_input", False):
            message = "cells sounds like the preset's matrix: only b with integer input hears a difference."
            self.out.append(Notice(self._at, message))

    def matrix_column(self, *values: int) -> None:
        if len(values) != (count := len(self._engine.preset.cycles)):
            raise LivecompError(f"A column needs a 0 or 1 for each of {count} cycles, not {len(values)} values.")
        before = self._feed.source
        self._feed.enqueue(mask_of(row for row, value in enumerate(values) if value))
        self._select("stream", before)
        self._changed("matrix/queued", len(self._feed.queue))

    def matrix_begin(self, columns: int) -> None:
        self._engine.upload = Upload(len(self._engine.preset.cycles), columns)

    def _upload(self) -> Upload:
        if self._engine.upload is None:
            raise LivecompError("No upload has begun. Send /matrix/begin first.")
        return self._engine.upload

    def matrix_row(self, cycle: int, first: int, *values: int) -> None:
        self._upload().write(self._row(cycle), first - 1, values)

    def matrix_commit(self) -> None:
        self._feed.custom, self._engine.upload = self._upload().matrix(), None
        self._feed.column = 0
        self._select("custom", "")

    def matrix_cell(self, cycle: int, column: int, value: int) -> None:
        row, at, matrix = self._row(cycle), self._column(column), self._feed.matrix
        cells = np.zeros(matrix.width, bool)
        for first, end in matrix.blocks[row]:
            cells[first:end] = True
        cells[at] = value
        self._feed.custom = Matrix(matrix.width, (*matrix.blocks[:row], blocks_of(cells), *matrix.blocks[row + 1 :]))
        self._select("custom", self._feed.source)
