import pytest

from tests.web.browsing import Chromium, Served


@pytest.fixture
def serve(keep, udp):
    def start(*args, **options):
        return keep(Served("--osc-out", udp.port, "--midi-out", "none", "--tempo", 400, *args, **options))

    return start


@pytest.fixture
def chromium(needs, keep):
    needs("chromium")
    return keep(Chromium())
