"""The process that makes a preset of an uploaded score."""

import itertools
import os
from pathlib import Path

from livecomp.errors import LivecompError, printable_lines
from livecomp.system.channel import Message
from livecomp.system.parent import channel_to_parent, end_with_the_parent, first_orders


class ScoreToAnalyse(Message, frozen=True):
    folder: str
    name: str
    part: str  # as `--part` takes it, or ""


class Analysed(Message, frozen=True, kw_only=True):
    name: str  # of the new preset
    notes: int
    tempo: float
    hwang: int
    cycles: list[list[int | None]]  # each one's pitches, round its loop
    remarks: list[str]


class NotAnalysed(Message, frozen=True):
    problem: str


def _analysed(score: ScoreToAnalyse) -> Analysed:
    from livecomp.opening import ScoreOptions
    from livecomp.preset.file import dump_preset, read_preset
    from livecomp.preset.store import is_preset_file, known_presets, name_after_score
    from livecomp.storage.files import user_folder, write_new

    path = Path(score.folder, score.name)
    reading = ScoreOptions(part=score.part or None)
    melody = None if is_preset_file(path) else reading.read(path)
    preset = read_preset(path) if melody is None else reading.analyze(melody)
    preset = name_after_score(preset, path, melody.part if melody and score.part else "")
    taken = {name.casefold() for name in known_presets()}  # No preset is replaced, nor a shipped one hidden.
    names = (preset.name if number == 1 else f"{preset.name}-{number}" for number in itertools.count(1))
    paths = (user_folder("presets") / f"{name}.json" for name in names if name.casefold() not in taken)
    return Analysed(
        name=write_new(paths, dump_preset(preset)).stem,
        notes=preset.matrix.width,
        tempo=preset.tempo_by_title,
        hwang=preset.hwang,
        cycles=[[preset.nodes[node].pitch for node in loop.nodes] for loop in preset.rounds],
        remarks=[text for text in (*(melody.remarks if melody else ()), preset.advice) if text],
    )


def main() -> None:
    channel = channel_to_parent(ScoreToAnalyse)
    end_with_the_parent()
    score = first_orders(ScoreToAnalyse)
    try:
        channel.send(_analysed(score))
    except Exception as error:
        problem = str(error) if isinstance(error, LivecompError) else f"The analysis failed ({error!r})."
        channel.send(NotAnalysed(printable_lines(problem.replace(os.path.join(score.folder, ""), ""))))
    channel.wait(None)  # The server ends this process once it has the answer.
