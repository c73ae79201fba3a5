"""Scenes on disk, by name."""

from pathlib import Path

from livecomp.control.scene import VERSION, Scene
from livecomp.storage import documents
from livecomp.storage.files import (
    find_file,
    named_file,
    named_files,
    read_text,
    to_be_saved,
    user_folder,
    write_atomically,
)


def known_scenes() -> dict[str, Path]:
    return named_files("scenes")


def named_scene(name: str) -> Scene:
    """Return the scene of that name. The name is never used as a path, so it may safely come from the network."""
    return _read(named_file("scene", name))


def find_scene(name_or_path: Path) -> Scene:
    """Return the scene of that name, or the one in that file. This is for the command line and the API."""
    return _read(find_file("scene", name_or_path))


def _read(path: Path) -> Scene:
    return documents.parse(read_text(path), "scene", VERSION, Scene, path)


def write_scene(name: str, scene: Scene) -> None:
    """Save the scene among the user's own, in place of any of that name. `name` must have passed `NewSceneName`."""
    path = to_be_saved(user_folder("scenes") / f"{name}.json")
    write_atomically(path, documents.dump("scene", VERSION, scene), make_folder=True)
