"""The engine's events and views, summed up for a front end."""

from collections import defaultdict, deque
from collections.abc import Sequence

from msgspec.structs import replace

from livecomp.control.commands import ChoosePreset, DrawCell, Locate, Seek, SetScene, UndoCell
from livecomp.engine.events import (
    Applied,
    Beat,
    Changed,
    Event,
    Heard,
    LayerNote,
    Midi,
    Notice,
    PartNote,
    Problem,
    Queued,
    Resumed,
    SectionBegun,
    Step,
    Stroke,
    Tone,
    Waiting,
)
from livecomp.engine.set_progress import SetProgress
from livecomp.engine.view import View
from livecomp.music.overlap import bits, has_row
from livecomp.music.time import JEONGGAN, Ticks
from livecomp.preset.model import Preset
from livecomp.protocol.messages import Connections, NoteNetwork, Piece, ShownNote, ShownSet, State

_NOTES = 96
_PENDING = 32
_PHRASES = 96


def piece_of(view: View) -> Piece:
    preset = view.preset
    matrix = view.feed.matrix
    return Piece(
        name=preset.name,
        title=preset.title,
        hwang=view.key.sounding(preset.hwang),
        pitches=[None if node.pitch is None else view.key.sounding(node.pitch) for node in preset.nodes],
        cycles=[each.nodes for each in preset.rounds],
        width=matrix.width,
        blocks=matrix.blocks,
        has_melody=preset.melody is not None,
        given_model=view.given_model,
    )


def network_of(preset: Preset) -> NoteNetwork:
    lengths = [] if preset.node_kind == "pitch" else [str(node.length) for node in preset.nodes]
    return NoteNetwork(preset.network_nodes, preset.pool, [list(node.following) for node in preset.nodes], lengths)


class Observer:
    """Remembers what a view does not hold: the notes just played, the beat, the playhead and the latest news."""

    def __init__(self) -> None:
        self._sounded: deque[ShownNote] = deque(maxlen=_NOTES)
        self._parts: dict[str, deque[tuple[float, int]]] = defaultdict(lambda: deque(maxlen=_NOTES // 2))
        self._heard: deque[tuple[float, int]] = deque(maxlen=_NOTES // 2)
        self._strokes: deque[tuple[float, str]] = deque(maxlen=_NOTES // 2)
        self._is_repeating = False
        self._in_loops: dict[int, int] = {}
        self._column = 1
        self._beat: int | None = None  # the place of the latest beat, in jeonggan
        self._origin: Ticks = 0  # the position from which the notes' places were counted
        self._message = ""
        self._error = ""
        self._told = 0
        self._form: dict[int, str] = {}  # the phrases' names, by their numbers
        self._phrase: int | None = None
        self._seconds_played = 0.0  # up to `_playing_since`
        self._playing_since: float | None = None
        self._set_has_ended = False

    def _keep_time(self, when: float, view: View) -> None:
        """Count the seconds for which the music plays. A set that has ended is timed anew when it begins again."""
        has_ended = bool(view.set and view.set.place.has_ended)
        self._seconds_played = 0.0 if self._set_has_ended and not has_ended else self._seconds_at(when)
        self._playing_since = when if view.playing else None
        self._set_has_ended = has_ended

    def _seconds_at(self, when: float) -> float:
        return self._seconds_played + (0 if self._playing_since is None else when - self._playing_since)

    def note(self, events: Sequence[Event], when: float, view: View) -> bool:
        """Take note of events that sound at `when`, and return whether any of them changes what the screen shows."""
        shows = False
        self._keep_time(when, view)
        if view.origin != self._origin:
            self._follow_origin(events, view)
        for event in events:
            match event:
                case Midi() | Tone():
                    continue
                case Step():
                    self._sound(event)
                    self._follow_form(event, view)
                    self._follow_loops(event, view)
                case LayerNote():
                    self._in_loops[event.cycle - 1] = event.number
                case PartNote():
                    self._parts[event.player].append(((event.at - view.origin) / JEONGGAN, event.pitch))
                case Stroke():
                    self._strokes.append(((event.at - view.origin) / JEONGGAN, event.name))
                case Heard(velocity=0):
                    continue
                case Heard():
                    self._heard.append(((event.at - view.origin) / JEONGGAN, event.pitch))
                case Resumed():  # The gak lines have moved.
                    self._heard.clear()
                case Beat():
                    self._beat = (event.at - view.origin) // JEONGGAN
                case Problem():
                    self._error = f"{event.name}: {event.message}" if event.name.startswith("/") else event.message
                    self._message = ""
                    self._told += 1
                case Notice():
                    self._message = event.message
                    self._told += 1
                case Applied(command=Seek() | Locate() | ChoosePreset() | SetScene()) if not view.pending:
                    self._column = view.feed.column + 1
                case Waiting(changes=()):
                    self._column = self._column if view.playing else view.feed.column + 1
                case Changed() | Queued() | Waiting() | SectionBegun() | Applied(command=DrawCell() | UndoCell()):
                    pass
                case _:
                    continue
            shows = True
        return shows

    def _follow_origin(self, events: Sequence[Event], view: View) -> None:
        """Keep the past notes under their gak lines, which a preset that comes in on a line moves to later places."""
        later = (self._origin - view.origin) // JEONGGAN
        self._origin = view.origin
        if not view.playing or Resumed in map(type, events) or later < 0:  # A pause or a jump moves no place.
            return
        self._beat = None if self._beat is None else self._beat + later
        self._sounded = deque((replace(note, place=note.place + later) for note in self._sounded), _NOTES)
        self._strokes = deque(((place + later, name) for place, name in self._strokes), self._strokes.maxlen)
        for notes in (self._heard, *self._parts.values()):
            for _ in range(len(notes)):
                place, pitch = notes.popleft()
                notes.append((place + later, pitch))

    def _sound(self, step: Step) -> None:
        self._column = step.column
        place = step.place / JEONGGAN
        if self._sounded and self._sounded[-1].place >= place:  # The music has jumped back.
            self._sounded.clear()
            self._parts.clear()
            self._strokes = deque((each for each in self._strokes if each[0] == place), self._strokes.maxlen)
        self._is_repeating = step.is_locked
        rows = list(bits(step.cycles))
        self._sounded.append(ShownNote(place, step.length / JEONGGAN, step.pitch, rows, step.network_node))

    def _follow_loops(self, step: Step, view: View) -> None:
        """Keep the places of the layers whose rows go on; or, without layers, find the line's note in each loop."""
        if view.settings.layers:
            self._in_loops = {row: number for row, number in self._in_loops.items() if has_row(step.cycles, row)}
        else:
            preset = view.preset
            rows = bits(step.cycles & preset.memberships[step.node] if step.pitch is not None else 0)
            loops = {row: [preset.network_nodes[node] for node in preset.rounds[row].nodes] for row in rows}
            self._in_loops = {row: loop.index(step.network_node) for row, loop in loops.items()}

    def _follow_form(self, step: Step, view: View) -> None:
        """Keep the names of the pass's phrases up to date, and note which of them is sounding.

        Under the lock, earlier phrases sound again, and under a strict hold, a solo or an ending the form waits.
        Otherwise a lower number means that a new pass has begun.
        """
        phrase = step.phrase
        if not (step.is_locked or view.strict.forced or (step.closing and not phrase.name)):
            self._form = {number: name for number, name in self._form.items() if 0 < phrase.number - number < _PHRASES}
            self._form |= {phrase.number: phrase.name} if phrase.name else {}
        self._phrase = phrase.number if self._form.get(phrase.number) == phrase.name else None

    def _shown_set(self, progress: SetProgress, now: float) -> ShownSet:
        place = progress.place
        return ShownSet(
            number=place.number,
            count=len(progress.set_list.sections),
            name=progress.section.name,
            following=progress.following.name if progress.following else None,
            gak=place.gak,
            length=place.last_gak or progress.section.length,
            seconds=int(self._seconds_at(now)),
            has_ended=place.has_ended,
        )

    def state(self, view: View, connections: Connections, now: float) -> State:
        feed = view.feed
        near = enumerate((*view.last_streamed, *feed.next_streamed), feed.column - len(view.last_streamed))
        coming = view.coming_switches()
        return State(
            settings=view.settings.by_name(),
            playing=view.playing,
            source=feed.source,
            has_custom=feed.custom is not None,
            column=min(self._column, feed.matrix.width),
            lines=view.lines,
            beat=view.lines.gaks[0].first if self._beat is None else self._beat,
            muted=list(bits(feed.switches.muted)),
            held=list(bits(feed.switches.held)),
            soloed=list(bits(feed.switches.soloed)),
            left=view.nodes_left,
            in_loops=dict(self._in_loops) if view.playing else {},
            loop=feed.loop_columns,
            locked=view.locked,
            form=list(self._form.values()),
            phrase=next((at for at, number in enumerate(self._form) if number == self._phrase), None),
            scene=view.scene,
            set=self._shown_set(view.set, now) if view.set else None,
            ramps=dict(view.ramps),
            closing=view.closing,
            resting=sorted(view.resting),
            lead=view.lead,
            daegang={meter: view.preset.daegang_in(meter, view.settings.drum_pattern) for meter in view.preset.meters},
            fore=view.fore,
            pending=[change.in_words for change in view.pending[:_PENDING]],
            lands_on=view.lands_on,
            changes_wait=view.changes_wait,
            coming_muted=list(bits(coming.muted)),
            coming_held=list(bits(coming.held)),
            coming_soloed=list(bits(coming.soloed)),
            coming_column=next((change.column for change in view.pending if isinstance(change, Seek)), None),
            queued=feed.queued,
            streamed={at % feed.matrix.width + 1: list(bits(column)) for at, column in near if column},
            followed=list(bits(feed.followed)),
            sounded=list(self._sounded),
            heard=list(self._heard),
            parts={name: list(notes) for name, notes in self._parts.items()},
            strokes=tuple(self._strokes),
            is_repeating=self._is_repeating,
            message=self._message,
            error=self._error,
            told=self._told,
            connections=connections,
        )
