"""Who plays the present phrase, and who is at the fore. This is livecomp's own reading, and no record of practice."""

from fractions import Fraction
from typing import NamedTuple, Self

from livecomp.control import seating
from livecomp.control.parameters import PLAYER_ROWS, Settings
from livecomp.engine.line.chosen import Chosen
from livecomp.music.instruments import ACCOMPANISTS, DRUM, INSTRUMENTS, USUAL_LEAD
from livecomp.music.saved import Count, Saved
from livecomp.music.time import Ticks, to_jeonggan, to_ticks

LAYERS = Settings.layers.name  # The layers come and go together, under this name.

# These are the intensities from which one accompanist plays, two, and so on; and from which the others do.
_ACCOMPANISTS_FROM = (0.12, 0.28, 0.42, 0.56, 0.72)
_OTHERS_FROM = {DRUM: 0.2, LAYERS: 0.3}
_FIRST_ORDER = ("geomungo", "daegeum", "gayageum", "piri", "ajaeng")  # low and high in turn
_EVERYONE = frozenset((*INSTRUMENTS, *_OTHERS_FROM))
_SWITCH_OF = {name: row.name for name, row in PLAYER_ROWS["player"].items()} | {LAYERS: LAYERS}

# These multiply the velocity of the player at the fore, and of the others at intensity 0 and 1.
_AT_THE_FORE = 1.14
_BEHIND = (0.8, 0.96)
_FULLER_AT_THE_FORE = 0.35  # That player's part is as full as the others' would be at so much more intensity.


class SavedLineup(Saved, frozen=True, kw_only=True):
    queue: tuple[str, ...]
    called: tuple[str, ...]
    fore: str
    turns: Count
    phrase: tuple[Count, Fraction, Fraction, Fraction] | None
    final_onset: Fraction | None


class PhraseSoFar(NamedTuple):
    """The phrase of the line's latest note."""

    number: int
    into: Ticks  # how far into it that note begins
    end: Ticks  # the place at which it ends
    delay: Ticks  # how much later than at first it sounds, if the lock repeats it


class Lineup:
    """Calls the players for each phrase, by the intensity. With no intensity, all who are switched on play.

    The accompanists stand in a queue, and as many play from its head as the intensity calls for. Now and then the one
    who has played longest goes to the back. Nobody's note is ended here: a player who leaves only begins no more.
    """

    def __init__(self) -> None:
        self._queue: tuple[str, ...] = _FIRST_ORDER
        self._lead = USUAL_LEAD  # the one instrument that is not in the queue
        self._called = _EVERYONE  # those whom the intensity has called
        self._kept = frozenset[str]()  # those whom the performer has switched on meanwhile
        self.fore = ""  # the player at the fore, if there is one
        self._turns = 0  # how many phrases have begun
        self.phrase: PhraseSoFar | None = None  # None where the next note begins a phrase in any case
        self.final_onset: Ticks | None = None  # the place of the performance's final, once that has begun

    def plays(self, player: str) -> bool:
        """Return whether that player, or `LAYERS`, may begin notes now if switched on."""
        return player in self._called or player in self._kept

    @property
    def resting(self) -> frozenset[str]:
        """Those who may not."""
        return _EVERYONE - self._called - self._kept

    def begins_phrase(self, choice: Chosen) -> bool:
        """Return whether the line's next note begins a phrase. The ending goes on with the phrase before it."""
        last = self.phrase
        return last is None or (
            not choice.closing and (choice.phrase.number != last.number or choice.phrase.into <= last.into)
        )

    def follow(self, choice: Chosen, place: Ticks, settings: Settings) -> None:
        """Settle who plays under the line's next note."""
        phrase = choice.phrase
        delay = place - choice.first_place
        if settings.intensity == "off":
            self._called = _EVERYONE
            self.fore = ""
        elif self.begins_phrase(choice):
            self._call(settings, settings.intensity, takes_turns=not delay)
        if choice.closing == "final":
            self.final_onset = place
            self.fore = ""
            is_a_solo = self._called == {self._lead} and not settings.arc
            self._called = self._called if is_a_solo else _EVERYONE
        self.phrase = PhraseSoFar(phrase.number, phrase.into, place - phrase.into + phrase.length, delay)

    def keep(self, switches: tuple[str, ...]) -> None:
        """Let those who have these switches play at any intensity."""
        self._kept = frozenset(name for name, switch in _SWITCH_OF.items() if switch in switches)

    def hand_over(self, lead: str) -> None:
        """Let that instrument play the line, and the one that did take its place among the accompanists."""
        swapped = {self._lead: lead, lead: self._lead}
        self._queue = tuple(swapped.get(name, name) for name in self._queue)
        self._called = frozenset(swapped.get(name, name) for name in self._called)
        self.fore = swapped.get(self.fore, self.fore)
        self._lead = lead

    def expect(self, settings: Settings) -> None:
        """Before the first note of the music, call those who will play under it. The drum may begin sooner."""
        if self.phrase is None:
            self._called = _EVERYONE
            if settings.intensity != "off" or settings.arc:  # An arc sets out from 0.
                self._call(settings, 0 if settings.intensity == "off" else settings.intensity, takes_turns=False)

    def _call(self, settings: Settings, intensity: float, takes_turns: bool) -> None:
        """Call the players for a new phrase. Without `takes_turns`, as under the lock, they keep their places."""
        waiting = [name for name in self._queue if seating.is_on(settings, name)]
        share = Fraction(sum(intensity >= least for least in _ACCOMPANISTS_FROM), len(ACCOMPANISTS))
        count = max(-(-share * len(waiting) // 1), not seating.is_on(settings, self._lead))
        self._turns += takes_turns
        is_steady = 0 < count == len(self._called.intersection(waiting)) < len(waiting)
        if takes_turns and is_steady and self._turns % 2:
            self._queue = (*(name for name in self._queue if name != waiting[0]), waiting[0])
            waiting = [*waiting[1:], waiting[0]]
        others = (name for name, least in _OTHERS_FROM.items() if intensity >= least)
        self._called = frozenset((self._lead, *waiting[:count], *others))
        heard = [name for name in INSTRUMENTS if name in self._called and seating.is_on(settings, name)]
        if heard and (takes_turns or self.fore not in heard):
            self.fore = heard[(heard.index(self.fore) + 1 if self.fore in heard else self._turns) % len(heard)]

    def break_off(self, settings: Settings) -> None:
        """Let the next note begin a phrase, as after a stop or in a new section."""
        self.phrase = None
        self.final_onset = None
        self.expect(settings)

    def weight(self, player: str, settings: Settings) -> float:
        """Return the factor by which a player's velocity stands out from the others', or falls behind."""
        if settings.intensity == "off" or not self.fore:
            return 1
        return _AT_THE_FORE if player == self.fore else _BEHIND[0] + (_BEHIND[1] - _BEHIND[0]) * settings.intensity

    def fullness(self, player: str, settings: Settings) -> float | None:
        """Return how full an accompanist's part is, from 0 to 1; or None if it is left as the network makes it."""
        if settings.intensity == "off":
            return None
        return min(settings.intensity + _FULLER_AT_THE_FORE * (player == self.fore), 1)

    def save(self) -> SavedLineup:
        phrase = self.phrase
        return SavedLineup(
            queue=self._queue,
            called=tuple(sorted(self._called)),
            fore=self.fore,
            turns=self._turns,
            phrase=phrase
            and (phrase.number, to_jeonggan(phrase.into), to_jeonggan(phrase.end), to_jeonggan(phrase.delay)),
            final_onset=None if self.final_onset is None else to_jeonggan(self.final_onset),
        )

    @classmethod
    def load(cls, saved: SavedLineup | None) -> Self:
        self = cls()
        if saved:
            leads = INSTRUMENTS.keys() - saved.queue
            if len(saved.queue) != len(_FIRST_ORDER) or len(leads) != 1 or not _EVERYONE.issuperset(saved.called):
                raise ValueError("it has a player that does not exist")
            self._queue = saved.queue
            (self._lead,) = leads
            self._called = frozenset(saved.called)
            self.fore = saved.fore
            self._turns = saved.turns
            self.phrase = saved.phrase and PhraseSoFar(saved.phrase[0], *map(to_ticks, saved.phrase[1:]))
            self.final_onset = None if saved.final_onset is None else to_ticks(saved.final_onset)
        return self
