"""Who may ask the server for anything: no other site in the same browser, and on a network nobody without a secret."""

import hmac
import socket
from typing import NamedTuple

from aiohttp import web

from livecomp.protocol.serving import WebOrders


class Admitted(NamedTuple):
    may_play: bool  # If not, the request came by the address for watching.
    name: str  # what follows that address. It is only ever looked up in a table, and is no file's path.


class RequestGate:
    def __init__(self, orders: WebOrders) -> None:
        self._orders = orders
        machine = socket.gethostname().lower()
        self._names = {"localhost", orders.name.lower(), machine, f"{machine.partition('.')[0]}.local"}

    def admit(self, request: web.BaseRequest) -> Admitted:
        """Return what the request may do and what it asks for, or raise the response that refuses it."""
        host = request.headers.get("Host", "").lower()
        if not self._is_ours(host, request):  # Another site's name may have been pointed at this machine.
            raise web.HTTPForbidden(text="Open livecomp by the address that its terminal shows.")
        admitted = self._by_its_path(request.rel_url.raw_path)
        is_foreign = request.headers.get("Origin", f"http://{host}").lower() != f"http://{host}"
        # A link on another site may open the page, which that site can then neither read nor frame.
        is_a_link = request.headers.get("Sec-Fetch-Dest") == "document" and not admitted.name
        if is_foreign or not (is_a_link or request.headers.get("Sec-Fetch-Site", "none") in ("none", "same-origin")):
            raise web.HTTPForbidden(text="livecomp takes no requests from other sites.")
        return admitted

    def _is_ours(self, host: str, request: web.BaseRequest) -> bool:
        name, colon, port = host.partition(":")
        own_address = request.get_extra_info("sockname", ("",))[0]
        return (
            bool(name) and name in (*self._names, own_address) and (port if colon else "80") == str(self._orders.port)
        )

    def _by_its_path(self, path: str) -> Admitted:
        for start, may_play in ((self._orders.watch_path, False), (self._orders.play_path, True)):
            if hmac.compare_digest(f"{path}/"[: len(start)].encode(errors="replace"), start.encode()):
                if len(path) < len(start):
                    raise web.HTTPFound(start)  # The page's own addresses are relative to the last slash.
                return Admitted(may_play, path[len(start) :])
        raise web.HTTPForbidden(text="This address lacks the secret. livecomp's terminal shows the whole address.")


def protective_headers(host: str) -> dict[str, str]:
    """Return the headers by which a browser keeps other sites out, and lets the page load nothing from elsewhere."""
    policy = f"default-src 'self'; connect-src 'self' ws://{host}; base-uri 'none'; form-action 'none'"
    return {
        "Content-Security-Policy": f"{policy}; frame-ancestors 'none'",
        "Cross-Origin-Resource-Policy": "same-origin",
        "X-Content-Type-Options": "nosniff",
        "Referrer-Policy": "same-origin",
        "Cache-Control": "no-store",
    }
