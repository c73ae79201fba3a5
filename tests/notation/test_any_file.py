"""Whatever is given, the answer is a melody or a reason."""

import json
import random
import resource
import zipfile
from pathlib import Path

import pytest

import livecomp
from livecomp import LivecompError
from livecomp.matrices.file import read_matrix
from livecomp.midi.mapping import read_mapping
from livecomp.takes import command_list
from tests import rig

PIECES = [b"|", b"\n", b"{", b"}", b":", b":99", b"-", b"0", b"/0", b",", b'"', b"\0", b"\xff", b"9" * 30, b"<", b"e9"]


def mutations(sample, count):
    chance = random.Random(len(sample))
    for _ in range(count):
        data = bytearray(sample)
        for _ in range(chance.choice((1, 1, 2, 6))):
            at = chance.randrange(len(data) + 1)
            data[at : at + chance.choice((0, 1, 3, 40))] = chance.choice([*PIECES, b"", chance.randbytes(1), data[:9]])
        yield data


def read_and_play(path):
    livecomp.render(livecomp.analyze(livecomp.read(path)), "out.mid", notes=5)


def fuzz(name, sample, reader, count=300):
    refused = 0
    for data in mutations(sample, count):
        Path(name).write_bytes(data)
        try:
            reader(Path(name))
        except LivecompError as error:
            assert name in str(error) or "melody" in str(error) or "jeonggan" in str(error)
            refused += 1
    assert refused < count


@pytest.mark.parametrize("ending", ["mid", "txt", "csv", "musicxml"])
def test_fuzzed_scores(ending):
    livecomp.render("study", f"sample.{ending}", seed=1, notes=14, generator="a")
    fuzz(f"a.{ending}", Path(f"sample.{ending}").read_bytes(), read_and_play)


@pytest.mark.parametrize(
    ("name", "sample", "reader"),
    [
        ("a.txt", ":2 황 니레 :6 니나* :8 쉼표 | :0 태\n\n:10 중 :15 노 | \n", read_and_play),
        (
            "a.jgb.json",
            json.dumps({"melody": "황{니} | 태 - 중", "controls": {"hwangPitch": "63", "tempoBpm": 60}}),
            read_and_play,
        ),
        ("a.abc", "X:1\nM:3/4\nL:1/4\nK:G\nV:1\nD|G2B-|B[K:C]F2|]\n", livecomp.read),
        ("a.krn", "**kern\n*M3/4\n4g\n=1\n2c\n4d\n=2\n2.e\n*-\n", livecomp.read),
        ("a.csv", "cycle,1,2,3\nC1,1,0,x\nC2,0,,1\n", lambda path: read_matrix(path, 2)),
        ("a.json", '{"version": 1, "overlap": ["011", [1, 0, true]]}', lambda path: read_matrix(path, 2)),
        (
            "a.commands",
            "0 /tempo 90\n25/2 /cycle/3 0 # off\n",
            command_list.read_commands,
        ),
        (
            "a.map",
            '{"format": "livecomp-mapping", "version": 1, "notes": {"36": "hold/1"}, "controls": {}}',
            read_mapping,
        ),
    ],
)
def test_fuzzed_text(name, sample, reader):
    fuzz(name, sample.encode(), reader, 600)


def test_fuzzed_archives():
    livecomp.render("study", "sample.xml", seed=1, notes=4)
    with zipfile.ZipFile("sample.mxl", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write("sample.xml")
    fuzz("a.mxl", Path("sample.mxl").read_bytes(), livecomp.read)


def test_every_other_shared_file_is_analysed_and_rendered(data):
    paths = [
        path for folder in ("midi", "midi-conformance", "musicxml", "umulsai") for path in (data / folder).iterdir()
    ]
    assert len(paths) == 18
    for path in paths:
        if path.name == "test-empty.mid":
            with pytest.raises(LivecompError, match="no notes"):
                livecomp.read(path)
        else:
            preset = livecomp.analyze(livecomp.read(path))
            assert len(livecomp.generate(preset)) == preset.matrix.width
            livecomp.render(preset, "out.musicxml")


def bomb(path):
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("a.xml", "w") as file,
    ):
        for _ in range(1100):
            file.write(b" " * 2**20)


def huge(path):
    with path.open("wb") as file:
        file.truncate(2**32)


@pytest.mark.parametrize(
    ("name", "make", "cause"),
    [
        ("a.mxl", bomb, "unpacks to more than the limit of 64 MB"),
        ("a.mid", huge, "larger than the limit of 64 MB"),
        ("a.txt", lambda path: path.write_text("황태중임 | 남황태중\n" * 2_000_000), "more than 250,000 notes"),
        ("a.txt", lambda path: path.write_text("황" + "|" * 60_000_000), "jeonggan, which is the limit"),
        ("a.csv", lambda path: path.write_text("60,1\n" * 10_000_000), "more than 250,000 notes"),
        ("a.abc", lambda path: path.write_text("X:1\nL:1/8\nK:C\n" + "CDEF GABc|\n" * 100_000), "more than 250,000"),
        ("a.xml", lambda path: path.write_text('<!DOCTYPE a [<!ENTITY b "c">]><score-partwise/>'), "entities"),
    ],
)
def test_past_a_limit_the_refusal_is_clear_within_a_gigabyte(name, make, cause):
    make(Path(name))
    assert cause in rig.refusal(
        "analyze", name, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
    )
    Path(name).unlink()
