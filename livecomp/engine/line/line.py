"""The one melody that everyone plays."""

from collections import deque
from fractions import Fraction
from itertools import islice
from typing import Self

from livecomp.control.commands import FeedCommand, UploadRow
from livecomp.control.parameters import Settings
from livecomp.control.scene import Scene
from livecomp.engine import expression
from livecomp.engine.events import InPhrase, Step
from livecomp.engine.library import Library
from livecomp.engine.line.choice import Choice
from livecomp.engine.line.drawing import SavedMatrix, load_matrix, save_matrix
from livecomp.engine.line.feed import Feed, SavedFeed
from livecomp.engine.line.foresight import NOTES_FORESEEN, Foreseen, guess
from livecomp.engine.line.lock import Lock, SavedLock
from livecomp.engine.line.planner import Planner, SavedPlanner
from livecomp.ensemble.features import LineNote
from livecomp.generators.base import MEMORY, Situation
from livecomp.generators.phrase.composer import Composer
from livecomp.generators.phrase.form import PHRASE_GAK
from livecomp.music import midi
from livecomp.music.overlap import Column, Matrix
from livecomp.music.saved import Count, Saved, SavedColumn, load_column, save_column
from livecomp.music.time import JEONGGAN, Ticks, round_up, to_jeonggan, to_ticks
from livecomp.preset.model import Preset


class SavedLine(Saved, frozen=True, kw_only=True):
    nodes: Count  # how many its preset has
    index: Count
    place: Fraction
    passes_left: Count | None
    notes_left: Count | None
    history: list[Count]
    behind: list[SavedColumn]
    tally: list[tuple[Count, Fraction, Count]]
    feed: SavedFeed
    drawings: dict[str, SavedMatrix] = {}  # noqa: RUF012 (msgspec copies it)
    lock: SavedLock | None = None
    planner: SavedPlanner | None = None


class Line:
    """Chooses notes: it puts the feed's columns to a generator, and remembers what the generator may ask about.

    The next note may be chosen early, but nothing is settled until `begin_note`: any change before that has it
    chosen again. The line knows places in the music, and leaves it to the transport to say when they come.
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
        self.preset, self._library, self._settings = preset, library, settings
        self.generator = library.generator(preset, settings.generator)
        self.feed = Feed(preset, library, settings, custom)
        self._lock, self._planner = Lock(preset.gak), Planner()
        self._own_place = to_ticks(preset.start)  # where the next note begins, unless the lock says otherwise
        self.place = self._own_place  # where it does
        self._repeat: Choice | None = None  # the next note, if the lock supplies it
        self.choice: Choice | None = None  # the next note, if it has been chosen early
        self._foresight: tuple[Choice, list[LineNote]] | None = None  # what was foreseen after which choice
        self.behind: deque[Column] = deque(maxlen=MEMORY)  # the columns of the latest notes
        self._index = 0  # of the next note
        self._passes_left, self._notes_left = passes, notes
        self._history: deque[int] = deque(maxlen=MEMORY)
        self._tally: dict[tuple[int, Ticks], int] = {}
        self._drawings: dict[str, Matrix] = {}  # the custom matrices of the presets that have been left, by name

    @property
    def is_over(self) -> bool:
        return self._notes_left == 0 or self._passes_left == 0

    @property
    def _ends_last_pass(self) -> bool:
        return self._passes_left == 1 and self.feed.ends_pass

    @property
    def is_starved(self) -> bool:
        return self.feed.starved and not self._repeat

    @property
    def locked(self) -> int:
        """How many gak repeat, or will from the next gak line."""
        return self._lock.wanted

    @property
    def is_endless(self) -> bool:
        """Under the lock no pass ends, so only a count of notes can end the performance."""
        return self._lock.wanted > 0 and self._notes_left is None

    @property
    def is_thinking(self) -> bool:
        return self._planner.is_thinking

    def think(self) -> None:
        self._planner.think()

    def choose(self) -> Choice:
        """The next note. If the generator raises, nothing has changed."""
        if self.choice is None:
            self.choice = self._repeat or self._lock.fitted(self.place, self._new_note())
        return self.choice

    def _new_note(self) -> Choice:
        generator, gak, situation = self.generator, self.preset.gak, self._situation(self.place)
        if isinstance(generator, Composer):
            (node, length), index, phrase = self._planner.pick(generator, situation)
        else:
            node, length = generator.pick(situation)
            index, into = self._index, self.place % (PHRASE_GAK * gak)
            phrase = InPhrase(into, round_up(into + 1, gak) if situation.to_end == 0 else PHRASE_GAK * gak)
        if node < 0 or length < self.preset.lengths[node]:
            raise ValueError(f"it chose node {node} with a length that is not its own")
        if generator.holds_last_note and situation.to_end == 0:
            length = round_up(self.place + length, gak) - self.place
        return Choice(node, length, situation.ahead[0], self.feed.column, index, phrase)

    def _situation(self, place: Ticks, at_least: int = 1) -> Situation:
        feed, settings = self.feed, self._settings
        is_last = self._notes_left == 1 or self._ends_last_pass
        sees_no_further = is_last and not isinstance(self.generator, Composer)  # whose plan ends only with a pass
        return Situation(
            seed=settings.seed,
            index=self._index,
            temperature=settings.temperature,
            returns=settings.returns,
            place=place % self.preset.gak,
            history=self._history,
            behind=self.behind,
            ahead=feed.ahead(1 if sees_no_further else max(self.generator.lookahead, at_least)),
            tally=self._tally,
            muted=feed.muted,
            held=feed.held,
            column=feed.column,
            page=feed.page(),
            matrix=None if feed.is_live else feed.matrix,
            to_end=feed.to_end,
            turns=feed.turns,
        )

    def foresee(self) -> list[LineNote]:
        """The next note; and the few after it, as far as they can be told without delay."""
        choice = self.choose()
        if self._foresight is None or self._foresight[0] is not choice:
            place, notes = self.place, []
            for node, length, index in ((choice.node, choice.length, choice.index), *self._after(choice)):
                notes.append(LineNote(self.preset.nodes[node].pitch, length, place % self.preset.gak, index))
                place += length
            self._foresight = choice, notes
        return self._foresight[1]

    def _after(self, choice: Choice) -> list[Foreseen]:
        if self._repeat:
            repeats = self._lock.after(self.place, choice)
            return [(each.node, each.length, each.index) for each in islice(repeats, NOTES_FORESEEN)]
        if isinstance(self.generator, Composer):
            planned = self._planner.after_the_pick[:NOTES_FORESEEN]
            return [(node, length, index) for index, (node, length) in enumerate(planned, choice.index + 1)]
        situation = self._situation(self.place, at_least=NOTES_FORESEEN + 1)
        return list(guess(self.generator, situation, choice.node, choice.length, self.preset.gak))

    def begin_note(self, at: Ticks) -> Step:
        """Settle the next note, which falls at that position, and move on past it."""
        choice, settings, preset = self.choose(), self._settings, self.preset
        written, velocity, gate = preset.nodes[choice.node].pitch, settings.velocity, choice.length
        if amount := settings.expression:
            velocity = expression.velocity(velocity, amount, self.place, preset.meter, choice.phrase)
            gate = expression.gate(gate, amount, choice.phrase)
        step = Step(
            at=at,
            index=choice.index,
            column=choice.column + 1,
            cycles=choice.cycles,
            height=len(preset.cycles),
            node=choice.node,
            pitch=None if written is None else midi.in_range(written + settings.transpose),
            velocity=velocity,
            length=choice.length,
            gate=gate,
            milliseconds=gate / JEONGGAN * 60_000 / settings.tempo,
            place=self.place,
            phrase=choice.phrase,
            closes=self._notes_left == 1 or (not self._repeat and (self.feed.to_end == 0 or self._ends_last_pass)),
            next_closes=self._notes_left == 2 or (not self._repeat and self.feed.to_end == 1),
            is_locked=self._repeat is not None,
        )
        self._lock.hear(self.place, choice)
        if self._notes_left:
            self._notes_left -= 1
        if not self._repeat:
            self._move_past(choice)
        self._find_next_note()
        return step

    def _move_past(self, choice: Choice) -> None:
        self._history.append(choice.node)
        self.behind.append(choice.cycles)
        state = (choice.node, self.place % JEONGGAN)
        self._tally[state] = self._tally.get(state, 0) + 1
        self._own_place, ends_matrix = self.place + choice.length, self.feed.to_end == 0
        if self.generator.keeps_meter and ends_matrix:
            self._own_place += (to_ticks(self.preset.start) - self._own_place) % self.preset.gak
        if self.feed.step():
            self._tally.clear()
            if self._passes_left:
                self._passes_left -= 1
        self._index += 1
        if isinstance(self.generator, Composer):
            self._planner.begin_note(self.generator, self._situation(self._own_place), ends_matrix)

    def _find_next_note(self) -> None:
        (self.place, self._repeat), self.choice = self._lock.next_note(self._own_place), None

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
        """The next note comes there, which may be sooner than the last one would have ended."""
        self._own_place = place
        self._lock.rest_until(place)
        self._find_next_note()

    def follow(self, column: Column) -> None:
        if self.feed.follow(column):
            self.choice = None

    def lock(self, gak: int, now: Ticks | None) -> None:
        """`now` is the place that the music has reached, or None while it is stopped."""
        self._lock.ask(gak, self.place if now is None else now, self._own_place)
        self._find_next_note()

    def use(self, settings: Settings, choose_again: bool) -> None:
        """If their generator cannot be had, this raises and nothing has changed."""
        if settings.generator != self._settings.generator:
            self.generator = self._library.generator(self.preset, settings.generator)
            self._planner.forget()
        self._settings = settings
        self.feed.use(settings)
        if choose_again:
            self.choice = None

    def steer(self, command: FeedCommand) -> None:
        self.feed.apply(command)
        if not isinstance(command, UploadRow):  # These come by the hundred, and nothing is heard of them yet.
            self.choice = None

    def change_piece(self, preset: Preset, settings: Settings, scene: Scene | None) -> None:
        """Take a preset, and with it a scene that fits it. If this raises, nothing has changed."""
        self.generator = self._library.generator(preset, settings.generator)
        if settings.generator != self._settings.generator:
            self._planner.forget()
        source = "preset" if self.feed.source == "custom" else self.feed.source
        if preset is not self.preset:
            self._begin_afresh(preset, settings)
        self._settings, self.choice = settings, None
        if scene:
            self.feed.arrange(scene, settings)
        else:
            self.feed.select(source)

    def _begin_afresh(self, preset: Preset, settings: Settings) -> None:
        """From the same place, at the preset's first column, and with no memory of the last one's notes."""
        if self.feed.drawing.matrix:
            self._drawings[self.preset.name] = self.feed.drawing.matrix
        custom = self._drawings.pop(preset.name, None)
        if custom and custom.height != len(preset.cycles):  # The preset has been made anew meanwhile.
            custom = None
        self.preset, self.feed = preset, Feed(preset, self._library, settings, custom)
        self._history.clear()
        self.behind.clear()
        self._tally.clear()
        self._planner.forget()
        self._lock, self._own_place = Lock(preset.gak), self.place
        self._find_next_note()

    def move_to_gak_line(self, earliest: Ticks | None = None, on_the_line: bool = False) -> Ticks:
        """Move the next note to the first gak line from that place on, or from its own. Returns that line.

        At the first column the note keeps the place in its gak that it has in the source, which may be an upbeat.
        With `on_the_line` it does so only if the source is played as written.
        """
        keeps_its_place = self.feed.column == 0 and (not on_the_line or self._settings.generator == "source")
        offset = to_ticks(self.preset.start) if keeps_its_place else 0
        gak_line = round_up(self.place - offset if earliest is None else earliest, self.preset.gak)
        self._go_to(gak_line + offset)
        return gak_line

    def locate(self, place: Ticks) -> None:
        """Just before the next note, the phrase goes on. Elsewhere, the column is the same share of the piece."""
        preset, self.choice = self.preset, None
        if 0 < place <= self.place <= place + max(preset.lengths):
            return
        start = to_ticks(preset.start)
        into_the_piece = max(place - start, 0)
        self.feed.go_to(into_the_piece % preset.duration * self.feed.matrix.width // preset.duration)
        self._go_to(start + round_up(into_the_piece, JEONGGAN))

    def save(self) -> SavedLine:
        return SavedLine(
            nodes=len(self.preset.nodes),
            index=self._index,
            place=to_jeonggan(self._own_place),
            passes_left=self._passes_left,
            notes_left=self._notes_left,
            history=list(self._history),
            behind=[save_column(column) for column in self.behind],
            tally=[(node, to_jeonggan(place), count) for (node, place), count in self._tally.items()],
            feed=self.feed.save(),
            drawings={name: save_matrix(matrix) for name, matrix in self._drawings.items()},
            lock=self._lock.save(),
            planner=self._planner.save(),
        )

    @classmethod
    def load(cls, saved: SavedLine, preset: Preset, library: Library, settings: Settings) -> Self:
        if saved.nodes != len(preset.nodes) or max(saved.history, default=0) >= saved.nodes:
            raise ValueError("it was played with another preset")
        self = cls(preset, library, settings, passes=saved.passes_left, notes=saved.notes_left)
        self.feed = Feed.load(saved.feed, preset, library, settings)
        self._own_place, self._index = to_ticks(saved.place), saved.index
        self._drawings = {name: load_matrix(matrix, len(matrix[1])) for name, matrix in saved.drawings.items()}
        self._history.extend(saved.history)
        self.behind.extend(load_column(digits, len(preset.cycles)) for digits in saved.behind)
        self._tally = {(node, to_ticks(place)): count for node, place, count in saved.tally}
        self._lock = Lock.load(saved.lock, preset) if saved.lock else self._lock
        self._planner = Planner.load(saved.planner, preset) if saved.planner else self._planner
        self._find_next_note()
        return self
