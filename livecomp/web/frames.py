"""The engine's piece and state, in the form in which a page draws them. `page/types.js` describes that form."""

import os
from typing import Any

import msgspec

from livecomp.music.time import JEONGGAN
from livecomp.protocol.messages import NoteNetwork, Piece, State
from livecomp.web.writing import Scribe

_TRAIL = 4  # notes
# A page that only watches gets none of these, which may hold the names of the performer's files and devices.
_PRIVATE = ("message", "error", "told", "connections")
# The page gets these as Jeongganbo, or has no use for them.
_LEFT_OUT = ("lines", "beat", "sounded", "parts", "strokes", "heard", "daegang", "form", "in_loops", "left")


class Frames:
    """Turns the engine's messages into what pages are sent, and remembers which it has turned last."""

    def __init__(self) -> None:
        self._scribe = Scribe()
        self._piece: Piece | None = None
        self._state: State | None = None

    def is_new(self, message: Piece | State) -> bool:
        return message is not self._piece and message is not self._state

    def piece(self, piece: Piece, network: NoteNetwork) -> dict[str, Any]:
        """Return the piece, with its nodes numbered as users see them."""
        self._piece = piece
        numbers = network.numbers
        return {
            "name": piece.name,
            "title": piece.title,
            "hwang": piece.hwang,
            "pitches": list(dict(sorted(zip(numbers, piece.pitches, strict=True), key=lambda pair: pair[0])).values()),
            "cycles": [[numbers[node] for node in cycle] for cycle in piece.cycles],
            "width": piece.width,
            "blocks": piece.blocks,
        }

    def state(self, state: State) -> tuple[dict[str, Any], dict[str, Any]]:
        """Return what every page is told, and what only a performer's is."""
        self._state = state
        shown = {name: value for name, value in msgspec.structs.asdict(state).items() if name not in _LEFT_OUT}
        private = {name: shown.pop(name) for name in _PRIVATE}
        connections = private.pop("connections")
        gak = state.lines.gak_at(state.beat * JEONGGAN)
        is_sounding = state.playing and state.sounded
        shown |= {
            "gak": gak.number,
            "beat": gak.beat_at(state.beat * JEONGGAN),
            "sounding": state.sounded[-1].rows if is_sounding else [],
            "trail": [note.node for note in state.sounded[-_TRAIL:]] if is_sounding else [],
            "score": self._scribe.score(state),
        }
        private |= {
            "recording": bool(connections.recording),
            "captured": connections.captured,
            "takes": {number: os.path.basename(path) for number, path in connections.takes.items()},
        }
        return shown, private
