"""The addresses at which the page is found, and the QR code for a tablet."""

import io
import ipaddress

import ifaddr
import segno

from livecomp.protocol.messages import Invitation
from livecomp.protocol.serving import LOOPBACK, WebOrders

EVERYWHERE = "0.0.0.0"


def _own_addresses() -> list[str]:
    """Return this machine's addresses on its networks. Those that a home or stage router gives come first."""
    found = {each.ip for adapter in ifaddr.get_adapters() for each in adapter.ips if isinstance(each.ip, str)}
    outer = (address for address in found if not ipaddress.ip_address(address).is_loopback)
    return sorted(outer, key=lambda address: (not address.startswith("192.168."), address)) or [LOOPBACK]


def _qr_code(text: str) -> str:
    """Return the code in block characters, for light letters on a dark ground."""
    drawn = io.StringIO()
    segno.make_qr(text, error="L").terminal(drawn, compact=True, border=2)
    return drawn.getvalue().rstrip("\n")


def invitation_for(orders: WebOrders) -> Invitation:
    host, *others = _own_addresses() if orders.host == EVERYWHERE else [orders.host]
    play, watch = (f"http://{host}:{orders.port}{path}" for path in (orders.play_path, orders.watch_path))
    return Invitation(play, watch, tuple(others), "" if orders.host == LOOPBACK else _qr_code(play))
