"""What goes to an executor, and what a large map costs."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from roadline.core import Road, extract_roads, update_roads
from roadline.core.widths import measuring


class Remote(ThreadPoolExecutor):
    """Sends each job by way of bytes, as to another machine, and notes where its code is from."""

    def __init__(self):
        super().__init__(2)
        self.modules = []

    def submit(self, function, *arguments):
        self.modules.append(getattr(function, "func", function).__module__.rpartition(".")[2])
        function, arguments = pickle.loads(pickle.dumps((function, arguments)))
        return super().submit(function, *arguments)


def described(network):
    return [(road.coords.tolist(), road.width_m, road.road_type, road.status) for road in network]


def test_workers_detect_trace_and_measure(town):
    with Remote() as executor:
        remote = extract_roads(town.image, tile_px=192, executor=executor)
    assert executor.modules.count("thinning") == executor.modules.count("tiles") == 9
    assert "measuring" in executor.modules
    assert described(remote) == described(extract_roads(town.image, tile_px=192))


def test_widths_are_the_same_when_roads_are_read_tile_by_tile(town, monkeypatch):
    together = extract_roads(town.image)
    monkeypatch.setattr(measuring, "_LARGEST_WINDOW_PX", 0)
    monkeypatch.setattr(measuring, "_METRES_IN_A_JOB", 300)
    apart = extract_roads(town.image)
    assert np.allclose(*([road.width_m for road in each] for each in (together, apart)), atol=0.011)


def test_roads_far_off_the_image_change_nothing_and_are_not_looked_at(town, monkeypatch):
    near = town.lines.with_roads(road for road in town.lines if road.key != "close")
    far = [Road(road.coords + 5000, key=f"far {road.key}") for road in near]
    alone = update_roads(town.image, near)
    measured, streets_of = [], measuring.streets_of
    monkeypatch.setattr(
        measuring, "streets_of", lambda roads: measured.extend(roads) or streets_of(roads)
    )
    update = update_roads(town.image, near.with_roads([*far, *near]))
    assert described(update.new) == described(alone.new) != []
    assert described(update.mapped)[len(far) :] == described(alone.mapped)
    assert update.outside == {road.key for road in far}
    assert {road.status for road in update.mapped.roads[: len(far)]} == {"uncertain"}
    assert len(measured) > len(near)
    assert max(road.coords[:, 0].max() for road in measured) < min(
        r.coords[:, 0].min() for r in far
    )
