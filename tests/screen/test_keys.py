"""The screen, driven by keys and clicks, against a real engine in simulated time."""

import asyncio
from dataclasses import replace
from itertools import product
from pathlib import Path

import msgspec
import pytest

import livecomp
from livecomp.control.commands import SaveScene
from livecomp.control.scene_file import write_scene
from livecomp.matrices.file import read_matrix
from livecomp.protocol.messages import Ask, Captured, Connections, Quit, ToFrontEnd
from livecomp.protocol.observer import Observer, piece_of
from livecomp.screen.app import Stage
from livecomp.screen.keys import KEYS
from livecomp.screen.model import ScreenModel
from tests import barred, rig
from tests.making import Performance, write_set


class Bench:
    def __init__(self, preset="suyeonjang", show=None):
        self.show, self.sent = show or Performance(preset, generator="a"), []
        self._observer, self._seen = Observer(), 0
        self.show.wait(0 if show else 24.5)
        self.app = Stage(ScreenModel(*self._messages()), self._hear)

    def connections(self):
        return Connections()

    def _messages(self):
        now = self.show.clock.now()
        self._observer.note([event for _, event in self.show.timed[self._seen :]], now, self.show.view)
        self._seen = len(self.show.timed)
        messages = (piece_of(self.show.view), self._observer.state(self.show.view, self.connections(), now))
        return [msgspec.msgpack.decode(msgspec.msgpack.encode(m), type=ToFrontEnd) for m in messages]

    def _hear(self, message):
        self.sent.append(message)
        if isinstance(message, Ask):
            self.show.do(message.address, *message.args)
            self.app.call_later(self.app.take, self._messages())

    def drive(self, *moves, size=(80, 24)):
        """Keys, or clicks as (widget, x, y, button). Returns the text on the screen afterwards."""

        async def run():
            async with self.app.run_test(size=size) as pilot:
                for move in moves:
                    await (
                        pilot.press(move) if isinstance(move, str) else pilot.click(move[0], move[1:3], button=move[3])
                    )
                await pilot.pause()
                return "\n".join(w.render_line(y).text for w in self.app.query("Canvas") for y in range(w.size.height))

        return asyncio.run(run())


def test_cycles_by_key_and_click_are_told_in_words():
    bench = Bench()
    text = bench.drive(
        "3", "4", "4", "@", "down", "down", "down", "h", ("MatrixView", 2, 1, 1), ("MatrixView", 30, 8, 3)
    )
    feed = bench.show.view.feed
    assert (feed.switches.muted, feed.switches.held) == (0b101, 0b10010010)
    assert (text.count("× muted"), text.count("◆ held")) == (2, 3)


def test_settings_by_key():
    bench = Bench()
    text = bench.drive("+", "+", "-", "g", "a", "d", "u", "v", "m", "]", ",", "n", "space")
    settings = bench.show.view.settings
    assert (settings.tempo, settings.generator, settings.ornaments, settings.drum) == (62, "markov", 0.5, 1)
    assert (settings.tuning, settings.voice, settings.transpose, settings.temperature) == ("sambun", "gayageum", 1, 0.9)
    assert f"seed {settings.seed}" in text and " rows " in text and "stopped" in text and settings.seed != 1


def test_tap_tempo(monkeypatch):
    times = iter((10.0, 50.0, 50.5, 51.0))
    monkeypatch.setattr("livecomp.system.time.now", lambda: next(times))
    bench = Bench()
    bench.drive("t", "t", "t", "t")
    assert bench.show.view.settings.tempo == 120


def test_seek_loop_preset_panic_and_quit():
    bench = Bench()
    bench.drive(
        "home",
        "shift+right",
        "l",
        "right",
        "right",
        "l",
        "l",
        ("Overview", 40, 0, 1),
        "p",
        "down",
        "enter",
        "?",
        "x",
        "escape",
        "q",
    )
    assert bench.sent == [
        *(Ask("seek", (column,)) for column in (1, 41, 45, 49)),
        *(
            Ask("loop", (41, 49)),
            Ask("loop"),
            Ask("seek", (220,)),
            Ask("preset", ("suyeonjang-paper",)),
            Ask("panic", (1,)),
            Quit(),
        ),
    ]


def test_drawing_in_the_matrix_and_saving_it():
    bench = Bench()
    Path("suyeonjang-matrix-1.csv").write_text("an earlier drawing")
    bench.drive("home", "e", "enter", "right", "down", "enter", ("MatrixView", 13 + 15 + 1, 3, 1), "s")
    drawn = read_matrix(Path("suyeonjang-matrix-2.csv"), 8)
    assert drawn.columns == (1, 2, 4, *livecomp.load().matrix.columns[3:])
    assert [step.cycles for step in bench.show.next_steps(3)] == [1, 2, 4]


def test_undo_takes_back_a_drawn_cell():
    bench = Bench()
    bench.drive("home", "e", "enter", "right", "enter", "z")
    assert bench.show.view.feed.matrix.columns[:2] == (1, 0)


def test_quitting_while_playing_takes_a_second_press_in_a_row():
    for keys, quits in ((["q"], False), (["q", "d", "q"], False), (["?", "q", "q"], False), (["q", "Q"], True)):
        bench = Bench()
        text = bench.drive(*keys)
        assert (Quit() in bench.sent) == quits
        assert quits or "Press q again" in text


def test_a_change_shows_as_pending_and_is_called_off():
    text = Bench().drive("y", "y", "3", "@", "4", "4", "right", "right")
    assert "… mute" in text and "… hold" in text and "on the gak" in text
    assert "Next gak (esc calls off): mute 3, hold 2, seek " in text
    bench = Bench()
    assert "… mute" not in bench.drive("y", "y", "3", "escape") and bench.show.view.pending == ()


def test_a_scene_is_saved_and_recalled():
    bench = Bench()
    bench.show.route(SaveScene, lambda command: write_scene(command.name, bench.show.view.as_scene()))
    assert "scene court" in Bench().drive("c", "down", "enter")
    assert "scene suyeonjang-1" in bench.drive("3", "w", "enter", "3", "4", "c", "down", "down", "enter")
    assert bench.show.view.feed.switches.muted == 0b100


def test_the_players_by_key_and_click_with_every_cycle_still_in_view():
    bench = Bench()
    text = bench.drive("`", "~", "tab", "<", "<", "tab", "tab", "\\", ("PlayersView", 3, 5, 1))
    settings = bench.show.view.settings.by_name()
    assert [settings[name] for name in ("daegeum", "ajaeng", "geomungo", "piri_level", "heterophony")] == [
        1,
        0,
        0,
        0.6,
        0,
    ]
    assert "piri     on  ▮▮▮▯▯ ch3" in text and "›geomungo off" in text and "  8  " in text


def test_a_stream_is_neither_drawn_in_nor_saved():
    bench = Bench()
    bench.show.do("matrix/column", *[1] * 8)
    bench.app.model.take(bench._messages()[1])
    assert "Live columns cannot be" in bench.drive("e", "enter", "s")
    assert bench.sent == [] and not list(Path().glob("*.csv"))


def test_an_error_grows_old_and_escape_puts_it_away(monkeypatch):
    assert "! There is no cycle 9" in Bench().drive("9")
    assert "no cycle 9" not in Bench().drive("9", "escape")
    assert "! There is no cycle 9" in Bench().drive("9", "escape", "9")
    monkeypatch.setattr("livecomp.screen.app._NEWS_SECONDS", 0)
    assert "earlier: There is no cycle 9" in Bench().drive("9", "down")


def test_every_setting_shows_at_80_columns():
    line = Bench().drive("g", "m", "m", ".", "]", "a", "d", "u", "v").splitlines()[1]
    assert {"cells", "1.1", "+1", "0.5", "drum", "sambun", "gayageum"} <= set(line.split())


def test_users_text_is_never_markup_and_the_last_error_shows():
    bench = Bench(replace(livecomp.load(), name="[/]x", title="[bold]\x1b[2J"))
    Path("home/presets").mkdir(parents=True)
    Path("home/presets/[red]a[.json").write_text("")
    text = bench.drive("p", "end", "enter")
    assert "[/]x  [bold]?[2J" in text and " ! " in text


@pytest.mark.parametrize("size", [(80, 24), (200, 60), (20, 6)])
def test_it_scrolls_with_81_cycles_and_5263_columns(data, size):
    bench = Bench(livecomp.analyze(livecomp.read(rig.score("여민락"), part="daegeum")))
    bench.show.do("seek", 5250)
    text = bench.drive(*["pagedown"] * 9, "enter", size=size)
    assert bench.show.view.feed.switches.muted == 1 << 80
    assert size[0] < 80 or ("›81  × muted" in text and "▼5250" in text and "-81/81" in text)


def test_the_manual_lists_every_key():
    manual = (rig.ROOT / "docs/screen.md").read_text()
    manual = manual.replace("`` ` ``", "```").replace("`\\|`", "`|`")
    assert all(f"| `{shown}` | {meaning} |" in manual for shown, meaning, _ in KEYS)


@pytest.mark.parametrize(
    ("size", "keys"),
    [((80, 24), ["3", "$"]), ((200, 60), ["3", "$"]), ((80, 24), ["?"])],
    ids=["small", "large", "help"],
)
def test_snapshot(snap_compare, size, keys):
    assert snap_compare(Bench().app, press=keys, terminal_size=size)


def test_escape_calls_off_a_cued_preset_though_nothing_is_quantized():
    bench = Bench(show=Performance().wait(1.5).do("preset/cue", "taryong"))
    bench.drive("escape")
    assert bench.show.wait(20).view.preset.name == "suyeonjang"


def test_the_grid_and_the_header_follow_the_scores_own_gak():
    show = Performance(barred.preset(barred.MIXED), generator="source").wait(18.5)
    text = Bench(show=show).drive(size=(100, 70))
    rows = [line for line in text.splitlines() if line[:4].strip().isdigit() and "│" in line]
    assert [(int(row[:4]), row.count("│") - 1) for row in rows[:5]] == [(1, 2), (2, 6), (3, 6), (4, 3), (5, 6)]
    assert "gak 5 beat 2" in text


def test_no_size_is_too_small_to_draw():
    show = Performance(barred.preset(barred.MIXED), ensemble="all").wait(19).do("lock", 1).do("loop", 2, 9).wait(1)
    bench = Bench(show=show)
    listening = Connections(listens=True, captured=Captured(9, [[60, 62, 64, 67]]), status={"MIDI": "off"})
    for connections in (Connections(), listening):
        bench.app.model.expect(connections=connections)
        for canvas in bench.app._canvases:
            for width, height in product(range(1, 45), (1, 2, 3, 9)):
                assert canvas.draw(width, height) is not None


@pytest.mark.parametrize("size", [(1, 1), (2, 24), (3, 2), (80, 1)])
def test_a_tiny_screen_still_takes_keys(size):
    bench = Bench()
    bench.drive("e", "right", "e", "?", "escape", "p", "escape", "1", size=size)
    assert bench.show.view.feed.switches.muted == 1


def test_a_set_is_shown_and_stepped_through_and_finished_by_key():
    sections = [
        {"name": "[b]One", "length": 9},
        {"name": "둘", "settings": {"tempo": 90}, "glide": 60},
        {"name": "Coda"},
    ]
    show = Performance("study", set=write_set(sections), tempo=60)
    bench = Bench(show=show)
    show.wait(20.5)
    text = bench.drive("}")
    assert "1/3 [b]One  gak 4 of 9  then 둘" in text and " 0:20 " in text
    show.wait(6)
    text = Bench(show=show).drive("end")
    assert "2/3 둘  gak 1 until your cue  then Coda" in text and "Finishing" in text
    assert "Finishing" not in Bench(show=show).drive("escape", "{")
    assert show.wait(7).view.set.place.number == 1


def test_the_intensity_and_the_arc_by_key():
    bench = Bench(show=Performance("study", intensity=0.5).wait(3))
    text = bench.drive("shift+up", "shift+up", "shift+down")
    assert bench.show.view.settings.intensity == 0.6 and "rest" in text and "fore" in text
    Bench(show=bench.show).drive("ctrl+r")
    assert bench.show.view.settings.arc
