"""The engine and its events, summed up for the screen."""

from collections import deque
from collections.abc import Sequence
from itertools import islice

from livecomp.engine.engine import Engine
from livecomp.engine.events import Applied, Beat, Changed, Event, Notice, Problem, Step
from livecomp.live.view import Heard, Piece, State
from livecomp.music.overlap import bits
from livecomp.music.time import JEONGGAN

_HEARD = 96
_STREAM_SPAN = 64


def piece_of(engine: Engine) -> Piece:
    preset, matrix = engine.preset, engine.composer.feed.matrix
    return Piece(
        name=preset.name,
        title=preset.title,
        meter=preset.meter,
        hwang=preset.hwang,
        pitches=[node.pitch for node in preset.nodes],
        cycles=[cycle.nodes for cycle in preset.cycles],
        width=matrix.width,
        blocks=matrix.blocks,
        generators=engine.library.available(preset),
    )


class Observer:
    def __init__(self, engine: Engine) -> None:
        self._engine, self._state = engine, State(engine.settings)
        self._heard: deque[Heard] = deque(maxlen=_HEARD)

    def note(self, events: Sequence[Event]) -> bool:
        """True if any of them shows."""
        state, engine, shows = self._state, self._engine, False
        for event in events:
            if type(event) is Step:
                state.column, place = event.column, event.place / JEONGGAN
                if self._heard and self._heard[-1].place >= place:
                    self._heard.clear()
                self._heard.append(Heard(place, event.length / JEONGGAN, event.pitch, list(bits(event.cycles))))
            elif type(event) is Beat:
                state.gak, state.jeonggan = event.gak, event.jeonggan
            elif type(event) is Problem:
                state.error = f"{event.name}: {event.message}" if event.name.startswith("/") else event.message
                state.message, state.told = "", state.told + 1
            elif type(event) is Notice:
                state.message, state.told = event.message, state.told + 1
            elif type(event) is not Applied:
                shows |= type(event) is Changed
                continue
            elif event.command.name in ("seek", "preset", "locate"):
                state.column = engine.composer.feed.column + 1
            shows = True
        return shows

    def state(self) -> State:
        state, composer, feed = self._state, self._engine.composer, self._engine.composer.feed
        state.playing, state.source, state.queued = self._engine.playing, feed.source, len(feed.queue)
        state.has_custom = feed.custom is not None
        state.column = min(state.column, feed.matrix.width)
        state.muted, state.held = list(bits(feed.muted)), list(bits(feed.held))
        state.loop = feed.loop and (feed.loop[0] + 1, feed.loop[1] + 1)
        state.heard, state.streamed = list(self._heard), {}
        if feed.source == "stream":
            columns = [*composer.behind, *islice(feed.queue, _STREAM_SPAN)]
            for offset, column in enumerate(columns, -len(composer.behind)):
                if column:
                    state.streamed[(feed.column + offset) % feed.matrix.width + 1] = list(bits(column))
        return state
