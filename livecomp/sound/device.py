"""Opening the audio device, through miniaudio."""

import contextlib
from collections.abc import Generator
from typing import Any

import miniaudio

from livecomp.sound.timbres import RATE

_PERIOD_MILLISECONDS = 20


class _Playback(miniaudio.PlaybackDevice):  # type: ignore[misc]
    """A playback device that asks for samples exactly when the hardware does.

    By default miniaudio asks in blocks of its own, which hides the hardware's timing. Its Python package has no
    argument to turn that off, but it calls `_make_context` between making the settings and using them.
    """

    def _make_context(self, *args: Any) -> Any:
        self._devconfig.noFixedSizedCallback = True
        return super()._make_context(*args)


def start_playback(stream: Generator[bytes, int, None]) -> Any:
    """Start playing on the first audio system that has a device. Return that device, or None if there is none.

    `stream` is sent a number of frames, and yields them as pairs of 32-bit floats.
    """
    next(stream)
    real = miniaudio.get_enabled_backends() - {miniaudio.Backend.NULL, miniaudio.Backend.CUSTOM}
    for backend in sorted(real, key=lambda backend: backend.value):
        with contextlib.suppress(miniaudio.MiniaudioError):
            device = _Playback(
                output_format=miniaudio.SampleFormat.FLOAT32,
                nchannels=2,
                sample_rate=RATE,
                buffersize_msec=_PERIOD_MILLISECONDS,
                backends=[backend],
                app_name="livecomp-voice",
            )
            device.start(stream)
            return device
    return None
