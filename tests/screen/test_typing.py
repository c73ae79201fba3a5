"""The palette, naming a scene, stepping back, and what the screen says of switches and pitches."""

import os
from pathlib import Path

import pytest

import livecomp
from livecomp.control.commands import OscCommand, SaveScene, TakeCommand
from livecomp.control.parameters import Settings
from livecomp.control.parsing import SYNTAX
from livecomp.control.scene_file import known_scenes, write_scene
from livecomp.protocol.messages import Ask
from livecomp.protocol.observer import piece_of
from livecomp.screen.finding import Palette
from livecomp.screen.keys import KEYS
from livecomp.system.language import is_korean
from tests import rig
from tests.making import Performance
from tests.screen.test_keys import Bench


def typing(text):
    return ["space" if character == " " else character for character in text]


def test_every_command_setting_and_key_can_be_found():
    palette = Palette(Bench().app.model)

    def labels(text):
        return [entry.label for entry in palette.find(text)]

    for address, syntax in SYNTAX.items():
        is_offered = any(label.split()[0] == address for label in labels(f"/{address}"))
        assert is_offered != issubclass(syntax.type, TakeCommand | OscCommand), address
    for row in Settings.rows():
        assert f"{row.address} {row.player}".strip() in labels(row.flag), row
    assert all(meaning in labels(meaning) for _, meaning, actions in KEYS if len(actions) == 1)
    assert "tuning" in labels("pure fifths")


@pytest.mark.parametrize(
    ("keys", "sent"),
    [
        ([*typing("tempo 100")], Ask("tempo", (100.0,))),
        ([*typing("temper"), "enter", *typing("0.5")], Ask("temperature", (0.5,))),
        ([*typing("gen phr")], Ask("generator", ("phrase",))),
        ([*typing("preset tar")], Ask("preset", ("taryong",))),
        ([*typing("--expression 1")], Ask("expression", (1.0,))),
        ([*typing("player/level piri 0.5")], Ask("player/level", ("piri", 0.5))),
        ([*typing("solo 33"), "backspace", *typing(" 1")], Ask("solo", (3, 1))),
        ([*typing("scene/save box 2")], Ask("scene/save", ("box 2",))),
        ([*typing("oops"), "alt+backspace", *typing("stop")], Ask("stop")),
        ([*typing("loop"), "enter", "down"], Ask("loop")),
        ([*typing("drum"), "down"], Ask("drum", ("1",))),
    ],
)
def test_what_is_typed_is_done_and_none_of_it_counts_as_keys(keys, sent):
    bench = Bench()
    bench.drive("ctrl+p", *keys, "enter")
    assert bench.sent == [sent] and bench.app.model.prompt is None


def test_a_wrong_value_is_explained_and_kept_for_mending():
    bench = Bench()
    assert "! tempo must be a number from 4 to 3000" in bench.drive("ctrl+p", *typing("tempo 9000"), "enter")
    assert bench.sent == [] and bench.app.model.prompt.text == "tempo 9000"
    assert "Nothing has those words" in Bench().drive("ctrl+p", *typing("[/]zz"), "enter")


@pytest.mark.parametrize("opener", ["ctrl+p", "w"])
@pytest.mark.parametrize("key", ["f12", "ctrl+x", "f5"])
def test_panic_is_one_key_away_while_typing(opener, key):
    bench = Bench()
    bench.app.model.remapped = {"f5": "x", "backspace": "x"}
    bench.drive(opener, "x", "a", "backspace", key)
    assert bench.sent == [Ask("panic", (1,))] and bench.app.model.prompt.text == "x"


def test_a_scene_is_given_a_name_and_a_bad_one_is_refused():
    bench = Bench()
    bench.show.route(SaveScene, lambda command: write_scene(command.name, bench.show.view.as_scene()))
    text = bench.drive("w", *typing("첫 mix"), "enter", "w", *typing("../up"), "enter")
    assert "첫 mix" in known_scenes() and len(bench.sent) == 1
    assert "cannot be a scene's name" in text
    assert "replace it" in Bench().drive("w", *typing("첫"))


@pytest.mark.parametrize("key", ["g", "m", "y", "a", "/", ";", "~", "_", "b", "tab"])
def test_backspace_steps_back_through_the_last_list(key):
    def state(*keys):
        bench = Bench()
        bench.drive(*keys)
        return (
            bench.show.view.settings,
            bench.show.view.feed.source,
            bench.app.model.gak_to_lock,
            bench.app.model.player,
        )

    assert state(key, key, "backspace") == state(key) != state()


def in_edition_2(preset="study", **options):
    return Performance(preset, edition=2, generator="markov", **options)


def test_the_screen_shows_what_the_switches_leave():
    text = Bench(show=in_edition_2()).drive("3")
    assert "21 of 25 notes left: (Ab3) (C4) Eb4 F4" in text and "×Bb3×C4×Bb3×Ab3" in text
    assert "leave no note, so the line rests" in Bench(show=in_edition_2()).drive(*"123456")
    assert "change only their rows" in Bench().drive("3")


def test_a_smaller_piece_is_drawn_before_its_state_has_come():
    bench = Bench(show=in_edition_2("taryong", layers=1).do("hold", 14, 1).wait(3))
    bench.app.model.take(piece_of(in_edition_2().view))
    assert "study" in bench.drive()


def test_with_layers_each_row_shows_its_channel():
    text = Bench(show=in_edition_2(layers=1, layer_channels="2=16")).drive()
    assert [line.split("ch")[1][:2] for line in text.splitlines() if "○ ch" in line] == [
        "7 ",
        "16",
        "9 ",
        "11",
        "12",
        "13",
    ]


def test_the_solo_key_moves_the_solo_and_lets_it_go():
    bench = Bench(show=in_edition_2())
    text = bench.drive('"', "down", "down", "down", "ctrl+s")
    assert bench.show.view.feed.switches.soloed == 0b1000
    assert text.count("★ solo") == 1 and "6 of 25 notes left: Bb4 C5 Eb5 F5" in text
    bench = Bench(show=in_edition_2())
    bench.drive('"', '"')
    assert bench.show.view.feed.switches.soloed == 0


@pytest.mark.parametrize("layers", [0, 1])
def test_each_sounding_cycle_shows_its_place_in_its_loop(layers):
    show = in_edition_2(layers=layers, temperature=0).do("solo", 3, 1)
    marked = []
    for _ in range(9):
        (row,) = (line for line in Bench(show=show.wait(0.1)).drive().splitlines() if "▸" in line)
        marked.append(row.index("▸"))
        show.wait(0.23)
    assert len(set(marked)) == 4


def test_pitches_are_named_by_letters_in_their_key_or_in_hangul_or_both():
    Path("tune.abc").write_text("X:1\nM:4/4\nL:1/4\nK:D\n" + "DFAc|dcAF|" * 4)
    show = Performance(livecomp.load("tune.abc")).wait(6)
    letters, hangul, both = (
        Bench(show=show).drive("ctrl+p", *typing(f"names {names}"), "enter") for names in ("letters", "hangul", "both")
    )
    assert "F#4" in letters and "C#5" in letters and "배응" not in letters
    assert "배응" in hangul and "F#4" not in hangul
    assert "배응" in both and "F#4" in both


@pytest.mark.parametrize(
    ("variables", "wanted"),
    [({"LANG": "ko_KR.UTF-8"}, True), ({"LANG": "ko_KR.UTF-8", "LC_ALL": "C"}, False), ({"LANG": "kok_IN"}, False)],
)
def test_the_locale_is_korean_or_not(monkeypatch, variables, wanted):
    monkeypatch.setattr(os, "environ", variables)
    assert is_korean() == wanted


@pytest.mark.parametrize(("language", "flags"), [("ko_KR.UTF-8", ()), ("C.UTF-8", ("--names", "hangul"))])
def test_in_a_terminal_the_names_are_hangul_and_quick_typing_loses_no_key(play, udp, monkeypatch, language, flags):
    monkeypatch.setenv("LC_ALL", language)
    monkeypatch.setenv("PYTHONUTF8", "1")
    stage = play("--osc-out", udp.port, "--midi-out", "none", *flags, terminal=(80, 24))
    rig.wait_for(lambda: "배임".encode() in stage.shown)
    os.write(stage.master, b"\x10expression 0.25\r\x10tem\x1b[24~")
    assert rig.wait_for(lambda: udp.got("expression")) == [[0.25]]
    rig.wait_for(lambda: udp.got("stop"))
