from fractions import Fraction
from statistics import fmean

import numpy as np
import pytest

import livecomp
from livecomp.engine.events import Midi, Step
from livecomp.music import midi
from tests import rig
from tests.making import Performance
from tests.sound.listening import RATE, read_wav


def even_tune(length):
    notes = tuple(livecomp.Note(60 + 2 * (n % 3), Fraction(length)) for n in range(int(48 / length)))
    return livecomp.analyze(livecomp.Melody(notes=notes, meter=6, tempo=60))


@pytest.mark.parametrize("generator", ["a", "phrase"])
def test_it_changes_no_node_and_no_onset(generator):
    plain, shaped = (livecomp.generate("study", generator=generator, seed=2, expression=e) for e in (0, 1))
    assert [(n.onset, n.length, n.node) for n in plain] == [(n.onset, n.length, n.node) for n in shaped]
    assert {note.velocity for note in plain} == {90}
    assert len({note.velocity for note in shaped}) > 10


def test_stress_falls_by_place_in_the_gak_and_a_phrase_rises_and_falls():
    velocities = [note.velocity for note in livecomp.generate(even_tune(0.5), generator="source", expression=1)]
    line, middle, beat, off = (fmean(velocities[half::12]) for half in (0, 6, 4, 5))
    assert min(line, middle) > beat > off
    assert velocities[12] == max(velocities)
    assert velocities[1] < velocities[13] > velocities[23]


def test_a_long_note_swells_and_only_a_phrases_last_note_is_cut_short():
    show = Performance(even_tune(2), generator="source", expression=1).wait(12.5)
    levels = [e.data[2] for e in show.of(Midi) if midi.is_swell(e.data) and e.at < show.of(Step)[1].at]
    peak = levels.index(127)
    assert levels[0] < 100 and levels[:peak] == sorted(levels[:peak]) and levels[-1] < 120
    ends = [event.at for event in show.of(Midi) if midi.is_note_off(event.data)]
    assert [end < step.at + step.length for end, step in zip(ends, show.of(Step), strict=False)] == [False] * 5 + [True]
    assert show.of(Step)[5].milliseconds == pytest.approx(2000 - 1000 / 3)


@pytest.mark.parametrize("command", [("stop",), ("panic",), ("expression", 0), ("channel", 2)])
def test_cc_11_is_never_left_down(command):
    show = Performance(even_tune(2), generator="source", expression=1).wait(0.2)
    assert 0xB0 in rig.left_sounding(show.midi)
    assert 0xB0 not in rig.left_sounding(show.do(*command).wait(2.5).midi)


def test_the_built_in_voice_plays_the_swell_and_the_breath():
    livecomp.render(even_tune(2), "a.wav", generator="source", expression=1, notes=7)
    sound = read_wav("a.wav")
    early, peak, breath, next_note = (np.std(sound[int(at * RATE) :][:2400]) for at in (2.2, 3.0, 11.85, 12.3))
    assert peak > 1.25 * early
    assert breath < 0.02 * next_note
