"""What the screen shows of a live player, at 80 by 24."""

import pytest

from livecomp.protocol.messages import Connections
from tests.listen.playing import Duet, circling, pitches_of
from tests.screen.test_keys import Bench


class DuetBench(Bench):
    def connections(self):
        return Connections(listens=True, captured=self.show.capturing.captured)


def line_with(words, text):
    (line,) = [line for line in text.split("\n") if words in line]
    return line


@pytest.mark.parametrize("options", [{"generator": "a"}, {"scene": "court"}])
@pytest.mark.parametrize("playing", [True, False])
def test_their_notes_show_beside_ours_with_every_cycle(options, playing):
    show = Duet(playing=playing, **options).wait(5).play(circling((49, 54), rounds=1)).wait(0.2)
    text = DuetBench(show=show).drive()
    assert line_with(" you ", text).replace("│", " ").replace("┃", " ").split() == ["you", "Db3", "Gb3"]
    assert all(f" {row} " in text for row in range(1, 9))


def test_the_cycle_that_they_are_on_is_marked():
    show = Duet(generator="a", matrix="player")
    show.play(circling(tuple(pitches_of(show.view.preset, 0)), rounds=2))
    words = line_with("● yours", DuetBench(show=show).drive()).split()
    assert words[:2] == ["›", "1"] and " ".join(words).replace("▸", " ").endswith("F4 Ab4 F4 Eb4")


def test_a_capture_shows_its_cycles_and_its_key_ends_it():
    show = Duet(generator="a").do("capture", 1).play(circling()).wait(0.5)
    assert "15 notes, 1 cycle   1  C4 D4 E4 G4 A4" in line_with("● capturing", DuetBench(show=show).drive())
    assert "capturing" not in DuetBench(show=show).drive("'")
    assert show.wait(8).view.preset.name == "capture-1"


def test_keys_turn_on_the_answer_and_reach_the_source():
    bench = DuetBench(show=Duet(generator="a"))
    assert "matrix player" in bench.drive("|", "m", "m", "m", "m")
    assert bench.show.view.settings.answer
