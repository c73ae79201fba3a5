"""Reading the court dataset's pieces, with each accompanist's part aligned with the haegeum's."""

import re
from bisect import bisect_right
from dataclasses import dataclass, replace
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from livecomp.analysis.analyze import analyze
from livecomp.music.instruments import ACCOMPANISTS, USUAL_LEAD
from livecomp.music.melody import Melody
from livecomp.music.time import JEONGGAN, Ticks, to_ticks
from livecomp.notation.reading import read_score
from livecomp.notation.request import Request
from livecomp.preset.model import Preset
from livecomp.storage.files import nfc, read_text


class ScoreNote(NamedTuple):
    onset: Ticks
    length: Ticks
    pitch: int | None
    ornaments: tuple[str, ...] = ()


@dataclass(frozen=True)
class CourtScore:
    title: str
    presets: dict[str, Preset]  # analysed from the haegeum's part, and from each of `parts`
    line: list[ScoreNote]  # the haegeum's part
    parts: dict[str, list[ScoreNote]]  # by accompanist, for those whose part has as many jeonggan as the line

    @property
    def preset(self) -> Preset:
        return self.presets[USUAL_LEAD]

    def untitled(self) -> "CourtScore":
        return replace(self, presets={name: replace(preset, title="") for name, preset in self.presets.items()})


def sounding(part: list[ScoreNote], at: Ticks) -> ScoreNote | None:
    """Return the part's note or rest at the time `at`, or None if the part has not begun or has ended."""
    note = part[bisect_right(part, at, key=lambda note: note.onset) - 1] if part else None
    return note if note and note.onset <= at < note.onset + note.length else None


def agreement(line: list[ScoreNote], part: list[ScoreNote]) -> tuple[int, int]:
    """Return on how many beats the line and the part have the same pitch class, and on how many both sound."""
    same = both = 0
    for beat in range(0, line[-1].onset + line[-1].length, JEONGGAN):
        ours = sounding(line, beat)
        theirs = sounding(part, beat)
        if ours and theirs and ours.pitch is not None and theirs.pitch is not None:
            same += ours.pitch % 12 == theirs.pitch % 12
            both += 1
    return same, both


def _written(melody: Melody, later: Ticks) -> list[ScoreNote]:
    lengths = [to_ticks(note.length) for note in melody.notes]
    onsets = accumulate(lengths, initial=to_ticks(melody.start) + later)
    return [
        ScoreNote(onset, length, note.pitch, note.ornaments)
        for onset, length, note in zip(onsets, lengths, melody.notes, strict=False)
    ]


def read_piece(path: Path) -> CourtScore:
    """Read one file of the dataset. The file's name lists its parts, and blank lines divide them."""
    title, *names = nfc(path.stem).split("_")
    blocks = re.split(r"\n\n+", read_text(path).strip("\n"))
    beats = {name: block.count("|") + block.count("\n") for name, block in zip(names, blocks, strict=True)}
    melody = read_score(Request(path, part=USUAL_LEAD))
    preset = analyze(melody)
    # The preset's lines do not count the beats that a short opening gak lacks, so the notes move back by those.
    on_its_lines = preset.first_onset - to_ticks(melody.start)
    line = _written(melody, on_its_lines)
    parts = {}
    presets = {USUAL_LEAD: preset}
    for name in (player.name for player in ACCOMPANISTS if beats.get(player.name) == beats[USUAL_LEAD]):
        # A reader drops whole gak of opening silence, so the part may have to be moved by those.
        part = read_score(Request(path, part=name))
        moved = (_written(part, on_its_lines + gak * preset.lines.gaks[0].span) for gak in (0, -1, 1, -2, 2))
        parts[name] = max(moved, key=lambda notes: agreement(line, notes)[0])
        presets[name] = analyze(part)
    return CourtScore(title, presets, line, parts)


def read_pieces(folder: Path) -> list[CourtScore]:
    return [read_piece(path) for path in sorted(folder.glob(f"*_{USUAL_LEAD}*.txt"), key=lambda path: nfc(path.name))]
