"""A note of the line that has been chosen."""

from fractions import Fraction

import msgspec

from livecomp.music.form import Closing, InPhrase
from livecomp.music.overlap import Column
from livecomp.music.saved import Count, Saved, SavedColumn, load_column, load_length, load_node, save_column
from livecomp.music.time import Ticks, to_jeonggan, to_ticks
from livecomp.preset.model import Preset


class SavedChoice(Saved, frozen=True, array_like=True):
    node: Count
    length: Fraction
    cycles: SavedColumn
    column: Count
    index: Count
    phrase: tuple[Fraction, Fraction, str, Count]
    first_place: Fraction = Fraction(0)
    is_silenced: bool = False


class Chosen(msgspec.Struct, frozen=True, gc=False):
    """A chosen note. Its fields mean the same as those of `Step`, except that `column` counts from 0."""

    node: int
    length: Ticks
    cycles: Column
    column: int
    index: int
    phrase: InPhrase
    first_place: Ticks
    is_silenced: bool
    closing: Closing = ""  # It is not saved, as the lock repeats no closing note.

    def save(self) -> SavedChoice:
        into, phrase_length, name, number = msgspec.structs.astuple(self.phrase)
        phrase = (to_jeonggan(into), to_jeonggan(phrase_length), name, number)
        length = to_jeonggan(self.length)
        cycles = save_column(self.cycles)
        first_place = to_jeonggan(self.first_place)
        return SavedChoice(self.node, length, cycles, self.column, self.index, phrase, first_place, self.is_silenced)

    @staticmethod
    def load(saved: SavedChoice, preset: Preset) -> "Chosen":
        into, length, name, number = saved.phrase
        return Chosen(
            node=load_node(saved.node, len(preset.nodes)),
            length=load_length(saved.length),
            cycles=load_column(saved.cycles, len(preset.cycles)),
            column=saved.column,
            index=saved.index,
            phrase=InPhrase(to_ticks(into), load_length(length), name, number),
            first_place=to_ticks(saved.first_place),
            is_silenced=saved.is_silenced,
        )
