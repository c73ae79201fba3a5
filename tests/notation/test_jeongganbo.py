import json
import unicodedata
from fractions import Fraction as F
from pathlib import Path

import pytest

import livecomp
from tests.making import plain


def read(text, name="score.txt", **options):
    Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return livecomp.read(name, **options)


@pytest.mark.parametrize(
    ("text", "notes"),
    [
        ("태 | 황 - 임 | | 중{니레}", [(65, 1), (63, F(2, 3)), (70, F(4, 3)), (68, 1)]),
        ("太 | 黃 - 林 | | 仲", [(65, 1), (63, F(2, 3)), (70, F(4, 3)), (68, 1)]),
        ("Tae | HWANG - im | - | jung <", [(65, 1), (63, F(2, 3)), (70, F(4, 3)), (68, 1)]),
        ("중청황 | 중 청황 | 하배임", [(87, 1), (68, F(1, 2)), (75, F(1, 2)), (46, 1)]),
        ("潢 | 㑣 | cheonghwang | bae-im", [(75, 1), (58, 1), (75, 1), (58, 1)]),
        ("황 태중 | 임", [(63, F(1, 2)), (65, F(1, 4)), (68, F(1, 4)), (70, 1)]),
        ("황{니} | 태 | {니나}", [(63, F(1, 2)), (65, F(1, 2)), (65, 1), (75, F(1, 2)), (65, F(1, 2))]),
        ("쉼 | 황 | 쉼 | 쉼표 | 태 | 쉼", [(63, 1), (None, 2), (65, 1)]),
        (":2 황 :8 태 | :10 중 :15 임", [(63, F(2, 3)), (65, F(1, 3)), (68, F(3, 4)), (70, F(1, 4))]),
        (":1 황 :2 태 :3 중 | :0 요성표", [(63, F(1, 9)), (65, F(1, 9)), (68, F(16, 9))]),
        (":0 니 | :0 태 | :0 느나 | | :0 황", [(65, 1), (63, 1), (65, 1), (63, 1)]),
    ],
)
def test_notes(text, notes):
    melody = read(text)
    assert (plain(melody), melody.remarks) == (notes, ())


def test_meter_pickup_and_ornaments():
    melody = read("| | - 황{니라}\n태 | -{퇴성} | 중\n임 | 남\n")
    assert (melody.meter, melody.start) == (3, F(5, 2))
    assert [note.ornaments for note in melody.notes[:3]] == [("니나",), ("퇴성",), ()]


@pytest.mark.parametrize(
    "text", ["태 | 황 - 임 | | 중{니레}\n임 | 남 | 임 | 중\n", ":0 태 | :2 황 니레 :8 임\n | :0 중\n"]
)
@pytest.mark.parametrize(
    "change",
    [
        *(lambda text, e=e: text.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp949")),
        lambda text: unicodedata.normalize("NFD", text),
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("|", "\t"),
        lambda text: text.replace("|", "｜").replace(" ", "\u3000"),
        lambda text: "My tune: 2nd try\n\n" + text + "\n\n",
    ],
)
def test_text_as_people_save_it(text, change):
    assert plain(read(change(text))) == plain(read(text))


@pytest.mark.parametrize("text", ["황 | 태\n중 | 임 going", ":0 황 | :0 태\n:0 중 | :0 임 going"])
def test_an_unknown_word_is_reported_with_its_place(text):
    assert read(text).remarks == ("Line 2, jeonggan 2: unknown word 'going' adds no note.",)


def test_parts_are_listed_and_chosen_by_name_or_number():
    text, name = ":0 황 | :0 태\n\n:0 중 | :0 임\n", unicodedata.normalize("NFD", "곡_piri_해금.txt")
    assert read(text, name).remarks == ("Parts: 1 piri, 2 해금. Took 1 piri; choose another with --part.",)
    assert plain(read(text, name, part="해금")) == plain(read(text, name, part=2)) == [(68, 1), (70, 1)]
    assert read(text, name).title == "곡"


def test_umulsai_gives_its_pitch_tempo_and_title():
    document = {"melody": "황 | 태", "controls": {"hwangPitch": "60", "tempoBpm": "45", "title": "노래"}}
    melody = read(json.dumps(document), "a.jgb.json")
    assert (plain(melody), melody.tempo, melody.title) == ([(60, 1), (62, 1)], 45, "노래")


@pytest.mark.parametrize(
    "text",
    [
        "63,1\n,1/3\n65,5/3\n",
        "6.3E+01,1E+00\n,3.33E-01\n65,1.6667\n",
        "E-4,1\nNA,1/3\nF4,5/3\n",
        "My tune\nLength;Pitch\n1;Eb4\n0,333;rest\n1,667;F4\n",
        "note\tpitch\tduration\n1\t황\t1.0\n2\t쉼\t1/3\n3\ttae\t1 2/3\n",
    ],
)
def test_a_table_of_pitch_and_length(text):
    assert plain(read(text, "a.csv")) == [(63, 1), (None, F(1, 3)), (65, F(5, 3))]


@pytest.mark.parametrize(("text", "cause"), [("63,1\n65,3-Jan", "line 2.*dates"), ("63,1\n65,0,5", "line 2.*point")])
def test_a_table_that_a_spreadsheet_spoiled_is_refused(text, cause):
    with pytest.raises(livecomp.LivecompError, match=cause):
        read(text, "a.csv")


@pytest.mark.parametrize(
    ("name", "text", "remark"),
    [
        ("a.txt", "| 황 | 림 | 중 |\n| lim | △ | 태 |\n", "Every line ends with |"),
        ("a.csv", "onset,pitch,duration\n0,60,1\n4,62,1\n", "'onset' is not read"),
        ("a.csv", "1,60\n2,62\n", "order and units"),
    ],
)
def test_a_likely_mistake_is_remarked_on(name, text, remark):
    assert [remark in told for told in read(text, name).remarks] == [True]


@pytest.mark.parametrize("brackets", ["{}", "()", "[]", "（）"])
@pytest.mark.parametrize("moved", ["", "@120,-9,0.5", "@80, 0, 0"])
def test_symbols_in_any_brackets_and_wherever_they_were_moved(brackets, moved):
    usual = "황{니} | 태{니레}{퇴성} -{노} {느나} | {쉼} 중{흘림표}< | 임"
    text = usual.replace("{", brackets[0]).replace("}", moved + brackets[1])
    melody = read(
        json.dumps({"melody": text, "jangdan": f"{brackets[0]}덩{moved}{brackets[1]} | | 다 |"}), "a.jgb.json"
    )
    assert (melody.notes, melody.remarks, melody.jangdan) == (read(usual).notes, (), "덩 | | 다 |")
    assert len(melody.notes) == 9 and read(text).notes == melody.notes


def test_umulsais_parts():
    parts = [
        {"name": "", "instrument": "all", "melody": " | \n | "},
        {"name": "", "instrument": "대금", "melody": "황 | 태\n중 | "},
        {"name": "Second", "instrument": "대금", "melody": "임 | 남||황 | \n | \n | \n"},
    ]
    text = json.dumps({"v": 2, "parts": parts, "controls": {"hwangPitch": "60"}})
    melody = read(text, "a.jgb.json")
    assert plain(melody) == [(60, 1), (62, 1), (65, 2)]
    assert melody.remarks == ("Parts: 1, 2 대금, 3 Second. Took 2 대금; choose another with --part.",)
    melody = read(text, "a.jgb (1).json", part="second")
    assert (plain(melody), melody.meter) == ([(67, 1), (69, 1), (60, 2)], 2)
    assert melody.remarks == ("Left out the 2 blank gak at the end.",)
    assert livecomp.load("a.jgb (1).json").meter == 2


@pytest.mark.parametrize("document", [[], {"v": 2, "parts": []}, {"parts": [{"melody": 3}]}, {"parts": "황"}])
def test_json_that_is_no_score(document):
    with pytest.raises(livecomp.LivecompError, match="no Umulsai score"):
        read(json.dumps(document), "a.jgb.json")


@pytest.mark.parametrize("header", ["", "pitch,length\n", "Let it go\n", "0,1\n"])
@pytest.mark.parametrize("first", ["Eb4,1 1/2", "황,1½", "hwang,1 ½"])
def test_a_first_row_with_no_plain_number_is_a_note(header, first):
    text = f"{header}{first}\nF4,1/2\n"
    assert plain(read(text, "a.csv")) == [(63, F(3, 2)), (65, F(1, 2))]


@pytest.mark.parametrize(
    "text", ["Eb4,2-Jan\nF4,1\n", "pitch,length\nEb4,\nF4,1\n", "H4,1 1/2\nF4,1\n", "황,one\n태,1"]
)
def test_a_first_row_that_is_half_a_note_is_refused_as_any_other_is(text):
    with pytest.raises(livecomp.LivecompError, match=r"line [12]: .* is no (pitch|length)"):
        read(text, "a.csv")
