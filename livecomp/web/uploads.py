"""Taking a score from a page. It is analysed in a process of its own, which can be ended if it takes too long."""

import asyncio
import os
import tempfile
from pathlib import Path
from typing import Any

import msgspec
from aiohttp import web

from livecomp.errors import LivecompError, printable
from livecomp.storage.files import MAX_NEW_FILES, safe_name
from livecomp.system.channel import Message
from livecomp.system.children import Child, Launch
from livecomp.web.analysing import Analysed, NotAnalysed, ScoreToAnalyse
from livecomp.web.bounds import MAX_UPLOAD_BYTES, UPLOAD_SECONDS


def _file_name(given: str) -> str:
    """Return a plain name for an upload, with the title and the ending of the name that it came with."""
    stem, ending = os.path.splitext(given.replace("\\", "/").rpartition("/")[2])
    return f"{safe_name(stem.removesuffix('.jgb'))}.{safe_name(ending)[:12] if ending else 'txt'}"


async def _body_of(request: web.BaseRequest) -> bytes:
    body = bytearray()
    try:
        async with asyncio.timeout(UPLOAD_SECONDS):
            async for chunk in request.content.iter_any():
                body += chunk
                if len(body) > MAX_UPLOAD_BYTES:
                    raise LivecompError(f"A score for the page may have {MAX_UPLOAD_BYTES >> 20} MB.")
    except TimeoutError:
        raise LivecompError(f"The score did not arrive within {UPLOAD_SECONDS} s.") from None
    return bytes(body)


class Uploads:
    """Makes a preset of one score at a time, and keeps it among the user's own under a new name."""

    def __init__(self) -> None:
        self._is_busy = False
        self._saved = 0
        self._child: Child | None = None

    async def take(self, request: web.BaseRequest) -> dict[str, Any]:
        """Return the page's `Analysed` for the score in a request. Raises LivecompError if it makes no preset."""
        if self._is_busy:
            raise LivecompError("Another score is being analysed. Try again in a moment.")
        if self._saved >= MAX_NEW_FILES:
            raise LivecompError(f"{MAX_NEW_FILES} scores have been taken, which is the limit. Restart livecomp.")
        self._is_busy = True
        try:
            name = _file_name(request.query.get("name", ""))
            part = printable(request.query.get("part", ""), 100)
            analysed = await asyncio.to_thread(self._analyse, await _body_of(request), name, part)
        except OSError as error:
            raise LivecompError(f"The score could not be taken: {error.strerror or error}.") from None
        finally:
            self._is_busy = False
        self._saved += 1
        return msgspec.structs.asdict(analysed)

    def _analyse(self, score: bytes, name: str, part: str) -> Analysed:
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, name).write_bytes(score)
            child = self._child = Launch("livecomp.web.analysing", ScoreToAnalyse(folder, name, part)).meet(
                Analysed | NotAnalysed
            )
            try:
                answer = child.channel.wait_for(Message, UPLOAD_SECONDS)
            finally:
                child.close(0)
        if isinstance(answer, Analysed):
            return answer
        too_long = f"{name} was not analysed within {UPLOAD_SECONDS} s. Try `livecomp analyze` on it."
        raise LivecompError(answer.problem if isinstance(answer, NotAnalysed) else too_long)

    def close(self) -> None:
        if self._child:
            self._child.close(0)
