"""Runs the engine against a clock: wakes just before each event, hands it to the outputs, takes commands."""

from collections import deque
from collections.abc import Callable, Sequence
from typing import Protocol

from livecomp.engine import handlers
from livecomp.engine.clock import Clock, Timer
from livecomp.engine.commands import BUTTONS, Command
from livecomp.engine.engine import Engine
from livecomp.engine.events import Changed, Event, Notice, Problem, Resumed
from livecomp.engine.timeline import Timeline
from livecomp.errors import LivecompError
from livecomp.music.time import GRAIN, Ticks, to_jeonggan

# An event is committed this long before it is due: a note has "begun" from then on. It covers a late wake-up,
# a last-moment command that has the note chosen again, and encoding it, all on cold caches.
LEAD = 0.003
# The next note is chosen this long before it is due, and chosen again if a command comes between.
PREPARATION = 0.008
# An event later than this is a stall, and is skipped.
STALE = 0.1
MAX_WAITING = 1024

Reply = Callable[[Problem], None]


class Output(Protocol):
    name: str

    def send(self, events: Sequence[Event], when: float) -> None:
        """Called up to `LEAD` before `when`. It may hold the clock until then, and must not block otherwise."""

    def close(self) -> None: ...


class Leader(Protocol):
    """Someone else's clock. While it leads, it alone sets the timeline."""

    @property
    def leading(self) -> bool: ...

    def overrule(self, command: Command) -> None:
        """Sees each of the performer's commands first, and may raise to refuse it."""


class Conductor:
    def __init__(self, engine: Engine, clock: Clock, latency: float = 0.0) -> None:
        self.engine, self.clock, self._latency = engine, clock, latency
        self.timeline = Timeline(engine.settings.tempo, 0, clock.now())
        self.outputs: list[Output] = []  # Those that pass the time along must come before any that holds.
        self.leader: Leader | None = None
        self.session_commands: dict[str, Callable[[Command], None]] = {}
        self.on_finish: Callable[[], object] = lambda: None
        self._earliest: Ticks = 0  # where the next command may act
        self._started = False
        self._timer: Timer | None = None
        self._wake: float | None = None
        self._waiting: deque[tuple[Command, Reply | None]] = deque()  # behind a command that has homework
        self._warming = False

    def position(self) -> Ticks:
        """Where a command given now acts: after all that is committed, and before all that is not."""
        if not self._started:
            return 0
        now = self.timeline.position_at(self.clock.now() - self._latency)
        at, due = max(now - now % GRAIN, self._earliest), self.engine.next_due()
        return at if due is None else min(at, due)

    def submit(self, command: Command, reply: Reply | None = None) -> None:
        """A performer's command. It never raises: a refusal is reported, and the music goes on."""
        if command.name in BUTTONS and command.args == (0,):
            return
        if self._waiting and command.name not in ("stop", "panic"):
            # The last place is kept for a play, so that no flood can leave the music stopped.
            if len(self._waiting) < MAX_WAITING - (command.name != "play"):
                self._waiting.append((command, reply))
            else:
                self.complain(command.name, "Too many commands are waiting for one that loads.", reply)
        elif work := handlers.homework(self.engine, command):
            self._waiting.append((command, reply))
            self.clock.in_background(work, self._homework_done)
        else:
            if self._waiting:  # A stop goes first, so it must cancel a waiting play.
                first, *rest = self._waiting
                self._waiting = deque([first, *(entry for entry in rest if entry[0].name != "play")])
            self._try(command, reply)

    def _homework_done(self, error: Exception | None) -> None:
        (command, reply), *rest = self._waiting
        self._waiting.clear()
        if error:
            self.complain(command.name, str(error), reply)
        else:
            self._try(command, reply)
        for command, reply in rest:
            self._keep_time()
            self.submit(command, reply)

    def _try(self, command: Command, reply: Reply | None) -> None:
        try:
            if self.leader:
                self.leader.overrule(command)
            self.session_commands.get(command.name, self.perform)(command)
        except LivecompError as error:
            self.complain(command.name, str(error), reply)
        except Exception as error:
            self.complain(command.name, f"{command.name} failed ({type(error).__name__}: {error}).", reply)

    def perform(self, command: Command) -> None:
        """Carry a command out now."""
        at = self.position()
        events = handlers.apply(self.engine, command, at)
        self._earliest = max(self._earliest, at)
        now = self.clock.now()
        for event in events if not (self.leader and self.leader.leading) else ():
            if isinstance(event, Resumed):
                self.timeline = Timeline(
                    self.engine.settings.tempo, event.at, now + max(-self._latency, 0) + PREPARATION
                )
                self._started = True
            elif isinstance(event, Changed) and event.name == "tempo":
                self.timeline = self.timeline.with_tempo(float(event.args[0]), at)
        self.emit(events, now)
        self._schedule()

    def follow(self, timeline: Timeline) -> None:
        """For the leader. The tempo setting follows too, but not every flicker of it."""
        self.timeline, self._started = timeline, True
        if abs(timeline.tempo / self.engine.settings.tempo - 1) > 0.002:
            self.perform(Command("tempo", (round(timeline.tempo, 2),)))
        self._schedule()

    def complain(self, name: str, message: str, reply: Reply | None = None) -> None:
        """Tell everyone, unless whoever sent the command has asked to deal with it."""
        problem = Problem(self._earliest, name, message)
        if reply:
            reply(problem)
        else:
            self.emit([problem])

    def notify(self, message: str) -> None:
        self.emit([Notice(self._earliest, message)])

    def emit(self, events: Sequence[Event], when: float | None = None) -> None:
        when = self.clock.now() if when is None else when
        failed = []
        for output in tuple(self.outputs):
            try:
                output.send(events, when)
            except Exception as error:
                self.outputs.remove(output)
                failed.append((output, error))
        for output, cause in failed:
            self.clock.in_background(output.close, lambda _: None)
            self.complain("output", f"{output.name} failed ({type(cause).__name__}: {cause}), and is dropped.")

    @property
    def broken(self) -> bool:
        """Playing, but with nothing scheduled: the engine itself has raised."""
        return self.engine.playing and self._wake is None

    def _keep_time(self) -> None:
        """For long loops: do now what the timer is waiting to do."""
        if self._wake is not None and self._wake <= self.clock.now():
            self._on_time()

    def _schedule(self) -> None:
        engine, wake = self.engine, None
        if (due := engine.next_due()) is not None:
            wake = self.timeline.seconds_at(due) + self._latency - LEAD
            if engine.choice is None:
                wake = min(wake, self.timeline.seconds_at(engine.onset) + self._latency - PREPARATION)
        if wake != self._wake:
            if self._timer:
                self._timer.cancel()
            self._wake, self._timer = wake, None if wake is None else self.clock.call_at(wake, self._on_time)
        if engine.finished:
            self.on_finish()

    def _on_time(self) -> None:
        if self._timer:
            self._timer.cancel()
        engine, self._wake, self._timer = self.engine, None, None
        if (due := engine.next_due()) is None:
            return
        when = self.timeline.seconds_at(due) + self._latency
        now = self.clock.now()
        if now - when > STALE and due >= engine.silent_until:
            until = self.timeline.position_at(now - self._latency + PREPARATION)
            self.perform(Command("skip", (str(to_jeonggan(until - until % GRAIN + GRAIN - due)),)))
            self.notify(f"Stalled for {now - when:.2f} s; back on the grid.")
        elif now >= when - LEAD - 1e-6:
            self._earliest = due - due % GRAIN + GRAIN
            if events := engine.advance(due):
                self.emit(events, when)
            self._warm_up()
        else:
            events = []
            engine.prepare(events)
            if events:
                self.emit(events)
        self._schedule()

    def _warm_up(self) -> None:
        """Have the next pass's matrix made before it is needed."""
        if not self._warming and (work := handlers.homework(self.engine, None)):
            self._warming = True
            self.clock.in_background(work, lambda _: setattr(self, "_warming", False))
