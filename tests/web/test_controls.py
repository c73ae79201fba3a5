"""Every control of the page, worked in a real Chromium at each size, and heard at a JACK port and over OSC."""

import random
from pathlib import Path

import pytest
from playwright.sync_api import expect

import livecomp
from livecomp.storage.files import user_folder
from tests import rig
from tests.making import melody_of, write_set
from tests.web.browsing import SIZES, Hand, hears, is_pressed, next_notes, pad

pytestmark = pytest.mark.slow


class Stage:
    """A hand on the page, and the two listeners. Each of the steps below goes on from the one before."""

    def __init__(self, served, page, udp, synth):
        self.served, self.page, self.hand, self.udp, self.synth = served, page, Hand(page), udp, synth

    def next_midi(self, count=4):
        self.synth.wait()
        known = len(rig.note_ons(self.synth.messages))
        self.synth.wait(count)
        return rig.note_ons(self.synth.messages)[known:]

    def hears_channel(self, channel):
        rig.wait_for(lambda: any(data[0] == 0x8F + channel for data in self.next_midi()))

    def cells_on(self):
        """Return how many cells of the study's matrix are on, as OSC tells it."""
        told = len(self.udp.got("matrix/cells")), len(self.udp.got("matrix/end"))
        self.udp.send(self.served.port, "matrix")
        rig.wait_for(lambda: len(self.udp.got("matrix/end")) > told[1])
        return sum(sum(args[2:]) for args in self.udp.got("matrix/cells")[told[0] :])


def work_the_pads(stage):
    hand, udp, study = stage.hand, stage.udp, livecomp.load("study")
    for switch, cycle in (("hold", 4), ("solo", 2)):
        hand.press(pad(cycle, switch))
        hears(udp, switch, cycle, 1)
        assert all(args[cycle] for args in next_notes(udp, 4, "column"))
        pitches = {study.nodes[node].pitch for node in study.cycles[cycle - 1].nodes}
        assert {data[1] for data in stage.next_midi()} <= pitches
        hand.press(pad(cycle, switch))
        hears(udp, switch, cycle, 0)
    hand.press(pad(1, "mute"))
    hears(udp, "cycle", 1, 0)
    assert {args[4] for args in next_notes(udp, 12)}.isdisjoint(study.cycles[0].nodes)
    hand.press(pad(1, "mute"))
    hears(udp, "cycle", 1, 1)


def work_the_matrix(stage):
    hand, udp = stage.hand, stage.udp
    hand.tab("matrix")
    hand.drag(hand.at("canvas", 0.8, 0.02))
    rig.wait_for(lambda: udp.got("seek") and udp.got("seek")[-1][0] in [args[0] for args in udp.got("column")[-9:]])
    assert 120 < udp.got("seek")[-1][0] < 150
    hand.press("#tool-loop")
    hand.drag(*(hand.at("canvas", across, 0.02) for across in (0.4, 0.42, 0.43)))
    first, last = rig.wait_for(lambda: udp.got("loop"))[-1]
    assert 3 < last - first < 9 and all(first <= args[0] <= last for args in next_notes(udp, 10, "column"))
    hand.press("#tool-draw")
    hand.drag(hand.at("canvas", 0.02, 0.6), hand.at("canvas", 0.99, 0.6))
    hears(udp, "matrix/source", "custom")
    undrawn = livecomp.load("study").matrix.array()
    assert any(cells != undrawn[:, column - 1].tolist() for column, *cells in next_notes(udp, 12, "column"))
    drawn = stage.cells_on()
    hand.press("#undo")
    hand.press("#end-loop")
    hears(udp, "loop")
    assert abs(stage.cells_on() - drawn) == 1


def work_the_settings_and_the_lock(stage):
    hand, udp, page = stage.hand, stage.udp, stage.page
    hand.tab("settings")
    page.select_option("#source", "preset")
    hears(udp, "matrix/source", "preset")
    page.select_option("#lockLength", "1")
    hand.press("#lock")
    hears(udp, "lock", 1)
    is_pressed(page, "#lock")
    expect(page.locator("#lock")).not_to_have_attribute("data-pending", "true")
    assert len({args[0] for args in next_notes(udp, 24, "column")}) < 13
    hand.press("#lock")
    hears(udp, "lock", 0)
    page.select_option("#set-generator", "markov")
    hears(udp, "generator", "markov")
    page.locator("#set-transpose").fill("1")
    page.keyboard.press("Enter")
    hears(udp, "transpose", 1)
    assert {data[1] - 1 for data in stage.next_midi()} <= {node.pitch for node in livecomp.load("study").nodes}


def work_the_players_and_the_faders(stage):
    hand, udp = stage.hand, stage.udp
    hand.tab("players")
    hand.press("#set-piri")
    stage.hears_channel(3)
    hand.drag(hand.at("[data-player=piri] input", 0.25))
    rig.wait_for(lambda: udp.got("player/level/piri"))
    assert max(data[2] for data in stage.next_midi(12)[4:] if data[0] == 0x92) < 45
    hand.press("#set-drum")
    stage.hears_channel(10)
    hand.drag(hand.at("[data-setting=level] [type=range]", 0.5))
    rig.wait_for(lambda: any(data[:2] == b"\xb0\x07" and data[2] < 110 for data in stage.synth.messages))
    hand.drag(hand.at("[data-setting=intensity] [type=range]", 0.97))
    stage.hears_channel(6)


def work_the_scenes(stage):
    hand, udp, page = stage.hand, stage.udp, stage.page
    hand.tab("scenes")
    page.locator("#scene-name").fill("내 장면")
    hand.press("#save")
    hears(udp, "scene/saved", "내 장면")
    udp.send(stage.served.port, "transpose", 0)
    hand.press("#scene-buttons >> text=내 장면")
    hears(udp, "transpose", 1)
    hand.press("#scene-buttons >> text=court")
    hears(udp, "scene", "court")


def work_the_transport(stage):
    hand, udp, page, synth = stage.hand, stage.udp, stage.page, stage.synth
    hand.press("#record")
    is_pressed(page, "#record")
    hand.press("#finish")
    is_pressed(page, "#stop")
    rig.wait_for(lambda: not rig.left_sounding(synth.messages))
    hand.press("#record")
    hand.tab("pieces")
    with page.expect_download() as download:
        hand.press("#takes >> text=take.mid")
    assert Path(download.value.path()).read_bytes() == Path("take.mid").read_bytes()
    assert download.value.suggested_filename == "take.mid" and len(rig.file_messages("take.mid")) > 20
    for button in ("#stop", "#panic"):
        hand.press("#play")
        synth.wait(3)
        hand.press(button)
        is_pressed(page, "#stop")
        rig.wait_for(lambda: not rig.left_sounding(synth.messages, strict=False))
    rig.wait_for(lambda: bytes([0xBF, 123, 0]) in synth.messages)
    hand.press("#capture")
    hears(udp, "capture", 1)
    hand.drag(hand.at("[data-setting=tempo] [type=range]", 0.8))
    rig.wait_for(lambda: udp.got("tempo") and 180 < udp.got("tempo")[-1][0] < 220)
    hand.press("#play")
    udp.wait("beat", 3)
    (earlier, _), (later, _) = udp.timed("beat")[-2:]
    assert later - earlier == pytest.approx(60 / udp.got("tempo")[-1][0], rel=0.25)


@pytest.mark.parametrize("size", SIZES)
def test_each_control_changes_what_a_real_port_hears(jack, keep, serve, chromium, udp, size):
    synth = keep(rig.Peer())
    served = serve("study", "--midi-out", "synth", "--generator", "phrase", "--tempo", 500)
    stage = Stage(served, chromium.open(served.play, size), udp, synth)
    work_the_pads(stage)
    work_the_matrix(stage)
    work_the_settings_and_the_lock(stage)
    work_the_players_and_the_faders(stage)
    work_the_scenes(stage)
    work_the_transport(stage)
    assert not udp.got("error")


@pytest.mark.parametrize("size", SIZES)
def test_a_set_is_stepped_through_and_the_last_bank_of_a_large_piece_is_played(serve, chromium, udp, size):
    large = livecomp.analyze(melody_of(random.Random(1).choices(range(95), k=700)))
    last = len(large.cycles)
    assert last > 80
    user_folder("presets").mkdir(parents=True)
    livecomp.save(large, user_folder("presets") / "large.json")
    sections = [{"name": preset, "preset": preset, "length": "cue"} for preset in ("study", "taryong")]
    page = chromium.open(serve("--set", write_set(sections)).play, size)
    hand = Hand(page)
    hand.tab("scenes")
    for button, section, pads in (("#next", 2, 14), ("#previous", 1, 6)):
        hand.press(button)
        hears(udp, "section", section)
        expect(page.locator(".pad")).to_have_count(pads)
    hand.tab("pieces")
    hand.press("#preset-buttons >> text=large")
    hand.tab("pads")
    hand.press(".banks button >> nth=-1")
    hand.press(pad(last, "solo"))
    hears(udp, "solo", last, 1)
    assert {args[4] for args in next_notes(udp, 8)} <= set(large.cycles[-1].nodes)
    expect(page.locator(".banks button").last).to_contain_text("*♪")
