"""A sequencer's playing, recorded through a cable, is read as its score."""

import random
from fractions import Fraction

import mido
import pytest

import livecomp
from tests.notation.players import keys, write_events

# Sextuplets beside 32nds, a rest that is a third of its span, and a long note that could pass for a breath.
GAK = "1/2 1/4 1/4 1/6 1/6 1/6 3/8 1/8 2/3 -1/3 1 1/4 1/2 1/4 1/2 1/2"
TUNE = [
    (None if length < 0 else 60 + n * 5 % 11 // 2, abs(length))
    for n, length in enumerate(map(Fraction, GAK.split() * 4))
]


def recorded(tempo, marked, delay, jitter, seed, track="heard", tune=TUNE):
    chance, notes, at = random.Random(seed), [], Fraction(4)

    def tick(place):
        return round((float(place) * 60 / tempo + delay + chance.uniform(0, jitter)) * marked / 60 * 1440)

    for pitch, length in tune:
        notes += [(tick(at), tick(at + length), pitch)] if pitch else []
        at += length
    marking = (0, mido.MetaMessage("set_tempo", tempo=mido.bpm2tempo(marked)))
    return livecomp.read(
        write_events(
            "a.mid", [marking, (0, mido.MetaMessage("track_name", name=track)), *keys(*notes)], resolution=1440
        )
    )


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("delay", "jitter"), [(0, 0.0003), (0, 0.002), (0.012, 0.0003), (-0.005, 0.002)])
def test_to_the_files_tempo(delay, jitter, seed):
    melody = recorded(110, 110, delay, jitter, seed)
    assert [(note.pitch, note.length) for note in melody.notes] == TUNE and melody.start == 0


@pytest.mark.parametrize("seed", range(5))
def test_recorded_by_another_program(seed):
    assert [(note.pitch, note.length) for note in recorded(110, 110, 0.005, 0.003, seed, track="synth").notes] == TUNE


@pytest.mark.parametrize("off", [-0.010, -0.005, 0.005, 0.008, 0.010])
@pytest.mark.parametrize("stray", [1, 7, 20])
def test_one_stray_note_changes_no_length(stray, off):
    lengths = map(Fraction, ["1/4", "1/4", "1/6", "1/6", "1/6", "3/4", "1/4"] * 8)
    tune = [(60 + n % 5, length) for n, length in enumerate(lengths)]
    shift = Fraction(off) * 126 / 60
    played = [(pitch, length + shift * ((n == stray - 1) - (n == stray))) for n, (pitch, length) in enumerate(tune)]
    assert [(note.pitch, note.length) for note in recorded(126, 126, 0, 0.0003, 1, tune=played).notes] == tune


@pytest.mark.parametrize("jitter", [0, 0.0003, 0.002])
@pytest.mark.parametrize("tempo", [93, 107.5, 131])
def test_at_a_tempo_of_its_own(tempo, jitter):
    melody = recorded(tempo, 86, 0, jitter, seed=1)
    assert [note.pitch for note in melody.notes] == [pitch for pitch, _ in TUNE]
    assert len({note.length / length for note, (_, length) in zip(melody.notes, TUNE, strict=True)}) == 1


@pytest.mark.parametrize("ratio", [5 / 4, 7 / 4, 7 / 6])
def test_plain_rhythms_at_a_tempo_that_puts_them_on_fifths_or_sevenths(ratio):
    tune = [(60 + n % 5, Fraction(length, 2)) for n, length in enumerate([2, 1, 1, 3, 1, 2, 2, 4] * 4)]
    melody = recorded(86 * ratio, 86, 0, 0, seed=1, tune=tune)
    assert {note.length / length for note, (_, length) in zip(melody.notes, tune, strict=True)} in ({1}, {0.5})
