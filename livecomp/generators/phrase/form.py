"""The phrases of a pass, and their names: A B A′…"""

from collections.abc import Sequence
from typing import NamedTuple

from livecomp.generators.base import Situation
from livecomp.music.form import PHRASE_GAK
from livecomp.music.gak import Gak
from livecomp.music.time import Ticks

REMEMBERED = 96  # phrases
UPBEAT = -1  # in place of a letter

GakNodes = tuple[int, ...]  # the nodes that begin in one gak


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
    """It ends with the note that reaches its second gak line; or sooner, where a return, a loop or a pass begins."""

    name: Name
    number: int  # in its pass
    start: Ticks  # the place in the gak of its first note
    draws: int  # the index of its first note's random draws, such as its ornaments, which come back with it
    notes: tuple[Sounded, ...] = ()

    @property
    def end(self) -> Ticks:
        """Counted from the gak line before its start."""
        return self.start + sum(note.length for note in self.notes)

    def with_notes(self, more: tuple[Sounded, ...]) -> "Phrase":
        return self._replace(notes=self.notes + more)

    def by_gak(self, gak: Gak) -> list[GakNodes]:
        """The last is the one that it has not finished, and may be empty."""
        gaks: list[list[int]] = [[]]
        place = self.start
        for node, length in self.notes:
            gaks[-1].append(node)
            gaks += [[]] if place + length >= gak.span else []
            place = gak.wrapped(place + length)
        return [tuple(nodes) for nodes in gaks]

    def longest(self, gak: Gak) -> Ticks:
        """The gak line at which it ends at the latest."""
        return gak.span if self.name.letter == UPBEAT else PHRASE_GAK * gak.span


class Brief(NamedTuple):
    """All that a plan depends on. Nothing in it may change while the plan is being made."""

    situation: Situation
    earlier: tuple[Phrase, ...]  # the pass's finished phrases
    phrase: Phrase  # what has sounded of the present one
    resume: tuple[Sounded, ...] = ()  # the rest of a return that a command has interrupted


def begin(earlier: Sequence[Phrase], start: Ticks, index: int, gak: Gak) -> Phrase:
    """A phrase with no notes yet. What comes before the first gak line is an upbeat, and has no name."""
    return Phrase(
        Name(UPBEAT if start >= gak.span // 2 and not earlier else 0),
        earlier[-1].number + 1 if earlier else 0,
        start,
        index,
    )


def named(phrase: Phrase, earlier: Sequence[Phrase]) -> Phrase:
    """As an earlier one with the same notes; as a variant of one with the same first half; or with the next letter."""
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
