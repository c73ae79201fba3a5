"""A capture is read again and again as it grows. That must save work, and change no result."""

import random
from unittest import mock

import numpy as np
import pytest

from livecomp.notation.midi import beat_finding
from livecomp.notation.midi.beat_finding import find_beat


def by_hand(notes, seed):
    chance = random.Random(seed)
    return np.cumsum([chance.choice((0.25, 0.25, 0.5, 1)) + chance.gauss(0, 0.02) for _ in range(notes)])


def found(onsets, click=0.5):
    reading = find_beat(onsets, click)
    return reading.score, reading.pulses.tolist(), reading.guess.style, reading.guess.click_level


def found_afresh(onsets, click):
    with mock.patch.object(beat_finding, "_latest_trails", {}):
        return found(onsets, click)


@pytest.mark.parametrize("seed", range(2))
def test_what_was_read_before_changes_no_reading(seed):
    onsets = by_hand(300, seed)
    one_moved = onsets + 0.05 * (np.arange(300) == 270)
    growing = [(onsets[:notes], 0.5) for notes in (3, 100, 140, 260, 280, 280, 300)]
    for each in (*growing, (one_moved, 0.5), (onsets[:290], 0.5), (onsets, 0.25), (onsets, 0.75)):
        assert found(*each) == found_afresh(*each)


def test_only_the_new_notes_of_a_long_tune_are_followed():
    onsets = by_hand(300, 1)
    found(onsets[:295])
    hear = beat_finding._Hypotheses.hear
    with mock.patch.object(beat_finding._Hypotheses, "hear", autospec=True, side_effect=hear) as heard:
        found(onsets)
    assert heard.call_count == 5
