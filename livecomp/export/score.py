"""A performance as a score: who played which notes with which signs, and what the drum and the tempo did."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from livecomp.control.parameters import Settings
from livecomp.control.table import Parameter
from livecomp.engine.events import (
    Barred,
    Changed,
    Event,
    Marked,
    PartNote,
    PieceBegun,
    Seated,
    SectionBegun,
    Step,
    Stroke,
    Tone,
    new_value,
)
from livecomp.errors import LivecompError
from livecomp.export.played_gaks import PlayedGaks
from livecomp.music.barring import gaks_of, usual_meter
from livecomp.music.editions import EDITIONS, NEWEST
from livecomp.music.gak import Gak
from livecomp.music.instruments import INSTRUMENTS, USUAL_LEAD
from livecomp.music.melody import Melody, Note, in_succession, tidy
from livecomp.music.time import JEONGGAN, Ticks, to_jeonggan
from livecomp.notation.score import Framing, Score, TempoMark
from livecomp.preset.model import Preset

_KEY_SETTINGS: tuple[Parameter[Any], ...] = (Settings.transpose, Settings.tonic, Settings.mode)
_AFTER = "After "
# A change of tempo is gradual if it has at least this many steps, each within so many jeonggan of the one before.
_GRADUAL_STEPS = 3
_GRADUAL_GAP = 4


class _Drumming(NamedTuple):
    """What decides the drum's pattern and the groups of beats, from a position on."""

    at: Ticks
    preset: Preset
    pattern: str = "preset"
    edition: int = NEWEST

    def framing(self, meter: int) -> Framing:
        jangdan = self.preset.jangdan_in(meter, EDITIONS[self.edition].goes_by_titles, self.pattern)
        return Framing(jangdan, self.preset.daegang_in(meter, self.pattern))


def _tempo_marks(tempi: dict[int, float]) -> Iterator[TempoMark]:
    """Yield a mark for each change of tempo. `tempi` has the tempo from each of some jeonggan on, the first 0."""
    changes = [next(run) for _, run in groupby(tempi.items(), key=lambda each: each[1])]
    yield TempoMark(*changes[0])
    runs: list[tuple[str, list[tuple[int, float]]]] = []
    for (before, was), (at, tempo) in pairwise(changes):
        way = "faster" if tempo > was else "slower"
        if not (runs and runs[-1][0] == way and at - before <= _GRADUAL_GAP):
            runs.append((way, []))
        runs[-1][1].append((at, tempo))
    for way, run in runs:
        shown = [way, *[""] * (len(run) - 2), "number"] if len(run) >= _GRADUAL_STEPS else ["number"] * len(run)
        yield from (TempoMark(at, tempo, shows) for (at, tempo), shows in zip(run, shown, strict=True))


class Copyist:
    """Takes down what a score needs from a performance's events."""

    def __init__(self, events: Iterable[Event], preset: Preset) -> None:
        self._preset = preset
        self.lead = USUAL_LEAD  # who has the line at its first note
        self._lead = USUAL_LEAD
        self._step: Step | None = None  # the line's latest note, until it is heard
        self._notes: defaultdict[str, list[Step | PartNote]] = defaultdict(list)
        self._signs: dict[tuple[str, Ticks], Marked] = {}
        self._strokes: list[Stroke] = []
        self._played = PlayedGaks(start=0)
        self._gaks: list[Gak] = []
        self._tempi = {0: preset.tempo}  # by the first jeonggan that has each
        self._drumming = [_Drumming(0, preset)]
        self._sections: dict[Ticks, str] = {}
        self._key_changes: list[Ticks] = []
        for event in events:
            self._take(event)

    def _take(self, event: Event) -> None:
        match event:
            case Tone():
                if self._step and (event.at, event.player) == (self._step.at, self._lead):
                    self._notes[self._lead].append(self._step)
                    self._step = None
            case Step():
                self._step = event
            case PartNote():
                self._notes[event.player].append(event)
            case Marked():
                self._signs[event.player, event.at] = event
            case Stroke():
                self._strokes.append(event)
            case Barred():
                self._gaks += self._played.take(event)
            case Seated():
                self._lead = event.seating.lead
                self.lead = self.lead if self._notes else self._lead
            case SectionBegun():
                self._sections[event.at] = event.name
            case PieceBegun():
                self._drumming.append(self._drumming[-1]._replace(at=event.at, preset=event.preset))
                self._sections.setdefault(event.at, event.preset.title or event.preset.name)
                self._key_changes.append(event.at)
            case Changed():
                self._take_setting(event)

    def _take_setting(self, event: Changed) -> None:
        if tempo := new_value(event, Settings.tempo):
            self._tempi[-(-event.at // JEONGGAN) if self._notes or self._step else 0] = tempo
        elif pattern := new_value(event, Settings.drum_pattern):
            self._drumming.append(self._drumming[-1]._replace(at=event.at, pattern=pattern))
        elif edition := new_value(event, Settings.edition):
            self._drumming.append(self._drumming[-1]._replace(at=event.at, edition=edition))
        elif self._notes and any(new_value(event, row) is not None for row in _KEY_SETTINGS):
            self._key_changes.append(event.at)

    def _written(self, player: str) -> list[Note]:
        """Return a player's notes from position 0 on, with rests in the gaps."""
        timed = []
        for played in self._notes[player]:
            signs = self._signs.get((player, played.at)) or Marked(played.at, player, (), breath=False)
            note = Note(played.pitch, to_jeonggan(played.length), signs.ornaments, signs.breath)
            timed.append((to_jeonggan(played.at), note))
        return [note for note in in_succession(timed) if note.length]

    def _framing(self, gak: Gak) -> Framing:
        latest = bisect_right(self._drumming, gak.start, key=lambda each: each.at) - 1
        return self._drumming[latest].framing(gak.meter)

    def score(self) -> Score:
        """Return the score of all who were heard."""
        if not self._notes:
            raise LivecompError("No player has a note in this performance, so there is no score to write.")
        end = max(notes[-1].at + notes[-1].length for notes in self._notes.values())
        played = [gak for gak in (*self._gaks, *self._played.begun(end)) if gak.start < end]
        lengths = tuple(gak.beats for gak in played)
        gaks = gaks_of(lengths)
        title = self._preset.title or self._preset.name
        frame = Melody(notes=(), meter=usual_meter(lengths), gak_lengths=lengths)
        parts = []
        for player in (name for name in INSTRUMENTS if name in self._notes):
            notes, silence = tidy(self._written(player))
            parts.append(replace(frame, notes=notes, start=silence + gaks[0].skipped, player=player))

        def gak_from(position: Ticks) -> int:
            return bisect_left(played, position, key=lambda gak: gak.start)

        return Score(
            title=_AFTER + title.removeprefix(_AFTER),
            hwang=self._preset.hwang,
            meter=frame.meter,
            parts=tuple(parts),
            gaks=tuple(gaks),
            framings=tuple(map(self._framing, played)),
            tempi=tuple(_tempo_marks({at: tempo for at, tempo in self._tempi.items() if at * JEONGGAN < end})),
            strokes=tuple((to_jeonggan(each.at), each.name) for each in self._strokes if each.at < played[-1].end),
            sections={gak_from(at): name for at, name in self._sections.items() if gak_from(at) < len(gaks)},
            new_keys=tuple(map(gak_from, self._key_changes)),
        )
