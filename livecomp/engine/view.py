"""What the engine shows of itself. A view never changes, so it may be kept, or read later."""

from collections.abc import Iterator, Mapping
from operator import xor
from typing import Self

import msgspec

from livecomp.control import commands
from livecomp.control.commands import Command
from livecomp.control.parameters import Quantize, Settings
from livecomp.control.scene import SCENE_SETTINGS, Drawn, Scene
from livecomp.control.seating import lead_of, program_changes, seating, volumes
from livecomp.engine.band.player import bend_ranges
from livecomp.engine.events import Event, SectionBegun
from livecomp.engine.set_progress import SetProgress
from livecomp.generators.names import GeneratorName
from livecomp.matrices.sources import Source
from livecomp.music import midi
from livecomp.music.form import Closing
from livecomp.music.gak import Gak, GakLines
from livecomp.music.instruments import Seating
from livecomp.music.key import Key
from livecomp.music.overlap import Column, Matrix, bits, has_row, with_row
from livecomp.music.switches import Switches
from livecomp.music.time import Ticks
from livecomp.preset.model import Preset


def thrown(switches: Switches, command: commands.CycleSwitch) -> Switches:
    """Return the switches as they are after that command."""
    row = command.cycle - 1
    match command:
        case commands.SwitchCycle():
            return switches._replace(muted=with_row(switches.muted, row, not command.on))
        case commands.HoldCycle():
            return switches._replace(held=with_row(switches.held, row, command.on))
        case commands.SoloCycle():
            return switches._replace(soloed=with_row(switches.soloed, row, command.on))


class FeedView(msgspec.Struct, frozen=True, kw_only=True):
    """Where the columns come from, with the cursor, the loop and the switches. Rows and columns count from 0."""

    source: Source
    matrix: Matrix
    column: int  # the next note's column
    loop: tuple[int, int] | None
    switches: Switches
    custom: Matrix | None
    queued: int
    next_streamed: tuple[Column, ...]  # the head of the queue
    followed: Column  # under the source `player`, the cycle that the player is on

    def switch_commands(self, rows: Switches) -> Iterator[Command]:
        """Yield the commands that would set some switches as they are now. `rows` has the rows for each kind."""
        muted, held, soloed = self.switches
        yield from (commands.SwitchCycle(row + 1, on=not has_row(muted, row)) for row in bits(rows.muted))
        yield from (commands.HoldCycle(row + 1, on=has_row(held, row)) for row in bits(rows.held))
        yield from (commands.SoloCycle(row + 1, on=has_row(soloed, row)) for row in bits(rows.soloed))

    @property
    def loop_columns(self) -> tuple[int, int] | None:
        """The loop's first and last column, counted from 1 as users see them."""
        return self.loop and (self.loop[0] + 1, self.loop[1] + 1)

    def loop_command(self) -> Command:
        return commands.Loop(*(self.loop_columns or ()))

    def holds(self, change: Command) -> bool:
        """Return whether `change` is a switch or a loop that would change nothing."""
        if isinstance(change, commands.CycleSwitch):
            return change.cycle <= self.matrix.height and thrown(self.switches, change) == self.switches
        return change == self.loop_command() and (not self.loop or self.loop[0] <= self.column <= self.loop[1])

    def changes_since(self, before: Self) -> Iterator[Command]:
        """Yield a command for each way in which the source, the switches and the loop differ from `before`."""
        if self.source != before.source:
            yield commands.ChooseSource(self.source)
        yield from self.switch_commands(Switches(*map(xor, self.switches, before.switches)))
        if self.loop != before.loop:
            yield self.loop_command()


class View(msgspec.Struct, frozen=True, kw_only=True):
    preset: Preset
    settings: Settings
    key: Key  # where the tonic and the mode put the preset's pitches
    playing: bool
    origin: Ticks  # the position of place 0
    lines: GakLines  # laid on places
    resume_place: Ticks  # the place from which the music would play if it were stopped
    feed: FeedView
    strict: Switches  # those of the switches that take notes from the line, under this generator and edition
    locked: int  # how many gak repeat, or will from the next gak line
    closing: Closing | None  # how far the ending has come, or None if there is none
    resting: frozenset[str]  # the players whom the intensity leaves out of this phrase
    fore: str  # the player at the fore, if there is one
    scene: str  # the name of the last scene that was recalled
    last_streamed: tuple[Column, ...]  # on a live source, the columns of the latest notes
    bent_channels: frozenset[int]  # the MIDI channels on which pitch bend has been used
    given_model: GeneratorName | None  # the generator, if any, whose model for this preset came from --model
    pending: tuple[Command, ...] = ()  # the changes that wait for a beat or a gak line
    lands_on: Quantize = "now"  # whether the pending changes wait for a beat or for a gak line
    changes_wait: bool = False  # whether a switch that is thrown now would wait
    ramps: Mapping[str, float] = {}  # the target of each setting that is moving, by its name
    set: SetProgress | None = None

    def gak_at(self, position: Ticks) -> Gak:
        """Return the gak in which that position lies, laid on positions."""
        return self.lines.gak_at(position - self.origin).moved(self.origin)

    @property
    def nodes_left(self) -> list[int] | None:
        """The nodes that the switches leave to the line, or None if no switch takes any away."""
        if not any(self.strict):
            return None
        height = len(self.preset.cycles)
        return [node for node, cycles in enumerate(self.preset.memberships) if self.strict.leaves(cycles, height)]

    @property
    def seating(self) -> Seating:
        return seating(self.settings, self.preset)

    @property
    def lead(self) -> str:
        return lead_of(self.settings, self.preset)

    @property
    def synth_setup(self) -> list[bytes]:
        """The MIDI messages sent so far that a synth must remember."""
        return bend_ranges(self.bent_channels) + program_changes(self.settings, self.lead) + self.volumes

    @property
    def volumes(self) -> list[bytes]:
        """The MIDI messages that set the master level, unless it is full."""
        return [midi.volume(channel, value) for channel, value in volumes(self.settings, self.seating).items()]

    def section_events(self, at: Ticks) -> list[Event]:
        """Return the event that names the set's present section, for whoever has missed its beginning."""
        if not (self.set and self.set.place.number):
            return []
        return [SectionBegun(at, self.set.place.number, len(self.set.set_list.sections), self.set.section.name)]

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

    def coming_switches(self) -> Switches:
        """Return the switches as they will be when the pending changes have landed."""
        switches = self.feed.switches
        for change in self.pending:
            if isinstance(change, commands.CycleSwitch):
                switches = thrown(switches, change)
            elif isinstance(change, commands.ChoosePreset):
                switches = Switches()
            elif isinstance(change, commands.SetScene):
                switches = change.scene.switches
        return switches

    def as_scene(self) -> Scene:
        feed = self.feed
        values = self.settings.by_name()
        muted, held, soloed = (tuple(row + 1 for row in bits(rows)) for rows in feed.switches)
        return Scene(
            preset=self.preset.name,
            settings={name: values[name] for name in SCENE_SETTINGS if values[name] is not None},
            muted=muted,
            held=held,
            soloed=soloed,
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
        rows = (1 << len(self.preset.cycles)) - 1
        return [
            *self.setting_commands(),
            *feed.switch_commands(Switches(rows, rows, rows)),
            commands.ChooseSource(feed.source),
            feed.loop_command(),
            commands.LockGak(self.locked),
            commands.Seek(feed.column + 1),
            *([commands.ChooseSection(str(self.set.place.number))] if self.set else []),
            *([] if self.closing is None else [commands.Finish()]),
            commands.Play() if self.playing else commands.Stop(),
        ]
