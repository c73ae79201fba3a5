"""The HTTP server: the page's files, its socket, uploads and takes."""

import asyncio
import re
from pathlib import Path
from urllib.parse import quote

from aiohttp import web

from livecomp.errors import LivecompError
from livecomp.protocol.serving import WebOrders
from livecomp.storage.files import read_bytes, safe_name
from livecomp.web.bounds import MAX_CONNECTIONS
from livecomp.web.gate import Admitted, RequestGate, protective_headers
from livecomp.web.hub import Hub
from livecomp.web.uploads import Uploads

_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_TAKE = re.compile(r"takes/([0-9]{1,6})\.(mid|commands)")


class WebServer:
    def __init__(self, orders: WebOrders, hub: Hub) -> None:
        self._orders = orders
        self._hub = hub
        self._gate = RequestGate(orders)
        self._uploads = Uploads()
        paths = (path for path in Path(__file__).with_name("page").iterdir() if path.suffix in _TYPES)
        self._files = {path.name: (path.read_bytes(), _TYPES[path.suffix]) for path in paths}
        self._server = web.Server(self._answer, access_log=None, auto_decompress=False)

    async def listen(self) -> None:
        host = self._orders.host
        port = self._orders.port
        try:
            await asyncio.get_running_loop().create_server(self._connect, host, port, backlog=32)
        except OSError as error:
            cause = str(error.strerror).rpartition(": ")[2]
            raise LivecompError(f"Cannot serve the page on {host}:{port}: {cause}. Give --web another.") from None

    def _connect(self) -> web.RequestHandler:
        """Return the handler of a new connection. To make room for it, drop the oldest that are not pages' sockets."""
        transports = [each.transport for each in self._server.connections if each.transport]
        spare = [each for each in transports if not (each.is_closing() or self._hub.uses(each))]
        for transport in spare[: max(len(spare) + 1 - MAX_CONNECTIONS, 0)]:
            transport.abort()
        return self._server()

    async def _answer(self, request: web.BaseRequest) -> web.StreamResponse:
        admitted = self._gate.admit(request)
        if (request.method, admitted.name) == ("GET", "live"):
            return await self._hub.serve(request, admitted.may_play)
        try:
            response = await self._response(request, admitted)
        except LivecompError as error:
            response = web.Response(status=400, text=str(error))
        response.headers.update(protective_headers(request.host))
        return response

    async def _response(self, request: web.BaseRequest, admitted: Admitted) -> web.Response:
        may_play, name = admitted
        if request.method == "POST" and name == "score" and may_play:
            return web.json_response(await self._uploads.take(request))
        if request.method == "GET" and may_play and (take := _TAKE.fullmatch(name)):
            return await self._take(int(take[1]), take[2])
        if request.method == "GET" and (file := self._files.get(name or ("play.html" if may_play else "show.html"))):
            return web.Response(body=file[0], content_type=file[1], charset="utf-8")
        raise web.HTTPNotFound

    async def _take(self, number: int, ending: str) -> web.Response:
        """Return a file of the take that has that number in this performance."""
        if number not in self._hub.takes:
            raise web.HTTPNotFound
        path = Path(self._hub.takes[number])
        data = await asyncio.to_thread(read_bytes, path if ending == "mid" else path.with_suffix(".commands"))
        disposition = f"attachment; filename*=UTF-8''{quote(safe_name(path.stem))}.{ending}"
        return web.Response(body=data, headers={"Content-Disposition": disposition})

    def close(self) -> None:
        self._uploads.close()
