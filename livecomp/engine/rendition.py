"""The music as it is being played, and the changes that take effect at once."""

from collections.abc import Mapping
from typing import Any

from livecomp.control import commands, seating
from livecomp.control.commands import FeedCommand, SetValue
from livecomp.control.parameters import PLAYER_ROWS, SETTINGS, Quantize, Settings
from livecomp.control.roster import Roster
from livecomp.engine import errands, pieces
from livecomp.engine.band.band import Band
from livecomp.engine.band.player import bend_ranges
from livecomp.engine.clock_out import ClockOut
from livecomp.engine.ear import Ear
from livecomp.engine.events import Applied, Beat, Changed, Event, Midi, Notice, PieceBegun, Problem, Queued, Resumed
from livecomp.engine.library import Library
from livecomp.engine.line.chosen import Chosen
from livecomp.engine.line.line import Line
from livecomp.engine.pieces import PieceChange
from livecomp.engine.snapshot import Parts
from livecomp.engine.transport import Transport
from livecomp.engine.view import View
from livecomp.generators.rule import AskRule
from livecomp.music.gak import Gak
from livecomp.music.time import NEVER, Ticks


class Rendition:
    """Owns the settings, the transport, the line and the band, and puts their events in order.

    It does what it is told when it is told. Whatever waits or moves by itself is the engine's to time.
    """

    def __init__(
        self, line: Line, library: Library, settings: Settings, roster: Roster, *, beats: bool, clock_out: bool
    ) -> None:
        """`beats` asks for a `Beat` event on every beat. Without it, beats fall due only for the drum."""
        self._library = library
        self._beats = beats
        self.settings = settings
        self.transport = Transport()
        self.line = line
        self._band = Band(line.preset, library, settings)
        self._clock_out = ClockOut(clock_out)
        self._ear = Ear(line.preset)
        self._scene = ""  # the name of the last scene that landed
        self.take_roster(roster)

    def take_roster(self, roster: Roster) -> None:
        self.roster = roster
        self._band.lineup.keep(roster.kept)

    @property
    def next_onset(self) -> Ticks:
        return self.transport.origin + self.line.place

    @property
    def lead(self) -> str:
        return seating.lead_of(self.settings, self.line.preset)

    def gak_at(self, position: Ticks) -> Gak:
        """Return the gak in which that position lies, laid on places."""
        return self.line.lines.gak_at(position - self.transport.origin)

    def view(self) -> View:
        line = self.line
        lineup = self._band.lineup
        return View(
            preset=line.preset,
            settings=self.settings,
            key=line.key,
            playing=self.transport.playing,
            origin=self.transport.origin,
            lines=line.lines,
            resume_place=self.transport.resume_place(line.place),
            feed=line.feed.view(),
            strict=line.strict,
            locked=line.locked,
            closing=line.ending.reached if line.ending else None,
            resting=lineup.resting,
            fore=lineup.fore,
            scene=self._scene,
            last_streamed=tuple(line.memory.behind) if line.feed.is_live else (),
            bent_channels=self._band.bent_channels,
            given_model=self._library.given_model(line.preset),
        )

    # The passing of time

    @property
    def due(self) -> Ticks:
        """The position at which it has something to play next, if it is playing."""
        beat = self.transport.next_beat if self._beats or self.settings.drum else NEVER
        return min(self.next_onset, beat, self._band.due, self._clock_out.due)

    def go_on(self, at: Ticks) -> list[Event]:
        """Return what is due at `at` from the notes that have begun. This comes before any change there."""
        return self._band.go_on(at) if at == self._band.due else []

    def has_a_note(self, at: Ticks) -> bool:
        """Return whether the line begins a note at `at`, and waits neither for a live player nor for a column."""
        return at == self.next_onset and not (self._gives_way(at) or self.line.is_starved)

    def begins_phrase(self, choice: Chosen) -> bool:
        return self._band.lineup.begins_phrase(choice)

    def play(self, at: Ticks, *, has_a_note: bool) -> list[Event]:
        """Return all that begins at `at`. If the line `has_a_note` there, `prepare` must have been called."""
        transport = self.transport
        line = self.line
        events = self._clock_out.pulse(transport, line.lines) if at == self._clock_out.due else []
        if has_a_note:  # The drum's beat comes before the note, and already follows its phrase.
            self._band.lineup.follow(line.choose(), line.place, self.settings)
        if at == transport.next_beat and (self._beats or self.settings.drum):
            events += self._beat(at)
        if has_a_note:
            events += self._note(at)
        elif at == self.next_onset and self._gives_way(at):
            line.rest_until(transport.next_beat_from(at + 1) - transport.origin)
        elif at == self.next_onset:
            line.wait_a_beat()
        return events + self._band.play_layers(at)

    def consult(self, ask: AskRule | None, at: Ticks) -> list[Event]:
        """Get the answer of the user's rule, if the note at `at` waits for one, and record it as a command."""
        question = self.line.question()
        if question is None:
            return []
        if ask is None:
            spare = SetValue(Settings.generator, errands.SPARE_GENERATORS[0])
            message = f"No rule was given, so {spare.value} plays on. Give one with --generator FILE:NAME."
            return [Applied(at, spare), *self.set(spare, at), Problem(at, "rule", message)]
        answer = commands.RuleNote(ask(self.line.preset, question))
        self.line.take_answer(answer)
        return [Applied(at, answer)]

    def prepare(self) -> list[Event]:
        """Choose the next note now, so that no time is lost when it is due. A generator that fails is replaced."""
        events: list[Event] = []
        try:
            self.line.choose()
        except Exception as error:
            events = self._replace_generator(error)
        self._band.prepare(self.line.foresee)
        return events

    def _beat(self, at: Ticks) -> list[Event]:
        place = self.transport.take_beat()
        if at < self.transport.silent_until:
            return []
        gak = self.line.lines.gak_at(place)
        beat = Beat(at, gak.number, gak.beat_at(place))
        return [beat, *self._band.beat(at, place, gak)] if self.settings.drum else [beat]

    def _note(self, at: Ticks) -> list[Event]:
        line = self.line
        queued = len(line.feed.queue)
        locked = line.locked
        foreseen = self._band.foresee(line.foresee)
        step = line.begin_note(at)
        events: list[Event] = [step, *self._band.note(step, foreseen)] if at >= self.transport.silent_until else []
        if queued != len(line.feed.queue):
            events.append(Queued(at, queued - 1))
        if locked != line.locked:
            events.append(Changed(at, commands.LockGak(line.locked)))
        return events

    def _replace_generator(self, error: Exception) -> list[Event]:
        at = self.next_onset
        first = self.settings.generator
        events: list[Event] = []
        for spare in (name for name in errands.SPARE_GENERATORS if name != first):
            cause = f"The generator {self.settings.generator} failed ({type(error).__name__}: {error})"
            command = SetValue(Settings.generator, spare)
            events += [Applied(at, command), *self.set(command, at)]
            events.append(Problem(at, "generator", f"{cause}, so {spare} plays on."))
            try:
                self.line.choose()
            except Exception as next_error:
                error = next_error
            else:
                return events
        raise error

    # A live player

    def hear(self, note: commands.Hear, at: Ticks) -> list[Event]:
        events = self._ear.hear(note, at, self.settings, self.line.key)
        self.line.follow(self._ear.column)
        return events + self._give_way(at) if note.velocity else events

    def _gives_way(self, at: Ticks) -> bool:
        return self.settings.answer and self._ear.is_player_busy(at) and not self.line.is_closing

    def _give_way(self, at: Ticks) -> list[Event]:
        """Under `answer`, fall silent while the live player is busy."""
        return self._break_off(at) if self.transport.playing and self._gives_way(at) else []

    def _break_off(self, at: Ticks) -> list[Event]:
        """End every note but the drum's. The line looks again on the next beat."""
        self.line.rest_until(self.transport.next_beat_from(at) - self.transport.origin)
        return self._band.give_way(at)

    # Changes

    def set(self, command: SetValue[Any], at: Ticks, keeps_choice: bool = False) -> list[Event]:
        """Change a setting. With `keeps_choice`, the note that has been chosen stands, whatever the setting."""
        setting = command.setting
        events = list[Event]()
        if command.value != self.settings.value_of(setting):
            preset = self.line.preset
            asked = self.settings.with_value(setting, command.value)
            settings = seating.handed_over(asked, self.lead, seating.lead_of(asked, preset))
            if seating.has_the_ensemble(settings, preset):
                self._library.arranger(preset, settings)  # This may fail, so it comes before any change.
            self.line.use(settings, choose_again=setting.affects_choice and not keeps_choice)
            self.settings = settings
            self.transport.pass_over_beats(until=at)  # in case the drum has just come in
            switched = (row for row in PLAYER_ROWS["player"].values() if settings.value_of(row) != asked.value_of(row))
            events += (Changed(at, each) for each in (command, *(SetValue(r, settings.value_of(r)) for r in switched)))
            events += self._band.use(preset, settings, at)
            if setting is Settings.answer:
                events += self._give_way(at)
            elif setting is Settings.generator and self.line.remark:
                events.append(Notice(at, self.line.remark))
        elif setting in (Settings.program, Settings.bank, Settings.channel):  # The synth may have been set by hand.
            events += (Midi(at, data) for data in seating.program_changes(self.settings, self.lead))
        return events

    def set_all(self, values: Mapping[str, object], at: Ticks, keeps_choice: bool = False) -> list[Event]:
        changes = (SetValue(SETTINGS[name], value) for name, value in values.items())
        return [event for change in changes for event in self.set(change, at, keeps_choice)]

    def steer(self, command: FeedCommand, at: Ticks) -> list[Event]:
        before = self.line.feed.view()
        self.line.steer(command)
        after = self.line.feed.view()
        events: list[Event] = [Changed(at, change) for change in after.changes_since(before)]
        match command:
            case commands.Seek() if after.column != before.column:
                events.append(Changed(at, command))
            case commands.QueueColumn():
                events.append(Queued(at, after.queued))
            case commands.CommitUpload() if before.source == "custom":  # The sender waits for this reply.
                events.insert(0, Changed(at, commands.ChooseSource("custom")))
            case commands.ChooseSource("cells") if not self.line.generator.hears_nodes:
                message = "cells sounds like the preset's matrix: only b with integer input hears a difference."
                events.append(Notice(at, message))
        return events

    def lock(self, gak: int, at: Ticks) -> list[Event]:
        if gak == self.line.locked:
            return []
        now = at - self.transport.origin if self.transport.playing else None
        self.line.lock(gak, now, earliest=now if self.transport.playing else self.transport.chosen)
        return [Changed(at, commands.LockGak(gak))]

    def change_piece(
        self, change: PieceChange, lands_on: Quantize, at: Ticks, *, is_cued: bool, is_whole: bool
    ) -> list[Event]:
        """Take a preset or a scene.

        With `is_cued`, a new preset's first note comes on the gak line. Without `is_whole`, only the preset and the
        settings are taken from a scene.
        """
        line = self.line
        before = self.view()
        preset, settings, scene, remark = pieces.work_out(change, line.preset, self.settings, self._library)
        line.change_piece(preset, settings, scene if is_whole else None)
        self.settings = settings
        self._scene = (change.name or self._scene) if scene else ""
        self.transport.pass_over_beats(until=at)  # in case the drum has just come in
        events = self._band.use(preset, settings, at)
        notices = [remark]
        if preset is not before.preset:
            events += [*self._come_in(lands_on, is_cued, at), PieceBegun(at, preset)]
            self._ear.change_preset(preset)
            line.follow(self._ear.column)
            notices.append(preset.advice)
        elif scene:
            self.lock(0, at)
        if preset is not before.preset or is_cued:
            self._band.lineup.break_off(settings)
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
        line = self.line
        transport = self.transport
        if transport.playing and lands_on != "now":
            transport.shift(at, line.come_in_on_a_line(at - transport.origin, is_cued))
            return self._band.stop(at)
        now = transport.place_heard_next(at) if transport.playing else transport.resume_place(line.place)
        line.come_in_at_once(min(now, line.place))
        if lands_on != "now":
            self.start_on_gak_line(at)
        return []

    # The transport

    def start(self, at: Ticks) -> Resumed:
        """While stopped, play on from where the music was."""
        position = self.transport.play(at, self.line.place, self.line.lines)
        self._clock_out.count_from(position, self.transport)
        return Resumed(position)

    def _fall_silent(self, at: Ticks) -> list[Event]:
        return self._band.stop(at) + self._clock_out.halt(at)

    def stop(self, at: Ticks) -> list[Event]:
        events = self._fall_silent(at)
        self.line.call_off_the_ending()
        if self.transport.playing:
            self.transport.stop()
            events.append(Changed(at, commands.Stop()))
        return events

    def finish(self, gaks: int, at: Ticks) -> list[Event]:
        """While playing, have the music end with the last of so many gak, counted from the present one."""
        next_note = self.line.place
        ending = self.line.finish(self.transport.place_heard_next(at), gaks)
        cut = self._break_off(at) if next_note > ending.final_onset else []  # A very long note is in the way.
        return [Changed(at, commands.Finish()), *cut]

    def call_off_the_ending(self, at: Ticks) -> list[Event]:
        """Play on. A final that is sounding is ended, and the line goes on from the next beat."""
        has_closed = self.line.has_closed
        self.line.call_off_the_ending()
        self._band.lineup.break_off(self.settings)
        return self._break_off(at) if has_closed else []

    def locate(self, place: Ticks, at: Ticks) -> None:
        """While stopped, go to a place."""
        self.line.locate(place)
        self.transport.locate(at, place, self.line.lines)

    def start_on_gak_line(self, at: Ticks) -> None:
        if not self.transport.playing:
            self.transport.locate(at, self.line.move_to_gak_line(), self.line.lines)

    def skip(self, until: Ticks, at: Ticks) -> list[Event]:
        """While playing, be silent up to the position `until`."""
        self.transport.skip(until, self.line.place, self.line.lines)
        self._clock_out.count_from(until, self.transport)
        return self._fall_silent(at)

    # Saving and loading

    @property
    def parts(self) -> Parts:
        return Parts(self.transport, self.line, self._band, self._ear, self.roster)

    def restore(self, parts: Parts, at: Ticks) -> list[Event]:
        """Take parts that have been loaded, in place of its own."""
        before = self.line.feed.view()
        was_playing = self.transport.playing
        events = self._fall_silent(at)
        self.transport, self.line, self._band, self._ear, roster = parts
        self.take_roster(roster)
        self.line.follow(self._ear.column)
        self._clock_out.count_from(max(at, self.transport.silent_until), self.transport)
        events += (Midi(at, data) for data in bend_ranges(self._band.bent_channels))
        events += (Changed(at, change) for change in self.line.feed.view().changes_since(before))
        if self.transport.playing != was_playing:
            events += [Changed(at, commands.Stop())] if was_playing else [Resumed(at), Changed(at, commands.Play())]
        return events
