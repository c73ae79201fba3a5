import json
from pathlib import Path

import pytest

from livecomp import LivecompError
from livecomp.screen.keymap import keys_meant, read_keys


def meant(text, remapped=()):
    return "".join(key for character in text for key in keys_meant(character, character, dict(remapped)))


def test_every_letter_works_under_caps_lock_and_in_hangul_mode():
    letters = "qwertyuiopasdfghjklzxcvbnm"
    assert meant(letters.upper()) == meant("ㅂㅈㄷㄱㅅㅛㅕㅑㅐㅔㅁㄴㅇㄹㅎㅗㅓㅏㅣㅋㅌㅊㅍㅠㅜㅡ") == letters
    assert meant("ㅃㅉㄸㄲㅆㅒㅖ") == "qwertop"
    assert meant("한글ㄾ왜") == "gksrmffxdho"


@pytest.mark.parametrize(
    ("name", "character"), [("alt+x", "x"), ("alt+shift+x", "X"), ("alt+ㅌ", "ㅌ"), ("alt+x", None)]
)
def test_a_key_just_after_escape_is_both(name, character):
    assert keys_meant(name, character, {}) == ["escape", "x"]


def test_azerty_and_a_file_of_ones_own():
    assert read_keys(None) == {}
    assert meant("&é\"'(-è_çàÉ170)", read_keys("azerty")) == "12345678902!&)-"
    Path("home").mkdir()
    write("home/keys.json", layout="azerty", keys={"f2": "x", "q": "", "ù": "q"})
    remapped = read_keys(None)
    assert (meant("&Qù", remapped), keys_meant("f2", None, remapped)) == ("1q", ["x"])


def write(path, **fields):
    Path(path).write_text(json.dumps({"format": "livecomp-keymap", "version": 1} | fields))


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"keys": {"x": "d"}}, "no key for 'x'"),
        ({"keys": {"f2": "panic"}}, "not a key of livecomp's"),
        ({"keys": {"F-two": "x"}}, "one character"),
        ({"layout": "bépo"}, "There are: qwerty"),
        ({"version": 2}, "newer"),
        ({"key": {}}, "unknown field"),
    ],
)
def test_a_wrong_file_is_refused(fields, cause):
    write("keys.json", **fields)
    with pytest.raises(LivecompError, match=cause):
        read_keys("keys.json")
