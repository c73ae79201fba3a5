import contextlib
import os
import shutil

import pytest
from hypothesis import settings

import livecomp
from tests import rig

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"Nothing may be skipped in CI: {report.longrepr}"
    return report


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """With several workers, the tests that play in real time still take turns."""
    for item in items if config.pluginmanager.hasplugin("xdist") else ():
        if {"keep", "needs"} & set(item.fixturenames) and item.path.parent.name != "notation":
            item.add_marker(pytest.mark.xdist_group("live"))


_has_begun = False


def pytest_runtest_setup(item):
    """The worker that is dealt those tests gets them first. Any other gives way to it."""
    global _has_begun
    if not _has_begun and "PYTEST_XDIST_WORKER" in os.environ and not item.get_closest_marker("xdist_group"):
        os.nice(19)
    _has_begun = True


@pytest.fixture(autouse=True)
def own_folders(tmp_path, monkeypatch):
    """No test sees the user's presets, or a JACK server that it did not start; and ALSA only if it asks."""
    monkeypatch.setenv("ALSA_CONFIG_PATH", os.devnull)
    monkeypatch.setenv("LIVECOMP_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("JACK_DEFAULT_SERVER", "livecomp-test-none")
    monkeypatch.setenv("JACK_NO_START_SERVER", "1")
    for size in ("COLUMNS", "LINES"):  # A worker has these set, and the screen would take them over its terminal's.
        monkeypatch.delenv(size, raising=False)
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def data():
    if not rig.DATA.is_dir():
        pytest.skip(f"the test scores are not at {rig.DATA}")
    return rig.DATA


@pytest.fixture(scope="session")
def sources(data):
    """The three traditional presets, with their melodies."""
    titles = {"suyeonjang": "밑도드리", "songkuyeo": "웃도드리", "taryong": "평조회상 타령"}
    return {name: livecomp.analyze(livecomp.read(rig.score(title), part="haegeum")) for name, title in titles.items()}


@pytest.fixture
def needs():
    def check(*programs):
        for program in programs:
            if not shutil.which(program):
                pytest.skip(f"{program} is not installed")

    return check


@pytest.fixture
def keep():
    """Closes what it is given when the test ends, the latest first."""
    with contextlib.ExitStack() as stack:
        yield lambda thing: stack.enter_context(contextlib.closing(thing))


@pytest.fixture
def jack(needs, keep, monkeypatch):
    needs("jackd")
    server = keep(rig.Jack())
    monkeypatch.setenv("JACK_DEFAULT_SERVER", server.name)
    return server


@pytest.fixture
def udp(keep):
    return keep(rig.Udp())


@pytest.fixture
def play(keep):
    return lambda *args, **options: keep(rig.Player(*args, **options))
