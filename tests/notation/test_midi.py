import random
import struct
from dataclasses import replace
from fractions import Fraction as F
from pathlib import Path

import mido
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import livecomp
from livecomp.notation.midi.keys import Played
from livecomp.notation.midi.timing import FileClock
from livecomp.notation.midi.transcription import transcribe
from livecomp.notation.midi.voice import top_voice
from livecomp.notation.request import Request
from tests import rig
from tests.making import plain, write_midi

NOTE, END = b"\x00\x90\x3c\x40\x60\x80\x3c\x00", b"\x00\xff\x2f\x00"
SECOND = b"\x00\x90\x3e\x40\x60\x80\x3e\x00"


def chunk(body, kind=b"MTrk", length=None):
    return kind + struct.pack(">I", len(body) if length is None else length) + body


def smf(*chunks, division=96):
    return b"MThd" + struct.pack(">IHHH", 6, 1, len(chunks), division) + b"".join(chunks)


def read(data, **options):
    Path("a.mid").write_bytes(data)
    return livecomp.read("a.mid", **options)


def hands(seed):
    chance = random.Random(seed)
    return {
        "exact": {},
        "gates": {"gate": lambda length: length * F(4, 5)},
        "overlaps": {"gate": lambda length: length + F(1, 20)},
        "long overlaps": {"gate": lambda length: length * F(11, 10)},
        "errors": {"error": lambda: chance.uniform(-0.015, 0.015)},
        "gates and errors": {"gate": lambda length: length * F(4, 5), "error": lambda: chance.uniform(-0.015, 0.015)},
    }


@pytest.mark.parametrize("hand", hands(0))
@pytest.mark.parametrize(
    ("title", "part", "start"),
    [("밑도드리", "haegeum", 0), ("밑도드리", "haegeum", F(14, 3)), ("밑도드리", "daegeum", 0)],
)
def test_a_played_part_reads_as_its_score(data, title, part, start, hand):
    score = replace(livecomp.read(rig.score(title), part=part), start=F(start))
    assert part == "haegeum" or any(note.pitch is None for note in score.notes)
    for seed in range(3):
        melody = livecomp.read(write_midi("a.mid", score, **hands(seed)[hand]))
        assert plain(melody) == plain(score)
        assert (melody.start, melody.meter, melody.tempo) == (start, 6, 86)
        assert any("Snapped" in remark for remark in melody.remarks) == ("errors" in hand)


def test_a_given_grid_overrides_the_found_one():
    notes = tuple(livecomp.Note(60 + n, length) for n, length in enumerate([F(7, 12), F(5, 12), F(1)]))
    melody = livecomp.read(write_midi("a.mid", livecomp.Melody(notes=notes)), grid="1/2")
    assert plain(melody) == [(60, F(1, 2)), (61, F(1, 2)), (62, 1)]


@pytest.mark.parametrize(
    ("data", "warning"),
    [
        (smf(chunk(b"\x00\xb0\x07\xff" + NOTE + SECOND + END)), "over 127"),
        (smf(chunk(b"\x00\xff\x59\x02\x20\x05" + NOTE + SECOND + END)), None),
        (b"RIFF\x40\0\0\0RMIDdata\x30\0\0\0" + smf(chunk(NOTE + SECOND + END)), None),
        (smf(chunk(b"MTrk in here", b"XFIH"), chunk(NOTE + SECOND + END)), None),
        (smf(chunk(NOTE + SECOND + END, length=999)), "wrong length"),
        (smf(chunk(NOTE + SECOND + END, length=6)), "wrong length"),
        (smf(chunk(b"\x00\x90\x3c\x40\x60\xff\x60\x01\x00\x00\x80\x3c\x00" + SECOND + END)), None),
        (smf(chunk(b"\x00\x90\x3c\x40\x00\x30\x40\x60\x3c\x00\x00\x30\x00" + SECOND + END)), "Thinned chords"),
        (smf(chunk(b"\x00\x99\x24\x40\x60\x89\x24\x00" + END), chunk(NOTE + SECOND + END)), None),
    ],
    ids=["big byte", "odd key", "RIFF", "chunk", "too long", "too short", "unknown meta", "chord", "drums"],
)
def test_files_that_players_accept(data, warning):
    melody = read(data)
    assert plain(melody) == [(60, 1), (62, 1)]
    assert [warning in remark for remark in melody.remarks] == ([True] if warning else [])


@pytest.mark.parametrize(
    "data",
    [
        smf(chunk(b"\x00\xb0\x07\xff" + NOTE + END)),
        smf(chunk(b"\x00\xff\x59\x02\x20\x05" + NOTE + END)),
        b"RIFF\x40\0\0\0RMIDdata\x30\0\0\0" + smf(chunk(NOTE + END)),
        smf(chunk(NOTE + END, length=999)),
    ],
    ids=["big byte", "odd key", "RIFF", "too long"],
)
def test_the_reader_is_our_own_because_mido_refuses_these(data):
    assert plain(read(data)) == [(60, 1)]
    with pytest.raises((OSError, EOFError, mido.KeySignatureError)):
        mido.MidiFile("a.mid")


def test_smpte_timing_is_refused_by_name():
    with pytest.raises(livecomp.LivecompError, match="SMPTE"):
        read(smf(chunk(NOTE + END), division=0xE728))


@pytest.mark.parametrize("encoding", ["utf-8", "cp949"])
def test_a_korean_track_name_picks_its_part(encoding):
    name = "해금".encode(encoding)
    named = chunk(b"\x00\xff\x03" + bytes([len(name)]) + name + SECOND + END)
    assert plain(read(smf(chunk(NOTE + END), named), part="해금")) == [(62, 1)]


@pytest.mark.parametrize("error", [0, 0.015])
def test_a_tapped_part_keeps_its_rhythm(error):
    chance, lengths = random.Random(0), [1, F(1, 2), F(1, 2), 2, F(3, 2), F(1, 2), 1, 1] * 4
    tune = livecomp.Melody(notes=tuple(livecomp.Note(60 + n % 5, F(length)) for n, length in enumerate(lengths)))
    write_midi("a.mid", tune, gate=lambda _: 0.2, error=lambda: chance.uniform(-error, error))
    melody = livecomp.read("a.mid")
    assert plain(melody) == plain(tune)
    assert "played short" in melody.remarks[-1]


def test_an_accompaniment_stays_out_of_a_held_note():
    eighths = [Played(tick, tick + 225, 48, 80) for tick in range(0, 1920, 240)]
    tune = [Played(0, 912, 69, 80), Played(960, 1872, 67, 80)]
    assert top_voice(tune + eighths, 24) == tune


@settings(max_examples=300)
@given(
    played=st.lists(st.tuples(st.integers(0, 60), st.integers(0, 1500), st.integers(50, 70)), min_size=1, max_size=12),
    pedal=st.lists(st.integers(0, 5000), max_size=4),
    unit=st.sampled_from([1, 7, 47, 80, 120]),
    resolution=st.sampled_from([24, 96, 480]),
    staccato=st.sampled_from([None, "notes", "rests"]),
    grid=st.sampled_from([None, None, None, F(1, 4), F(3, 2)]),
)
def test_any_playing_is_transcribed_to_notes_that_have_a_length(played, pedal, unit, resolution, staccato, grid):
    notes = [Played(unit * onset, unit * onset + held, pitch, 127 - pitch) for onset, held, pitch in played]
    moves = [(tick, index % 2 == 0) for index, tick in enumerate(sorted(pedal))]
    with np.errstate(divide="raise", invalid="raise"):
        found = transcribe(notes, moves, FileClock(resolution, 86), Request(Path(), grid=grid, staccato=staccato))
    assert found.notes and all(type(note.length) is F and note.length > 0 for note in found.notes)
    assert {note.pitch for note in found.notes} <= {None, *(pitch for *_, pitch in played)}
    assert found.silence >= 0 and found.tempo > 0
