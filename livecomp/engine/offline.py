"""Driving the engine with no real clock: time jumps straight to whatever is due next."""

from collections.abc import Iterator, Sequence

from livecomp.engine.command_list import Timed
from livecomp.engine.commands import Command
from livecomp.engine.engine import Engine
from livecomp.engine.events import Event
from livecomp.engine.handlers import apply
from livecomp.errors import LivecompError


def run_offline(engine: Engine, commands: Sequence[Timed] = ()) -> Iterator[list[Event]]:
    """Until the engine finishes, or nothing more can happen: it is stopped or starved, with no command left."""
    yield apply(engine, Command("play"), 0)
    for at, command, where in commands:
        while (due := engine.next_due()) is not None and due < at:
            yield engine.advance(due)
        if engine.finished:
            return
        try:
            yield apply(engine, command, at)
        except LivecompError as error:
            raise LivecompError(f"{where}: {error}") from None
    feed = engine.composer.feed
    while (due := engine.next_due()) is not None:
        if feed.starved and due == engine.onset:
            yield apply(engine, Command("end"), due)
        else:
            yield engine.advance(due)
