import os
import subprocess
import sys

import pytest

from tests import rig

WITH_ALSA = rig.ROOT.parent / "shared" / "tools" / "with-alsa"


@pytest.mark.slow
@pytest.mark.timeout(1200)
def test_the_scenes_on_an_emulated_kernel_that_has_alsa(needs, tmp_path):
    if not WITH_ALSA.exists():
        pytest.skip(f"the emulator's script is not at {WITH_ALSA}")
    needs("qemu-system-x86_64", "cpio")
    shown = {"WITH_ALSA_SHARE": f"{rig.ROOT}:{sys.prefix}:{sys.base_prefix}", "WITH_ALSA_TIMEOUT": "1100"}
    only_ours = {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "TEST_IS_EMULATED": "1"}
    command = [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", "-p", "pytest_timeout", "-m", "alsa"]
    result = subprocess.run(
        [WITH_ALSA, *command, "--durations=0", rig.ROOT / "tests/midi/test_scenes.py"],
        env={**os.environ, **shown, **only_ours},
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    print(result.stdout, result.stderr)
    assert result.returncode == 0 and " passed" in result.stdout
