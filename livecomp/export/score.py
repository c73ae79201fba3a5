"""A performance as a written score: the melody's nodes, without ornaments or drum."""

from collections.abc import Iterable
from fractions import Fraction

from livecomp.control.parameters import Settings
from livecomp.engine.events import Event, Step, new_value
from livecomp.errors import LivecompError
from livecomp.music.melody import Melody, Note, tidy
from livecomp.music.time import to_jeonggan
from livecomp.notation.jeongganbo.typed import write_typed
from livecomp.notation.staff.musicxml_writer import write_musicxml
from livecomp.notation.tables.note_table import write_note_table
from livecomp.preset.model import Preset


def _melody(events: Iterable[Event], preset: Preset) -> Melody:
    notes: list[Note] = []
    tempo, end = preset.tempo, 0
    for event in events:
        if not notes:
            tempo = new_value(event, Settings.tempo) or tempo
        if isinstance(event, Step):
            gap: Fraction = to_jeonggan(event.at - end)
            if gap > 0:
                notes.append(Note(None, gap))
            elif gap < 0:  # The note before was cut short.
                notes[-1] = Note(notes[-1].pitch, notes[-1].length + gap)
            notes.append(Note(event.pitch, to_jeonggan(event.length)))
            end = event.at + event.length
    kept, silence = tidy(notes)
    if not kept:
        raise LivecompError("The performance has no notes, so there is no score to write.")
    title = f"After {preset.title or preset.name}"
    return Melody(notes=kept, meter=preset.meter, start=silence, tempo=tempo, title=title, hwang=preset.hwang)


def musicxml(events: Iterable[Event], preset: Preset) -> bytes:
    return write_musicxml(_melody(events, preset))


def jeongganbo(events: Iterable[Event], preset: Preset) -> bytes:
    return write_typed(_melody(events, preset))


def note_table(events: Iterable[Event], preset: Preset) -> bytes:
    return write_note_table(_melody(events, preset))
