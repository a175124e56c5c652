"""Without the real scenes, their tests are skipped on a developer's machine, and fail in CI."""

import os
import subprocess
import sys

import pytest

from roadline.devtools.package import ROOT


def test_the_real_scenes_are_there(data):
    assert list((data / "validation").iterdir())


@pytest.mark.parametrize(("ci", "code", "outcome"), [("", 0, "1 skipped"), ("true", 1, "1 error")])
def test_absent_scenes(tmp_path, ci, code, outcome):
    test = f"{__file__}::{test_the_real_scenes_are_there.__name__}"
    environment = {**os.environ, "CI": ci, "ROADLINE_DATA": str(tmp_path)}
    command = sys.executable, "-m", "pytest", "-p", "no:cacheprovider", test
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    assert (done.returncode, outcome in done.stdout) == (code, True)
