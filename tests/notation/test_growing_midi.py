"""A capture is read again and again as it grows. That must save work, and change no result."""

import random
from unittest import mock

import numpy as np
import pytest

from livecomp.listen.analyst import Analyst
from livecomp.listen.messages import Preview, Previewed
from livecomp.listen.recording import Move, Recording
from livecomp.notation.midi.beat_finding import BeatFinder
from livecomp.notation.midi.hypotheses import Hypotheses


def by_hand(notes, seed):
    chance = random.Random(seed)
    return np.cumsum([chance.choice((0.25, 0.25, 0.5, 1)) + chance.gauss(0, 0.02) for _ in range(notes)])


def found(finder, onsets, click=0.5):
    reading = finder.find(onsets, click, [60 + number * number % 7 for number in range(len(onsets))])
    return reading.score, reading.pulses.tolist(), reading.guess.style, reading.guess.click_level


def counting_notes_followed():
    hear = Hypotheses.hear
    return mock.patch.object(Hypotheses, "hear", autospec=True, side_effect=hear)


@pytest.mark.parametrize("seed", range(2))
def test_what_was_read_before_changes_no_reading(seed):
    onsets = by_hand(300, seed)
    one_moved = onsets + 0.05 * (np.arange(300) == 270)
    growing = [(onsets[:notes], 0.5) for notes in (3, 100, 140, 260, 280, 280, 300)]
    finder = BeatFinder()
    for each in (*growing, (one_moved, 0.5), (onsets[:290], 0.5), (onsets, 0.25), (onsets, 0.75)):
        assert found(finder, *each) == found(BeatFinder(), *each)


def test_only_the_new_notes_of_a_long_tune_are_followed():
    onsets = by_hand(300, 1)
    finder = BeatFinder()
    found(finder, onsets[:295])
    with counting_notes_followed() as heard:
        found(finder, onsets)
    assert heard.call_count == 5


def test_the_analyst_goes_on_from_its_last_preview():
    moves = [
        Move(onset + lag, 0, 60 + number % 5, velocity)
        for number, onset in enumerate(by_hand(300, 1).tolist())
        for lag, velocity in ((0, 80), (0.15, 0))
    ]

    def preview(notes):
        return Preview(Recording(moves=moves[: 2 * notes], is_to_our_beat=False, tempo=86, meter=4), "sorted", "plain")

    analyst = Analyst()
    analyst.answer(preview(295))
    with counting_notes_followed() as heard:
        answer = analyst.answer(preview(300))
    assert heard.call_count == 5
    assert isinstance(answer, Previewed) and answer == Analyst().answer(preview(300))
