"""A performance as a written score: the notes, without ornaments or drum."""

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from livecomp.control.commands import ChoosePreset
from livecomp.control.parameters import Settings
from livecomp.control.table import Parameter
from livecomp.engine.events import Barred, Changed, Event, PartNote, Step, Tone, new_value
from livecomp.errors import LivecompError
from livecomp.export.played_gaks import PlayedGaks
from livecomp.music.barring import gaks_of, usual_meter
from livecomp.music.gak import Gak
from livecomp.music.instruments import INSTRUMENTS, USUAL_LEAD
from livecomp.music.melody import Melody, Note, in_succession, tidy
from livecomp.music.time import Ticks, to_jeonggan
from livecomp.notation.jeongganbo.typed import write_typed
from livecomp.notation.staff.musicxml_writer import write_musicxml
from livecomp.notation.tables.note_table import write_note_table
from livecomp.preset.model import Preset

_KEY_SETTINGS: tuple[Parameter[Any], ...] = (Settings.transpose, Settings.tonic, Settings.mode)


def _notes(played: Iterable[Step | PartNote]) -> list[Note]:
    """Return the notes that were played, from position 0 on, with rests in the gaps."""
    return in_succession((to_jeonggan(event.at), Note(event.pitch, to_jeonggan(event.length))) for event in played)


class _Score:
    """What a written score takes from a performance."""

    def __init__(self, events: Iterable[Event], preset: Preset) -> None:
        steps: list[Step] = []
        self.parts: list[PartNote] = []
        self.sounding: set[str] = set()  # the players that are heard
        tempo = preset.tempo
        played = PlayedGaks(start=0)
        gaks: list[Gak] = []
        key_changes: list[Ticks] = []
        for event in events:
            if type(event) is Step:
                steps.append(event)
            elif type(event) is PartNote:
                self.parts.append(event)
            elif type(event) is Tone:
                self.sounding.add(event.player)
            elif type(event) is Barred:
                gaks += played.take(event)
            elif not steps:
                tempo = new_value(event, Settings.tempo) or tempo
            elif _may_change_the_key(event):
                key_changes.append(event.at)
        notes, silence = tidy(_notes(steps))
        if not notes:
            raise LivecompError("The performance has no notes, so there is no score to write.")
        last = next(step for step in reversed(steps) if step.pitch is not None)
        end = max([last.at + last.length, *(note.at + note.length for note in self.parts)])
        gaks = [gak for gak in (*gaks, *played.begun(end)) if gak.start < end]
        self.new_keys = [bisect_left(gaks, at, key=lambda gak: gak.start) for at in key_changes]  # as indices of gak
        lengths = tuple(gak.beats for gak in gaks)
        self._skipped = gaks_of(lengths)[0].skipped
        self.line = Melody(
            notes=notes,
            meter=usual_meter(lengths),
            start=silence + self._skipped,
            gak_lengths=lengths,
            tempo=tempo,
            title=f"After {preset.title or preset.name}",
            hwang=preset.hwang,
        )

    def part(self, player: str) -> Melody:
        """Return an accompanist's part, which has no notes if that player never played."""
        notes, silence = tidy(_notes(note for note in self.parts if note.player == player))
        return replace(self.line, part=player, notes=notes, start=silence + self._skipped)


def _may_change_the_key(event: Event) -> bool:
    is_new_piece = type(event) is Changed and isinstance(event.command, ChoosePreset)
    return is_new_piece or any(new_value(event, row) is not None for row in _KEY_SETTINGS)


def musicxml(events: Iterable[Event], preset: Preset) -> list[bytes]:
    """Return MusicXML with a staff for the line alone, or one for each player of the ensemble in score order."""
    score = _Score(events, preset)
    if not score.parts:
        return [write_musicxml(score.line, new_keys=score.new_keys)]
    staves = []
    for name in INSTRUMENTS:
        part = replace(score.line, part=name) if name == USUAL_LEAD else score.part(name)
        if part.notes and (name != USUAL_LEAD or name in score.sounding):
            staves.append(part)
    return [write_musicxml(*staves, new_keys=score.new_keys)]


def jeongganbo(events: Iterable[Event], preset: Preset) -> list[bytes]:
    return [write_typed(_Score(events, preset).line)]


def note_table(events: Iterable[Event], preset: Preset) -> list[bytes]:
    return [write_note_table(_Score(events, preset).line)]
