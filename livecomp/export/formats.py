"""The formats that `render` writes, by file ending, and the choice of one player's part."""

import pkgutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal, NamedTuple

from livecomp.control.options import Options, read_options
from livecomp.control.parameters import Settings, Start
from livecomp.control.values import OneOf
from livecomp.engine.events import Event, Heard, LayerNote, Midi, Seated, Stroke, Tone
from livecomp.errors import LivecompError
from livecomp.export.score import Copyist
from livecomp.music import midi
from livecomp.music.instruments import DRUM, INSTRUMENTS, PLAYERS, Seating
from livecomp.notation.score import Score
from livecomp.preset.model import Preset
from livecomp.storage.files import write_atomically


class _Format(NamedTuple):
    function: str
    # A writer of sound takes the events and the preset, and gives bytes in pieces. The others take a `Score`.
    holds: Literal["sound", "parts and drum", "parts", "one part"]


_MIDI = _Format("export.midi_file:write_midi", "sound")
_MUSICXML = _Format("notation.staff.musicxml_writer:write_musicxml", "parts and drum")
_FORMATS = {
    ".mid": _MIDI,
    ".midi": _MIDI,
    ".wav": _Format("export.wav:write_wav", "sound"),
    ".pdf": _Format("notation.printing.pdf:write_pdf", "parts and drum"),
    ".svg": _Format("notation.printing.svg:write_svg", "parts and drum"),
    ".musicxml": _MUSICXML,
    ".xml": _MUSICXML,
    ".jgb.json": _Format("notation.jeongganbo.writers:write_umulsai", "parts"),
    ".txt": _Format("notation.jeongganbo.writers:write_typed", "one part"),
    ".csv": _Format("notation.tables.note_table:write_note_table", "one part"),
}
# Each of these options has a say in who plays.
_CASTING = (*INSTRUMENTS, *(row.name for row in (Start.ensemble, Start.scene, Start.set, Start.commands)))
_CASTING += (Settings.intensity.name, Settings.arc.name, Settings.drum.name)


class OutputFile:
    """A file that a performance is to be written to: all of it, or with `player` that player's part alone."""

    def __init__(self, path: Path, player: str | None = None) -> None:
        self._path = path
        self._ending = next((ending for ending in _FORMATS if path.name.lower().endswith(ending)), "")
        if not self._ending:
            raise LivecompError(f"Cannot tell a format from the name {path}. End it with {', '.join(_FORMATS)}.")
        self._holds = _FORMATS[self._ending].holds
        self._player = None if player is None else OneOf(PLAYERS).check("--player", player)
        if self._player == DRUM and self._holds in ("parts", "one part"):
            raise LivecompError(f"A {self._ending} file cannot hold the drum's part. Write .pdf, .musicxml or .mid.")

    def options(self, given: Mapping[str, object]) -> Options:
        """Return the user's options, with the defaults that the file calls for.

        One player's part is that of the whole ensemble, unless an option says who plays; and the drum's part
        brings in the drum. A score has ornaments, unless an option, a scene or a take says how many.
        """
        if self._player == DRUM and given.get(Settings.drum.name) is None:
            given = {**given, Settings.drum.name: True}
        elif self._player and all(given.get(name) is None for name in _CASTING):
            given = {**given, Start.ensemble.name: "all"}
        return read_options(given, defaults={} if self._holds == "sound" else {Settings.ornaments.name: 1.0})

    def write(self, events: Iterable[Event], preset: Preset, remark: Callable[[str], object] = str) -> None:
        """Write the file. `remark` is told if that leaves out parts which the user may expect."""
        write: Callable[..., Any] = pkgutil.resolve_name(f"livecomp.{_FORMATS[self._ending].function}")
        if self._holds == "sound":
            write_atomically(self._path, write(_alone(events, self._player) if self._player else events, preset))
        else:
            write_atomically(self._path, [write(self._score(Copyist(events, preset), remark))])

    def _score(self, copyist: Copyist, remark: Callable[[str], object]) -> Score:
        score = copyist.score()
        player = self._player
        if player is None and self._holds == "one part" and len(score.parts) > 1:
            if copyist.lead not in score.players:
                raise LivecompError(
                    f"A {self._ending} file holds one part. Choose it with --player: {', '.join(score.players)}."
                )
            player = copyist.lead
            remark(f"A {self._ending} file holds one part, so it has the {player}'s. Choose another with --player.")
        if player is None:
            return score
        parts = tuple(part for part in score.parts if part.player == player)
        alone = replace(score, parts=parts, strokes=score.strokes if player == DRUM else ())
        if not (alone.parts or alone.strokes):
            raise _is_silent(player)
        return alone


def _is_silent(player: str) -> LivecompError:
    switch = Settings.drum.name if player == DRUM else player
    return LivecompError(f"The {player} plays no note in this performance. Bring it in with --{switch}.")


def _whose(channel: int, seating: Seating) -> str | None:
    """Return the player who has a MIDI channel, or None if it is a layer's."""
    if channel == midi.DRUM_CHANNEL:
        return DRUM
    named = (name for name, its in seating.instruments if its == channel)
    return next(named, None if seating.instruments or channel in seating.layers else seating.lead)


def _alone(events: Iterable[Event], player: str) -> Iterator[Event]:
    """Yield the events without the sounds of the other players. Every note's end stays, as channels change hands."""
    seating = Seating()
    has_played = False
    for event in events:
        if type(event) is Seated:
            seating = event.seating
        has_played |= event.player == player if type(event) is Tone else type(event) is Stroke and player == DRUM
        if type(event) is Midi:
            if midi.is_note_off(event.data) or _whose(midi.channel_of(event.data), seating) == player:
                yield event
        elif type(event) not in (LayerNote, Heard):
            yield event
    if not has_played:
        raise _is_silent(player)
