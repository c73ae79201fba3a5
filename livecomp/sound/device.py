"""Listing and opening audio devices, through miniaudio."""

import contextlib
from collections.abc import Generator, Iterator
from typing import Any

import miniaudio

from livecomp.errors import LivecompError, quoted
from livecomp.midi.messages import Device
from livecomp.midi.names import device_named, match_port
from livecomp.sound.timbres import RATE

_PERIOD_MILLISECONDS = 10  # Windows mixes in periods of this length, so a shorter one would gain nothing there.
_PERIODS = 3
# These systems call for each period as the hardware needs it, and keep no buffer of `_PERIODS`.
_DOUBLE_BUFFERED = (miniaudio.Backend.JACK, miniaudio.Backend.COREAUDIO)


class Playback(miniaudio.PlaybackDevice):  # type: ignore[misc]
    """A playback device that asks for samples exactly when the hardware does, and outlasts a change of hardware."""

    def __init__(self, backend: miniaudio.Backend, device_id: Any = None, name: str = "") -> None:
        super().__init__(
            output_format=miniaudio.SampleFormat.FLOAT32,
            nchannels=2,
            sample_rate=RATE,
            buffersize_msec=_PERIOD_MILLISECONDS,
            device_id=device_id,
            callback_periods=_PERIODS,
            backends=[backend],
            app_name="livecomp-voice",
        )
        self.name = name or str(self.backend)
        self.periods = 2 if backend in _DOUBLE_BUFFERED else _PERIODS  # from taking a sample until it is heard

    def _make_context(self, *args: Any) -> Any:
        """Turn off the blocks of miniaudio's own, which hide the hardware's timing.

        Its Python package has no argument for that, but calls this between making the settings and using them.
        """
        self._devconfig.noFixedSizedCallback = True
        return super()._make_context(*args)

    def _stop_callback(self, device: Any) -> None:
        """Keep the stream, which the package would drop. Plugging in headphones stops and restarts the device."""


class _Listing(miniaudio.Devices):  # type: ignore[misc]
    def _get_info(self, *_: Any) -> dict[str, Any]:
        """Ask for no details. That would open each device, and one that is busy would hide all the others."""
        return {}


def _backends() -> list[miniaudio.Backend]:
    real = miniaudio.get_enabled_backends() - {miniaudio.Backend.NULL, miniaudio.Backend.CUSTOM}
    return sorted(real, key=lambda backend: backend.value)


def _devices() -> Iterator[tuple[Device, tuple[miniaudio.Backend, Any]]]:
    """Yield each device, with its audio system and its id there."""
    for backend in _backends():
        with contextlib.suppress(miniaudio.MiniaudioError, UnicodeDecodeError):
            listing = _Listing([backend])
            for each in listing.get_playbacks():
                name = f"{listing.backend}: {' '.join(each['name'].split())}"
                yield device_named(listing.backend, name), (backend, each["id"])


def device_names() -> list[str]:
    return list(dict.fromkeys(device.name for device, _ in _devices()))


def start_playback(stream: Generator[bytes, int, None], wanted: str | None) -> Playback:
    """Start playing on the device of that name, or else on the first audio system's default. Raises LivecompError.

    `stream` is sent a number of frames, and yields them as pairs of 32-bit floats.
    """
    next(stream)
    if wanted:
        devices = dict(_devices())
        device = match_port(wanted, list(devices), "device", medium="audio")
        choices = [(*devices[device], device.name)]
        problem = f"The audio device {quoted(device.name)} cannot be opened. Another program may be using it."
    else:
        choices = [(backend, None, "") for backend in _backends()]
        problem = "There is no audio device, so the built-in voice is off."
    for choice in choices:
        with contextlib.suppress(miniaudio.MiniaudioError):
            playback = Playback(*choice)
            playback.start(stream)
            return playback
    raise LivecompError(problem)
