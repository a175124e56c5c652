"""Extract roads on a Dask cluster that the tests start on loopback."""

import socket

import pytest

from roadline.core import extract_roads
from roadline.devtools.headless import network_of, run_tool
from roadline.devtools.local_cluster import local_cluster
from roadline.tests.helpers import refused


def test_cluster_gives_the_local_network(town, dask):
    remote = run_tool("extractroads", INPUT=town.image, TILE_SIZE=192, SCHEDULER=dask[0])["OUTPUT"]
    assert [
        (road.coords.tolist(), road.road_type, road.width_m) for road in network_of(remote)
    ] == [
        (road.coords.tolist(), road.road_type, road.width_m)
        for road in extract_roads(town.image, tile_px=192)
    ]


def test_unreachable_scheduler_is_named(town):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        refused("can't be reached", "extractroads", INPUT=town.image, SCHEDULER=address)


@pytest.mark.parametrize("ended", ["worker", "scheduler"])
def test_a_run_whose_cluster_is_gone_says_so(town, tmp_path, log, monkeypatch, ended):
    monkeypatch.setattr("roadline.core.foundation.dask_cluster._WITHOUT_WORKERS_S", 0.5)
    with local_cluster(tmp_path, workers=1) as cluster:
        process = cluster.workers[0] if ended == "worker" else cluster.scheduler
        log.progressChanged.connect(lambda _: process.kill())
        message = "no worker is left" if ended == "worker" else "has stopped"
        given = {"INPUT": town.image, "TILE_SIZE": 128, "SCHEDULER": cluster.address}
        refused(message, "extractroads", feedback=log, **given)
