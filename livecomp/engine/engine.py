"""The performance as a state machine over musical time."""

from collections.abc import Sequence
from typing import assert_never

from msgspec.structs import replace

from livecomp.control import commands
from livecomp.control.commands import (
    Command,
    DirectCommand,
    EngineCommand,
    FeedCommand,
    Quantized,
    SetCommand,
    SetValue,
)
from livecomp.control.parameters import Quantize, Settings
from livecomp.control.pinning import Pinning, remark_on
from livecomp.engine import errands, pieces, snapshot
from livecomp.engine.automation import Automation
from livecomp.engine.errands import Errand
from livecomp.engine.events import Applied, Barred, Changed, Event, Midi, Notice, Problem, SectionBegun, Waiting
from livecomp.engine.library import Library
from livecomp.engine.pending import Change, Pending
from livecomp.engine.pieces import PieceChange
from livecomp.engine.rendition import Rendition
from livecomp.engine.set_progress import SetProgress
from livecomp.engine.view import View
from livecomp.errors import LivecompError
from livecomp.generators.rule import AskRule
from livecomp.music import midi
from livecomp.music.editions import FIRST
from livecomp.music.form import PHRASE_GAK
from livecomp.music.time import NEVER, Ticks, to_ticks


class Engine:
    """Decides when each change takes effect: at once, on a beat or a gak line, or as the set list says.

    Whoever drives it supplies the clock: ask `next_due`, and when that position comes, call `advance`. Between two
    calls of `advance`, `apply` carries out a command. A command at a position acts before the events there. Positions
    only grow. The same settings and commands at the same positions always give the same events. It never shows a part
    to anyone.
    """

    def __init__(self, rendition: Rendition, library: Library, pinning: Pinning) -> None:
        """Make a stopped engine."""
        self._rendition = rendition
        self._library = library
        self._pinning = pinning
        self._automation = Automation(rendition)
        self._pending = Pending()
        self._set: SetProgress | None = None
        self._set_due = NEVER  # the next gak line at which the set counts a gak
        self.has_concluded = False  # whether the music stands stopped after its ending, and the set's if there is one
        # These are the map of gak lines and the origin of which the outputs were last told.
        self._told_lines = rendition.line.lines
        self._told_origin = 0

    # The engine's state, for whoever drives it

    @property
    def playing(self) -> bool:
        return self._rendition.transport.playing

    @property
    def finished(self) -> bool:
        """Whether it has stopped for good."""
        return self._rendition.transport.finished

    @property
    def origin(self) -> Ticks:
        """The position of place 0."""
        return self._rendition.transport.origin

    @property
    def next_onset(self) -> Ticks:
        """The position of the line's next note."""
        return self._rendition.next_onset

    @property
    def is_prepared(self) -> bool:
        """Whether the line's next note has been chosen, or cannot be chosen early."""
        line = self._rendition.line
        return line.choice is not None or not line.can_choose_early

    @property
    def starved(self) -> bool:
        """Whether the line's next note waits for a streamed column, with no ending to come."""
        return self._rendition.line.is_starved and not self._rendition.line.ending

    @property
    def is_endless(self) -> bool:
        """Whether the performance would go on for ever if no command came."""
        line = self._rendition.line
        if self._set is None or not line.is_endless:
            return line.is_endless
        counts_down = self._set.gak_left is not None or (self._set.section.length == "pass" and not line.locked)
        return not (counts_down or self._pending.section)

    @property
    def remark(self) -> str:
        """A message for the performer if the generator plays odd gak as regular ones. It is empty otherwise."""
        return self._rendition.line.remark

    @property
    def is_thinking(self) -> bool:
        """Whether there is work for `think`."""
        return self._rendition.line.is_thinking

    def is_silent_at(self, position: Ticks) -> bool:
        return position < self._rendition.transport.silent_until

    def chooses_late_at(self, position: Ticks) -> bool:
        """Return whether a note there cannot be chosen beforehand, as it is a rule's or the first of a section."""
        if self._rendition.line.generator.asks_a_rule and position == self.next_onset:
            return True
        is_cued = position == self._pending.due and self._pending.section
        return is_cued or (position == self._set_due and self._set is not None and self._set.gak_left == 1)

    def view(self) -> View:
        return replace(
            self._rendition.view(),
            pending=self._pending.commands,
            lands_on=self._pending.lands_on,
            changes_wait=self._waits(self._rendition.settings.quantize),
            ramps=self._automation.ramps.targets,
            set=self._set,
        )

    def errands_before(self, command: Command) -> list[Errand]:
        if isinstance(command, SetCommand):
            return self._errands_for_a_section(command)
        rendition = self._rendition
        return errands.before(command, rendition.line, rendition.settings, self._library, self._pending.piece)

    def _errands_for_a_section(self, command: SetCommand) -> list[Errand]:
        try:
            number = self._set.number_for(command) if self._set else None
        except LivecompError:  # The command is refused in its turn.
            return []
        section = self._set.section_for(number) if self._set and number else None
        return self.errands_ahead([commands.SetScene(section.name, section.scene)]) if section else []

    def errands_ahead(self, coming: Sequence[Command]) -> list[Errand]:
        """Return the errands for commands that will come in that order. They raise LivecompError if one must fail."""
        return errands.ahead(coming, self._rendition.line, self._rendition.settings, self._library)

    def errands_for_later(self) -> list[Errand]:
        rendition = self._rendition
        following = self._set and self._set.following
        section = following.scene if following else None
        return errands.for_later(rendition.line, rendition.settings, self._library, self._pending.piece, section)

    def written_out(self, recall: commands.RecallScene) -> commands.SetScene:
        """Return the command that holds the whole scene which `recall` only names.

        If the scene pins the notes, the edition that goes with it is written into it.
        """
        scene = self._library.scene(recall.name)
        if self._pinning.pin_among(scene.settings, self._rendition.line.is_at_the_start):
            scene = replace(scene, settings=scene.settings | {Settings.edition.name: FIRST})
        return commands.SetScene(recall.name, scene)

    # The passing of time

    def next_due(self) -> Ticks | None:
        """Return the position at which something happens next, or None while stopped."""
        if not self.playing:
            return None
        return min(self._rendition.due, self._pending.due, self._automation.ramps.due, self._set_due)

    def advance(self, at: Ticks, ask: AskRule | None = None) -> list[Event]:
        """Commit all that happens at `at`, which must be `next_due()`. `ask` asks the user's rule, if there is one."""
        rendition = self._rendition
        automation = self._automation
        line = rendition.line
        events = rendition.go_on(at)
        if at == self._pending.due:
            events += self._pending.cancel(at) if line.is_over else self._pending.land(at, self._land)
        if at == rendition.next_onset and (line.is_over or line.has_closed):
            return self._settled(events + (self._end(at) if line.is_over else self._conclude(at)), at, at + 1)
        if self._set and at == self._line_to_count(self._set, at) and not line.is_over:
            events += self._count_a_gak(self._set, at)
        if at == automation.ramps.due:
            events += automation.step(at)
        if not rendition.has_a_note(at):
            return self._settled(events + rendition.play(at, has_a_note=False), at, at + 1)
        events += rendition.consult(ask, at)
        events += rendition.prepare()
        events += automation.before_a_note(at)
        end_of_pass = at + line.choose().length if self._set and line.next_ends_pass else None
        events += rendition.play(at, has_a_note=True)
        if self._set and end_of_pass is not None:
            events += self._close_the_section(self._set, at, end_of_pass)
        return self._settled(events, at, at + 1)

    def _next_line(self, position: Ticks) -> Ticks:
        return self._rendition.transport.next_line_from(position, self._rendition.line.lines)

    def _settled(self, events: list[Event], at: Ticks, uncommitted: Ticks) -> list[Event]:
        """Return the events, followed by the map of gak lines if that has changed or moved since it was last told.

        What waits for a gak line is aimed anew. `uncommitted` is the first position at which something can happen yet.
        """
        line = self._rendition.line
        origin = self._rendition.transport.origin
        self._set_due = self._line_to_count(self._set, uncommitted) if self._set else NEVER
        if line.lines is self._told_lines and origin == self._told_origin:
            return events
        self._told_lines = line.lines
        self._told_origin = origin
        if self._pending.lands_on == "gak" and self._pending.due > at and not line.preset.is_regular:
            self._pending.aim_at(self._next_line(at + 1))
        return [*events, Barred(at, line.lines.moved(origin))]

    def prepare(self) -> list[Event]:
        """Choose the next note now, so that no time is lost when it is due. A generator that fails is replaced."""
        line = self._rendition.line
        return self._rendition.prepare() if line.can_choose_early else []

    def think(self) -> None:
        """Do a little of the planning that would otherwise hold up the choice of a note. It changes no note."""
        self._rendition.line.think()

    # Commands

    def apply(self, command: EngineCommand, at: Ticks) -> list[Event]:
        """Carry a command out, and return its events. If it raises LivecompError, nothing has changed.

        `at` must lie after the last position that was committed, and not after the next one due.
        """
        if isinstance(command, commands.RecallScene):  # It is written out, so that a take needs no scene file.
            return self.apply(self.written_out(command), at)
        events = [Applied(at, command), *self._carry_out(command, at)]
        if isinstance(command, SetValue):
            events += self._settle_the_edition({command.setting.name: command.value}, at)
        return self._settled(events, at, at)

    def _settle_the_edition(self, given: dict[str, object], at: Ticks) -> list[Event]:
        """Take note of a setting that may name the edition or pin the notes, and change the edition if it must."""
        self._pinning.note_settings(given)
        pin = self._pinning.pin_among(given, self._rendition.line.is_at_the_start)
        return [*self.apply(SetValue(Settings.edition, FIRST), at), Notice(at, remark_on(pin))] if pin else []

    def _carry_out(self, command: DirectCommand, at: Ticks) -> list[Event]:
        rendition = self._rendition
        automation = self._automation
        if isinstance(command, Quantized):
            return self._ask_for(Change.of(command, rendition.settings.quantize), at)
        if isinstance(command, FeedCommand):
            return rendition.steer(command, at)
        if isinstance(command, SetCommand):
            return self._ask_for_a_section(command, at)
        match command:
            case SetValue(setting, value):
                events = automation.set({setting.name: value}, at, by_hand=True)
                if setting is Settings.quantize and events:
                    self._pending.use(rendition.settings.quantize)
                    events += self._aim(at)
                return events
            case commands.ChooseEnsemble():
                return automation.set(command.settings(rendition.lead), at)
            case commands.SetLayerChannel():
                events = rendition.set(command.among(rendition.settings), at)
                return [*events, Changed(at, command)] if events else []
            case commands.SetDrawnSeed(seed):
                self._pinning.note_drawn(seed)
                return rendition.set(SetValue(Settings.seed, seed), at)
            case commands.Ramp():
                return automation.ramp(command, at)
            case commands.Play():
                return self._play(at)
            case commands.Stop():
                return self._stop(at)
            case commands.Finish():
                return self._finish(PHRASE_GAK, at)
            case commands.Panic():
                return self._stop(at) + [Midi(at, data) for data in midi.silence_everything()]
            case commands.Locate(jeonggan):
                return self._locate(to_ticks(jeonggan), at)
            case commands.LockGak(gak):
                return rendition.lock(gak, at)
            case commands.DefinePreset(name, text):
                self._library.define(name, text)
                return []
            case commands.DefineSet(set_list):
                self._set = SetProgress(set_list)
                return []
            case commands.FollowTempo(on):
                automation.ramps.follow_tempo(on)
                return []
            case commands.Hear():
                return rendition.hear(command, at)
            case commands.Cancel():
                return self._cancel(at)
            case commands.StartOnGakLine():
                rendition.start_on_gak_line(at)
                return []
            case commands.Skip(jeonggan):
                return self._skip(at + to_ticks(jeonggan), at)
            case commands.RuleNote():
                rendition.line.take_answer(command)
                return []
            case commands.Restore(text):
                return self._restore(text, at)
            case commands.End():
                return self._end(at)
            case _:
                assert_never(command)

    def _change_piece(
        self, change: PieceChange, lands_on: Quantize, at: Ticks, is_cued: bool, is_whole: bool = True
    ) -> list[Event]:
        rendition = self._rendition
        if isinstance(change, commands.ChoosePreset):
            if pieces.is_playing(change.name, rendition.line.preset):
                return []  # Controllers repeat themselves, which must not restart the piece.
            return rendition.change_piece(change, lands_on, at, is_cued=is_cued, is_whole=True)
        scene, targets = self._automation.at_first(change.scene, at)
        events = rendition.change_piece(replace(change, scene=scene), lands_on, at, is_cued=is_cued, is_whole=is_whole)
        self._pinning.note_settings(scene.settings)
        return events + self._automation.glide(scene, targets, at)

    # Playing, stopping and ending

    def _play(self, at: Ticks) -> list[Event]:
        if self.playing or self.finished:
            return []
        events = self._enter(self._set, 1, at) if self._set and self._set.place.has_ended else []
        resumed = self._rendition.start(at)
        self._automation.ramps.resume(resumed.at)
        self.has_concluded = False
        return [*events, resumed, Changed(at, commands.Play())]

    def _stop(self, at: Ticks) -> list[Event]:
        events = self._rendition.stop(at)
        self._automation.ramps.pause(at)
        events += self._automation.heed_the_ending(at)
        return events + self._pending.land(at, self._land)  # No beat or gak line is coming, so the changes land now.

    def _finish(self, gaks: int, at: Ticks) -> list[Event]:
        """Begin an ending that closes the last of so many gak. Changes that wait are called off."""
        if not self.playing or self._rendition.line.ending:
            return []
        return self._pending.cancel(at) + self._rendition.finish(gaks, at) + self._automation.heed_the_ending(at)

    def _cancel(self, at: Ticks) -> list[Event]:
        line = self._rendition.line
        events = self._pending.cancel(at)
        if line.ending and not line.ending.reached:
            line.call_off_the_ending()
            events += [Notice(at, "The finish is called off."), *self._automation.heed_the_ending(at)]
        return events

    def _conclude(self, at: Ticks) -> list[Event]:
        """Stop, as the final has been held to its line."""
        self.has_concluded = self._set is None or self._set.is_last
        self._set = self._set.ended() if self._set and self._set.is_last else self._set
        return self._stop(at)

    def _end(self, at: Ticks) -> list[Event]:
        events = self._pending.cancel(at) + self._stop(at)
        self._rendition.transport.finish()
        return events

    def _locate(self, place: Ticks, at: Ticks) -> list[Event]:
        was_playing = self.playing
        events = self._stop(at)
        self._rendition.locate(place, at)
        return events + self._play(at) if was_playing else events

    def _skip(self, until: Ticks, at: Ticks) -> list[Event]:
        if not self.playing:
            return []
        self._automation.ramps.pause(at)
        self._automation.ramps.resume(until)
        return self._rendition.skip(until, at) + self._aim(at)

    # Changes that wait

    def _waits(self, lands_on: Quantize) -> bool:
        """Return whether a change with that `lands_on` has to wait. While stopped none does, as no beat is coming."""
        return lands_on != "now" and self.playing

    def _ask_for(self, change: Change, at: Ticks) -> list[Event]:
        if self._waits(change.lands_on):
            return self._put_off(change, at)
        events = self._land(change, at)
        if isinstance(change.command, PieceChange):  # The change replaces any preset that was cued.
            events += self._pending.withdraw(change, at)
        return events

    def _land(self, change: Change, at: Ticks) -> list[Event]:
        command = change.command
        if isinstance(command, commands.ChooseSection):
            progress = self._progress()
            return self._enter(progress, progress.set_list.number_of(command.section), at)
        if isinstance(command, PieceChange):
            return self._change_piece(command, change.lands_on, at, is_cued=isinstance(command, commands.CuePreset))
        return self._rendition.steer(command, at)

    def _put_off(self, change: Change, at: Ticks) -> list[Event]:
        """Make the change wait, or refuse it now if it cannot land.

        If it asks for what is so already, it only calls off a pending change of the same thing.
        """
        line = self._rendition.line
        pending = self._pending
        command = change.command
        is_behind_a_piece = pending.piece or pending.section  # Then nobody can tell yet whether it is needed, or fits.
        if isinstance(command, commands.ChoosePreset):
            is_so_already = pieces.is_playing(command.name, line.preset)
        else:
            is_so_already = not is_behind_a_piece and line.feed.view().holds(command)
        if is_so_already:
            return pending.withdraw(change, at)
        if isinstance(command, PieceChange):
            pieces.work_out(command, line.preset, self._rendition.settings, self._library)
        elif not is_behind_a_piece:
            line.feed.check(command)
        pending.add(change)
        return self._aim(at) or [Waiting(at, pending.commands)]

    def _aim(self, at: Ticks) -> list[Event]:
        """Settle the position at which the pending changes land. If that is now, they land."""
        match self._pending.lands_on:
            case "gak":
                due = self._next_line(at)
            case "beat":
                due = self._rendition.transport.next_beat_from(at)
            case "now":
                due = at
        self._pending.aim_at(due)
        return self._pending.land(at, self._land) if self._pending.due == at else []

    # The set list

    def _progress(self) -> SetProgress:
        if self._set is None:
            raise LivecompError("No set is playing. Start livecomp with --set.")
        return self._set

    def _ask_for_a_section(self, command: SetCommand, at: Ticks) -> list[Event]:
        number = self._progress().number_for(command)
        if number is None:
            return self._finish(PHRASE_GAK, at)
        return self._ask_for(Change.of(commands.ChooseSection(str(number)), "gak"), at)

    def _enter(self, progress: SetProgress, number: int, at: Ticks) -> list[Event]:
        """Begin a section. If it cannot be played, the set goes on all the same, with the music as it is."""
        rendition = self._rendition
        section = progress.section_for(number)
        self._set = progress.entering(number)
        self.has_concluded = False
        events: list[Event] = [SectionBegun(at, number, len(progress.set_list.sections), section.name)]
        if number != progress.place.number:
            events.append(Changed(at, commands.ChooseSection(str(number))))
        if rendition.line.ending:  # The later command wins.
            events += rendition.call_off_the_ending(at)
        try:
            scene = commands.SetScene(section.scene_name, section.scene)
            events += self._change_piece(scene, "gak", at, is_cued=True, is_whole=section.is_whole)
        except LivecompError as error:
            events.append(Problem(at, "section", f"The set's {progress.set_list.label(number)} is not played. {error}"))
        if number <= progress.place.number and progress.set_list.opens_a_piece(number):
            events += rendition.steer(commands.Seek(1), at)
        rendition.line.end_with_the_pass(self._set.is_last and section.length == "pass")
        return events

    def _line_to_count(self, progress: SetProgress, position: Ticks) -> Ticks:
        """Return the first gak line from that position on. A gak that is played again after a stop is counted once."""
        line = self._next_line(position)
        return self._next_line(line + 1) if self._rendition.gak_at(line).number == progress.place.counted else line

    def _count_a_gak(self, progress: SetProgress, at: Ticks) -> list[Event]:
        """Count the gak that begins at `at`, and move on or finish if its section is over."""
        rendition = self._rendition
        self._set = progress = progress.counting(rendition.gak_at(at).number)
        if rendition.line.ending or progress.step == "stay":
            return []
        if progress.step == "finish":
            return self._finish(max(progress.gak_left or 0, 1), at)
        events = self._enter(progress, progress.place.number + 1, at)
        return events + self._count_a_gak(self._progress(), at)

    def _close_the_section(self, progress: SetProgress, at: Ticks, end: Ticks) -> list[Event]:
        """End a section that lasts a pass, whose last note sounds from `at` to `end`."""
        line = self._rendition.line
        if progress.section.length != "pass" or progress.gak_left is not None:
            return []
        if progress.following is None:  # Unless that note is a held final, a cadence follows it.
            return self._finish(1, at)
        last = self._rendition.gak_at(end - 1)
        self._set = progress.ending_after(last.number - self._rendition.gak_at(at).number)
        if progress.following.scene.preset not in (None, line.preset.name) and line.place < last.end:
            line.rest_until(last.end)  # The next pass is not begun.
        return []

    # Saving and loading

    def save(self, start: Ticks) -> list[Command]:
        """Return the commands that put any engine where this one is.

        `start` is the position of a gak line, no later than now. The position at which the commands are applied stands
        for it.
        """
        defined: list[Command] = [commands.DefinePreset(name, text) for name, text in self._library.defined.items()]
        defined += [commands.DefineSet(self._set.set_list)] if self._set else []
        at_once = SetValue(Settings.quantize, "now")  # Otherwise the change of preset might wait.
        # The intensity comes after the players' switches, or it would switch them all on first.
        settings = sorted(self.view().setting_commands(), key=lambda each: each.address in ("intensity", "arc"))
        ahead = snapshot.Ahead(self._pending, self._automation.ramps, self._automation.arc, self._set)
        return [*defined, at_once, *settings, commands.Restore(snapshot.save(self._rendition.parts, ahead, start))]

    def _restore(self, text: str, at: Ticks) -> list[Event]:
        rendition = self._rendition
        parts, ahead = snapshot.load(text, at, rendition.parts, self._set, self._library, rendition.settings)
        events = rendition.restore(parts, at)
        self._pending = ahead.pending
        self._automation.restore(ahead.ramps, ahead.arc)
        self._set = ahead.set
        return events + self.view().section_events(at)
