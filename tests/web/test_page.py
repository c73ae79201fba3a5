"""The page in a real Chromium, against a real engine."""

import http.server
import json
import re
import threading
from pathlib import Path

import pytest
from playwright.sync_api import expect

import livecomp
from livecomp.control.parameters import Settings
from livecomp.storage.files import user_folder
from tests import rig
from tests.making import write_set
from tests.web.browsing import SIZES, Hand, hears, is_pressed, next_notes, pad

pytestmark = pytest.mark.slow


def test_several_fingers_act_at_once_and_what_waits_shows_on_every_page(serve, chromium, udp):
    sections = [{"name": name, "preset": "taryong", "length": "cue"} for name in ("one", "two")]
    served = serve("--set", write_set(sections), "--quantize", "gak", "--tempo", 20)
    phone, tablet = chromium.open(served.play, "phone"), chromium.open(served.play, "tablet")
    hand = Hand(phone)
    fingers = [hand.at(pad(*which)) for which in ((1, "mute"), (14, "hold"), (7, "solo"))]
    for count in (1, 2, 3):
        hand.touch("touchStart", *fingers[:count])
    for page in (phone, tablet):
        expect(page.locator("#news")).to_have_text("Next gak: mute 1, hold 14, solo 7")
        expect(page.locator(".pad [data-pending]")).to_have_count(3)
    hand.touch("touchEnd")
    expect(phone.locator(pad(1, "mute"))).to_contain_text("waits")
    Hand(tablet).press("#cancel")
    expect(phone.locator("[data-pending]")).to_have_count(0)
    hand.tab("scenes")
    expect(phone.locator("#next")).to_have_text("Next: two")
    hand.press("#next")
    expect(tablet.locator("#next")).to_have_attribute("data-pending", "true")
    for name, *args in (("tempo", 600), ("quantize", "now")):
        udp.send(served.port, name, *args)
    expect(phone.locator("#section")).to_contain_text("Section 2 of 2: two")
    hears(udp, "section", 2)
    for name, *args in (("cycle", 3, 0), ("player", "piri", 1), ("temperature", 0.25), ("mode", "dorian")):
        udp.send(served.port, name, *args)
    expect(tablet.locator(pad(3, "mute"))).to_contain_text("muted")
    Hand(tablet).tab("players")
    is_pressed(tablet, "#set-piri")
    Hand(tablet).tab("settings")
    for name, value in (("tempo", "600"), ("temperature", "0.25"), ("mode", "dorian")):
        expect(tablet.locator(f"#set-{name}")).to_have_value(value)
    rows = [f"#set-{row.name}" for row in Settings.rows() if not row.name.endswith("_level")]
    assert tablet.locator(",".join(rows)).count() == len(rows)


def test_it_works_from_the_keyboard_and_in_korean(serve, chromium, udp):
    page = chromium.open(serve("study", "--stopped").play, "desktop", locale="ko-KR")
    expect(page.locator("#panic")).to_have_text("긴급 정지")
    assert not re.search(
        "[A-Za-z]{3}", " ".join(page.locator("#transport, #pads, #matrix, #tabs, #players").all_inner_texts())
    )
    expect(page.locator(pad(4, "notes"))).to_have_text("남 청황 청태 청황 남 임")
    reached = []
    for _ in range(60):
        page.keyboard.press("Tab")
        reached.append(page.evaluate("document.activeElement.id || document.activeElement.tagName"))
    assert {"play", "panic", "CANVAS", "set-tempo", "set-piri"} <= set(reached)
    for selector, keys, name, args in (
        (pad(2, "hold"), ["Enter"], "hold", [2, 1]),
        (pad(2, "hold"), ["Space"], "hold", [2, 0]),
        ("#play", ["3"], "cycle", [3, 0]),
        ("canvas", ["Shift+ArrowRight", "Enter"], "seek", [11]),
        ("#tool-loop", ["Enter"], "seek", [11]),
        ("canvas", ["Enter", "ArrowRight", "ArrowRight", "Enter"], "loop", [11, 13]),
        ("#tool-draw", ["Enter"], "seek", [11]),
        ("canvas", ["ArrowDown", "Enter"], "matrix/source", ["custom"]),
        ("[data-setting=level] [type=range]", ["Home"], "level", [0]),
        ("#play", ["Enter"], "play", [1]),
        ("#play", ["x"], "stop", [1]),
    ):
        page.locator(selector).focus()
        for key in keys:
            page.keyboard.press(key)
        hears(udp, name, *args)
        page.wait_for_timeout(100)


def test_a_page_that_sleeps_or_is_cut_off_says_so_sends_nothing_stale_and_catches_up(serve, chromium, udp):
    served = serve("study")
    page = chromium.open(served.play)
    hand = Hand(page)
    (server,) = served.helpers("web.process")
    place = hand.at(pad(1, "mute"))
    server.suspend()  # The next touch is held up on its way, as on a network that has stalled.
    hand.drag(place)
    expect(page.locator("#health")).to_contain_text("Not connected")
    hand.drag(place)
    udp.send(served.port, "hold", 2, 1)
    page.wait_for_timeout(600)
    server.resume()
    expect(page.locator("#health")).to_be_hidden()
    is_pressed(page, pad(2, "hold"))
    # The page's own thread now sleeps, and the touch that it had begun to handle goes on only after it wakes.
    page.evaluate(
        "() => { const until = Date.now() + 2500; while (Date.now() < until); document.querySelector('#stop').click() }"
    )
    served.helpers("web.process")[0].kill()
    udp.send(served.port, "preset", "taryong")
    expect(page.locator(".pad")).to_have_count(14)
    hand.press(pad(14, "solo"))
    hears(udp, "solo", 14, 1)
    assert not udp.got("cycle") and not udp.got("stop")


def test_a_newcomer_drops_a_score_and_plays_it_and_their_text_stays_text(serve, chromium, udp):
    evil = "<img src=x onerror=alert(1)>"
    user_folder("scenes").mkdir(parents=True)
    (user_folder("scenes") / f"{evil}.json").write_text(json.dumps({"format": "livecomp-scene", "version": 2}))
    served = serve("--set", write_set([{"name": evil, "preset": "study", "length": "cue"}]), "--stopped")
    page, shown = chromium.open(served.play), chromium.open(served.watch)
    tune = f"X:1\nT:{evil}\nM:4/4\nL:1/4\nQ:1/4=200\nK:C\n" + "CDEG|ACDE|GACD|EGAC|DEGA|" * 3

    def drop(name, text):
        script = "([name, text]) => { const d = new DataTransfer(); d.items.add(new File([text], name)); return d }"
        page.dispatch_event("body", "drop", {"dataTransfer": page.evaluate_handle(script, [name, text])})

    drop(f"{evil}.pdf", "%PDF")
    expect(page.locator("#outcome")).to_contain_text("Cannot read")
    drop("내 노래.abc", tune)
    expect(page.locator("#play-it")).to_be_visible()
    assert page.locator("#outcome li").count() == len(livecomp.load("내-노래").cycles) > 0
    expect(page.locator("#outcome li")).to_contain_text(["C4"])
    Hand(page).press("#play-it")
    hears(udp, "preset", "내-노래")
    assert {args[0] for args in next_notes(udp, 6)} <= {60, 62, 64, 67, 69}
    expect(shown.locator("#title")).to_have_text(evil)
    Hand(page).tab("scenes")
    expect(page.locator("#section")).to_contain_text(evil)
    expect(page.locator("#scene-buttons button").last).to_have_text(evil)
    assert page.locator("img").count() == shown.locator("img").count() == 0


@pytest.mark.parametrize("size", SIZES)
def test_the_show_follows_the_music_and_both_views_fit(serve, chromium, udp, size):
    served = serve("taryong", "--scene", "court", "--tempo", 60)
    page = chromium.open(served.watch, size)
    taryong = livecomp.load("taryong")
    expect(page.locator(".loop")).to_have_count(14)
    assert page.locator(".node").count() == len(taryong.nodes) and page.locator("button, input, a").count() == 0
    udp.send(served.port, "solo", 9, 1)
    expect(page.locator(".loop[data-lit]")).to_have_attribute("data-cycle", "9")
    udp.send(served.port, "tempo", 20)
    udp.wait("note")
    *_, node = udp.got("note")[-1]
    expect(page.locator(".node[data-now]")).to_have_attribute("data-node", str(node))
    expect(page.locator(f"[data-player=haegeum] [data-pitch='{taryong.nodes[node].pitch}']").first).to_be_visible()
    assert page.locator("section").last.locator(".part").count() == 7
    playing = chromium.open(served.play, size)
    for each in (page, playing):
        overflow = (
            "[document.documentElement.scrollWidth - innerWidth, document.documentElement.scrollHeight - innerHeight]"
        )
        assert each.evaluate(overflow) == [0, 0]
    sides = playing.locator("button:visible").evaluate_all(
        "(all) => all.flatMap((b) => [b.offsetWidth, b.offsetHeight])"
    )
    assert len(sides) > 2 * 3 * 14 and min(sides) >= 40


def test_another_site_in_the_same_browser_can_neither_steer_nor_read(serve, chromium, udp):
    served = serve("study")
    Path("index.html").write_text("<!doctype html><title>Another site</title>")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), http.server.SimpleHTTPRequestHandler) as other:
        threading.Thread(target=other.serve_forever, daemon=True).start()
        page = chromium.blank()
        page.goto(f"http://127.0.0.1:{other.server_port}/")
        other.shutdown()
    attempts = """async ([address, score]) => {
        const outcome = (promise) => promise.then(() => "got in", () => "refused");
        const loaded = (it) => new Promise((yes, no) => Object.assign(it, {onload: yes, onopen: yes, onerror: no}));
        const added = (tag, src) => document.body.appendChild(Object.assign(document.createElement(tag), {src}));
        await fetch(`${address}score?name=a.txt`, {method: "POST", mode: "no-cors", body: score}).catch(() => {});
        await loaded(added("iframe", address));
        const socket = new WebSocket(`${address.replace("http", "ws")}live`);
        return Promise.all([loaded(socket), fetch(address), loaded(added("img", `${address}icon.svg`))].map(outcome));
    }"""
    assert page.evaluate(attempts, [served.play, (rig.ROOT / "presets/study.txt").read_text()]) == ["refused"] * 3
    assert page.frames[1].locator("#view").count() == 0 and not list(Path().rglob("a.json"))
