"""Running the engine against a clock."""

from collections.abc import Callable, Sequence

from livecomp.control.commands import (
    Command,
    EngineCommand,
    PerformerCommand,
    SetValue,
    Skip,
)
from livecomp.control.parameters import Settings
from livecomp.engine.engine import Engine
from livecomp.engine.events import Changed, Event, Notice, Problem, Resumed, new_value
from livecomp.engine.view import View
from livecomp.errors import LivecompError
from livecomp.generators.rule import RuleQuestion
from livecomp.music.time import GRAIN, NEVER, Ticks, to_jeonggan
from livecomp.preset.model import Preset
from livecomp.runtime.clock import Callback, Clock, Timer
from livecomp.runtime.inbox import Inbox, run_errands
from livecomp.runtime.offline import Timed
from livecomp.runtime.outputs import LEAD, Output, Outputs
from livecomp.runtime.roles import Consultant, Refuse
from livecomp.runtime.router import Router
from livecomp.runtime.script import Script
from livecomp.runtime.timeline import Timeline

# The next note is chosen this many seconds before it is committed, and chosen again if a command comes between.
PREPARATION = 0.005
# A note that cannot be chosen beforehand is committed this many seconds early. At the start of a set's section,
# changing the piece and choosing the note can take 7 ms.
LATE_PREPARATION = 0.012
_LEAST_PATIENCE = 0.002  # A rule has this many seconds even for a note that is late already.
# An event that is more than this many seconds late counts as a stall, and is skipped.
STALE = 0.1


class Conductor:
    """Owns the engine while it plays live, and the timeline that says in which second each position falls.

    It wakes just before each event, commits it, and hands it to the outputs. Everything else reaches the engine
    through here: by commands, and by reading `view`. All of it runs on the clock's one thread.
    """

    def __init__(
        self,
        engine: Engine,
        clock: Clock,
        *,
        commands: Sequence[Timed] = (),
        latency: float = 0.0,
        on_finish: Callable[[], object] = lambda: None,
    ) -> None:
        """`commands` is a list to play, from the first play on. `latency` is the seconds by which output is put off."""
        self._engine = engine
        self._script = Script(commands) if commands else None
        self.clock = clock
        self.latency = latency
        self._on_finish = on_finish
        self.timeline = Timeline(engine.view().settings.tempo, position=0, seconds=clock.now())
        self._outputs = Outputs(clock, on_failure=lambda message: self.complain("output", message))
        self.router = Router(engine, self.perform)
        self._inbox = Inbox(
            clock, errands_before=self.router.errands_before, carry_out=self.router.carry_out, keep_time=self._keep_time
        )
        self._earliest: Ticks = 0  # the earliest position at which the next command may act
        self._started = False  # Until the first play or `start_counting`, the clock stands at position 0.
        self._timer: Timer | None = None
        self._wake: float | None = None  # when the timer is due
        self._running_errands = False
        self._thinking = False
        self._rule: Consultant | None = None

    # Wiring

    def add_output(self, output: Output) -> None:
        """Send the events to that output from now on. The conductor also sees to closing it."""
        self._outputs.add(output)

    def take_leads(self) -> None:
        """Ask every output for its lead again, because one has changed, and set the timer to match."""
        self._outputs.take_leads()
        self._schedule()

    def consult(self, rule: Consultant) -> None:
        """Put the engine's questions to that rule from now on. Events are committed early enough to wait for it."""
        self._rule = rule
        self._schedule()

    def close(self) -> None:
        self._outputs.close()

    # What it tells

    def view(self) -> View:
        return self._engine.view()

    def save(self, start: Ticks) -> list[Command]:
        return self._engine.save(start)

    @property
    def lead(self) -> float:
        """How many seconds before it sounds an event is committed. No command can change it after that."""
        return self._outputs.lead + (self._rule.patience + PREPARATION if self._rule else 0)

    @property
    def broken(self) -> bool:
        """Whether the engine is playing with nothing scheduled, which means that the engine itself has raised."""
        return self._engine.playing and self._wake is None

    @property
    def is_led(self) -> bool:
        return self.router.is_led

    @property
    def has_concluded(self) -> bool:
        """Whether the music has made its ending, and neither its set nor its list has more to play."""
        return self._engine.has_concluded and not (self._script and self._script.plays_again)

    def _next_due(self) -> Ticks | None:
        due = self._engine.next_due()
        if self._script is None or self._script.due == NEVER or self._engine.finished:
            return due
        return self._script.due if due is None else min(due, self._script.due)

    def position(self) -> Ticks:
        """Return the position at which a command given now acts: after all that is committed, and before the rest."""
        if not self._started:
            return 0
        # A long lead puts the position further ahead, so that what the command brings forward can still be on time.
        now = self.timeline.position_at(self.clock.now() - self.latency + self.lead - LEAD)
        at = max(now - now % GRAIN, self._earliest)
        due = self._next_due()
        return at if due is None else min(at, due)

    # Commands

    def submit(self, command: PerformerCommand, refuse: Refuse | None = None, done: Callback | None = None) -> None:
        """Have a performer's command carried out in its turn, and then call `done`.

        This never raises: a refusal goes to `refuse`, or else to every output.
        """
        self._inbox.submit(command, refuse or (lambda error: self.complain(command.address, str(error))), done)

    def perform(self, command: EngineCommand) -> None:
        """Carry a command out now, ahead of any that wait and unseen by the leader."""
        at = self.position()
        origin = self._engine.origin
        events = self._engine.apply(command, at)
        self._earliest = max(self._earliest, at)
        resumed = next((event.at for event in events if type(event) is Resumed), None)
        if self._script:
            self._script.heed(command, at, self._engine.origin - origin, self._engine.playing)
            # The list's opening may take a while, and so it is given before the clock starts.
            events += self._give_commands(self._script, until=resumed) if resumed is not None else []
        now = self.clock.now()
        if resumed is not None and not self.is_led:
            self._start_the_clock(resumed, now)
        elif not (self.is_led and isinstance(command, SetValue)):  # Such a tempo is the leader's already.
            self._retime(events)
        self.emit(events, now)
        self._schedule()
        self._look_ahead()

    def _give_commands(self, script: Script, until: Ticks) -> list[Event]:
        """Carry out the list's commands up to that position, as long as no event is due first. Return their events."""
        events: list[Event] = []
        while (at := script.due) <= until and at == self._next_due():
            _, command, written_at = script.take()
            self._earliest = max(self._earliest, at)
            try:
                events += self._engine.apply(command, at)
            except LivecompError as error:
                events.append(Problem(at, command.address, f"{written_at}: {error}"))
        return events

    def _start_the_clock(self, position: Ticks, now: float) -> None:
        """Anchor the timeline so that play resumes at that position, as soon as the first note can be on time."""
        due = self._next_due()
        seconds = now + max(-self.latency, 0) + self.lead + PREPARATION  # A negative latency makes the note early.
        self.timeline = Timeline(self.view().settings.tempo, position if due is None else min(position, due), seconds)
        self._started = True

    def _retime(self, events: Sequence[Event]) -> None:
        """Follow each change of tempo among the events; or, under a leader, pass it on."""
        for event in events:
            if (tempo := new_value(event, Settings.tempo)) is None:
                continue
            if self.router.leader and self.is_led:
                self.router.leader.take_tempo(tempo)
            else:
                self.timeline = self.timeline.with_tempo(tempo, event.at)

    def start_counting(self) -> None:
        """Let positions move on before the first play, so that a player's notes do not all fall at one."""
        if not (self._started or self.router.leader):
            self.timeline = Timeline(self.timeline.tempo, 0, self.clock.now() - self.latency)
            self._started = True

    def follow(self, timeline: Timeline) -> None:
        """Play by the leader's timeline from now on. The tempo setting follows it too, but not its every flicker."""
        self.timeline = timeline
        self._started = True
        if abs(timeline.tempo / self.view().settings.tempo - 1) > 0.002:
            self.perform(SetValue(Settings.tempo, round(timeline.tempo, 2)))
        self._schedule()

    # News for the outputs

    def emit(self, events: Sequence[Event], when: float | None = None) -> None:
        """Send events that sound at `when`, or else now, to every output."""
        self._outputs.send(events, self.clock.now() if when is None else when, self._engine.view())

    def complain(self, name: str, message: str) -> None:
        self.emit([Problem(self._earliest, name, message)])

    def notify(self, message: str) -> None:
        self.emit([Notice(self._earliest, message)])

    def announce(self, change: Command) -> None:
        self.emit([Changed(self.position(), change)])

    def refresh(self) -> None:
        """Have the front ends look again, because something that they show has changed outside the engine."""
        self.emit([])

    # Keeping time

    def _sounds_at(self, position: Ticks) -> float:
        return self.timeline.seconds_at(position) + self.latency

    def _commits_at(self, position: Ticks) -> float:
        """Return when the events at a position are committed."""
        return self._sounds_at(position) - self.lead - LATE_PREPARATION * self._engine.chooses_late_at(position)

    def _schedule(self) -> None:
        """Set the timer for the next commit, or for choosing the next note if that comes sooner."""
        engine = self._engine
        wake = None
        if (due := self._next_due()) is not None:
            wake = self._commits_at(due)
            if engine.playing and not engine.is_prepared:
                wake = min(wake, self._sounds_at(engine.next_onset) - self.lead - PREPARATION)
        if wake != self._wake:
            if self._timer:
                self._timer.cancel()
            self._wake = wake
            self._timer = None if wake is None else self.clock.call_at(wake, self._on_time)
        if engine.finished:
            self._on_finish()

    def _keep_time(self) -> None:
        """Do the timer's work now if it is overdue. A long loop calls this, as no timer can fire while it runs."""
        if self._wake is not None and self._wake <= self.clock.now():
            self._on_time()

    def _on_time(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._wake = None
        self._timer = None
        if (due := self._next_due()) is None:
            return
        when = self._sounds_at(due)
        now = self.clock.now()
        if now - when > STALE and self._engine.playing and not self._engine.is_silent_at(due):
            self._skip_to_the_grid(due, now)
        elif now >= self._commits_at(due) - 1e-6:
            self._commit(due, when)
        elif events := self._engine.prepare():
            self.emit(events)
        self._schedule()

    def _commit(self, due: Ticks, when: float) -> None:
        events = self._give_commands(self._script, until=due) if self._script else []
        if self._engine.next_due() == due:
            self._earliest = _next_grain(due)
            events += self._engine.advance(due, self._ask if self._rule else None)
        if events:
            self.emit(events, when)
            self._retime(events)  # A ramp may have moved the tempo, or a scene have landed with its own.
        self._look_ahead()

    def _ask(self, preset: Preset, question: RuleQuestion) -> int | None:
        """Return the rule's answer, or None if it has given none by the time that the outputs need the note.

        This is the one place where the engine waits for another process. The notes that have been committed go out on
        time meanwhile, and commands wait.
        """
        assert self._rule
        if not self._rule.pose(preset, question):
            return None
        until = self._sounds_at(self._engine.next_onset) - self._outputs.lead - PREPARATION
        self._outputs.deliver_while_waiting(max(until, self.clock.now() + _LEAST_PATIENCE), self._rule.listen)
        return self._rule.answer()

    def _skip_to_the_grid(self, due: Ticks, now: float) -> None:
        late = now - self._sounds_at(due)
        until = self.timeline.position_at(now - self.latency + self.lead + PREPARATION)
        self.perform(Skip(to_jeonggan(_next_grain(until) - due)))
        self.notify(f"Stalled for {late:.2f} s; back on the grid.")

    def _look_ahead(self) -> None:
        """Start the planning and the background loading that the engine will need later."""
        if self._engine.is_thinking and not self._thinking:
            self._thinking = True
            self.clock.call_at(self.clock.now() + LEAD, self._think)  # once the note just committed is out
        if self._running_errands:
            return
        coming = self._script.foresee(self._earliest) if self._script else []
        if errands := self._engine.errands_for_later() + (self._engine.errands_ahead(coming) if coming else []):
            self._running_errands = True
            run_errands(errands, self.clock, self._errands_done)

    def _think(self) -> None:
        """Do one slice of the engine's planning. Every timer and every command has its turn before the next slice."""
        self._engine.think()
        self._thinking = self._engine.is_thinking
        if self._thinking:
            self.clock.call_at(self.clock.now(), self._think)

    def _errands_done(self, _error: Exception | None) -> None:
        """Allow more errands. A failure is ignored here: the engine meets and reports it if it needs the result."""
        self._running_errands = False


def _next_grain(position: Ticks) -> Ticks:
    """Return the first position after this one that a take can hold."""
    return position - position % GRAIN + GRAIN
