"""The performance as a state machine over musical time."""

from typing import Any, assert_never

from msgspec.structs import replace

from livecomp.control import commands, seating
from livecomp.control.commands import Command, DirectCommand, EngineCommand, FeedCommand, Quantized, SetValue
from livecomp.control.parameters import Quantize, Settings
from livecomp.control.pinning import Pinning, remark_on
from livecomp.engine import errands, pieces, snapshot
from livecomp.engine.band.band import Band
from livecomp.engine.band.player import bend_ranges
from livecomp.engine.clock_out import ClockOut
from livecomp.engine.ear import Ear
from livecomp.engine.errands import Errand
from livecomp.engine.events import (
    Applied,
    Barred,
    Beat,
    Changed,
    Event,
    Midi,
    Notice,
    Problem,
    Queued,
    Resumed,
    Waiting,
)
from livecomp.engine.library import Library
from livecomp.engine.line.line import Line
from livecomp.engine.pending import Change, Pending
from livecomp.engine.pieces import PieceChange
from livecomp.engine.transport import Transport
from livecomp.engine.view import View
from livecomp.music import midi
from livecomp.music.editions import FIRST
from livecomp.music.time import NEVER, Ticks, to_ticks


class Engine:
    """Owns the settings and the parts, and puts the parts' events in order. It never shows a part to anyone.

    Whoever drives it supplies the clock: ask `next_due`, and when that position comes, call `advance`. Between two
    calls of `advance`, `apply` carries out a command. A command at a position acts before the events there. Positions
    only grow. The same settings and commands at the same positions always give the same events.
    """

    def __init__(
        self, line: Line, library: Library, settings: Settings, pinning: Pinning, *, beats: bool, clock_out: bool
    ) -> None:
        """Make a stopped engine.

        `beats` asks for a `Beat` event on every beat. Without it, the engine wakes at beats only for the drum.
        """
        self._library = library
        self._settings = settings
        self._pinning = pinning
        self._beats = beats
        self._transport = Transport()
        self._line = line
        self._band = Band(line.preset, library, settings)
        self._clock_out = ClockOut(clock_out)
        self._pending = Pending()
        self._ear = Ear(line.preset)
        self._scene = ""  # the name of the last scene that landed
        # These are the map of gak lines and the origin of which the outputs were last told.
        self._told_lines = line.lines
        self._told_origin = 0

    # The engine's state, for whoever drives it

    @property
    def playing(self) -> bool:
        return self._transport.playing

    @property
    def finished(self) -> bool:
        return self._transport.finished

    @property
    def next_onset(self) -> Ticks:
        """The position of the line's next note."""
        return self._transport.origin + self._line.place

    @property
    def is_prepared(self) -> bool:
        """Whether the line's next note has been chosen."""
        return self._line.choice is not None

    @property
    def starved(self) -> bool:
        """Whether the line's next note waits for a streamed column."""
        return self._line.is_starved

    @property
    def is_endless(self) -> bool:
        """Whether the performance would go on for ever if no command came."""
        return self._line.is_endless

    @property
    def remark(self) -> str:
        """A message for the performer if the generator plays odd gak as regular ones. It is empty otherwise."""
        return self._line.remark

    @property
    def is_thinking(self) -> bool:
        """Whether there is work for `think`."""
        return self._line.is_thinking

    def is_silent_at(self, position: Ticks) -> bool:
        return position < self._transport.silent_until

    def view(self) -> View:
        line = self._line
        return View(
            preset=line.preset,
            settings=self._settings,
            playing=self._transport.playing,
            origin=self._transport.origin,
            lines=line.lines,
            resume_place=self._transport.resume_place(line.place),
            feed=line.feed.view(),
            strict=line.strict,
            locked=line.locked,
            pending=self._pending.commands,
            lands_on=self._pending.lands_on,
            changes_wait=self._waits(self._settings.quantize),
            scene=self._scene,
            last_streamed=tuple(line.memory.behind) if line.feed.is_live else (),
            bent_channels=self._band.bent_channels,
            given_model=self._library.given_model(line.preset),
        )

    def errands_before(self, command: Command) -> list[Errand]:
        return errands.before(command, self._line, self._settings, self._library, self._pending.piece)

    def errands_for_later(self) -> list[Errand]:
        return errands.for_later(self._line, self._settings, self._library, self._pending.piece)

    def written_out(self, recall: commands.RecallScene) -> commands.SetScene:
        """Return the command that holds the whole scene which `recall` only names.

        If the scene pins the notes, the edition that goes with it is written into it.
        """
        scene = self._library.scene(recall.name)
        if self._pinning.pin_among(scene.settings, self._line.is_at_the_start):
            scene = replace(scene, settings=scene.settings | {Settings.edition.name: FIRST})
        return commands.SetScene(recall.name, scene)

    # The passing of time

    def next_due(self) -> Ticks | None:
        """Return the position at which something happens next, or None while stopped."""
        transport = self._transport
        if not transport.playing:
            return None
        onset = transport.origin + self._line.place
        beat = transport.next_beat if self._beats or self._settings.drum else NEVER
        return min(onset, beat, self._band.due, self._clock_out.due, self._pending.due)

    def advance(self, at: Ticks) -> list[Event]:
        """Commit all that happens at `at`, which must be `next_due()`."""
        transport = self._transport
        line = self._line
        events = self._band.go_on(at) if at == self._band.due else []
        if at == self._pending.due:
            events += self._pending.cancel(at) if line.is_over else self._pending.land(at, self._land)
        is_onset = at == transport.origin + line.place
        if is_onset and line.is_over:
            return self._with_new_lines(events + self._finish(at), at)
        if at == self._clock_out.due:
            events += self._clock_out.pulse(transport, line.lines)
        if at == transport.next_beat and (self._beats or self._settings.drum):
            events += self._beat(at)
        if is_onset:
            events += self._note(at)
        events += self._band.play_layers(at)
        return self._with_new_lines(events, at)

    def _with_new_lines(self, events: list[Event], at: Ticks) -> list[Event]:
        """Return the events, followed by the map of gak lines if that has changed or moved since it was last told."""
        lines = self._line.lines
        origin = self._transport.origin
        if lines is self._told_lines and origin == self._told_origin:
            return events
        self._told_lines = lines
        self._told_origin = origin
        if self._pending.lands_on == "gak" and self._pending.due > at and not self._line.preset.is_regular:
            # The gak line that the pending changes wait for may have moved.
            self._pending.aim_at(self._transport.next_line_from(at + 1, lines))
        return [*events, Barred(at, lines.moved(origin))]

    def prepare(self) -> list[Event]:
        """Choose the next note now, so that no time is lost when it is due. A generator that fails is replaced."""
        try:
            self._line.choose()
        except Exception as error:
            return self._replace_generator(error)
        self._band.prepare(self._line.foresee)
        return []

    def think(self) -> None:
        """Do a little of the planning that would otherwise hold up the choice of a note. It changes no note."""
        self._line.think()

    def _beat(self, at: Ticks) -> list[Event]:
        place = self._transport.take_beat()
        if at < self._transport.silent_until:
            return []
        gak = self._line.lines.gak_at(place)
        beat = Beat(at, gak.number, gak.beat_at(place))
        return [beat, *self._band.beat(at, place, gak)] if self._settings.drum else [beat]

    def _note(self, at: Ticks) -> list[Event]:
        line = self._line
        if self._gives_way(at):
            line.rest_until(self._transport.next_beat_from(at + 1) - self._transport.origin)
            return []
        if line.is_starved:
            line.wait_a_beat()
            return []
        events = self.prepare()
        queued = len(line.feed.queue)
        foreseen = self._band.foresee(line.foresee)
        step = line.begin_note(at)
        if at >= self._transport.silent_until:
            events.append(step)
            events += self._band.note(step, foreseen)
        if queued != len(line.feed.queue):
            events.append(Queued(at, queued - 1))
        return events

    def _replace_generator(self, error: Exception) -> list[Event]:
        at = self.next_onset
        first = self._settings.generator
        events: list[Event] = []
        for spare in (name for name in errands.SPARE_GENERATORS if name != first):
            cause = f"The generator {self._settings.generator} failed ({type(error).__name__}: {error})"
            events += self.apply(SetValue(Settings.generator, spare), at)
            events.append(Problem(at, "generator", f"{cause}, so {spare} plays on."))
            try:
                self._line.choose()
            except Exception as next_error:
                error = next_error
            else:
                return events
        raise error

    # A live player

    def _hear(self, pitch: int, velocity: int, at: Ticks) -> list[Event]:
        events = self._ear.hear(pitch, velocity, at, self._settings)
        self._line.follow(self._ear.column)
        return events + self._give_way(at) if velocity else events

    def _gives_way(self, at: Ticks) -> bool:
        return self._settings.answer and self._ear.is_player_busy(at)

    def _give_way(self, at: Ticks) -> list[Event]:
        """Under `answer`, fall silent while the live player is busy. The line looks again on the next beat."""
        if not (self.playing and self._gives_way(at)):
            return []
        self._line.rest_until(self._transport.next_beat_from(at) - self._transport.origin)
        return self._band.give_way(at)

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
        return self._with_new_lines(events, at)

    def _settle_the_edition(self, given: dict[str, object], at: Ticks) -> list[Event]:
        """Take note of a setting that may name the edition or pin the notes, and change the edition if it must."""
        self._pinning.note_settings(given)
        pin = self._pinning.pin_among(given, self._line.is_at_the_start)
        return [*self.apply(SetValue(Settings.edition, FIRST), at), Notice(at, remark_on(pin))] if pin else []

    def _carry_out(self, command: DirectCommand, at: Ticks) -> list[Event]:
        if isinstance(command, Quantized):
            return self._ask_for(Change.of(command, self._settings.quantize), at)
        if isinstance(command, FeedCommand):
            return self._steer(command, at)
        match command:
            case SetValue():
                return self._set(command, at)
            case commands.ChooseEnsemble():
                return [event for switch in command.switches for event in self._set(switch, at)]
            case commands.SetLayerChannel():
                events = self._set(command.among(self._settings), at)
                return [*events, Changed(at, command)] if events else []
            case commands.SetDrawnSeed(seed):
                self._pinning.note_drawn(seed)
                return self._set(SetValue(Settings.seed, seed), at)
            case commands.Play():
                return self._play(at)
            case commands.Stop():
                return self._stop(at)
            case commands.Panic():
                return self._stop(at) + [Midi(at, data) for data in midi.silence_everything()]
            case commands.Locate(jeonggan):
                return self._locate(to_ticks(jeonggan), at)
            case commands.LockGak(gak):
                return self._lock(gak, at)
            case commands.DefinePreset(name, text):
                self._library.define(name, text)
                return []
            case commands.Hear(pitch, velocity):
                return self._hear(pitch, velocity, at)
            case commands.Cancel():
                return self._pending.cancel(at)
            case commands.StartOnGakLine():
                return self._start_on_gak_line(at)
            case commands.Skip(jeonggan):
                return self._skip(at + to_ticks(jeonggan), at)
            case commands.Restore(text):
                return self._restore(text, at)
            case commands.End():
                return self._finish(at)
            case _:
                assert_never(command)

    def _set(self, command: SetValue[Any], at: Ticks) -> list[Event]:
        setting = command.setting
        events = list[Event]()
        if command.value != self._settings.value_of(setting):
            settings = self._settings.with_value(setting, command.value)
            if seating.accompanists(settings):
                self._library.arranger(self._line.preset)  # This may fail, so it comes before any change.
            self._line.use(settings, choose_again=setting.affects_choice)
            self._settings = settings
            self._transport.pass_over_beats(until=at)  # in case the drum has just come in
            events += [Changed(at, command), *self._band.use(self._line.preset, settings, at)]
            if setting is Settings.quantize:
                self._pending.use(settings.quantize)
                events += self._aim(at)
            elif setting is Settings.answer:
                events += self._give_way(at)
            elif setting is Settings.generator and self._line.remark:
                events.append(Notice(at, self._line.remark))
        elif setting in (Settings.program, Settings.channel):  # Someone may have changed the synth's sound by hand.
            events += (Midi(at, data) for data in seating.program_changes(self._settings))
        return events

    def _steer(self, command: FeedCommand, at: Ticks) -> list[Event]:
        before = self._line.feed.view()
        self._line.steer(command)
        after = self._line.feed.view()
        events: list[Event] = [Changed(at, change) for change in after.changes_since(before)]
        match command:
            case commands.Seek() if after.column != before.column:
                events.append(Changed(at, command))
            case commands.QueueColumn():
                events.append(Queued(at, after.queued))
            case commands.CommitUpload() if before.source == "custom":  # The sender waits for this reply.
                events.insert(0, Changed(at, commands.ChooseSource("custom")))
            case commands.ChooseSource("cells") if not self._line.generator.hears_nodes:
                message = "cells sounds like the preset's matrix: only b with integer input hears a difference."
                events.append(Notice(at, message))
        return events

    def _lock(self, gak: int, at: Ticks) -> list[Event]:
        if gak == self._line.locked:
            return []
        now = at - self._transport.origin if self.playing else None
        self._line.lock(gak, now, earliest=now if self.playing else self._transport.chosen)
        return [Changed(at, commands.LockGak(gak))]

    def _change_piece(self, change: PieceChange, lands_on: Quantize, at: Ticks) -> list[Event]:
        line = self._line
        before = self.view()
        if isinstance(change, commands.ChoosePreset) and pieces.is_playing(change.name, line.preset):
            return []  # Controllers repeat themselves, which must not restart the piece.
        preset, settings, scene, remark = pieces.work_out(change, line.preset, self._settings, self._library)
        line.change_piece(preset, settings, scene)
        self._settings = settings
        self._scene = change.name if scene else ""
        self._pinning.note_settings(scene.settings if scene else {})
        self._transport.pass_over_beats(until=at)  # in case the drum has just come in
        events = self._band.use(preset, settings, at)
        notices = [remark]
        if preset is not before.preset:
            events += self._come_in(lands_on, isinstance(change, commands.CuePreset), at)
            self._ear.change_preset(preset)
            line.follow(self._ear.column)
            notices.append(preset.advice)
        elif scene:
            self._lock(0, at)
        if settings.edition != before.settings.edition:
            notices.append(f"The scene plays in edition {settings.edition}.")
        if preset is not before.preset or settings.generator != before.settings.generator:
            notices.append(line.remark)
        changes = [Changed(at, each) for each in self.view().changes_since(before)]
        return [*changes, *events, *(Notice(at, text) for text in notices if text)]

    def _come_in(self, lands_on: Quantize, is_cued: bool, at: Ticks) -> list[Event]:
        """Give a new preset its gak lines.

        A preset that has waited for a beat or a gak line begins a gak here, and ends the old preset's notes.
        """
        line = self._line
        transport = self._transport
        if self.playing and lands_on != "now":
            transport.shift(at, line.come_in_on_a_line(at - transport.origin, is_cued))
            return self._band.stop(at)
        now = transport.place_heard_next(at) if self.playing else transport.resume_place(line.place)
        line.come_in_at_once(min(now, line.place))
        return [] if lands_on == "now" else self._start_on_gak_line(at)

    def _play(self, at: Ticks) -> list[Event]:
        if self.playing or self.finished:
            return []
        position = self._transport.play(at, self._line.place, self._line.lines)
        self._clock_out.count_from(position, self._transport)
        return [Resumed(position), Changed(at, commands.Play())]

    def _fall_silent(self, at: Ticks) -> list[Event]:
        return self._band.stop(at) + self._clock_out.halt(at)

    def _stop(self, at: Ticks) -> list[Event]:
        events = self._fall_silent(at)
        if self.playing:
            self._transport.stop()
            events.append(Changed(at, commands.Stop()))
        return events + self._pending.land(at, self._land)  # No beat or gak line is coming, so the changes land now.

    def _finish(self, at: Ticks) -> list[Event]:
        events = self._pending.cancel(at) + self._stop(at)
        self._transport.finish()
        return events

    def _locate(self, place: Ticks, at: Ticks) -> list[Event]:
        was_playing = self.playing
        events = self._stop(at)
        self._line.locate(place)
        self._transport.locate(at, place, self._line.lines)
        return events + self._play(at) if was_playing else events

    def _start_on_gak_line(self, at: Ticks) -> list[Event]:
        if not self.playing:
            self._transport.locate(at, self._line.move_to_gak_line(), self._line.lines)
        return []

    def _skip(self, until: Ticks, at: Ticks) -> list[Event]:
        if not self.playing:
            return []
        self._transport.skip(until, self._line.place, self._line.lines)
        self._clock_out.count_from(until, self._transport)
        return self._fall_silent(at) + self._aim(at)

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
        if isinstance(change.command, PieceChange):
            return self._change_piece(change.command, change.lands_on, at)
        return self._steer(change.command, at)

    def _put_off(self, change: Change, at: Ticks) -> list[Event]:
        """Make the change wait, or refuse it now if it cannot land.

        If it asks for what is so already, it only calls off a pending change of the same thing.
        """
        line = self._line
        pending = self._pending
        command = change.command
        if isinstance(command, commands.ChoosePreset):
            is_so_already = pieces.is_playing(command.name, line.preset)
        else:  # Behind a pending preset or scene, nobody can tell yet whether the command is needed, or fits.
            is_so_already = not pending.piece and line.feed.view().holds(command)
        if is_so_already:
            return pending.withdraw(change, at)
        if isinstance(command, PieceChange):
            pieces.work_out(command, line.preset, self._settings, self._library)
        elif not pending.piece:
            line.feed.check(command)
        pending.add(change)
        return self._aim(at) or [Waiting(at, pending.commands)]

    def _aim(self, at: Ticks) -> list[Event]:
        """Settle the position at which the pending changes land. If that is now, they land."""
        match self._pending.lands_on:
            case "gak":
                due = self._transport.next_line_from(at, self._line.lines)
            case "beat":
                due = self._transport.next_beat_from(at)
            case "now":
                due = at
        self._pending.aim_at(due)
        return self._pending.land(at, self._land) if self._pending.due == at else []

    # Saving and loading

    def save(self, start: Ticks) -> list[Command]:
        """Return the commands that put any engine where this one is.

        `start` is the position of a gak line, no later than now. The position at which the commands are applied stands
        for it.
        """
        defined = [commands.DefinePreset(name, text) for name, text in self._library.defined.items()]
        at_once = SetValue(Settings.quantize, "now")  # Otherwise the change of preset might wait.
        return [*defined, at_once, *self.view().setting_commands(), commands.Restore(snapshot.save(self._parts, start))]

    @property
    def _parts(self) -> snapshot.Parts:
        return snapshot.Parts(self._transport, self._line, self._band, self._pending, self._ear)

    def _restore(self, text: str, at: Ticks) -> list[Event]:
        before = self._line.feed.view()
        was_playing = self.playing
        parts = snapshot.load(text, at, self._parts, self._library, self._settings)
        events = self._fall_silent(at)
        self._transport, self._line, self._band, self._pending, self._ear = parts
        self._line.follow(self._ear.column)
        self._clock_out.count_from(max(at, self._transport.silent_until), self._transport)
        events += (Midi(at, data) for data in bend_ranges(self._band.bent_channels))
        events += (Changed(at, change) for change in self._line.feed.view().changes_since(before))
        if self.playing != was_playing:
            events += [Resumed(at), Changed(at, commands.Play())] if self.playing else [Changed(at, commands.Stop())]
        return events
