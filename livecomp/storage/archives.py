"""Zip archives, such as .mxl scores and workbooks, unpacked within bounds."""

import contextlib
import io
import zipfile
import zlib
from collections.abc import Iterator

from livecomp.errors import LivecompError
from livecomp.storage.files import MAX_BYTES


class Archive:
    def __init__(self, packed: zipfile.ZipFile) -> None:
        self._packed = packed
        self._room = MAX_BYTES  # how many more bytes may be unpacked, over all its files
        self.names = packed.namelist()

    def read(self, name: str) -> bytes:
        info = self._packed.getinfo(name)
        if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise LivecompError("it is packed by a method that its format does not allow. Export it again.")
        self._room -= info.file_size
        if self._room < 0:
            raise LivecompError(f"it unpacks to more than the limit of {MAX_BYTES >> 20} MB.")
        with self._packed.open(info) as file:
            return file.read(info.file_size)  # This reads no more than the stated size, whatever the file holds.


@contextlib.contextmanager
def open_archive(data: bytes, if_damaged: str) -> Iterator[Archive]:
    """Open `data` as a zip archive. If it proves damaged, raise LivecompError with the advice `if_damaged`."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as packed:
            yield Archive(packed)
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise LivecompError(f"it is a damaged archive ({error}). {if_damaged}") from None
