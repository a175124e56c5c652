"""Going on after a kill, and running on a Dask cluster that the tests start on loopback."""

import json
import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest

from roadline.core import Cancelled, Progress, RoadlineError, extract_roads
from roadline.core.parallel import cluster
from roadline.devtools.headless import network_of, run_tool
from roadline.tests.helpers import refused

DIES_HALF_WAY = """
import os, signal, sys
from roadline.core import Progress, extract_roads
dying = Progress(lambda share: share > 0.3 and os.kill(os.getpid(), signal.SIGKILL))
extract_roads(sys.argv[1], tile_px=128, progress=dying)
"""


def coordinates(network):
    return [road.coords.round(2).tolist() for road in network]


def test_killed_run_goes_on_from_its_tiles(town, tile_cache):
    assert subprocess.run([sys.executable, "-c", DIES_HALF_WAY, town.image]).returncode == -9
    said = []
    resumed = extract_roads(town.image, tile_px=128, progress=Progress(info=said.append))
    assert "finished tiles" in said[0]
    assert not list(tile_cache.iterdir())
    assert coordinates(resumed) == coordinates(extract_roads(town.image, tile_px=128))


def test_tiles_of_a_changed_image_are_not_reused(town, tmp_path, tile_cache):
    image, shares, said = town.scene.save(tmp_path / "a.tif"), [0], []
    with pytest.raises(Cancelled):
        extract_roads(
            image, tile_px=128, progress=Progress(shares.append, lambda: shares[-1] > 0.3)
        )
    assert list(tile_cache.glob("*/*.tile"))
    town.scene.save(image, town.scene.rgb[::-1])
    extract_roads(image, tile_px=128, progress=Progress(info=said.append))
    assert said == []


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dask")
    environment = {**os.environ, "DASK_TEMPORARY_DIRECTORY": str(folder)}
    with ExitStack() as stack:

        def start(module, *arguments):
            common = (
                "--host",
                "127.0.0.1",
                "--dashboard-address",
                "127.0.0.1:0",
                "--no-dashboard",
                "--scheduler-file",
                folder / "address",
            )
            process = subprocess.Popen(
                [sys.executable, "-m", f"distributed.cli.{module}", *common, *arguments],
                env=environment,
                stderr=subprocess.DEVNULL,
            )
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        start("dask_scheduler", "--port", "0")
        workers = [start("dask_worker", "--no-nanny", "--nthreads", "1") for _ in range(2)]
        for _ in range(600):
            time.sleep(0.1)
            if (folder / "address").exists() and (folder / "address").read_text().endswith("}"):
                break
        address = json.loads((folder / "address").read_text())["address"]
        from distributed import Client

        with Client(address) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, workers


def test_cluster_gives_the_local_network_even_if_a_worker_dies(town, dask):
    address, workers = dask
    local = coordinates(extract_roads(town.image, tile_px=128))
    remote = run_tool("extractroads", INPUT=town.image, TILE_SIZE=128, SCHEDULER=address)["OUTPUT"]
    assert coordinates(network_of(remote)) == local
    with cluster(address) as executor:
        killing = Progress(lambda share: share > 0.1 and workers[0].kill())
        assert (
            coordinates(extract_roads(town.image, tile_px=128, executor=executor, progress=killing))
            == local
        )
    assert workers[0].wait(5) == -9


def test_unreachable_scheduler_is_named(town):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        refused(
            "can't be reached",
            "extractroads",
            INPUT=town.image,
            SCHEDULER=f"tcp://127.0.0.1:{unused.getsockname()[1]}",
        )


def test_missing_package_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.setattr(sys, "platform", "win32")
    with (
        pytest.raises(RoadlineError, match=r"OSGeo4W Shell.*pip install distributed"),
        cluster("tcp://127.0.0.1:1"),
    ):
        pass
