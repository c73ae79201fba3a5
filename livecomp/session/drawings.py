"""Keeping every drawing on disk, so that neither a change of preset, quitting nor a crash loses one."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from livecomp.control.commands import DrawCell, UndoCell
from livecomp.engine.events import Applied, Event
from livecomp.engine.view import View
from livecomp.matrices.saving import matrix_csv, save_as_new
from livecomp.music.overlap import Matrix
from livecomp.runtime.roles import Reporting
from livecomp.runtime.saver import Saver
from livecomp.storage.files import MAX_NEW_FILES, write_atomically

_PAUSE_SECONDS = 0.5  # the least time between two writes, however fast the cells come


class _File:
    """One drawing's file. It gets its name when it is first written, as finding a free name needs the disk."""

    def __init__(self, folder: Path, preset_name: str) -> None:
        self._folder = folder
        self._preset_name = preset_name
        self.path: Path | None = None

    def write(self, matrix: Matrix) -> None:
        if self.path:
            write_atomically(self.path, matrix_csv(matrix), make_folder=True)
        else:
            self.path = save_as_new(matrix, self._folder, self._preset_name)


class Drawings:
    """An output that saves the matrix soon after a cell is drawn. More cells in the same drawing rewrite its file."""

    name = "The saving of drawings"
    lead = 0.0

    def __init__(self, performance: Reporting, folder: Path) -> None:
        self._performance = performance
        self._folder = folder
        self._saver = Saver(performance.clock)
        self._playing = performance.view().feed.matrix
        self._latest: dict[str, tuple[_File, Matrix]] = {}  # for each preset, its last drawing
        self._unsaved: dict[_File, Matrix] = {}
        self._told: set[_File] = set()
        self._begun = 0  # how many drawings have followed an earlier one of their preset

    @property
    def paths(self) -> list[Path]:
        return [file.path for file, _ in self._latest.values() if file.path]

    def send(self, events: Sequence[Event], when: float, view: View) -> None:
        before = self._playing
        self._playing = view.feed.matrix
        if self._playing is before or view.feed.source != "custom":
            return
        if any(type(event) is Applied and isinstance(event.command, DrawCell | UndoCell) for event in events):
            file, matrix = self._latest.get(view.preset.name, (None, None))
            if file is None or (matrix is not before and self._may_begin_another()):
                file = _File(self._folder, view.preset.name)
            if not self._unsaved:
                self._performance.clock.call_at(when + _PAUSE_SECONDS, self._save)
            self._latest[view.preset.name] = (file, self._playing)
            self._unsaved[file] = self._playing

    def _may_begin_another(self) -> bool:
        """Return whether a new drawing gets a file of its own. A patch that draws for ever must not fill the disk."""
        self._begun += 1
        if self._begun == MAX_NEW_FILES:
            message = f"{MAX_NEW_FILES} drawings are kept. From now on, each replaces its preset's latest one."
            self._performance.complain("drawing", message)
        return self._begun < MAX_NEW_FILES

    def _save(self) -> None:
        unsaved = self._unsaved
        self._unsaved = {}
        for file, matrix in unsaved.items():
            self._saver.save(file, partial(file.write, matrix), partial(self._tell, file))

    def _tell(self, file: _File, error: Exception | None) -> None:
        if error:
            self._performance.complain("drawing", f"The drawing is not saved. {error}")
        elif file not in self._told:
            self._told.add(file)
            self._performance.notify(f"The drawing is kept in {file.path}.")

    def close(self) -> None:
        self._save()
        self._saver.close()
