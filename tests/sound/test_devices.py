"""Choosing an audio device, outlasting a change of hardware, and keeping time with one."""

import time

import miniaudio
import numpy as np
import pytest

from livecomp.music import midi
from livecomp.runtime.helper_messages import Perform
from livecomp.sound import speaker
from livecomp.sound.device import Playback
from livecomp.sound.synth import RATE, Synth
from tests import rig


def test_the_stream_goes_on_after_the_system_has_stopped_and_restarted_the_device(keep):
    """WASAPI does that when headphones are plugged in. Here it is done to miniaudio's null device."""
    calls = []

    def stream():
        while True:
            calls.append((yield bytes(8 * calls[-1]) if calls else b""))

    samples, device = stream(), keep(Playback(miniaudio.Backend.NULL))
    next(samples)
    device.start(samples)
    rig.wait_for(lambda: calls)
    miniaudio.lib.ma_device_stop(device._device)
    time.sleep(0.05)
    before = len(calls)
    miniaudio.lib.ma_device_start(device._device)
    rig.wait_for(lambda: len(calls) > before + 3, 5)


@pytest.mark.parametrize("period", [64, 256, 441, 1024])
def test_a_note_given_with_the_lead_that_the_voice_asks_for_begins_on_its_frame_even_after_a_break(period, monkeypatch):
    clock = [100.0]
    monkeypatch.setattr(speaker, "now", lambda: clock[0])
    voice = speaker.Speaker(Synth())
    stream = voice.stream()
    next(stream)
    device = type("Device", (), {"name": "", "periods": 2})

    def play(seconds):
        blocks = []
        for _ in range(int(seconds * RATE / period)):
            blocks.append(np.frombuffer(stream.send(period), np.float32)[::2])
            clock[0] += period / RATE
        return np.concatenate(blocks)

    play(0.1)
    clock[0] += 0.4
    play(0.1)
    timing = voice.timing(device)
    voice.take(Perform(clock[0] + timing.lead, [midi.note_on(0, 60, 100)]))
    assert np.flatnonzero(play(0.2))[0] == pytest.approx(timing.lead * RATE, abs=3)
    assert timing.delay == 2 * period / RATE and timing.lead < (period + 256) / RATE + 0.008


@pytest.mark.slow
def test_ports_lists_the_device_that_play_then_takes_and_a_wrong_name_is_refused(jack, play, udp):
    (name,) = (
        line.strip() for line in rig.run("ports").stdout.partition("--audio-device:")[2].split("\n") if "JACK" in line
    )
    player = play("--audio-device", "jack", "--osc-out", udp.port)
    rig.wait_for(lambda: f"voice is playing through {name}" in player.log)
    message = rig.refusal("play", "--audio-device", "nosuch", "--osc-in", "none")
    assert "No audio device is named 'nosuch'" in message and name in message
