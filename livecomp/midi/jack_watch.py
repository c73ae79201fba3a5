"""What RtMidi cannot tell about JACK: whether the server is there, its period, and whether a port is connected."""

import ctypes

from livecomp.system.support import JACK_LIBRARY

_NO_START_SERVER = 1


class JackWatch:
    """Raises OSError if there is no server."""

    def __init__(self) -> None:
        pointer, text = ctypes.c_void_p, ctypes.c_char_p
        self._jack = jack = ctypes.CDLL(JACK_LIBRARY)
        jack.jack_client_open.restype = jack.jack_port_by_name.restype = pointer
        jack.jack_port_by_name.argtypes = (pointer, text)
        jack.jack_port_connected.argtypes = jack.jack_client_close.argtypes = (pointer,)
        jack.jack_get_buffer_size.argtypes = jack.jack_get_sample_rate.argtypes = (pointer,)
        self._client = jack.jack_client_open(b"livecomp-watch", _NO_START_SERVER, None)
        if not self._client:
            raise OSError("no JACK server is running")
        self.server_died = False
        self._callback = ctypes.CFUNCTYPE(None, pointer)(lambda _: setattr(self, "server_died", True))
        jack.jack_on_shutdown(pointer(self._client), self._callback, None)

    def is_connected(self, port: str) -> bool:
        handle = self._jack.jack_port_by_name(self._client, port.encode())
        return bool(handle and self._jack.jack_port_connected(handle))

    def period(self) -> float:
        """In seconds."""
        return float(self._jack.jack_get_buffer_size(self._client) / self._jack.jack_get_sample_rate(self._client))

    def close(self) -> None:
        self._jack.jack_client_close(self._client)
