"""Placing messages by frame: against a simulated sound card, whose true clock is known, and on a real server."""

import random

import numpy as np
import pytest

import livecomp
from livecomp.midi.drivers.frames import FrameClock
from livecomp.midi.messages import Control, Open, Wish
from livecomp.midi.start import meet_midi, start_midi
from livecomp.runtime.helper_messages import Perform
from livecomp.system.time import now
from tests import rig

RATE = 48_000


def place(period, drift=0.0, seconds=60, loses=None, tells=True):
    """For a note every 0.25 s: its frame, and how far that truly is from its time. `loses` is (when, how long)."""
    clock, chance, start, due, placed = FrameClock(RATE), random.Random(period), 5000.0, 5001.0, []
    for frame in range(0, seconds * RATE, period):
        is_xrun = bool(loses) and frame <= loses[0] * RATE < frame + period
        start += period / RATE * (1 + drift) + (loses[1] if is_xrun else 0)
        late = chance.expovariate(1 / 50e-6) + (0.004 if chance.random() < 0.02 else 0)
        clock.begin_cycle((frame - 10 * RATE) % 2**32, start + late, after_xrun=is_xrun and tells)
        if (offset := max(clock.offset_at(due), 0)) < period:
            placed.append((frame + offset, start + offset / RATE * (1 + drift) - due))
            due += 0.25
    return np.array(placed).T


@pytest.mark.parametrize("period", [64, 256, 1024])
@pytest.mark.parametrize("drift", [0, 1e-4, -1e-4])
def test_gaps_are_true_to_the_sample_though_the_card_drifts_and_its_count_wraps(period, drift):
    frames, errors = place(period, drift)
    assert np.abs(np.diff(frames) - RATE / 4 / (1 + drift)).max() < 2.3
    assert np.abs(errors).max() < 0.0005 and abs(errors[-1]) < 0.0001


@pytest.mark.parametrize("tells", [True, False])
def test_time_that_the_server_loses_spoils_one_gap(tells):
    frames, errors = place(256, seconds=10, loses=(5.1, 0.02), tells=tells)
    assert np.count_nonzero(np.abs(np.diff(frames) - RATE / 4) > 2) == 1
    assert np.count_nonzero(np.abs(errors) > 0.0005) <= (0 if tells else 2)


@pytest.fixture
def long_period(needs, keep, monkeypatch):
    needs("jackd")
    monkeypatch.setenv("JACK_DEFAULT_SERVER", keep(rig.Jack(period=4096)).name)


def test_on_a_real_server_notes_fall_inside_the_period(long_period, keep, play):
    synth = keep(rig.Peer())
    play("--midi-out", "synth", "--seed", 1, "--tempo", 600)
    synth.wait(20)
    frames = [frame for frame, data in zip(synth.frames, synth.messages, strict=False) if data[0] == 0x90][:20]
    wanted = [float(note.onset) * RATE / 10 for note in livecomp.generate(seed=1, notes=20)]
    assert np.median(np.abs(np.diff(frames) - np.diff(wanted))) <= 1


def test_on_a_real_server_input_has_the_time_of_its_frame(long_period, keep):
    def start(output, input):
        orders = Open(wishes=(Wish(output, True), Wish(input, False)))
        return meet_midi(keep(start_midi(orders)), orders)[0]

    sender, receiver = start("livecomp", None), start(None, "livecomp:livecomp")
    times, keys = now() + 0.5 + 0.013 * np.arange(20), []
    for when in times:
        sender.channel.send(Perform(float(when), [b"\x90\x3c\x40"]))

    def all_have_come():
        keys.extend(message for message in receiver.channel.receive() if isinstance(message, Control))
        return len(keys) == len(times)

    rig.wait_for(all_have_come)
    assert np.median(np.abs(np.diff([key.when for key in keys]) - 0.013)) < 2 / RATE
