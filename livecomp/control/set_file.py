"""Set lists on disk."""

from pathlib import Path
from typing import Annotated, Any

import msgspec
from msgspec.structs import replace

from livecomp.control.scene import Scene
from livecomp.control.scene_file import find_scene, named_scene
from livecomp.control.set_list import MAX_SECTIONS, Length, SetList, SetSection
from livecomp.errors import LivecompError, printable
from livecomp.storage import documents
from livecomp.storage.files import find_file, named_files, nfc, read_text

VERSION = 1

# A section that has no other fields of a scene than these leaves the switches, the loop and the matrix alone.
_FEW_SETTINGS = {"preset", "settings", "glide"}


class _File(msgspec.Struct, forbid_unknown_fields=True):
    sections: Annotated[list[dict[str, Any]], msgspec.Meta(min_length=1, max_length=MAX_SECTIONS)]
    title: str = ""


class _OwnFields(msgspec.Struct):
    """The fields that a section has besides those of a scene."""

    name: str | int = ""
    scene: str | int = ""
    length: Length = "cue"


def known_sets() -> dict[str, Path]:
    return named_files("sets")


def find_set(name_or_path: Path) -> SetList:
    """Return the set of that name or in that file, with its scenes written out. Raises LivecompError for any fault."""
    path = find_file("set", name_or_path)
    file = documents.parse(read_text(path), "set", VERSION, _File, path)
    sections = []
    for number, fields in enumerate(file.sections, 1):
        where = f"{path}, section {number}" + (f" ({printable(str(fields['name']), 60)})" if "name" in fields else "")
        try:
            sections.append(_section(fields, number, path.parent))
        except msgspec.ValidationError as error:
            raise LivecompError(f"{where}, is not valid: {printable(str(error), 200)}.{_advice(error)}") from None
        except LivecompError as error:
            raise LivecompError(f"{where}: {error}") from None
    return SetList(title=file.title or nfc(path.stem), sections=tuple(sections))


def _advice(error: msgspec.ValidationError) -> str:
    if "$.length" in str(error):
        return ' A length is a whole number of gak, "pass" or "cue".'
    if "unknown field" in str(error):
        return f" A section's fields are: {', '.join(_OwnFields.__struct_fields__ + Scene.__struct_fields__)}."
    return ""


def _section(fields: dict[str, Any], number: int, folder: Path) -> SetSection:
    """Return a section. Its own fields replace those of the scene that it names, and its settings add to them."""
    own = msgspec.convert(fields, _OwnFields, strict=False)
    scene_name = nfc(str(own.scene))
    saved = _scene(scene_name, folder) if scene_name else Scene()
    given = {name: value for name, value in fields.items() if name not in _OwnFields.__struct_fields__}
    scene = msgspec.convert(msgspec.to_builtins(saved) | given, Scene, strict=False)
    if "intensity" in scene.settings and "settings" in given:  # The section's own intensity ends the scene's arc.
        saved = saved.without("arc")
    shown_name = Path(scene_name).name.removesuffix(".json")
    return SetSection(
        name=str(own.name or shown_name or scene.preset or number),
        length=own.length,
        scene=replace(scene, settings=saved.settings | scene.settings),
        scene_name=shown_name,
        is_whole=bool(scene_name) or not _FEW_SETTINGS.issuperset(given),
    )


def _scene(name: str, folder: Path) -> Scene:
    """Return the scene of that name. A name that ends in .json is a file, which is looked for from the set's folder."""
    return find_scene(folder / name) if name.endswith(".json") else named_scene(name)
