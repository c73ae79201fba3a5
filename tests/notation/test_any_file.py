"""Whatever is given, the answer is a melody or a reason."""

import json
import random
import resource
import zipfile
from pathlib import Path

import pytest

import livecomp
from livecomp import LivecompError
from livecomp.control.scene_file import find_scene
from livecomp.matrices.file import read_matrix
from livecomp.midi.mapping import read_mapping
from livecomp.screen.keymap import read_keys
from livecomp.takes import command_list
from tests import rig
from tests.notation.workbooks import WRITERS, ods_of_rows

PIECES = [b"|", b"\n", b"{", b"}", b":", b":99", b"-", b"0", b"/0", b",", b'"', b"\0", b"\xff", b"9" * 30, b"<", b"e9"]


def mutations(sample, count):
    chance = random.Random(len(sample))
    for _ in range(count):
        data = bytearray(sample)
        for _ in range(chance.choice((1, 1, 2, 6))):
            at = chance.randrange(len(data) + 1)
            data[at : at + chance.choice((0, 1, 3, 40))] = chance.choice([*PIECES, b"", chance.randbytes(1), data[:9]])
        yield data


def saved_elsewhere(text):
    """The same text, as other editors and systems leave it."""
    for spelling in (text, text.replace("\n", "\r\n"), text.rstrip("\n"), text + "\n\n"):
        yield from (spelling.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16"))


def read_and_play(path):
    melody = livecomp.read(path)
    livecomp.render(livecomp.analyze(melody), "out.mid", notes=5)
    return melody.notes


def fuzz(name, ordinary, reader, count, survivors):
    """Each ordinary form reads like the first. Of `count` damaged ones, `survivors` are known to be still readable."""

    def read(data):
        Path(name).write_bytes(data)
        return reader(Path(name))

    sample, *others = ordinary
    wanted = read(sample)
    assert wanted and all(read(data) == wanted for data in others)
    readable = 0
    for data in mutations(sample, count):
        try:
            read(data)
            readable += 1
        except LivecompError as error:
            assert name in str(error) or "melody" in str(error) or "jeonggan" in str(error)
    assert readable >= survivors


def rendered(ending, **options):
    livecomp.render("study", f"sample.{ending}", seed=1, notes=14, generator="a", **options)
    return Path(f"sample.{ending}").read_bytes()


def test_fuzzed_midi():
    sample = rendered("mid")
    fuzz("a.mid", (sample, sample + bytes(3), bytes(128) + sample), read_and_play, count=300, survivors=150)


@pytest.mark.parametrize(
    ("ending", "options", "survivors"),
    [
        ("txt", {}, 100),
        ("csv", {}, 25),
        ("musicxml", {"ornaments": 0}, 45),
        pytest.param("musicxml", {}, 25, marks=pytest.mark.slow),
    ],
)
def test_fuzzed_scores(ending, options, survivors):
    forms = saved_elsewhere(rendered(ending, **options).decode())
    fuzz(f"a.{ending}", forms, read_and_play, count=300, survivors=survivors)


UMULSAI = json.dumps({"melody": "황{니} | 태 - 중", "controls": {"hwangPitch": "63", "tempoBpm": 60}})
MAPPING = '{"format": "livecomp-mapping", "version": 1, "notes": {"36": "hold/1"}, "controls": {}}'
BINDINGS = '{"format": "livecomp-mapping", "version": 2, "bindings": [{"source": "program", "target": "scene $"}]}'
SCENE = '{"format": "livecomp-scene", "version": 1, "settings": {"tempo": 90}, "loop": [1, 4], "muted": [2]}'
KEYS = '{"format": "livecomp-keymap", "version": 1, "layout": "azerty", "keys": {"f2": "x"}}'


@pytest.mark.parametrize(
    ("name", "sample", "reader", "survivors"),
    [
        ("a.txt", ":2 황 니레 :6 니나* :8 쉼표 | :0 태\n\n:10 중 :15 노 | \n", read_and_play, 170),
        ("a.jgb.json", UMULSAI, read_and_play, 70),
        ("a.abc", "X:1\nM:3/4\nL:1/4\nK:G\nV:1\nD|G2B-|B[K:C]F2|]\n", livecomp.read, 240),
        ("a.krn", "**kern\n*M3/4\n4g\n=1\n2c\n4d\n=2\n2.e\n*-\n", livecomp.read, 280),
        ("a.csv", "cycle,1,2,3\nC1,1,0,x\nC2,0,,1\n", lambda path: read_matrix(path, 2), 150),
        ("a.json", '{"version": 1, "overlap": ["011", [1, 0, true]]}', lambda path: read_matrix(path, 2), 30),
        ("a.commands", "0 /tempo 90\n25/2 /cycle/3 0 # off\n", command_list.read_commands, 50),
        ("a.map", MAPPING, lambda path: read_mapping(path).bindings, 4),
        ("a.map", BINDINGS, lambda path: read_mapping(path).bindings, 4),
        ("a.scene", SCENE, find_scene, 4),
        ("a.keys", KEYS, lambda path: read_keys(str(path)), 4),
    ],
)
def test_fuzzed_text(name, sample, reader, survivors):
    fuzz(name, saved_elsewhere(sample), reader, count=600, survivors=survivors)


def test_fuzzed_archives():
    livecomp.render("study", "sample.xml", seed=1, notes=4)

    def packed(compression):
        with zipfile.ZipFile("sample.mxl", "w", compression) as archive:
            archive.writestr(zipfile.ZipInfo("sample.xml"), Path("sample.xml").read_bytes(), compression)
        return Path("sample.mxl").read_bytes()

    fuzz("a.mxl", map(packed, (zipfile.ZIP_DEFLATED, zipfile.ZIP_STORED)), livecomp.read, count=300, survivors=2)


@pytest.mark.parametrize("write", WRITERS)
def test_fuzzed_workbooks(write):
    """Damage to the archive is caught by its check sums, so this damages the sheet inside."""
    path = write({"Tune": [["pitch", "length"], [60, 1], ["F4", 0.5]]})
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    sheet = next(name for name in members if name.endswith(("sheet1.xml", "content.xml")))

    def read_with(damaged):
        with zipfile.ZipFile(path, "w") as archive:
            for name, content in {**members, sheet: damaged.read_bytes()}.items():
                archive.writestr(name, content)
        return livecomp.read(Path(path).rename(f"{damaged}{Path(path).suffix}")).notes

    fuzz("sheet", [members[sheet]], read_with, count=200, survivors=5)


def test_the_files_that_release_1_misread(data):
    expected = json.loads((data / "faults/expected.json").read_text())
    assert len(expected) == 21
    for name, right in expected.items():
        melody = livecomp.read(data / "faults" / name)
        assert [[note.pitch, str(note.length)] for note in melody.notes] == right["notes"], name
        assert melody.meter == right.get("meter", melody.meter)


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        *(("a.mscz", "File > Export"), ("a.SIB", "as MusicXML"), ("a.wav", "audio-to-MIDI"), ("a.pdf", "Audiveris")),
        *(("a.xls", "as .xlsx or CSV"), ("a.hwp", "plain text"), ("a.als", "as a MIDI file"), ("a.abcd", "It reads")),
    ],
)
def test_other_files_get_advice(name, advice):
    Path(name).write_bytes(b"PK\x03\x04" + bytes(50))
    with pytest.raises(LivecompError, match=advice):
        livecomp.load(name)


def test_advice_comes_before_the_limit_on_size_and_for_a_folder():
    huge(Path("take.wav"))
    Path("song.logicx").mkdir()
    for name, advice in (("take.wav", "audio-to-MIDI"), ("song.logicx", "as a MIDI file")):
        with pytest.raises(LivecompError, match=advice):
            livecomp.load(name)


@pytest.mark.parametrize("text", ["", "# livecomp-commands 2\n\n# 0 /tempo 90\n"])
def test_an_empty_command_list_is_remarked_on(text):
    Path("a.commands").write_text(text)
    done = rig.run("render", "study", "--commands", "a.commands", "--notes", "3", "-o", "a.mid", check=True)
    assert "a.commands has no commands" in done.stderr


@pytest.mark.slow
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


def bomb(path, member="a.xml"):
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open(member, "w") as file,
    ):
        for _ in range(1100):
            file.write(b" " * 2**20)


REPEATED_NOTE = (
    '<table:table-row table:number-rows-repeated="1000000">'
    '<table:table-cell office:value="60" table:number-columns-repeated="2"/></table:table-row>'
)


def huge(path):
    with path.open("wb") as file:
        file.truncate(2**32)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "make", "cause"),
    [
        ("a.mxl", bomb, "unpacks to more than the limit of 64 MB"),
        ("a.xlsx", lambda path: bomb(path, "xl/workbook.xml"), "unpacks to more than the limit of 64 MB"),
        ("a.ods", lambda path: bomb(path, "content.xml"), "unpacks to more than the limit of 64 MB"),
        ("a.ods", lambda path: ods_of_rows(REPEATED_NOTE, path), "more than 250,000 notes"),
        ("a.mid", huge, "larger than the limit of 64 MB"),
        ("a.txt", lambda path: path.write_text("황태중임 | 남황태중\n" * 2_000_000), "more than 250,000 notes"),
        ("a.txt", lambda path: path.write_text("황" + "|" * 60_000_000), "jeonggan, which is the limit"),
        ("a.csv", lambda path: path.write_text("60,1\n" * 10_000_000), "more than 250,000 notes"),
        ("a.abc", lambda path: path.write_text("X:1\nL:1/8\nK:C\n" + "CDEF GABc|\n" * 100_000), "more than 250,000"),
        ("a.abc", lambda path: path.write_text("X:1\nK:C\nC" + "[V:1]|:" * 9_000_000), "5,000,000 characters"),
        ("a.xml", lambda path: path.write_text('<!DOCTYPE a [<!ENTITY b "c">]><score-partwise/>'), "entities"),
    ],
)
def test_past_a_limit_the_refusal_is_clear_within_a_gigabyte(name, make, cause):
    make(Path(name))
    assert cause in rig.refusal(
        "analyze", name, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
    )
    Path(name).unlink()
