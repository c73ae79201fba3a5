"""Driving the engine with no real clock: time jumps straight to whatever is due next."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from livecomp.control.commands import End, EngineCommand, Hear, Play
from livecomp.engine.engine import Engine
from livecomp.engine.events import Event
from livecomp.errors import LivecompError
from livecomp.generators.rule import AskRule
from livecomp.music.time import Ticks


class Timed(NamedTuple):
    at: Ticks
    command: EngineCommand
    written_at: str  # a file and a line, for messages


def run_offline(engine: Engine, commands: Sequence[Timed] = (), ask: AskRule | None = None) -> Iterator[list[Event]]:
    """Play the engine with those commands, and yield its events in batches.

    This goes on until the engine finishes, or until it is stopped or starved with no command left. An ending finishes
    it too, unless more is played after that.
    """
    yield engine.apply(Play(), 0)
    last_sound = max(
        (number for number, timed in enumerate(commands) if isinstance(timed.command, Play | Hear)), default=-1
    )
    for number, (at, command, written_at) in enumerate(commands):
        while (due := engine.next_due()) is not None and due < at:
            yield engine.advance(due, ask)
            if engine.has_concluded and number > last_sound:
                yield engine.apply(End(), due)
        if engine.finished:
            return
        try:
            yield engine.apply(command, at)
        except LivecompError as error:
            raise LivecompError(f"{written_at}: {error}") from None
    notes_left = math.inf
    while (due := engine.next_due()) is not None:
        if notes_left == math.inf and engine.is_endless:
            # A lock that is never let go lasts as long as a loop's pass: as many notes as the matrix has columns. So
            # does a section whose cue never comes.
            notes_left = engine.view().feed.matrix.width
        if due == engine.next_onset and ((notes_left := notes_left - 1) < 0 or engine.starved):
            yield engine.apply(End(), due)
        else:
            yield engine.advance(due, ask)
