"""Reading and writing users' files: bounded reads, text in any usual encoding, atomic writes."""

import codecs
import contextlib
import os
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from livecomp.errors import LivecompError, printable, quoted

MAX_BYTES = 64 * 2**20
MAX_NEW_FILES = 128  # the most scenes, takes, captures or drawings that others can have one performance make
ZIP_MARK = b"PK\x03\x04"

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = ("cp1252", "cp850", "mac-roman")  # those of Windows, DOS and the old Mac OS
# This matches an accented letter, a quote or a dash, where Western text would have one.
_IN_A_WORD = r"(?<=[a-z])[ß-öø-ÿšž’–—]|(?<=[a-z])[”…](?![a-z])|(?<![a-z])[À-ÖØ-öø-ÿŠŽšž‘“](?=[a-z])| [–—] "
_COMMENT = rb"(?m)^(?:[!%#]|[A-Za-z]:).*"  # a line of Humdrum or ABC that holds words, and no notes
_USUAL_SYLLABLE = rb"[\xa1-\xfe]{2}"  # in CP949


def nfc(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def user_folder(kind: str) -> Path:
    """Return the folder of the user's own "presets", "models", "scenes", "sets" or "drawings"; for "", their parent."""
    if home := os.environ.get("LIVECOMP_HOME"):
        return Path(home) / kind
    import platformdirs

    return platformdirs.user_data_path("livecomp", appauthor=False) / kind


def shipped_folder(kind: str) -> Path:
    """Return the folder of the "presets", "models", "scenes" or "sets" that come with livecomp.

    It is inside the package in a wheel, and beside the package in a clone.
    """
    package = Path(__file__).parent.parent
    installed = package / "_shipped" / kind
    return installed if installed.is_dir() else package.parent / kind


def named_files(kind: str) -> dict[str, Path]:
    """Return the files of the "presets", "scenes" or "sets", by name. The user's own hide the shipped ones."""
    folders = (shipped_folder(kind), user_folder(kind))
    paths = (path for folder in folders for path in sorted(folder.glob("*.json"), key=lambda path: path.stem))
    return {nfc(path.stem): path for path in paths}


def named_file(what: str, name: str) -> Path:
    """Return the file of the "scene" or the "set" of that name. The name is never used as a path."""
    known = named_files(f"{what}s")
    if nfc(name) not in known:
        listing = printable(", ".join(known), 300) or "none yet"
        raise LivecompError(f"No {what} is named {quoted(name)}. There are: {listing}.")
    return known[nfc(name)]


def find_file(what: str, name_or_path: Path) -> Path:
    """Return the file of the "scene" or the "set" that is given by its name or by its path."""
    is_a_path = name_or_path.suffix or len(name_or_path.parts) > 1
    if str(name_or_path) not in named_files(f"{what}s") and (is_a_path or os.path.isfile(name_or_path)):
        return name_or_path
    return named_file(what, str(name_or_path))


def to_be_saved(path: Path) -> Path:
    """Return the path at which to save a file that users know by its name: that of an earlier one, if there is any.

    Raises LivecompError if saving would replace a file of another name. macOS and Windows take `Intro` for `intro`.
    """
    name = nfc(path.name)
    alike = {nfc(other.name): other for other in path.parent.glob("*") if nfc(other.name).casefold() == name.casefold()}
    if alike and name not in alike and path.exists():
        ours, theirs = (quoted(each.partition(".")[0]) for each in (name, min(alike)))
        raise LivecompError(
            f"Saving {ours} would replace {theirs}, as file names here ignore case. Use {theirs}, or another name."
        )
    return alike.get(name, path)


def safe_name(text: str) -> str:
    """Return the text as a single file name that is valid on every system."""
    kept = "".join(c if c.isalnum() or c in "-_" else " " for c in nfc(text))
    return "-".join(kept.split())[:50].strip("-") or "untitled"


def read_bytes(path: Path, limit: int = MAX_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            # A pipe or a device has no size, so the read itself is bounded too.
            data = file.read(size or limit + 1) if size <= limit else b""
    except OSError as error:
        raise LivecompError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    if max(size, len(data)) > limit:
        raise LivecompError(f"{path} is larger than the limit of {limit >> 20} MB. Use a smaller file.")
    return data


def load_codecs() -> None:
    """Load every codec that `decode` may need.

    Python imports each when it is first used, which for a scene or a preset may be in the middle of the music.
    """
    for name in ("utf-16-be", "utf-16-le", "cp949", *_WESTERN, *(name for _, name in _MARKS)):
        codecs.lookup(name)


def _western_encodings(sample: bytes) -> list[str]:
    """Return the encodings of one byte to a letter, with first the one that puts most Western letters into words.

    They decode anything, so text gets none unless it is nearly all ASCII, apart from its comments and its fields.
    """
    if len(re.sub(_COMMENT, b"", sample).translate(None, bytes(range(128)))) > max(len(sample) // 12, 16):
        return []
    return sorted(_WESTERN, key=lambda name: -len(re.findall(_IN_A_WORD, sample.decode(name, "replace"))))


def decode(data: bytes) -> str:
    """Return the bytes as text in NFC with Unix line ends, from whichever usual encoding they are in."""
    if data.startswith((ZIP_MARK, b"\xd0\xcf\x11\xe0")):
        raise LivecompError("it is a workbook or another packed document, and not text. Save it as CSV or plain text.")
    encodings = [name for mark, name in _MARKS if data.startswith(mark)][:1]
    if not encodings:
        even = data[0:2000:2].count(0)
        odd = data[1:2000:2].count(0)
        if even + odd > min(len(data), 2000) // 16:
            encodings = ["utf-16-be" if even > odd else "utf-16-le"]
        else:
            # CP949 would also take a DOS letter and the one after it for a rare syllable.
            western = _western_encodings(data[:100_000])
            encodings = ["utf-8", *(["cp949", *western] if re.search(_USUAL_SYLLABLE, data) else [*western, "cp949"])]
    for encoding in encodings:
        with contextlib.suppress(UnicodeDecodeError):
            text = data.decode(encoding).replace("\ufeff", "").rstrip("\x1a")
            return nfc(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"))
    raise LivecompError("it is not text in UTF-8, UTF-16 or CP949. Save it as UTF-8.")


def read_text(path: Path) -> str:
    data = read_bytes(path)
    try:
        return decode(data)
    except LivecompError as error:
        raise LivecompError(f"Cannot read {path}: {error}") from None


def replace_file(path: Path, pieces: Iterable[bytes]) -> None:
    """Replace the file whole with those bytes, or leave it as it was. Raises OSError."""
    if path.exists() and not path.is_file():
        with path.open("wb") as file:  # A pipe or a device must be written to, not replaced.
            file.writelines(pieces)
        return
    target = Path(os.path.realpath(path))
    draft = target.parent / f".livecomp-{os.urandom(6).hex()}.tmp"
    try:
        with draft.open("xb") as file:
            file.writelines(pieces)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


@contextlib.contextmanager
def _explaining_failure(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise LivecompError(
            f"Cannot write {path}: {error.strerror}. Nothing was changed; choose another place."
        ) from None


def write_atomically(path: Path, data: bytes | Iterable[bytes], make_folder: bool = False) -> None:
    """Replace the file whole, or leave it as it was and raise LivecompError. `data` may come in pieces."""
    with _explaining_failure(path):
        if make_folder:
            Path(os.path.realpath(path)).parent.mkdir(parents=True, exist_ok=True)
        replace_file(path, [data] if isinstance(data, bytes) else data)


def write_new(paths: Iterable[Path], data: bytes) -> Path:
    """Write to the first of those paths that has no file yet, and return it. Its folder is made if need be.

    The name is claimed as the file is made, so two programs that want the same one cannot both get it.
    """
    for path in paths:
        with _explaining_failure(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            try:
                path.touch(exist_ok=False)
            except FileExistsError:
                continue
        try:
            write_atomically(path, data)
        except LivecompError:
            with contextlib.suppress(OSError):
                path.unlink()
            raise
        return path
    raise LivecompError("Every name for the file is taken.")


def refuse_to_overwrite(output: Path, inputs: Mapping[str, object]) -> None:
    """Raise LivecompError if `output` is one of the `inputs`, whose keys say what each file is, for the message."""
    for what, path in inputs.items():
        with contextlib.suppress(OSError, ValueError):
            if isinstance(path, str | os.PathLike) and output.is_file() and output.samefile(path):
                raise LivecompError(f"{output} is {what}. Choose another name for the output.")


def refuse_to_overwrite_any(output: Path, inputs: Iterable[object]) -> None:
    """Raise LivecompError if `output` is one of the `inputs`. Any of those that is no path is passed over."""
    for path in inputs:
        refuse_to_overwrite(output, {"the file that is being read": path})
