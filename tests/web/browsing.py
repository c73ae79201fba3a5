"""A real browser, and livecomp with its page served on a free port."""

import http.client
import re
import shutil
import socket

from playwright.sync_api import expect, sync_playwright

from tests import rig

SIZES = {"phone": (390, 844), "tablet": (1180, 820), "desktop": (1920, 1080)}
expect.set_options(timeout=rig.PATIENCE * 1000)


class Served(rig.Player):
    """`livecomp play --web`. Any host but 127.0.0.1 calls for a secret, even another address of the loopback."""

    def __init__(self, *args, host="127.0.0.1", **options):
        self.host, self.web_port = host, rig.free_port(socket.SOCK_STREAM)
        super().__init__(*args, "--web", f"{host}:{self.web_port}", **options)
        self.origin = f"http://{host}:{self.web_port}"
        shown = (lambda: self.shown.decode(errors="replace")) if options.get("terminal") else lambda: self.log
        try:
            self.play, self.watch = rig.wait_for(
                lambda: re.search(r"Play at +(\S+)\s+Watch at (\S+)\s", shown())
            ).groups()
        except AssertionError:
            self.close()
            raise

    def fetch(self, address, method="GET", body=None, **headers):
        """Return the status, the body and the headers of the answer. The path is sent just as it is written."""
        connection = http.client.HTTPConnection(self.host, self.web_port, timeout=rig.PATIENCE)
        named = {name.replace("_", "-"): value for name, value in headers.items()}
        connection.request(method, address.removeprefix(self.origin), body, named)
        with connection.getresponse() as response:
            answer = response.status, response.read(), response.headers
        connection.close()
        return answer


class Chromium:
    def __init__(self):
        self._playwright = sync_playwright().start()
        quiet = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
        self._browser = self._playwright.chromium.launch(executable_path=shutil.which("chromium"), args=quiet)
        self.faults = []

    def blank(self, size="tablet", locale="en-GB"):
        width, height = SIZES[size]
        by_touch = {"has_touch": size != "desktop", "is_mobile": size == "phone"}
        page = self._browser.new_page(viewport={"width": width, "height": height}, locale=locale, **by_touch)
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        return page

    def open(self, address, size="tablet", locale="en-GB"):
        page = self.blank(size, locale)
        page.on("console", lambda line: "Content Security" in line.text and self.faults.append(line.text))
        page.goto(address)
        expect(page.locator("body")).to_have_attribute("data-health", "live")
        return page

    def close(self):
        self._browser.close()
        self._playwright.stop()
        assert not self.faults


class Hand:
    """Works a page as a person would at its size: by touch, or on a desktop with the mouse."""

    def __init__(self, page):
        self.page = page
        self._has_touch = page.evaluate("navigator.maxTouchPoints > 0")
        self._session = page.context.new_cdp_session(page)

    def press(self, selector):
        target = self.page.locator(selector)
        target.tap() if self._has_touch else target.click()

    def tab(self, name):
        if self.page.locator(f"[data-tab={name}]").is_visible():
            self.press(f"[data-tab={name}]")

    def at(self, selector, across=0.5, down=0.5):
        self.page.locator(selector).scroll_into_view_if_needed()
        box = self.page.locator(selector).bounding_box()
        return {"x": box["x"] + across * box["width"], "y": box["y"] + down * box["height"]}

    def touch(self, kind, *points):
        fingers = [point | {"id": number} for number, point in enumerate(points)]
        self._session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})

    def drag(self, first, *others):
        if self._has_touch:
            self.touch("touchStart", first)
            for point in others:
                self.touch("touchMove", point)
            self.touch("touchEnd")
        else:
            self.page.mouse.move(**first)
            self.page.mouse.down()
            for point in others:
                self.page.mouse.move(**point)
            self.page.mouse.up()


def pad(cycle, switch):
    return f".pad[data-cycle='{cycle}'] .{switch}"


def is_pressed(page, selector):
    expect(page.locator(selector)).to_have_attribute("aria-pressed", "true")


def hears(udp, name, *args):
    """Wait until the latest feedback under that address has those arguments."""
    rig.wait_for(lambda: udp.got(name)[-1:] == [list(args)])


def next_notes(udp, count, name="note"):
    udp.wait(name, count + 1)
    return udp.got(name)[-count:]
