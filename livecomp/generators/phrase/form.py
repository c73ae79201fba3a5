"""The phrases of a pass, and their names: A B A′…"""

from collections.abc import Sequence
from typing import NamedTuple

from livecomp.generators.base import Situation
from livecomp.generators.ruts import GakNodes
from livecomp.music.form import PHRASE_GAK
from livecomp.music.gak import Gak
from livecomp.music.time import Ticks

REMEMBERED = 96  # how many finished phrases are kept
UPBEAT = -1  # stands in for the letter of an upbeat, which has no name


class Sounded(NamedTuple):
    node: int
    length: Ticks


class Name(NamedTuple):
    letter: int  # 0 is A
    variant: int = 0  # 1 is A′

    def __str__(self) -> str:
        if self.letter == UPBEAT:
            return ""
        rounds, letter = divmod(self.letter, 26)
        primes = "′" * self.variant if self.variant <= 3 else f"′{self.variant}"
        return f"{chr(ord('A') + letter)}{rounds + 1 if rounds else ''}{primes}"


class Phrase(NamedTuple):
    """A phrase, or as much of it as has sounded.

    A phrase ends with the note that reaches its second gak line. It ends sooner where a return, a loop or a pass
    begins.
    """

    name: Name
    number: int  # its number in the pass, from 0
    start: Ticks  # where in the gak its first note begins
    draws: int  # the index of its first note's random draws, such as its ornaments, which come back with it
    notes: tuple[Sounded, ...] = ()

    @property
    def end(self) -> Ticks:
        """Where its last note ends, counted from the gak line before its start."""
        return self.start + sum(note.length for note in self.notes)

    def with_notes(self, more: tuple[Sounded, ...]) -> "Phrase":
        return self._replace(notes=self.notes + more)

    def by_gak(self, gak: Gak) -> list[GakNodes]:
        """Return the phrase's nodes, gak by gak. The last entry is for the unfinished gak, and may be empty."""
        gaks: list[list[int]] = [[]]
        place = self.start
        for node, length in self.notes:
            gaks[-1].append(node)
            gaks += [[]] if place + length >= gak.span else []
            place = gak.wrapped(place + length)
        return [tuple(nodes) for nodes in gaks]

    def longest(self, gak: Gak) -> Ticks:
        """Return the gak line by which the phrase has to end, counted from the line before its start."""
        return gak.span if self.name.letter == UPBEAT else PHRASE_GAK * gak.span


class Brief(NamedTuple):
    """All that a plan depends on. Nothing in it may change while the plan is being made."""

    situation: Situation
    earlier: tuple[Phrase, ...]  # the pass's finished phrases
    phrase: Phrase  # what has sounded of the present one
    resume: tuple[Sounded, ...] = ()  # the rest of a return that a command has interrupted


def begin(earlier: Sequence[Phrase], start: Ticks, index: int, gak: Gak) -> Phrase:
    """Return a phrase with no notes yet.

    A first phrase that starts in the second half of its gak is an upbeat, and has no name.
    """
    return Phrase(
        Name(UPBEAT if start >= gak.span // 2 and not earlier else 0),
        earlier[-1].number + 1 if earlier else 0,
        start,
        index,
    )


def named(phrase: Phrase, earlier: Sequence[Phrase]) -> Phrase:
    """Return the phrase with its name.

    An earlier phrase with the same notes gives it its name, and one with the same first half makes it a variant. Either
    also gives it its random draws. Any other phrase gets the next letter.
    """
    if phrase.name.letter == UPBEAT:
        return phrase
    half = max(len(phrase.notes) // 2, 2)
    alike = [old for old in earlier if old.notes[:half] == phrase.notes[:half] and old.start == phrase.start]
    for old in alike:
        if old.notes == phrase.notes:
            return phrase._replace(name=old.name, draws=old.draws)
    if not alike or alike[0].name.letter == UPBEAT:
        return phrase._replace(name=Name(max((old.name.letter for old in earlier), default=-1) + 1))
    letter = alike[0].name.letter
    variant = max(old.name.variant for old in earlier if old.name.letter == letter) + 1
    return phrase._replace(name=Name(letter, variant), draws=alike[0].draws)


def with_phrase(earlier: tuple[Phrase, ...], finished: Phrase) -> tuple[Phrase, ...]:
    return (*earlier, named(finished, earlier))[-REMEMBERED:]
