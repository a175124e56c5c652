import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def server(qgis, town):
    # A process of its own, since QGIS holds the interpreter while it reads capabilities.
    with subprocess.Popen(
        [sys.executable, Path(__file__).with_name("tile_server.py"), town.image],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
    ) as process:
        yield f"http://127.0.0.1:{int(process.stdout.readline())}"
        process.kill()
