"""The web server, over real sockets on the loopback interface, without a browser."""

import asyncio
import contextlib
import json
import re
import socket
import subprocess
import sys
import time
from pathlib import Path

import aiohttp
import numpy as np
import pytest
import zxingcpp

import livecomp
from livecomp.control.parameters import Settings
from livecomp.web import bounds
from tests import rig
from tests.web.sockets import flood, with_sockets

GUARDED = "127.0.0.2"


def test_only_a_request_with_a_secret_from_our_own_page_is_answered(serve, udp):
    served = serve("study", "--record", "take.mid", host=GUARDED)
    secret = served.play.split("/")[-2]
    port = served.web_port
    assert len(secret) >= 16 and secret not in served.watch
    status, body, headers = served.fetch(served.play)
    assert status == 200 and b"play.js" in body and "frame-ancestors 'none'" in headers["Content-Security-Policy"]
    assert b"show.js" in served.fetch(served.watch)[1] and served.fetch(served.play[:-1])[0] == 302
    assert served.fetch(served.play, Sec_Fetch_Site="cross-site", Sec_Fetch_Dest="document")[0] == 200
    for path in ("/", "/watch/", "/live", "/play.js", f"/{secret[:-1]}/", f"/{secret}x/", f"//{secret}/", "/%ff"):
        assert served.fetch(path)[0] == 403, path
    for headers in (
        *({"Host": host} for host in (f"evil.example:{port}", f"{GUARDED}.evil.example:{port}", GUARDED, "")),
        *({"Origin": origin} for origin in ("http://evil.example", "null", f"http://{GUARDED}:{port + 1}")),
        {"Sec_Fetch_Site": "same-site", "Sec_Fetch_Dest": "script"},
    ):
        for name, method in (("play.js", "GET"), ("score", "POST"), ("live", "GET")):
            assert served.fetch(served.play + name, method, **headers)[0] == 403, headers
    for name in ("../server.py", "%2e%2e/server.py", "/etc/passwd", "takes/../take.mid", "takes/1.mid", "takes/1.py"):
        assert served.fetch(served.play + name)[0] == 404, name

    async def scene(connect):
        with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
            await connect(served.play, origin="http://evil.example")
        watcher, player = await connect(served.watch), await connect(served.play)
        await player.ask("record", 0)
        await player.until(lambda world: world["desk"]["takes"])
        await watcher.until(lambda world: world.get("network"))
        await watcher.ask("stop")
        assert await watcher.closing_code() == 1008
        assert not any(private in text for text in watcher.texts for private in (secret, "take.mid"))

    with_sockets(scene)
    assert served.fetch(served.play + "takes/1.mid")[1] == Path("take.mid").read_bytes()
    assert served.fetch(served.watch + "takes/1.mid")[0] == served.fetch(served.watch + "score", "POST")[0] == 404
    assert not udp.got("stop")

    lines = [line for line in served.log.splitlines() if "█" in line]
    halves = [[[sign in lit for sign in line] for lit in ("█▀", "█▄")] for line in lines]
    picture = np.kron(np.concatenate(halves), np.full((6, 6), 255)).astype(np.uint8)
    assert zxingcpp.read_barcode(picture).text == served.play


def test_by_default_it_listens_on_loopback_alone_and_a_page_gives_only_a_performers_commands(serve, udp):
    served = serve("study")
    (server,) = served.helpers("web.process")
    listening = [each.laddr for each in server.net_connections() if each.status == "LISTEN"]
    assert listening == [("127.0.0.1", served.web_port)] and served.play == f"{served.origin}/"
    assert served.fetch("/", Host=f"localhost:{served.web_port}")[0] == 200
    assert served.fetch("/", Host=f"evil.example:{served.web_port}")[0] == 403

    async def scene(connect):
        page = await connect(served.play)
        assert [each["name"] for each in page.world["tables"]["settings"]] == [row.name for row in Settings.rows()]
        for wrong in (
            ("end",),
            ("generator", "mine.py:pick"),
            ("preset", "../study"),
            ("subscribe", 9),
            ("hold", 9, 1),
        ):
            told = page.world["desk"]["told"]
            await page.ask(*wrong)
            await page.until(lambda world, told=told: world["desk"]["told"] > told and world["desk"]["error"])
        await page.ask("hold", 1, 1, age=bounds.STALE_SECONDS + 1)
        await page.ask("hold", 2, 1)
        await page.until(lambda world: world["state"]["held"])
        assert page.world["state"]["held"] == [1]
        huge = '{"seen": 0, "address": "seed", "args": [' + "9" * 40 + "]}"
        for text in ("", "[]", '{"seen": "x"}', '"' + "x" * bounds.MAX_MESSAGE_BYTES + '"', "[" * 2000, huge[:-1]):
            other = await connect(served.play)
            await other.socket.send_str(text)
            assert await other.closing_code() in (1008, 1009, 1006)
        crowd = [await connect(served.watch) for _ in range(bounds.MAX_WATCHING_PAGES)]
        assert await (await connect(served.watch, waits=False)).closing_code() == 4429
        assert (await connect(served.play)).world["piece"]["name"] == crowd[0].world["piece"]["name"] == "study"

    with_sockets(scene)
    assert udp.got("hold") == [[2, 1]] and served.process.poll() is None


def test_an_upload_becomes_a_new_preset_whatever_it_is_called(serve):
    served = serve("study", "--stopped")
    score = (rig.ROOT / "presets/study.txt").read_bytes()
    for name, saved in (("..%2F..%2Fstudy.txt", "study-2"), ("C:%5Cx%5C%3Cb%3E%00.TXT", "b")):
        status, body, _ = served.fetch(f"/score?name={name}", "POST", score)
        assert (status, json.loads(body)["name"], len(json.loads(body)["cycles"])) == (200, saved, 6)
        assert livecomp.load(saved).melody == livecomp.load("study").melody
    for name, body, cause in (("a.mid", b"MThd\0", "Cannot read a.mid"), ("a.txt", bytes(2**23 + 1), "8 MB")):
        status, text, _ = served.fetch(f"/score?name={name}", "POST", body)
        assert status == 400 and cause in text.decode()
    assert sorted(path.name for path in Path().rglob("*") if path.is_file()) == ["b.json", "study-2.json"]


def test_a_port_that_is_taken_or_a_missing_extra_is_refused(monkeypatch):
    quiet = ("play", "--midi-out", "none", "--osc-in", "none", "--web")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "in use. Give --web another" in rig.refusal(*quiet, taken.getsockname()[1])
    Path("aiohttp.py").write_text("raise ModuleNotFoundError")
    monkeypatch.setenv("PYTHONPATH", f"{Path.cwd()}:{rig.ROOT}")
    assert 'pip install ".[web]"' in rig.refusal(*quiet, 1)


@pytest.mark.slow
def test_a_stalled_page_a_flood_and_a_killed_or_frozen_server_leave_the_music_alone(serve, udp):
    served = serve("study", "--seed", 1, "--tempo", 240)

    async def scene(connect):
        stalled, good = await connect(served.play), await connect(served.play)
        keeping_up = asyncio.create_task(good.until(lambda world: world["state"]["settings"]["velocity"] == 33))
        with contextlib.ExitStack() as idle:
            for _ in range(3 * bounds.MAX_CONNECTIONS):
                idle.enter_context(socket.create_connection((served.host, served.web_port))).send(b"GET /")
                await asyncio.sleep(0.001)
            assert served.helpers("web.process")[0].num_fds() < bounds.MAX_CONNECTIONS + 60
        times = await flood(connect, served.play, 2, lambda count: ("velocity", 60 + count % 50))
        assert times < len(udp.got("velocity")) < 4 * bounds.MESSAGES_A_SECOND + 6 * times
        await asyncio.sleep(bounds.SILENT_SECONDS - 1)
        with pytest.raises(aiohttp.WSMessageTypeError):  # No more than a few messages have piled up.
            for _ in range(5):
                await stalled.hear(confirms=False)
        await good.ask("velocity", 33)
        await keeping_up

    with_sockets(scene)
    for harm in ("kill", "suspend"):
        (server,) = served.helpers("web.process")
        getattr(server, harm)()
        rig.wait_for(lambda server=server: rig.is_gone(server) and served.helpers("web.process"))
        rig.wait_for(
            lambda: any(each.status == "LISTEN" for each in served.helpers("web.process")[0].net_connections())
        )
        assert with_sockets(lambda connect: connect(served.play)).world["state"]["settings"]["velocity"] == 33
        udp.wait("beat", 3)  # A server that has not yet answered a heartbeat is given a minute.
    notes = udp.got("note")
    expected = [note for note in livecomp.generate("study", seed=1, passes=9) if note.pitch is not None]
    assert [args[0] for args in notes] == [note.pitch for note in expected[: len(notes)]] and len(notes) > 80
    (server,) = served.helpers("web.process")
    served.process.kill()
    rig.wait_for(lambda: rig.is_gone(server))


@pytest.mark.slow
def test_on_a_network_the_address_is_the_machines_own(needs):
    needs("unshare", "ip")
    code = (
        "import livecomp, urllib.request\n"
        "with livecomp.perform('study', web='0.0.0.0:8000', midi_out='none', osc_in='none', sound='off') as show:\n"
        "    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))\n"
        "    print(show.state['web']['play'], direct.open(show.state['web']['play']).status)\n"
        "    direct.open('http://127.0.0.1:8000/')"
    )
    network = 'ip link set lo up && ip address add 192.168.7.2/24 dev lo && exec "$0" -c "$1"'
    command = ["unshare", "--map-root-user", "--net", "sh", "-c", network, sys.executable, code]
    result = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert re.fullmatch(r"http://192\.168\.7\.2:8000/[\w-]{16}/ 200\n", result.stdout), result.stderr
    assert "403: Forbidden" in result.stderr


@pytest.mark.slow
def test_the_screen_shows_the_code_and_follows_a_page(serve):
    served = serve("study", host=GUARDED, terminal=(100, 30))
    rig.wait_for(lambda: served.shown.count(served.play.encode()) > 1 and "▀▀".encode() in served.shown)

    async def scene(connect):
        page = await connect(served.play)
        await page.ask("tempo", 137)
        rig.wait_for(lambda: b"137" in served.shown[-20_000:])
        for key in (b"\x1b", b"3"):
            time.sleep(0.3)
            with open(served.master, "wb", closefd=False) as keyboard:
                keyboard.write(key)
        await page.until(lambda world: world["state"]["muted"] == [2])

    with_sockets(scene)
