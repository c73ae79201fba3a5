"""The engine's state as commands, so that a take can begin in the middle of a performance."""

from fractions import Fraction
from typing import Annotated

import msgspec

from livecomp.engine.commands import SOURCES, Command
from livecomp.engine.engine import Engine
from livecomp.engine.upload import Upload
from livecomp.errors import LivecompError
from livecomp.music.overlap import Matrix, bits
from livecomp.music.time import Ticks, parse_fraction, to_jeonggan, to_ticks

_Count = Annotated[int, msgspec.Meta(ge=0, lt=2**32)]


class _Memory(msgspec.Struct):
    """Positions are fractions of a jeonggan; columns are hexadecimal, cycle 1 being the lowest bit."""

    nodes: _Count
    index: _Count
    playing: bool
    elapsed: str  # from the first gak line to the take's start
    onset: str  # this and the next two count from the first gak line
    cue: str | None
    silent_until: str
    passes_left: _Count | None
    notes_left: _Count | None
    source: str
    column: _Count
    edition: _Count
    since_pass: _Count
    history: list[_Count]
    behind: list[str]
    tally: list[tuple[_Count, str, _Count]]
    queue: list[str]
    last_streamed: str
    canvas: dict[_Count, str]
    custom: tuple[_Count, tuple[tuple[tuple[_Count, _Count], ...], ...]] | None
    upload: list[str] | None


def settings_of(engine: Engine) -> list[Command]:
    """Every setting, as the command that sets it. This is also the answer to /state."""
    feed = engine.composer.feed
    rows = range(len(engine.preset.cycles))
    return [
        Command("preset", (engine.preset.name,)),
        *(Command(name, (value,)) for name, value in engine.settings.by_command().items()),
        *(Command("cycle", (row + 1, 1 - (feed.muted >> row & 1))) for row in rows),
        *(Command("hold", (row + 1, feed.held >> row & 1)) for row in rows),
        Command("matrix/source", (feed.source,)),
        Command("loop", tuple(column + 1 for column in feed.loop or ())),
        Command("seek", (feed.column + 1,)),
        Command("play" if engine.playing else "stop", (1,)),
    ]


def opening(engine: Engine, start: Ticks) -> list[Command]:
    """Commands that, at position 0 of a new engine, put it where this one is at `start`, a gak line."""
    composer, feed = engine.composer, engine.composer.feed

    def since(position: Ticks) -> str:
        return str(to_jeonggan(position - engine.origin))

    memory = _Memory(
        nodes=len(engine.preset.nodes),
        index=engine.index,
        playing=engine.playing,
        elapsed=since(start),
        onset=since(engine.onset),
        cue=None if engine.cue is None else since(engine.cue),
        silent_until=since(engine.silent_until),
        passes_left=engine.passes_left,
        notes_left=engine.notes_left,
        source=feed.source,
        column=feed.column,
        edition=feed.edition,
        since_pass=feed.since_pass,
        history=list(composer.history),
        behind=[f"{column:x}" for column in composer.behind],
        tally=[(node, str(to_jeonggan(place)), count) for (node, place), count in composer.tally.items()],
        queue=[f"{column:x}" for column in feed.queue],
        last_streamed=f"{feed.last_streamed:x}",
        canvas={j: f"{c:x}" for j, c in enumerate(feed.canvas) if c != engine.preset.matrix.columns[j]},
        custom=(feed.custom.width, feed.custom.blocks) if feed.custom else None,
        upload=engine.upload.strings() if engine.upload else None,
    )
    commands = [
        Command("preset", (engine.preset.name,)),
        *(Command(name, (value,)) for name, value in engine.settings.by_command().items()),
        *(Command("cycle", (row + 1, 0)) for row in bits(feed.muted)),
        *(Command("hold", (row + 1, 1)) for row in bits(feed.held)),
    ]
    return [*commands, Command("restore", (msgspec.json.encode((memory, feed.loop)).decode(),))]


def _ticks(text: str) -> Ticks:
    value: Fraction | None = parse_fraction(text.removeprefix("-"))
    if value is None:
        raise ValueError(f"{text[:20]} is no position")
    return to_ticks(-value if text.startswith("-") else value)


def restore(engine: Engine, text: str, at: Ticks) -> None:
    """Only command lists hold this command, and a bad one ends the render; so it need not be atomic."""
    composer, feed, preset = engine.composer, engine.composer.feed, engine.preset

    def column(digits: str) -> int:
        if (value := int(digits, 16)) >> len(preset.cycles):
            raise ValueError("a column has too many cycles")
        return value

    try:
        memory, loop = msgspec.json.decode(text, type=tuple[_Memory, tuple[_Count, _Count] | None])
        if memory.nodes != len(preset.nodes) or max(memory.history, default=0) >= memory.nodes:
            raise ValueError("it was played with another preset")
        if memory.source not in SOURCES or (memory.custom and len(memory.custom[1]) != len(preset.cycles)):
            raise ValueError("its matrix does not fit")
        engine.origin = at - _ticks(memory.elapsed)
        engine.onset = engine.origin + _ticks(memory.onset)
        engine.cue = None if memory.cue is None else engine.origin + _ticks(memory.cue)
        engine.silent_until = engine.origin + _ticks(memory.silent_until)
        engine.index, engine.playing = memory.index, memory.playing
        engine.passes_left, engine.notes_left = memory.passes_left, memory.notes_left
        engine.upload = Upload.from_strings(memory.upload) if memory.upload else None
        engine.count_from(at)
        composer.history.extend(memory.history)
        composer.behind.extend(map(column, memory.behind))
        composer.tally = {(node, _ticks(place)): count for node, place, count in memory.tally}
        feed.custom = Matrix(*memory.custom) if memory.custom else None
        feed.column, feed.edition, feed.since_pass = memory.column, memory.edition, memory.since_pass
        feed.loop, feed.last_streamed = loop, column(memory.last_streamed)
        feed.queue.extend(map(column, memory.queue))
        for j, digits in memory.canvas.items():
            feed.canvas[j] = column(digits)
        feed.select(memory.source)
        if not feed.matrix.columns or (engine.playing and engine.onset < at):
            raise ValueError("its next note lies in the past")
    except (msgspec.MsgspecError, ValueError, IndexError) as error:
        raise LivecompError(f"The take's opening state cannot be restored: {error}.") from None
