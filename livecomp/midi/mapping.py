"""The controller map, and its file."""

from functools import cached_property
from pathlib import Path
from typing import Annotated, Literal, Self

import msgspec

from livecomp.control.targets import DEFAULT_CONTROLS, Knob, OnOff, Target, target_named
from livecomp.errors import LivecompError, quoted
from livecomp.midi.messages import Control, Source
from livecomp.midi.names import kind_of
from livecomp.storage import documents
from livecomp.storage.files import read_text, write_atomically

VERSION = 2

Mode = Literal["plain", "toggle", "momentary", "pickup", "relative", "relative-64"]
# What each mode is called on the screen, and the kind of target that it needs.
MODES: dict[Mode, tuple[str, type]] = {
    "plain": ("a plain control", object),
    "toggle": ("a push button that toggles", OnOff),
    "momentary": ("a button that is on while it is held", OnOff),
    "pickup": ("a knob that picks up", Knob),
    "relative": ("an encoder that sends 1 for up", Knob),
    "relative-64": ("an encoder that sends 65 for up", Knob),
}

_Number = Annotated[int, msgspec.Meta(ge=0, le=127)]


class Binding(msgspec.Struct, frozen=True, kw_only=True, omit_defaults=True, forbid_unknown_fields=True, dict=True):
    """One control, and what it works. A channel or an input that is left out may be any."""

    source: Source
    number: _Number | None = None  # None for the bend, and for all programs taken as one knob
    channel: Annotated[int, msgspec.Meta(ge=1, le=16)] | None = None
    input: str | None = None  # a part of the port's name
    target: str
    mode: Mode = "plain"

    @cached_property
    def worked(self) -> Target:
        """The knob, switch or command that `target` names. Raises LivecompError if it names none."""
        return target_named(self.target)

    @property
    def control(self) -> str:
        """The control in words, such as "CC 74 on channel 2". No two bindings of a map have the same."""
        words = [{"cc": "CC", "bend": "Pitch bend"}.get(self.source, self.source.capitalize())]
        words += [] if self.number is None else [str(self.number)]
        words += [f"on channel {self.channel}"] if self.channel else []
        return " ".join(words + ([f"of {quoted(self.input)}"] if self.input else []))

    @property
    def exactness(self) -> tuple[bool, bool]:
        """A key for sorting bindings. Of several that fit a message, the one with the greatest key counts."""
        return self.input is not None, self.channel is not None

    def is_for_port(self, port: str) -> bool:
        """Return whether the binding holds for a port. Its numbers may have changed since the binding was learnt."""
        return self.input is None or self.input.casefold() in port.casefold() or kind_of(self.input) == port

    def check(self) -> None:
        """Raise LivecompError if the target is unknown, or the mode or the number does not suit."""
        words, needed = MODES[self.mode]
        if not isinstance(self.worked, needed):
            raise LivecompError(f"That target cannot be worked by {words}.")
        if self.source != "program" and (self.number is None) != (self.source == "bend"):
            raise LivecompError("A note or a CC needs a number, and the bend has none.")


class Mapping:
    """A controller map: a list of bindings that never changes. Learning makes a new map."""

    def __init__(self, bindings: list[Binding]) -> None:
        self.bindings = bindings
        self._by_number: dict[tuple[Source, int | None], list[Binding]] = {}
        for binding in sorted(bindings, key=lambda each: each.exactness, reverse=True):
            self._by_number.setdefault((binding.source, binding.number), []).append(binding)

    def matching(self, message: Control, port: str) -> list[Binding]:
        """Return the bindings that fit a message from `port`. The first is the most exact, and counts."""
        numbers = dict.fromkeys((message.number, None))
        candidates = (binding for number in numbers for binding in self._by_number.get((message.source, number), ()))
        return [each for each in candidates if each.channel in (None, message.channel) and each.is_for_port(port)]

    def with_binding(self, binding: Binding) -> Self:
        """Return a map with `binding` at its end, in place of any other for the same control."""
        return type(self)([*(other for other in self.bindings if other.control != binding.control), binding])

    def without(self, bindings: list[Binding]) -> Self:
        return type(self)([binding for binding in self.bindings if binding not in bindings])


class _File(msgspec.Struct, omit_defaults=True):
    bindings: list[Binding] | None = None
    # Version 1 had only these: from a number, on any channel, to a target.
    notes: dict[_Number, str] | None = None
    controls: dict[_Number, str] | None = None


def _plain(notes: dict[int, str], controls: dict[int, str]) -> list[Binding]:
    bindings = [Binding(source="note", number=number, target=target) for number, target in notes.items()]
    return bindings + [Binding(source="cc", number=number, target=target) for number, target in controls.items()]


def default_mapping() -> Mapping:
    notes = {36 + n: f"cycle/{n + 1}" for n in range(24)} | {60 + n: f"hold/{n + 1}" for n in range(24)}
    return Mapping(_plain(notes, dict(sorted(DEFAULT_CONTROLS.items()))))


def read_mapping(path: Path) -> Mapping:
    """Return the map in that file, or the default map if there is no file. Raises LivecompError if it is invalid."""
    if not path.exists():
        return default_mapping()
    file = documents.parse(read_text(path), "mapping", VERSION, _File, path)
    if file.bindings is None and (file.notes is None or file.controls is None):
        raise LivecompError(f'{path} is not a valid mapping: it has no "bindings". Restore it, or make it again.')
    bindings = _plain(file.notes or {}, file.controls or {}) + (file.bindings or [])
    controls: set[str] = set()
    for binding in bindings:
        try:
            binding.check()
            if binding.control in controls:
                raise LivecompError("That control is mapped twice. Keep one.")
        except LivecompError as error:
            raise LivecompError(f"{path} maps {binding.control} to {quoted(binding.target)}. {error}") from None
        controls.add(binding.control)
    return Mapping(bindings)


def write_mapping(mapping: Mapping, path: Path) -> None:
    write_atomically(path, documents.dump("mapping", VERSION, _File(mapping.bindings)), make_folder=True)


class MapFile:
    """The file of a controller map, which another livecomp or an editor may change while this one plays."""

    def __init__(self, path: Path, mapping: Mapping) -> None:
        """`mapping` is what was read from `path`."""
        self.path = path
        self._saved = mapping  # this instance's map when it was last read or saved

    def save(self, mapping: Mapping) -> None:
        """Apply what has been taught since the last save to the file as it stands, and leave its other bindings.

        It blocks on the disk, and calls must not overlap. If it raises LivecompError, the next save makes up for it.
        """
        stored = read_mapping(self.path) if self.path.is_file() else self._saved
        # Bindings are compared by identity, so that teaching one again overrules another instance's lesson.
        before = {binding.control: binding for binding in self._saved.bindings}
        taught = [binding for binding in mapping.bindings if binding is not before.get(binding.control)]
        unlearnt = before.keys() - {binding.control for binding in mapping.bindings}
        changed = unlearnt | {binding.control for binding in taught}
        kept = [binding for binding in stored.bindings if binding.control not in changed]
        write_mapping(Mapping(kept + taught), self.path)
        self._saved = mapping
