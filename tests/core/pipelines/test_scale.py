"""Going on after a kill, and running on a Dask cluster that the tests start on loopback."""

import subprocess
import sys

import pytest

from roadline.core import Cancelled, Progress, RoadlineError, extract_roads
from roadline.core.foundation.parallel import cluster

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


def test_cluster_gives_the_local_network_even_if_a_worker_dies(town, dask):
    address, workers, _ = dask
    local = coordinates(extract_roads(town.image, tile_px=128))
    with cluster(address) as executor:
        killing = Progress(lambda share: share > 0.1 and workers[0].kill())
        assert (
            coordinates(extract_roads(town.image, tile_px=128, executor=executor, progress=killing))
            == local
        )
    assert workers[0].wait(5) == -9


def test_missing_package_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(sys, "prefix", "C:/OSGeo4W/apps/Python312")
    with (
        pytest.raises(RoadlineError, match=r"OSGeo4W Shell.*pip install --user distributed"),
        cluster("tcp://127.0.0.1:1"),
    ):
        pass
