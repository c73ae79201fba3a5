"""What the engine shows of itself. A view never changes, so it may be kept, or read later."""

from collections.abc import Iterator
from typing import Self

import msgspec

from livecomp.control import commands
from livecomp.control.commands import Command
from livecomp.control.parameters import Quantize, Settings
from livecomp.control.scene import SCENE_SETTINGS, Drawn, Scene
from livecomp.control.seating import program_changes
from livecomp.engine.band.player import bend_ranges
from livecomp.generators.names import GeneratorName
from livecomp.matrices.sources import Source
from livecomp.music.gak import Gak, GakLines
from livecomp.music.overlap import Column, Matrix, bits, has_row, mask_of, with_row
from livecomp.music.time import Ticks
from livecomp.preset.model import Preset


def switches_of(scene: Scene) -> tuple[Column, Column]:
    """Return a scene's muted rows and its held rows."""
    return mask_of(cycle - 1 for cycle in scene.muted), mask_of(cycle - 1 for cycle in scene.held)


class FeedView(msgspec.Struct, frozen=True, kw_only=True):
    """Where the columns come from, with the cursor, the loop and the switches. Rows and columns count from 0."""

    source: Source
    matrix: Matrix
    column: int  # the next note's column
    loop: tuple[int, int] | None
    muted: Column
    held: Column
    custom: Matrix | None
    queued: int
    next_streamed: tuple[Column, ...]  # the head of the queue
    followed: Column  # under the source `player`, the cycle that the player is on

    def cycle_command(self, row: int) -> Command:
        return commands.SwitchCycle(row + 1, on=not has_row(self.muted, row))

    def hold_command(self, row: int) -> Command:
        return commands.HoldCycle(row + 1, on=has_row(self.held, row))

    @property
    def loop_columns(self) -> tuple[int, int] | None:
        """The loop's first and last column, counted from 1 as users see them."""
        return self.loop and (self.loop[0] + 1, self.loop[1] + 1)

    def loop_command(self) -> Command:
        return commands.Loop(*(self.loop_columns or ()))

    def holds(self, change: Command) -> bool:
        """Return whether `change` is a switch or a loop that would change nothing."""
        match change:
            case commands.SwitchCycle(cycle) if cycle <= self.matrix.height:
                return change == self.cycle_command(cycle - 1)
            case commands.HoldCycle(cycle) if cycle <= self.matrix.height:
                return change == self.hold_command(cycle - 1)
        return change == self.loop_command() and (not self.loop or self.loop[0] <= self.column <= self.loop[1])

    def changes_since(self, before: Self) -> Iterator[Command]:
        """Yield a command for each way in which the source, the switches and the loop differ from `before`."""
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
    origin: Ticks  # the position of place 0
    lines: GakLines  # laid on places
    resume_place: Ticks  # the place from which the music would play if it were stopped
    feed: FeedView
    locked: int  # how many gak repeat, or will from the next gak line
    pending: tuple[Command, ...]  # the changes that wait for a beat or a gak line
    lands_on: Quantize  # whether the pending changes wait for a beat or for a gak line
    changes_wait: bool  # whether a switch that is thrown now would wait
    scene: str  # the name of the last scene that was recalled
    last_streamed: tuple[Column, ...]  # on a live source, the columns of the latest notes
    bent_channels: frozenset[int]  # the MIDI channels on which pitch bend has been used
    given_model: GeneratorName | None  # the generator, if any, whose model for this preset came from --model

    def gak_at(self, position: Ticks) -> Gak:
        """Return the gak in which that position lies, laid on positions."""
        return self.lines.gak_at(position - self.origin).moved(self.origin)

    @property
    def synth_setup(self) -> list[bytes]:
        """The MIDI messages sent so far that a synth must remember."""
        return bend_ranges(self.bent_channels) + program_changes(self.settings)

    def changes_since(self, before: Self) -> list[Command]:
        """Return what a change of preset or a scene has done since `before`, as commands.

        The scene's own command comes last, and is left out if nothing is new.
        """
        earlier = before.setting_commands()
        changes = [command for command in self.setting_commands()[1:] if command not in earlier]
        if self.preset is not before.preset:
            changes.append(commands.ChoosePreset(self.preset.name))
        changes += self.feed.changes_since(before.feed)
        if self.locked != before.locked:
            changes.append(commands.LockGak(self.locked))
        if self.scene and (changes or self.scene != before.scene or self.feed.custom is not before.feed.custom):
            changes.append(commands.RecallScene(self.scene))
        return changes

    def coming_switches(self) -> tuple[Column, Column]:
        """Return the muted rows and the held rows as they will be when the pending changes have landed."""
        muted = self.feed.muted
        held = self.feed.held
        for change in self.pending:
            match change:
                case commands.SwitchCycle(cycle, on):
                    muted = with_row(muted, cycle - 1, not on)
                case commands.HoldCycle(cycle, on):
                    held = with_row(held, cycle - 1, on)
                case commands.ChoosePreset():
                    muted = held = 0
                case commands.SetScene(scene=scene):
                    muted, held = switches_of(scene)
        return muted, held

    def as_scene(self) -> Scene:
        feed = self.feed
        values = self.settings.by_name()
        return Scene(
            preset=self.preset.name,
            settings={name: values[name] for name in SCENE_SETTINGS if values[name] is not None},
            muted=tuple(row + 1 for row in bits(feed.muted)),
            held=tuple(row + 1 for row in bits(feed.held)),
            loop=feed.loop_columns,
            source=feed.source,
            matrix=Drawn(feed.custom.width, feed.custom.spans) if feed.custom else None,
        )

    def setting_commands(self) -> list[Command]:
        """Return the commands that set the preset and every setting that has a value."""
        values = ((row, self.settings.value_of(row)) for row in Settings.rows())
        settings = [commands.SetValue(row, value) for row, value in values if value is not None]
        return [commands.ChoosePreset(self.preset.name), *settings]

    def as_commands(self) -> list[Command]:
        """Return all that a control surface shows, as commands. This is the answer to /state."""
        feed = self.feed
        rows = range(len(self.preset.cycles))
        return [
            *self.setting_commands(),
            *map(feed.cycle_command, rows),
            *map(feed.hold_command, rows),
            commands.ChooseSource(feed.source),
            feed.loop_command(),
            commands.LockGak(self.locked),
            commands.Seek(feed.column + 1),
            commands.Play() if self.playing else commands.Stop(),
        ]
