"""The one melody that everyone plays."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from typing import Any, Self

import msgspec

from livecomp.control import seating
from livecomp.control.commands import FeedCommand, RuleNote, UploadRow
from livecomp.control.parameters import Settings
from livecomp.control.scene import Scene
from livecomp.engine import expression
from livecomp.engine.events import Step
from livecomp.engine.library import Library
from livecomp.engine.line import barring
from livecomp.engine.line.chosen import Chosen
from livecomp.engine.line.drawing import SavedMatrix, load_matrix, save_matrix
from livecomp.engine.line.ending import Ending, SavedEnding
from livecomp.engine.line.feed import Feed, SavedFeed
from livecomp.engine.line.lock import Lock, SavedLock
from livecomp.engine.line.memory import Memory, SavedMemory
from livecomp.ensemble.figures import LineNote
from livecomp.generators.base import NOTES_FORESEEN, Generator, Pick, Situation
from livecomp.generators.circling import Circling
from livecomp.generators.rule import RuleQuestion, question_about
from livecomp.music.editions import EDITIONS
from livecomp.music.form import LEAST_HOLD, PHRASE_GAK, Closing, InPhrase
from livecomp.music.gak import Gak, GakLines
from livecomp.music.limits import MAX_METER
from livecomp.music.overlap import Column, Matrix
from livecomp.music.saved import Count
from livecomp.music.switches import Switches
from livecomp.music.time import GRAIN, JEONGGAN, Ticks, to_jeonggan, to_ticks
from livecomp.preset.model import Preset

_DRAWS_IN_A_GAK = MAX_METER * JEONGGAN // GRAIN


class SavedLine(SavedMemory, frozen=True, kw_only=True):
    nodes: Count  # how many nodes its preset has
    index: Count
    place: Fraction
    passes_left: Count | None
    notes_left: Count | None
    feed: SavedFeed
    drawings: dict[str, SavedMatrix] = {}  # noqa: RUF012 (msgspec copies it)
    lock: SavedLock | None = None
    generator: Any = msgspec.field(default=None, name="planner")  # the generator's memory, in a form of its own
    circling: Any = None  # likewise
    lines: GakLines | None = None  # A take of version 2 has none, as its gak are all alike.
    ending: SavedEnding | None = None
    ends_with_the_pass: bool = False


class Line:
    """Chooses notes: it puts the feed's columns to a generator, and remembers what the generator may ask about.

    The next note may be chosen early, but nothing is settled until `begin_note`: any change before that has it
    chosen again. The line knows places in the music, and leaves it to the transport to say when they come.
    It owns the map of gak lines, on places, because the notes that it plays decide which lines are laid.
    """

    def __init__(
        self,
        preset: Preset,
        library: Library,
        settings: Settings,
        *,
        custom: Matrix | None = None,
        passes: int | None = None,
        notes: int | None = None,
    ) -> None:
        self.preset = preset
        self._library = library
        self._settings = settings
        self.generator = library.generator(preset, settings.generator).started()
        self._circling = Circling(preset)
        self._picker: Generator = self.generator  # Under a strict hold or a solo, `Circling` may stand in.
        self.feed = Feed(preset, library, settings, custom)
        self.strict = Switches()  # those of the feed's switches that take notes from the line
        # `_own_place` is where the next note begins, unless the lock says otherwise.
        opening, self._own_place = barring.opening(preset, self._as_written)
        self.lines = GakLines.beginning_with([opening])
        self._gak = opening  # the gak that was last looked up, as most notes share theirs with the note before
        self._lock = Lock(preset, self.lines)
        self.place = self._own_place  # where the next note does begin
        self._repeat: Chosen | None = None  # the next note, if the lock supplies it
        self.choice: Chosen | None = None  # the next note, if it has been chosen early
        self._foresight: tuple[Chosen, list[LineNote]] | None = None  # a choice, and the notes foreseen with it
        self._answer: RuleNote | None = None  # what a user's rule has said of the next note
        self.memory = Memory()
        self._index = 0  # the next note's number in the performance
        self._passes_left = passes
        self._notes_left = notes
        self.ending: Ending | None = None  # It is there from when the line is told to finish until it has stopped.
        self._ends_with_the_pass = False  # whether the music stops after this pass, if that ends on a held final
        self.key = library.key(preset, settings)
        self._drawings: dict[str, Matrix] = {}  # the custom matrices of the presets that have been left, by name
        self._find_next_note()

    @property
    def is_over(self) -> bool:
        return self._notes_left == 0 or self._passes_left == 0

    @property
    def _ends_last_pass(self) -> bool:
        return self._passes_left == 1 and self.feed.ends_pass

    @property
    def _as_written(self) -> bool:
        return self.generator.plays_as_written

    @property
    def is_at_the_start(self) -> bool:
        """Whether no note has begun yet."""
        return self._index == 0

    def _is_silenced(self, node: int) -> bool:
        return any(self.strict) and not self.strict.leaves(self.preset.memberships[node], len(self.preset.cycles))

    @property
    def is_starved(self) -> bool:
        return self.feed.starved and not self._repeat and not self.is_closing

    @property
    def is_closing(self) -> bool:
        """Whether the next note belongs to the ending, whatever the generator would pick."""
        return self.ending is not None and self.ending.takes_over(self.place)

    @property
    def next_ends_pass(self) -> bool:
        """Whether the next note is the last of a pass."""
        return self.feed.ends_pass and not (self._repeat or self.ending)

    @property
    def has_closed(self) -> bool:
        """Whether the final has begun, so that the music stops where the next note would be."""
        return self.ending is not None and self.ending.reached == "final"

    @property
    def can_choose_early(self) -> bool:
        """Whether a next note is to come that can be chosen before it is due. A rule's cannot."""
        return not (self.has_closed or self.generator.asks_a_rule)

    @property
    def final_onset(self) -> Ticks | None:
        """About where the performance's last note begins, if that is within two gak or so; and otherwise None."""
        if self.ending:
            return self.ending.final_onset
        if self.is_over:
            return self.place
        before_it = [] if self._notes_left is None else [self._notes_left - 1]
        if (self._passes_left == 1 or self._ends_with_the_pass) and not self.locked:
            before_it.append(self.feed.left_in_pass)
        if not before_it:
            return None
        time_left = min(before_it) * self.preset.duration // self.preset.matrix.width
        return self.place + time_left if time_left <= PHRASE_GAK * self.preset.longest_gak else None

    @property
    def locked(self) -> int:
        """How many gak repeat, or will from the next gak line."""
        return self._lock.wanted

    @property
    def is_endless(self) -> bool:
        """Whether nothing counts down to the end. Under the lock no pass ends, so only a limit on notes does."""
        return self._notes_left is None and not self.ending and (self._lock.wanted > 0 or self._passes_left is None)

    @property
    def is_thinking(self) -> bool:
        return self.generator.is_thinking

    def think(self) -> None:
        self.generator.think()

    def choose(self) -> Chosen:
        """Return the next note, choosing it if that is yet to be done. If the generator raises, nothing has changed."""
        if self.choice is None:
            self.choice = self._next_note()
        return self.choice

    def question(self) -> RuleQuestion | None:
        """Return the question for the user's rule, if the next note waits for its answer."""
        if not self.generator.asks_a_rule or self._answer or self._repeat or self._must_close:
            return None
        return question_about(self._situation(self.place), self.place)

    def take_answer(self, answer: RuleNote) -> None:
        self._answer = answer
        self.choice = None

    @property
    def _must_close(self) -> bool:
        """Whether the ending has the next note, however short the generator's would be. It begins no pass anew."""
        return self.is_closing or (self.ending is not None and self.feed.ends_pass and not self._repeat)

    def _next_note(self) -> Chosen:
        ending = self.ending
        if ending and self._must_close:
            return self._closing_note(ending)
        choice = self._repeat or self._lock.fitted(self.place, self._new_note())
        return self._closing_note(ending) if ending and ending.takes_over(self.place, choice.length) else choice

    def _closing_note(self, ending: Ending) -> Chosen:
        """Return the next note of the cadence, or the final. No cycle sounds under either."""
        place = self.place
        phrase = ending.phrase_at(place)
        column = self.feed.column
        if place >= ending.final_onset:
            return Chosen(self.preset.home, ending.line - place, 0, column, self._index, phrase, place, False, "final")
        silenced = {node for node in range(len(self.preset.nodes)) if self._is_silenced(node)}
        last = self._lock.last_node if self._repeat else next(reversed(self.memory.history), None)
        node, length = self._library.cadence(self.preset).next_note(last, ending.final_onset - place, silenced)
        return Chosen(node, length, 0, column, self._index, phrase, place, node in silenced, "cadence")

    @property
    def remark(self) -> str:
        """A message for the performer if the generator plays odd gak as regular ones. It is empty otherwise."""
        return barring.remark(self.preset, self._settings.generator, self._as_written)

    def _new_note(self) -> Chosen:
        situation = self._situation(self.place)
        node, length, draws, phrase = self._picker.pick(situation)
        # `Circling` may cut a note short to get back to the beat.
        if node < 0 or (length < self.preset.lengths[node] and self._picker is self.generator):
            raise ValueError(f"it chose node {node} with a length that is not its own")
        gak = situation.gak
        if phrase is None:
            into = gak.in_meter(self.place, PHRASE_GAK)
            phrase = InPhrase(into, gak.rounded_up(into + 1) if situation.to_end == 0 else PHRASE_GAK * gak.span)
        if self.generator.holds_last_note and situation.to_end == 0:
            length = self.lines.next_line(self.place + length) - self.place
        stops_after_the_pass = self._ends_with_the_pass or (self._passes_left == 1 and situation.ends_on_the_final)
        is_last = stops_after_the_pass and self.feed.ends_pass
        if situation.ends_on_the_final and self.generator.has_editions and (situation.to_end == 0 or is_last):
            node = node if self._has_the_finals_pitch(node) or self._is_silenced(self.preset.home) else self.preset.home
            length = self.lines.next_line(self.place + max(length, LEAST_HOLD)) - self.place
        is_silenced = self._is_silenced(node)
        closing: Closing = "final" if is_last and not is_silenced and self._is_a_final(node, length) else ""
        cycles = situation.ahead[0]
        return Chosen(node, length, cycles, self.feed.column, draws, phrase, self.place, is_silenced, closing)

    def _has_the_finals_pitch(self, node: int) -> bool:
        return self.preset.nodes[node].pitch == self.preset.nodes[self.preset.home].pitch

    def _is_a_final(self, node: int, length: Ticks) -> bool:
        """Return whether the next note, with that node and length, is the final held to a gak line."""
        end = self.place + length
        return self._has_the_finals_pitch(node) and length >= LEAST_HOLD and self.lines.next_line(end) == end

    def _situation(self, place: Ticks, at_least: int = 1) -> Situation:
        """Return the generator's situation for a note at `place`. It has `at_least` columns, if so many are known."""
        feed = self.feed
        settings = self._settings
        memory = self.memory
        gak = self._gak_at(place)
        is_last = self._notes_left == 1 or self._ends_last_pass
        sees_no_further = is_last and not self.generator.plans_whole_passes
        return Situation(
            seed=settings.seed,
            index=self._index,
            temperature=settings.temperature,
            returns=settings.returns,
            gak=gak,
            place=gak.in_meter(place),
            history=memory.history,
            behind=memory.behind,
            ahead=feed.ahead(1 if sees_no_further else max(self.generator.lookahead, at_least)),
            tally=memory.tally,
            switches=feed.switches,
            strict=self.strict,
            gaks=memory.gaks if EDITIONS[settings.edition].avoids_ruts else None,
            column=feed.column,
            page=feed.page(),
            matrix=None if feed.is_live else feed.matrix,
            to_end=feed.to_end,
            ends_on_the_final=EDITIONS[settings.edition].ends_on_the_final,
            turns=feed.turns,
            answer=self._answer.node if self._answer else None,
        )

    def foresee(self) -> list[LineNote]:
        """Return the next note, and as many of the few after it as can be guessed without delay."""
        choice = self.choose()
        if self._foresight is None or self._foresight[0] is not choice:
            place = self.place
            notes = []
            most = 1 + EDITIONS[self._settings.edition].notes_foreseen
            for (node, length, draws, _), is_silenced in islice(self._coming(choice, most), most):
                gak = self._gak_at(place)
                pitch = None if is_silenced else self.preset.nodes[node].pitch
                notes.append(LineNote(pitch, length, gak.in_meter(place), draws, gak.meter))
                place += length
            self._foresight = choice, notes
        return self._foresight[1]

    def _coming(self, choice: Chosen, most: int) -> Iterator[tuple[Pick, bool]]:
        """Yield the next note and those that the lock or the generator foresees, each with whether it is silenced."""
        picked = Pick(choice.node, choice.length, choice.index)
        yield picked._replace(draws=self._draws(choice.index, choice.first_place)), choice.is_silenced
        if choice.closing:
            return
        if self._repeat:
            for each in self._lock.after(self.place, choice):
                yield Pick(each.node, each.length, self._draws(each.index, each.first_place)), each.is_silenced
            return
        place = self.place + choice.length
        columns = most if self._as_written else NOTES_FORESEEN + 1
        for pick in self._picker.foresee(lambda: self._situation(self.place, columns), picked):
            yield pick._replace(draws=self._draws(pick.draws, place)), self._is_silenced(pick.node)
            place += pick.length

    def _draws(self, index: int, first_place: Ticks) -> int:
        """Return the index of the accompanists' draws under a note that has that index for its own.

        Under a written tune they may go by the place, so that a note more or less in one gak changes no later draw.
        """
        if not (self._as_written and EDITIONS[self._settings.edition].players_remember):
            return index
        gak = self.preset.lines.gak_at(first_place)
        return max(gak.number, 0) * _DRAWS_IN_A_GAK + (first_place - gak.start) // GRAIN

    def begin_note(self, at: Ticks) -> Step:
        """Settle the next note, which falls at the position `at`, move on past it, and return its step."""
        choice = self.choose()
        settings = self._settings
        preset = self.preset
        written = None if choice.is_silenced else preset.nodes[choice.node].pitch
        velocity = expression.at_intensity(settings.velocity, settings.intensity)
        is_own = not (self._repeat or (self.ending and choice.closing))  # whether it takes a column from the feed
        is_final = choice.closing == "final"
        gate = choice.length
        gak = self._gak_at(self.place)
        if amount := settings.expression:
            by_title = EDITIONS[settings.edition].goes_by_titles
            daegang = preset.daegang_in(gak.meter, settings.drum_pattern) if by_title else ()
            velocity = expression.velocity(velocity, amount, self.place, gak, choice.phrase, daegang)
            gate = gate if choice.closing else expression.gate(gate, amount, choice.phrase)
        step = Step(
            at=at,
            index=choice.index,
            column=choice.column + 1,
            cycles=choice.cycles,
            height=len(preset.cycles),
            node=choice.node,
            network_node=preset.network_nodes[choice.node],
            pitch=None if written is None else seating.line_pitch(settings, preset, self.key, written),
            velocity=velocity,
            length=choice.length,
            gate=gate,
            milliseconds=gate / JEONGGAN * 60_000 / settings.tempo,
            place=self.place,
            first_place=choice.first_place,
            gak=gak,
            phrase=choice.phrase,
            to_close=0 if is_final or (is_own and self._ends_last_pass) else self._to_close(is_own),
            is_locked=self._repeat is not None and not choice.closing,
            is_silenced=choice.is_silenced,
            closing=choice.closing,
        )
        self._answer = None
        if self._notes_left:
            self._notes_left -= 1
        if self.ending and choice.closing:
            self._close_with(choice, self.ending)
        else:
            self._lock.hear(self.place, choice)
            if not self._repeat:
                self._move_past(choice)
            if is_final:  # The pass has made an ending by itself.
                self.ending = Ending(self.place + choice.length, choice.length, "final")
        self._find_next_note()
        return step

    def _to_close(self, is_own: bool) -> int | None:
        """Return how many notes follow the next, up to the last of the matrix or of a limit on notes, if any does."""
        counts = self._notes_left and self._notes_left - 1, self.feed.to_end if is_own else None
        return min((count for count in counts if count is not None), default=None)

    def _close_with(self, choice: Chosen, ending: Ending) -> None:
        """Move on past a note of the ending. It takes no column, and the lock lets go."""
        self.ending = ending._replace(reached=choice.closing)
        self._remember(choice)
        self._lock = Lock(self.preset, self.lines)
        for generator in (self.generator, self._circling):
            generator.note_passes(ends_pass=False)

    def finish(self, now: Ticks, gaks: int) -> Ending:
        """Have the music end after so many gak, counted from the one that the place `now` is in, and return when."""
        self.ending = Ending.after(self.lines, now, self.place, gaks)
        self._choose_again()
        return self.ending

    def call_off_the_ending(self) -> None:
        if self.ending:
            self.ending = None
            self._find_next_note()

    def end_with_the_pass(self, ends: bool) -> None:
        """Say whether the music stops after this pass, if its last note is the final held to a gak line."""
        if ends != self._ends_with_the_pass:
            self._ends_with_the_pass = ends
            self.choice = None

    def _remember(self, choice: Chosen) -> None:
        """Count a note that has begun, and put the line's own next note where that one ends."""
        self._own_place = self.place + choice.length
        self.memory.add(choice, self.place, ends_gak=self._own_place >= self._gak_at(self.place).end)
        self._index += 1

    def _move_past(self, choice: Chosen) -> None:
        self._remember(choice)
        ends_matrix = self.feed.to_end == 0
        if self.generator.keeps_meter and ends_matrix:
            lines, self._own_place = barring.next_pass(self.preset, self.lines, self._own_place, self._as_written)
            self._lay(lines)
        if self.feed.step():
            self.memory.begin_a_new_tally()
            if self._passes_left:
                self._passes_left -= 1
        self._lay_under(self._own_place)
        self._picker.note_begins(lambda: self._situation(self._own_place), ends_matrix)
        (self._circling if self._picker is self.generator else self.generator).note_passes(ends_matrix)

    def _lay(self, lines: GakLines) -> None:
        if lines is not self.lines:
            self.lines = lines
            self._gak = lines.gaks[0]
            self._lock.use(lines)
            if self.ending and not self.ending.reached:  # Its line may be gone.
                self.ending = self.ending._replace(line=lines.next_line(self.ending.line))

    def _gak_at(self, place: Ticks) -> Gak:
        gak = self._gak
        if not 0 <= place // JEONGGAN - gak.first < gak.beats:
            gak = self._gak = self.lines.gak_at(place)
        return gak

    def _lay_under(self, place: Ticks) -> None:
        """Lay the gak lines that the note of the present column calls for, if it begins at that place.

        Once an ending is coming, the lines stand. A loop or a wait could otherwise put its line off again and again.
        """
        if not (self.preset.is_regular or self.ending):
            self._lay(barring.under_note(self.preset, self.lines, place, self.feed.column, self._as_written))

    def _find_next_note(self, now: Ticks | None = None) -> None:
        """Settle where the next note begins, and whether the lock supplies it. No line before the place `now` moves."""
        self.place, self._repeat = self._lock.next_note(self._own_place)
        if ending := self.ending:  # No wait may put the final off, and nothing comes after it.
            self.place = ending.line if self.has_closed else min(self.place, ending.final_onset)
        self._choose_again()
        if self._repeat and not self.ending and (gaks := self._lock.gaks_that_begin_to_repeat(self.place)):
            line = gaks[-1].end if now is None else max(gaks[-1].end, now)
            self._lay(barring.repeating(self.preset, self.lines, line, gaks))

    def _choose_again(self) -> None:
        """Drop a note that was chosen early, as its column, its place or its generator may have changed."""
        self.choice = None
        if not self._repeat:
            self._lay_under(self.place)

    def _heed_the_switches(self) -> None:
        """Settle which switches take notes from the line, and who picks its notes, as either may have changed.

        A solo takes notes under every generator, in every edition.
        """
        switches = self.feed.switches
        are_all_strict = self.generator.has_editions and EDITIONS[self._settings.edition].has_strict_switches
        strict = switches if are_all_strict and not switches.soloed else Switches(soloed=switches.soloed)
        if strict != self.strict:
            self.memory.begin_a_new_tally()  # Else the notes that were taken away would come back in a flood.
        self.strict = strict
        self._picker = self._circling if strict.forced and self.generator.has_editions else self.generator

    def _go_to(self, place: Ticks) -> None:
        if place != self.place:
            self._own_place = place
            self._lock.jump(place)
        self._find_next_note()

    def wait_a_beat(self) -> None:
        self._own_place = self.place + JEONGGAN
        self._lock.wait_until(self.place + 1)
        self._find_next_note()

    def rest_until(self, place: Ticks) -> None:
        """Put the next note at `place`, which may be sooner than the last note would have ended."""
        while (gak := self.lines.gak_at(place)).meter not in self.preset.meters:
            place = gak.end  # A preset that has just come in plays nothing in the gak of the one before.
        self._own_place = place
        self._lock.rest_until(place)
        self._find_next_note()

    def follow(self, column: Column) -> None:
        if self.feed.follow(column):
            self.choice = None

    def lock(self, gak: int, now: Ticks | None, earliest: Ticks | None) -> None:
        """Ask for the last `gak` gak to repeat, or with 0 let go.

        `now` is the place that the music has reached, or None while it is stopped. No note can be played before the
        place `earliest`, unless that is None.
        """
        if earliest is not None and self._own_place < earliest:
            self._lock.begin_repeating()  # The line's own next note has been missed, so the lock can only be let go.
        self._lock.ask(gak, self.place if now is None else now, self._own_place)
        self._find_next_note(now)

    def use(self, settings: Settings, choose_again: bool) -> None:
        """Take new settings. If their generator cannot be loaded, this raises and nothing has changed."""
        if settings.generator != self._settings.generator:
            self.generator = self._library.generator(self.preset, settings.generator).started()
        self._settings = settings
        self._foresight = None
        self.key = self._library.key(self.preset, settings)
        self.feed.use(settings)
        self._heed_the_switches()
        if choose_again:
            self._choose_again()

    def steer(self, command: FeedCommand) -> None:
        self.feed.apply(command)
        if not isinstance(command, UploadRow):  # Rows come by the hundred, and change no note until the commit.
            self._heed_the_switches()
            self._choose_again()

    def change_piece(self, preset: Preset, settings: Settings, scene: Scene | None) -> None:
        """Take a preset, and with it a scene that fits it. If this raises, nothing has changed.

        A new preset has no gak lines yet, so `come_in_at_once` or `come_in_on_a_line` has to follow.
        """
        is_new = preset is not self.preset
        if is_new or settings.generator != self._settings.generator:
            self.generator = self._library.generator(preset, settings.generator).started()
        source = "preset" if is_new and self.feed.source == "custom" else self.feed.source
        if is_new:
            self._begin_afresh(preset, settings)
        self._settings = settings
        self.key = self._library.key(preset, settings)
        if scene:
            self.feed.arrange(scene, settings)
        else:
            self.feed.use(settings)
            self.feed.select(source)
        self._heed_the_switches()
        if not is_new:
            self._choose_again()

    def _begin_afresh(self, preset: Preset, settings: Settings) -> None:
        """Go to the preset's first column, with no memory of the last preset's notes, no lock and no ending."""
        if self.feed.drawing.matrix:
            self._drawings[self.preset.name] = self.feed.drawing.matrix
        custom = self._drawings.pop(preset.name, None)
        if custom and custom.height != len(preset.cycles):  # The preset has been made anew meanwhile.
            custom = None
        self.preset = preset
        self.ending = None
        self.feed = Feed(preset, self._library, settings, custom)
        self.memory = Memory()
        self._circling = Circling(preset)
        self._lock = Lock(preset, self.lines)

    def come_in_at_once(self, now: Ticks) -> None:
        """Let a new preset's meter hold from the place `now`, which is no later than the next note's."""
        lines, self._own_place = barring.changed_at_once(self.preset, self.lines, now, self.place, self._as_written)
        self._lay(lines)
        self._find_next_note()

    def come_in_on_a_line(self, now: Ticks, is_cued: bool) -> Ticks:
        """Begin a gak of a new preset at the place `now`, and put the next note in it. Return the place of that line.

        The places jump forward to a whole number of the new preset's gak, so that a follower's bar line falls on ours
        at the next Song Position.
        """
        gak, offset = barring.setting_out(self.preset, self.feed.column, self._as_written, is_cued)
        line = gak.rounded_up(now)
        self._own_place = line + offset
        self._lay(self.lines.moved(line - now).joined(line, barring.laid_from(self.preset, line, gak)))
        self._lock.jump(self._own_place)
        self._find_next_note()
        return line

    def move_to_gak_line(self) -> Ticks:
        """While stopped, move the next note on to the start of a gak, and return that gak's line."""
        gak, offset = barring.setting_out(self.preset, self.feed.column, self._as_written, is_cued=False)
        here = self.lines.gak_at(self.place)
        here = here.made_whole() if here.is_bridge or self.preset.is_regular else here
        line = here.start if self.place - offset <= here.start else here.end
        if self.feed.column == 0 or self.preset.is_regular:
            self._lay(barring.with_gak(self.preset, self.lines, line, gak))
        self._go_to(line + offset)
        return line

    def locate(self, place: Ticks) -> None:
        """Jump to `place`. If that is just before the next note, the phrase goes on. Otherwise the column moves too."""
        preset = self.preset
        goes_on = 0 < place <= self.place <= place + max(preset.lengths)
        lines, column, onset = barring.located(preset, place, self.feed.matrix.width, self._as_written)
        if preset.is_regular or not goes_on:
            self._lay(lines)
        if goes_on:
            self._choose_again()
        else:
            self.feed.go_to(column)
            self._go_to(onset)

    def save(self) -> SavedLine:
        return SavedLine(
            **msgspec.structs.asdict(self.memory.save()),
            nodes=len(self.preset.nodes),
            index=self._index,
            place=to_jeonggan(self._own_place),
            passes_left=self._passes_left,
            notes_left=self._notes_left,
            feed=self.feed.save(),
            drawings={name: save_matrix(matrix) for name, matrix in self._drawings.items()},
            lock=self._lock.save(),
            generator=self.generator.save(),
            circling=self._circling.save(),
            lines=self.lines,
            ending=self.ending.save() if self.ending else None,
            ends_with_the_pass=self._ends_with_the_pass,
        )

    @classmethod
    def load(cls, saved: SavedLine, preset: Preset, library: Library, settings: Settings) -> Self:
        if saved.nodes != len(preset.nodes):
            raise ValueError("it was played with another preset")
        self = cls(preset, library, settings, passes=saved.passes_left, notes=saved.notes_left)
        self.feed = Feed.load(saved.feed, preset, library, settings)
        self._own_place = to_ticks(saved.place)
        self._index = saved.index
        self._drawings = {name: load_matrix(matrix, len(matrix[1])) for name, matrix in saved.drawings.items()}
        self._lay(barring.restored(saved.lines, preset, self._own_place))
        self._lock = Lock.load(saved.lock, preset, self.lines) if saved.lock else Lock(preset, self.lines)
        self.generator = self.generator.started(saved.generator)
        self._circling = self._circling.started(saved.circling)
        self._heed_the_switches()
        self.memory = Memory.load(saved, preset)
        self.ending = Ending.load(saved.ending) if saved.ending else None
        self._ends_with_the_pass = saved.ends_with_the_pass
        self._find_next_note()
        return self
