"""The process that turns a capture into a preset, so that the engine's never waits for an analysis."""

import queue
import threading
from dataclasses import replace
from pathlib import Path

from livecomp.analysis.analyze import analyze
from livecomp.errors import LivecompError, counted
from livecomp.listen.messages import Answer, FinishCapture, Finished, Preview, Previewed, Refused, Request, ToAnalyst
from livecomp.music.melody import Melody
from livecomp.notation import request as reading
from livecomp.notation.midi.beat_finding import BeatFinder
from livecomp.notation.midi.reader import read_midi
from livecomp.preset.file import dump_preset
from livecomp.preset.model import MAX_NODES, Preset
from livecomp.storage.files import user_folder, write_atomically
from livecomp.system import priority, process
from livecomp.system.channel import Bell, Heartbeat
from livecomp.system.parent import channel_to_parent

_LEAST_NOTES = 5  # The smallest cycle has four nodes, and comes back to the first.
_HOW_TO_CIRCLE = "Circle round four or more notes, and back to the first."


def _preview(request: Preview, melody: Melody) -> Previewed:
    """Return the pitches of each cycle that the melody has so far."""
    preset = analyze(melody, distance=request.distance, node_kind=request.node_kind)
    pitches = ({preset.nodes[node].pitch for node in cycle.nodes} for cycle in preset.cycles)
    return Previewed([sorted(pitch for pitch in each if pitch is not None) for each in pitches])


def _preset(request: FinishCapture, melody: Melody) -> Preset:
    """Return the preset of a finished capture. Raises LivecompError, with advice, if the melody cannot make one."""
    if len(melody.notes) < _LEAST_NOTES:
        raise LivecompError(f"Too few notes: {len(melody.notes)}. {_HOW_TO_CIRCLE}")
    if len(set(melody.notes)) > MAX_NODES:
        raise LivecompError(f"Over {MAX_NODES} different notes, by pitch and length. Capture a shorter tune.")
    jangdan = request.jangdan if melody.meter == request.recording.meter else ""
    melody = replace(melody, title=request.name, hwang=request.hwang, jangdan=jangdan)
    preset = analyze(melody, request.scale, request.distance, request.node_kind)
    if not preset.cycles:
        raise LivecompError(f"No cycle in {counted(len(melody.notes), 'note')}. {_HOW_TO_CIRCLE}")
    return preset


def _finish(request: FinishCapture, melody: Melody) -> Finished:
    """Make and save the preset of a finished capture. If it cannot be saved, the answer has it still, and says why."""
    preset = _preset(request, melody)
    trouble = ""
    text = dump_preset(preset)
    try:
        write_atomically(user_folder("presets") / f"{request.name}.json", text, make_folder=True)
    except LivecompError as error:
        trouble = str(error)
    summary = f"{counted(preset.matrix.width, 'note')} with {counted(len(preset.cycles), 'cycle')}"
    return Finished(text=text.decode(), tempo=preset.tempo, summary=summary, trouble=trouble)


class Analyst:
    """Answers requests about captures. Finding the beat goes on from where the last preview of a capture stopped."""

    def __init__(self) -> None:
        self._beat_finder = BeatFinder()

    def answer(self, request: Request) -> Answer:
        """Return a preview or a finished preset, as requested. Any failure is returned as `Refused`."""
        try:
            melody = read_midi(request.recording.as_midi(), reading.Request(Path()), self._beat_finder)
            return _preview(request, melody) if isinstance(request, Preview) else _finish(request, melody)
        except LivecompError as error:
            return Refused(str(error))
        except Exception as error:
            return Refused(f"The analysis failed ({type(error).__name__}: {error}).")


def main() -> None:
    """Answer the engine's requests until its channel closes.

    The analysis runs on a second thread, so that the main one can answer heartbeats.
    """
    process.leave_terminal()
    priority.lower_priority()
    channel = channel_to_parent(ToAnalyst)
    bell = Bell()
    requests = queue.SimpleQueue[Request]()
    answers = queue.SimpleQueue[Answer]()

    def work() -> None:
        analyst = Analyst()
        while True:
            answers.put(analyst.answer(requests.get()))
            bell.ring()

    threading.Thread(target=work, daemon=True).start()
    while True:
        channel.wait(None, bell)
        if (messages := channel.receive()) is None:
            process.exit_at_once()
        for message in messages:
            if isinstance(message, Heartbeat):
                channel.send(message)
            else:
                requests.put(message)
        while not answers.empty():
            channel.send(answers.get())
