"""Typed Jeongganbo and Umulsai's files, as livecomp writes them and reads them back."""

import json
import re
from fractions import Fraction as F
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import livecomp
from livecomp import Melody, Note
from livecomp.notation.jeongganbo.cells import cells_of
from livecomp.notation.jeongganbo.writers import write_typed, write_umulsai
from livecomp.notation.layout import gaks_under
from livecomp.notation.score import Score
from livecomp.storage.files import nfc
from tests import rig

STUDY = rig.ROOT / "presets" / "study.txt"
WRITERS = {"a.txt": write_typed, "a.jgb.json": write_umulsai}


def music_of(melody):
    return melody.notes, melody.start, [gak.beats for gak in gaks_under(melody)]


def read_back(melody):
    for name, write in WRITERS.items():
        Path(name).write_bytes(write(Score.of(melody)))
        yield livecomp.read(name)


def gak_lines(text):
    return [line for line in text.splitlines() if not line.startswith("#")]


def typed(text):
    Path("typed.txt").write_text(text)
    return livecomp.read("typed.txt")


@pytest.mark.slow
def test_every_part_of_the_court_scores_reads_back_and_few_rows_hold_more_than_a_pair(data):
    rows = []
    for path in sorted((data / "jeongganbo").glob("*.txt")):
        for part in nfc(path.stem).split("_")[1:]:
            melody = livecomp.read(path, part=part)
            for again in read_back(melody):
                assert (music_of(again), again.player) == (music_of(melody), part), path
            cells = [cell for gak in cells_of(melody, gaks_under(melody)) for cell in gak]
            assert max(map(len, cells)) <= 3
            rows += (len(row) for cell in cells for row in cell)
    assert len(rows) > 100_000
    assert max(rows) == 3
    assert rows.count(3) < 50


@pytest.mark.parametrize(
    "line",
    [
        "태 | 황 - 임 | - | 중{니레}",
        "황 - 고태 | 황태 중 | 임 -남 임 | 황<",
        "황 - {니레나} | 태 | 중 | 임 남",  # A run of three in a row is a symbol.
        "황 - 태임남 | 태 | 중 | 임 남",  # No symbol has these steps, so the row is longer.
        "황{요성표} | -< | 쉼 | 태",
        "중-청황- 임 | 황 | 태 | 남",  # Without the dashes, the first two names would read as 중청황.
    ],
)
def test_a_gak_is_written_as_a_person_would_type_it(line):
    scale = "황 | 태 | 중 | 임\n남 | 황 | 태 | 중\n"
    assert gak_lines(write_typed(Score.of(typed(scale + line))).decode())[2] == line


cell_rhythms = st.sampled_from((1, 2, 3, 4, 6, 9, 5)).flatmap(
    lambda parts: st.sets(st.integers(0, parts - 1)).map(lambda onsets: sorted(F(n, parts) for n in onsets))
)
signs = st.sampled_from(((), (), (), ("니레",), ("니나",), ("요성표", "퇴성")))


@given(st.lists(cell_rhythms, min_size=3, max_size=12), st.data())
def test_any_melody_reads_back_and_no_jeonggan_has_more_than_three_rows(rhythms, data):
    onsets = sorted({F(0), *(beat + at for beat, its in enumerate(rhythms) for at in its)})
    lengths = [later - onset for onset, later in zip(onsets, [*onsets[1:], len(rhythms)], strict=True)]
    pitches = st.sampled_from((58, 60, 63, 65, 68, 70, 72, 75, 64))
    notes = tuple(Note(data.draw(pitches), length, data.draw(signs), data.draw(st.booleans())) for length in lengths)
    melody = Melody(notes=notes, meter=3)
    for again in read_back(melody):
        assert (again.notes, again.meter, again.remarks) == (notes, 3, ())
    assert all(len(cell.split()) <= 3 for line in gak_lines(Path("a.txt").read_text()) for cell in line.split("|"))


@pytest.mark.parametrize("name", WRITERS)
def test_a_rendered_text_is_arranged_again_with_nothing_lost(name):
    options = {"lead": "piri", "drum_pattern": "덩 | | 궁 다 | 더러러러 | | 기덕", "tempo": 50, "expression": 0.5}
    livecomp.render("study", name, seed=3, generator="phrase", **options)
    first = Path(name).read_text()
    assert "<" in first
    assert "{" in first
    livecomp.render(name, f"again-{name}", generator="source")
    assert Path(f"again-{name}").read_text() == first
    assert "After After" not in first


def test_umulsai_gets_every_part_the_pattern_and_the_odd_gak():
    Path("tune.txt").write_text(
        "# title: 가곡 <b>\n# jangdan: gagok-10\n황 | 태\n" + ("중 | 임" + " | 남" * 8 + "\n") * 3
    )
    livecomp.render("tune.txt", "a.jgb.json", generator="source", ensemble="all")
    document = json.loads(Path("a.jgb.json").read_text())
    controls = document["controls"]
    assert [controls[name] for name in ("title", "beats", "gakBeats", "daegang")] == [
        "After 가곡 <b>",
        "10",
        "1:2",
        "7 3",
    ]
    assert document["jangdan"] == "덩 | 더러러러 | 궁 | 다 | 기덕 | 궁 | 다 | 덩 | 더러러러 | 궁"
    assert [part["instrument"] for part in document["parts"]] == ["대금", "피리", "해금", "아쟁", "가야금", "거문고"]
    for part in document["parts"]:
        assert [line.count("|") for line in part["melody"].split("\n")] == [1, 9, 9, 9]
        assert livecomp.read("a.jgb.json", part=part["name"]).player == part["name"]


@pytest.mark.parametrize("ending", ["txt", "csv"])
def test_a_file_of_one_part_has_the_part_that_was_played(ending):
    options = {"ensemble": "piri", "edition": 2, "seed": 1, "notes": 30}
    livecomp.render("study", f"both.{ending}", **options)
    livecomp.render("study", f"alone.{ending}", haegeum=False, **options)
    livecomp.render("study", f"chosen.{ending}", player="piri", **options)
    assert Path(f"alone.{ending}").read_text() == Path(f"chosen.{ending}").read_text()
    assert livecomp.read(f"alone.{ending}").notes != livecomp.read(f"both.{ending}").notes


def test_the_command_line_says_which_part_a_text_has():
    done = rig.run("render", "study", "--ensemble", "all", "--notes", 8, "-o", "a.txt")
    assert "holds one part, so it has the haegeum's" in done.stderr


@pytest.mark.parametrize(
    ("path", "options", "cause"),
    [
        ("a.txt", {"ensemble": "piri,ajaeng", "haegeum": False}, "Choose it with --player: piri, ajaeng"),
        ("a.pdf", {"ensemble": "piri", "player": "ajaeng"}, "The ajaeng plays no note"),
        ("a.mid", {"ensemble": "piri", "player": "ajaeng"}, "The ajaeng plays no note"),
        ("a.txt", {"player": "janggu"}, "cannot hold the drum's part"),
        ("a.svg", {"player": "tuba"}, "--player must be"),
        ("a.svg", {"haegeum": False}, "No player has a note"),
    ],
)
def test_a_part_that_cannot_be_written_is_refused_and_the_old_file_stays(path, options, cause):
    Path(path).write_text("mine")
    with pytest.raises(livecomp.LivecompError, match=re.escape(cause)):
        livecomp.render("study", path, notes=8, **options)
    assert Path(path).read_text() == "mine"


def test_a_score_has_the_ornaments_that_were_written_unless_they_are_left_out():
    livecomp.render(STUDY, "a.txt", generator="source")
    livecomp.render(STUDY, "plain.txt", generator="source", ornaments=0)
    assert livecomp.read("a.txt").notes == livecomp.read(STUDY).notes
    assert "{" not in Path("plain.txt").read_text()
