"""A set list: the sections of a whole performance, in order. Every scene that it names is written out in it."""

from collections.abc import Collection
from typing import Annotated, Literal, Self

import msgspec
from msgspec.structs import replace

from livecomp.control.parameters import Settings
from livecomp.control.roster import Roster
from livecomp.control.scene import Scene
from livecomp.control.values import Text
from livecomp.errors import LivecompError, printable, quoted
from livecomp.storage.files import nfc

MAX_SECTIONS = 500

# A section lasts so many gak, or until its pass ends, or until the performer moves on.
Length = Annotated[int, msgspec.Meta(ge=1, le=100_000)] | Literal["pass", "cue"]


class SetSection(msgspec.Struct, frozen=True, kw_only=True):
    name: str
    length: Length
    scene: Scene  # all that the section changes
    scene_name: str = ""  # the saved scene that it is made from, if any
    is_whole: bool = True  # If not, it has only a preset and settings, and leaves the switches, loop and matrix alone.

    @property
    def length_in_words(self) -> str:
        return {"pass": "one pass", "cue": "until the cue"}.get(str(self.length), f"{self.length} gak")


class SetList(msgspec.Struct, frozen=True, kw_only=True):
    """The sections, which count from 1. Each changes only what it names, and keeps the rest from those before."""

    title: str
    sections: Annotated[tuple[SetSection, ...], msgspec.Meta(min_length=1, max_length=MAX_SECTIONS)]
    opening: Scene = msgspec.field(default_factory=Scene)  # what the sections change, as it was before the first
    fixed: frozenset[str] = frozenset()  # the settings that the user has given for the whole set

    def __str__(self) -> str:
        """Return the set as JSON, which is how a take holds it."""
        return msgspec.json.encode(self, order="deterministic").decode()

    def number_of(self, section: str) -> int:
        """Return the number of the section that is given by its number or its name, or raise LivecompError."""
        if section.isdecimal() and len(section) < 9 and 1 <= int(section) <= len(self.sections):
            return int(section)
        names = [nfc(each.name).casefold() for each in self.sections]
        if section.casefold() in names:
            return names.index(section.casefold()) + 1
        listing = ", ".join(f"{number} {each.name}" for number, each in enumerate(self.sections, 1))
        raise LivecompError(f"The set has no section {quoted(section)}. It has: {printable(listing, 300)}.")

    def label(self, number: int) -> str:
        return f"section {number} ({printable(self.sections[number - 1].name, 60)})"

    def opens_a_piece(self, number: int) -> bool:
        """Return whether that section begins at its preset's first column when the set is played in order."""
        return number == 1 or self.as_reached(number).scene.preset != self.as_reached(number - 1).scene.preset

    def as_reached(self, number: int) -> SetSection:
        """Return a section with all that it keeps from those before, so that it can be entered from anywhere."""
        settings: dict[str, object] = dict(self.opening.settings)
        roster = Roster().after(dict.fromkeys(self.fixed))
        preset = self.opening.preset
        arranged = self.opening
        scene_name = ""
        for section in self.sections[:number]:
            if section.is_whole or section.scene.preset not in (None, preset):
                arranged = section.scene
            preset = section.scene.preset or preset
            scene_name = section.scene_name or scene_name
            settings |= roster.completed(section.scene.settings)
            roster = roster.after(section.scene.settings)
        section = self.sections[number - 1]
        scene = replace(arranged, preset=preset, settings=settings, glide=section.scene.glide)
        is_whole = any(each.is_whole for each in self.sections)
        return replace(section, scene=scene, scene_name=scene_name, is_whole=is_whole)

    def fixing(self, settings: Collection[str]) -> Self:
        """Return the set in which no section changes those settings. The intensity and the arc go together."""
        both = {Settings.intensity.name, Settings.arc.name}
        fixed = frozenset(settings) | (both if both.intersection(settings) else set())
        sections = tuple(replace(section, scene=section.scene.without(*fixed)) for section in self.sections)
        return replace(self, sections=sections, fixed=fixed)

    def opened_with(self, scene: Scene) -> Self:
        """Return the set as it is for a performance that begins in the state of `scene`."""
        changed = {name for section in self.sections for name in Roster().completed(section.scene.settings)}
        return replace(self, opening=scene.without(*(scene.settings.keys() - changed) | self.fixed))

    def without_cues(self) -> Self:
        """Return the set in which each section that waits for a cue ends with its pass instead."""
        sections = (replace(each, length="pass") if each.length == "cue" else each for each in self.sections)
        return replace(self, sections=tuple(sections))


class SetText(Text):
    allowed = "JSON, as a take writes it"

    def check(self, name: str, value: object) -> SetList:  # type: ignore[override]
        try:
            return msgspec.json.decode(super().check(name, value), type=SetList)
        except (msgspec.MsgspecError, RecursionError) as error:
            raise LivecompError(f"That is not a valid set: {printable(str(error), 200)}.") from None
