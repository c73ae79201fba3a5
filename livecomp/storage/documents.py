"""The JSON files that users keep. Each names its format and version, and is checked on the way in."""

import json
import re
from typing import TypeVar

import msgspec

from livecomp.errors import LivecompError, printable

T = TypeVar("T")
_NEW_LINE = b"\n"


class _Header(msgspec.Struct):
    format: str = ""
    version: int = 0


def has_header(text: str) -> bool:
    """Return whether the JSON names a format or a version. Raises msgspec's error if it is no JSON object."""
    return msgspec.json.decode(text, type=_Header, strict=False) != _Header()


def parse(text: str, kind: str, version: int, schema: type[T], label: object) -> T:
    """Read a document whose format is "livecomp-<kind>". `label` names it in messages."""
    try:
        header = msgspec.json.decode(text, type=_Header, strict=False)
        if header.format != f"livecomp-{kind}" or header.version < 1:
            raise LivecompError(
                f'{label} is not a livecomp {kind}: it lacks "format": "livecomp-{kind}" or a "version".'
            )
        if header.version > version:
            raise LivecompError(
                f"{label} has {kind} format {header.version}, newer than the {version} that this livecomp "
                "reads. Upgrade livecomp."
            )
        fields = msgspec.json.decode(text, type=dict[str, msgspec.Raw])
        body = {name: value for name, value in fields.items() if name not in _Header.__struct_fields__}
        return msgspec.json.decode(msgspec.json.encode(body), type=schema, strict=False)
    except msgspec.ValidationError as error:
        problem = f"is not a valid {kind}: {printable(str(error), 200)}"
    except (msgspec.DecodeError, RecursionError) as error:
        problem = f"is cut off or is not JSON ({_with_its_line(error, text)})"
    raise LivecompError(f"{label} {problem}. Mend it, restore it, or make it again.")


def _with_its_line(error: Exception, text: str) -> str:
    """Return msgspec's message with a line's number in place of a byte's, since people write some of these files."""

    def line(byte: re.Match[str]) -> str:
        return f"on line {text.encode(errors='replace').count(_NEW_LINE, 0, int(byte[1])) + 1}"

    return re.sub(r"\(byte (\d+)\)", line, str(error))


def dump(kind: str, version: int, body: object) -> bytes:
    """Return a document's JSON, laid out for people: a line for each field, and for each record of a list."""
    fields = {"format": f"livecomp-{kind}", "version": version, **msgspec.to_builtins(body)}
    lines = []
    for key, value in fields.items():
        if value and isinstance(value, list | tuple) and isinstance(value[0], dict | list | tuple):
            records = ",\n".join(f"    {json.dumps(item, ensure_ascii=False)}" for item in value)
            lines.append(f'  "{key}": [\n{records}\n  ]')
        else:
            lines.append(f'  "{key}": {json.dumps(value, ensure_ascii=False)}')
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode(errors="replace")
