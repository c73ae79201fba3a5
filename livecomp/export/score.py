"""A performance as a written score: the notes, without ornaments or drum."""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

from livecomp.control.parameters import Settings
from livecomp.engine.events import Event, PartNote, Step, Tone, new_value
from livecomp.errors import LivecompError
from livecomp.music.instruments import INSTRUMENTS, LINE
from livecomp.music.melody import Melody, Note, tidy
from livecomp.music.time import to_jeonggan
from livecomp.notation.jeongganbo.typed import write_typed
from livecomp.notation.staff.musicxml_writer import write_musicxml
from livecomp.notation.tables.note_table import write_note_table
from livecomp.preset.model import Preset


def _notes(played: Iterable[Step | PartNote]) -> list[Note]:
    """From position 0, with rests in the gaps."""
    notes: list[Note] = []
    end = 0
    for event in played:
        gap: Fraction = to_jeonggan(event.at - end)
        if gap > 0:
            notes.append(Note(None, gap))
        elif gap < 0:  # The note before was cut short.
            notes[-1] = Note(notes[-1].pitch, notes[-1].length + gap)
        notes.append(Note(event.pitch, to_jeonggan(event.length)))
        end = event.at + event.length
    return notes


def _melody(events: Iterable[Event], preset: Preset) -> Melody:
    steps: list[Step] = []
    tempo = preset.tempo
    for event in events:
        if isinstance(event, Step):
            steps.append(event)
        elif not steps:
            tempo = new_value(event, Settings.tempo) or tempo
    kept, silence = tidy(_notes(steps))
    if not kept:
        raise LivecompError("The performance has no notes, so there is no score to write.")
    title = f"After {preset.title or preset.name}"
    return Melody(notes=kept, meter=preset.meter, start=silence, tempo=tempo, title=title, hwang=preset.hwang)


def musicxml(events: Iterable[Event], preset: Preset) -> bytes:
    """With a staff for each player of the ensemble, in score order."""
    events = list(events)
    line, parts = _melody(events, preset), [event for event in events if type(event) is PartNote]
    if not parts:
        return write_musicxml(line)
    staves, sounding = [], {event.player for event in events if type(event) is Tone}
    for name in INSTRUMENTS:
        notes, silence = tidy(_notes(note for note in parts if note.player == name))
        if notes:
            staves.append(replace(line, part=name, notes=notes, start=silence))
        elif name == LINE and name in sounding:
            staves.append(replace(line, part=name))
    return write_musicxml(*staves)


def jeongganbo(events: Iterable[Event], preset: Preset) -> bytes:
    return write_typed(_melody(events, preset))


def note_table(events: Iterable[Event], preset: Preset) -> bytes:
    return write_note_table(_melody(events, preset))
