"""A throw-away PostGIS server on this machine's loopback address, for tests."""

from __future__ import annotations

import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

_START_TIMEOUT_S = 60


def _free_port() -> int:
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        return int(unused.getsockname()[1])


@contextmanager
def local_postgis() -> Iterator[int]:
    """Yield the port. The user `postgres` needs no password, and every other user does."""
    programs = max(Path("/usr/lib/postgresql").glob("*/bin/initdb")).parent
    with tempfile.TemporaryDirectory(prefix="roadline-postgis-") as folder:
        options: dict[str, Any] = {"cwd": folder, "stdout": subprocess.DEVNULL}
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root
            shutil.chown(folder, "postgres")
            options["user"] = "postgres"
        creation = "-D", folder, "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-locale", "-N"
        subprocess.run([programs / "initdb", *creation], check=True, **options)
        rules = "host all postgres 127.0.0.1/32 trust\nhost all all 127.0.0.1/32 md5\n"
        Path(folder, "pg_hba.conf").write_text(rules)
        port = _free_port()
        address = "-h", "127.0.0.1", "-p", str(port)
        command = programs / "postgres", "-D", folder, *address, "-k", "", "-F"
        with subprocess.Popen(command, stderr=subprocess.DEVNULL, **options) as server:
            try:
                deadline = time.monotonic() + _START_TIMEOUT_S
                while subprocess.run([programs / "pg_isready", *address], **options).returncode:
                    if server.poll() is not None or time.monotonic() > deadline:
                        raise TimeoutError("PostgreSQL did not start.")
                    time.sleep(0.1)
                yield port
            finally:
                server.send_signal(signal.SIGQUIT)
