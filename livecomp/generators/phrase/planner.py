"""What the generator `phrase` has played in this pass, and what it means to play next."""

from collections import abc
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Annotated, Self

import msgspec
from msgspec.structs import replace

from livecomp.generators import mlp
from livecomp.generators.base import Generator, Pick, Situation
from livecomp.generators.model_file import Model
from livecomp.generators.phrase import form
from livecomp.generators.phrase.composer import Composer, Plan, columns_ahead
from livecomp.generators.phrase.fit import Fit
from livecomp.generators.phrase.form import UPBEAT, Brief, Name, Phrase, Sounded
from livecomp.music.form import InPhrase
from livecomp.music.saved import Count, Saved, SavedColumn, convert, load_column, load_length, load_node, save_column
from livecomp.music.time import JEONGGAN, to_jeonggan, to_ticks
from livecomp.preset.model import Preset

_COLUMNS_THAT_MUST_HOLD = 3  # A change to a later column is heeded only once the next note has begun.

_SavedNotes = list[tuple[Count, Fraction]]
_SavedPhrase = tuple[
    tuple[Annotated[int, msgspec.Meta(ge=UPBEAT, lt=2**32)], Count], Count, Fraction, Count, _SavedNotes
]


class Terms(Saved, frozen=True, kw_only=True):
    """The parts of a situation that a command can change. A plan holds only while they stay as it found them."""

    seed: int
    place: float
    returns: float
    temperature: float
    muted: SavedColumn
    columns: tuple[SavedColumn, ...]
    to_end: int | None
    turns: tuple[int, ...]
    avoids_ruts: bool = False
    is_mute_strict: bool = False

    @classmethod
    def of(cls, situation: Situation) -> Self:
        return cls(
            seed=situation.seed,
            place=situation.place / JEONGGAN,
            returns=situation.returns,
            temperature=situation.temperature,
            muted=save_column(situation.switches.silenced),
            columns=tuple(map(save_column, columns_ahead(situation, _COLUMNS_THAT_MUST_HOLD))),
            to_end=situation.to_end,
            turns=tuple(situation.turns[:2]),
            avoids_ruts=situation.gaks is not None,
            is_mute_strict=bool(situation.strict.muted),
        )


class SavedPlanner(Saved, frozen=True, kw_only=True):
    earlier: list[_SavedPhrase]
    phrase: _SavedPhrase | None
    plan: tuple[_SavedNotes, list[SavedColumn], bool, bool] | None
    terms: Terms | None
    resume: _SavedNotes
    meter: int | None = None  # A take of version 2 has none, as it has only its preset's meter.


class Planner(Generator):
    """The generator `phrase`. It keeps the form, and has each phrase planned while the note before it sounds.

    A plan is ordered at a note's onset, and depends only on how things stood then. So it is the same whether it is
    worked out by `think`, a little at a time, or all at once when it is needed. It commits nothing: after a command
    the next note is picked without it, and a new plan is ordered as that note begins.
    """

    plans_whole_passes = True
    keeps_meter = True
    holds_last_note = True
    has_editions = True

    def __init__(self, preset: Preset, composers: Mapping[int, Composer]) -> None:
        """Begin with no phrases and no plan. `composers` has a composer for each of the preset's meters."""
        self._preset = preset
        self._composers = composers
        self.lookahead = max(composer.lookahead for composer in composers.values())
        self._meter = preset.meter  # the meter of the phrases that it remembers
        self._earlier: tuple[Phrase, ...] = ()  # the finished phrases of this pass
        self._phrase: Phrase | None = None  # what has sounded of the present phrase
        self._plan: Plan | None = None  # the finished plan, from the next note on
        self._work: abc.Generator[None, None, Plan] | None = None  # the work on a plan that is not ready yet
        self._failure: Exception | None = None  # what the work on the plan raised, if it failed
        self._terms: Terms | None = None  # the terms under which the plan was ordered, whether it is ready or not
        self._resume: tuple[Sounded, ...] = ()  # the rest of a return that has begun
        self._picked: tuple[Brief, Plan] | None = None  # the brief and the plan that the last pick came from

    @classmethod
    def of(cls, preset: Preset, model: Model | None = None) -> Self:
        """Return a planner for the preset, which heeds `model`, its `mlp` network, if there is one."""
        if model:
            mlp.check_layers(preset, model)
        fit = Fit(preset)
        return cls(preset, {meter: Composer(preset, meter, fit, model) for meter in preset.meters})

    @property
    def is_thinking(self) -> bool:
        return self._work is not None

    def think(self) -> None:
        """Work on the plan for a fraction of a millisecond.

        A failure is kept, and raised when the plan is needed, which is when it would be raised offline.
        """
        try:
            if self._work:
                next(self._work)
        except StopIteration as done:
            self._plan = done.value
            self._work = None
        except Exception as error:
            self._failure = error
            self._work = None

    def _finish_thinking(self) -> None:
        while self._work:
            self.think()

    def _brief(self, situation: Situation) -> Brief:
        gak = situation.gak
        if gak.meter != self._meter:  # A section in another meter has a form of its own.
            return Brief(situation, (), form.begin((), situation.place, situation.index, gak))
        phrase = self._phrase
        earlier = self._earlier
        if phrase and gak.wrapped(phrase.end) == situation.place:
            goes_on = self._terms and self._terms.seed == situation.seed and situation.returns > 0
            return Brief(situation, earlier, phrase, self._resume if goes_on else ())
        if phrase:  # The music has jumped, or waited.
            earlier = form.with_phrase(earlier, phrase)
        return Brief(situation, earlier, form.begin(earlier, situation.place, situation.index, gak))

    def pick(self, situation: Situation) -> Pick:
        composer = self._composers[situation.gak.meter]
        gak = situation.gak
        brief = self._brief(situation)
        plan = (self._plan_for(situation) if gak.meter == self._meter else None) or composer.pick_unplanned(brief)
        self._picked = brief, plan
        whole = form.named(brief.phrase.with_notes(plan.notes), brief.earlier)
        length = whole.longest(gak)
        if plan.ends_phrase:
            length = min(gak.wholes_in(whole.end) * gak.span, length)
        where = InPhrase(brief.phrase.end, length, str(whole.name), whole.number)
        return Pick(*plan.notes[0], whole.draws + len(brief.phrase.notes), where)

    def foresee(self, situation: Callable[[], Situation], picked: Pick) -> Iterator[Pick]:
        planned = self._picked[1].notes[1:] if self._picked else ()
        return (Pick(node, length, draws) for draws, (node, length) in enumerate(planned, picked.draws + 1))

    def _plan_for(self, situation: Situation) -> Plan | None:
        if self._terms != Terms.of(situation):
            return None
        self._finish_thinking()
        if self._failure:
            raise self._failure
        return self._plan

    def note_begins(self, following: Callable[[], Situation], ends_pass: bool) -> None:
        assert self._picked
        brief, plan = self._picked
        situation = following()
        composer = self._composers[situation.gak.meter]
        self._forget()
        self._meter = situation.gak.meter
        self._terms = Terms.of(situation)
        note = plan.notes[0]
        rest = plan._replace(notes=plan.notes[1:], columns=plan.columns[1:])
        phrase = brief.phrase.with_notes((note,))
        if self._meter != brief.situation.gak.meter:
            rest = rest._replace(notes=())
        elif rest.notes or not plan.ends_phrase:
            self._earlier = brief.earlier
            self._phrase = phrase
            self._resume = rest.notes if rest.is_return else ()
        elif not ends_pass:
            self._earlier = form.with_phrase(brief.earlier, phrase)
        if rest.notes and rest.columns and rest.columns == columns_ahead(situation, len(rest.columns)):
            self._plan = rest
        else:  # The line goes on changing its own collections, so the work gets copies.
            frozen = replace(
                situation, history=tuple(situation.history), behind=tuple(situation.behind), tally=dict(situation.tally)
            )
            self._work = composer.plan(self._brief(frozen), time=note.length)

    def note_passes(self, ends_pass: bool) -> None:
        """Drop the plan, and count the phrase that had begun as finished. The form is kept until the pass ends."""
        earlier = form.with_phrase(self._earlier, self._phrase) if self._phrase else self._earlier
        self._forget()
        self._earlier = () if ends_pass else earlier

    def _forget(self) -> None:
        self._earlier = self._resume = ()
        self._phrase = self._plan = self._work = self._failure = self._terms = self._picked = None

    def save(self) -> SavedPlanner:
        self._finish_thinking()
        plan = self._plan
        return SavedPlanner(
            earlier=[_save_phrase(phrase) for phrase in self._earlier],
            phrase=self._phrase and _save_phrase(self._phrase),
            plan=plan
            and (_save_notes(plan.notes), [*map(save_column, plan.columns)], plan.ends_phrase, plan.is_return),
            terms=self._terms,
            resume=_save_notes(self._resume),
            meter=self._meter,
        )

    def started(self, saved: object = None) -> Self:
        planner = type(self)(self._preset, self._composers)
        return planner if saved is None else planner._load(convert(saved, SavedPlanner), self._preset)

    def _load(self, saved: SavedPlanner, preset: Preset) -> Self:
        self._meter = saved.meter or preset.meter
        self._terms = saved.terms
        self._resume = _load_notes(saved.resume, preset)
        self._earlier = tuple(_load_phrase(phrase, preset) for phrase in saved.earlier)
        self._phrase = saved.phrase and _load_phrase(saved.phrase, preset)
        if saved.plan:
            notes, columns, ends_phrase, is_return = saved.plan
            loaded = tuple(load_column(digits, len(preset.cycles)) for digits in columns)
            self._plan = Plan(_load_notes(notes, preset), loaded, ends_phrase, is_return)
        return self


def _save_notes(notes: Iterable[Sounded]) -> _SavedNotes:
    return [(node, to_jeonggan(length)) for node, length in notes]


def _load_notes(saved: _SavedNotes, preset: Preset) -> tuple[Sounded, ...]:
    return tuple(Sounded(load_node(node, len(preset.nodes)), load_length(length)) for node, length in saved)


def _save_phrase(phrase: Phrase) -> _SavedPhrase:
    return (*phrase.name,), phrase.number, to_jeonggan(phrase.start), phrase.draws, _save_notes(phrase.notes)


def _load_phrase(saved: _SavedPhrase, preset: Preset) -> Phrase:
    name, number, start, draws, notes = saved
    return Phrase(Name(*name), number, to_ticks(start), draws, _load_notes(notes, preset))
