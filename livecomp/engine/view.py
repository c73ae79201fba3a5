"""What the engine shows of itself. A view never changes, so it may be kept, or read later."""

from collections.abc import Iterator
from typing import Self

import msgspec

from livecomp.control import commands
from livecomp.control.commands import Command
from livecomp.control.parameters import Settings
from livecomp.engine.player import bend_ranges, program_change
from livecomp.generators.names import GeneratorName
from livecomp.matrices.sources import Source
from livecomp.music.overlap import Column, Matrix, bits, has_row
from livecomp.music.time import JEONGGAN, Ticks
from livecomp.preset.model import Preset


class FeedView(msgspec.Struct, frozen=True, kw_only=True):
    """Rows and columns count from 0."""

    source: Source
    matrix: Matrix
    column: int  # the next note's
    loop: tuple[int, int] | None
    muted: Column
    held: Column
    has_custom: bool
    queued: int
    next_streamed: tuple[Column, ...]  # the head of the queue

    def cycle_command(self, row: int) -> Command:
        return commands.SwitchCycle(row + 1, on=not has_row(self.muted, row))

    def hold_command(self, row: int) -> Command:
        return commands.HoldCycle(row + 1, on=has_row(self.held, row))

    def loop_command(self) -> Command:
        return commands.Loop(self.loop[0] + 1, self.loop[1] + 1) if self.loop else commands.Loop()

    def changes_since(self, before: Self) -> Iterator[Command]:
        """Of the source, the switches and the loop."""
        if self.source != before.source:
            yield commands.ChooseSource(self.source)
        yield from map(self.cycle_command, bits(self.muted ^ before.muted))
        yield from map(self.hold_command, bits(self.held ^ before.held))
        if self.loop != before.loop:
            yield self.loop_command()


class View(msgspec.Struct, frozen=True, kw_only=True):
    preset: Preset
    settings: Settings
    playing: bool
    origin: Ticks  # the position of the first gak line
    feed: FeedView
    last_streamed: tuple[Column, ...]  # on a stream, the columns of the latest notes
    bent_channels: frozenset[int]  # those on which pitch bend has been used
    given_model: GeneratorName | None  # the generator, if any, whose model for this preset came from --model

    @property
    def gak(self) -> Ticks:
        return self.preset.meter * JEONGGAN

    @property
    def synth_setup(self) -> list[bytes]:
        """The MIDI messages sent so far that a synth must remember."""
        return bend_ranges(self.bent_channels) + program_change(self.settings)

    def setting_commands(self) -> list[Command]:
        """The preset and every setting that has a value, as the commands that set them."""
        values = ((row, self.settings.value_of(row)) for row in Settings.rows())
        settings = [commands.SetValue(row, value) for row, value in values if value is not None]
        return [commands.ChoosePreset(self.preset.name), *settings]

    def as_commands(self) -> list[Command]:
        """All that a control surface shows. This is the answer to /state."""
        feed, rows = self.feed, range(len(self.preset.cycles))
        return [
            *self.setting_commands(),
            *map(feed.cycle_command, rows),
            *map(feed.hold_command, rows),
            commands.ChooseSource(feed.source),
            feed.loop_command(),
            commands.Seek(feed.column + 1),
            commands.Play() if self.playing else commands.Stop(),
        ]
