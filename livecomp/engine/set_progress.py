"""Where a performance is in its set list."""

from typing import Literal, Self

import msgspec
from msgspec.structs import replace

from livecomp.control.commands import ChooseSection, NextSection, SetCommand
from livecomp.control.set_list import SetList, SetSection
from livecomp.errors import LivecompError
from livecomp.music.form import PHRASE_GAK
from livecomp.music.saved import Count


class SetPlace(msgspec.Struct, frozen=True):
    """The part of `SetProgress` that changes, which is what a take saves."""

    number: Count = 0  # the section's, from 1; it is 0 before the first
    gak: Count = 0  # how many gak of the section have begun
    last_gak: Count | None = None  # the section's last gak, once that is known
    counted: int | None = None  # the number, in the performance, of the gak that was last counted
    has_ended: bool = False


class SetProgress(msgspec.Struct, frozen=True):
    """A set list, and the place in it. It never changes: its methods return another."""

    set_list: SetList
    place: SetPlace = msgspec.field(default_factory=SetPlace)

    @property
    def section(self) -> SetSection:
        return self.set_list.sections[max(self.place.number - 1, 0)]

    @property
    def following(self) -> SetSection | None:
        return None if self.is_last else self.set_list.sections[self.place.number]

    @property
    def is_last(self) -> bool:
        return self.place.number == len(self.set_list.sections)

    @property
    def gak_left(self) -> int | None:
        """How many gak the section has left, with the one that has begun; or None if that is not known yet."""
        return None if self.place.last_gak is None else self.place.last_gak - self.place.gak + 1

    def number_for(self, command: SetCommand) -> int | None:
        """Return the number of the section that a command asks for, or None if it asks for the set's end."""
        if isinstance(command, ChooseSection):
            return self.set_list.number_of(command.section)
        if not isinstance(command, NextSection):
            return max(self.place.number - 1, 1)
        if self.place.has_ended:
            raise LivecompError("The set has ended. Play begins it again.")
        return None if self.is_last else self.place.number + 1

    def section_for(self, number: int) -> SetSection:
        """Return what entering a section changes. Out of turn, that is also all that it keeps from those before."""
        in_turn = number == self.place.number + 1
        return self.set_list.sections[number - 1] if in_turn else self.set_list.as_reached(number)

    def entering(self, number: int) -> Self:
        length = self.set_list.sections[number - 1].length
        return replace(self, place=SetPlace(number, last_gak=length if isinstance(length, int) else None))

    def counting(self, gak_number: int) -> Self:
        """Return the progress at the line of the gak that has that number in the performance."""
        return replace(self, place=replace(self.place, gak=self.place.gak + 1, counted=gak_number))

    def ending_after(self, more_gak: int) -> Self:
        """Return the progress in which the section ends with so many gak after the present one."""
        return replace(self, place=replace(self.place, last_gak=self.place.gak + more_gak))

    def ended(self) -> Self:
        return replace(self, place=replace(self.place, has_ended=True))

    @property
    def step(self) -> Literal["stay", "move on", "finish"]:
        """What the set does at the gak line that has just been counted. Its ending is part of the last section."""
        if (left := self.gak_left) is None:
            return "stay"
        if self.is_last:
            return "finish" if left <= PHRASE_GAK else "stay"
        return "move on" if left <= 0 else "stay"
