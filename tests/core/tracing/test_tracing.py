import numpy as np
import pytest
from shapely.geometry import LineString

from roadline.core import RoadNetwork, evaluate, link_seeds, load_detector, open_imagery
from roadline.core.detection.cnn import Cnn
from roadline.core.detection.model import Model
from roadline.core.network.polyline import points_at
from roadline.core.tracing import Tracer
from roadline.tests.helpers import CRS, place
from roadline.training.scenes import Scene, Street, render_scene


@pytest.mark.parametrize("method", ["detector", "colour-geodesic"])
def test_seeds_off_centre_give_the_centred_bend(town, method):
    seeds = points_at(town.roads["bend"].coords, [20, 240, 400]) + np.array([0, 3])
    traced = link_seeds(town.image, {"a": seeds}, method=method)
    assert evaluate(traced, town.lines, buffer_m=1.5).correctness > 0.93
    assert (traced[0].width_m, traced[0].length) == pytest.approx((8, 380), rel=0.05)
    assert traced[0].confidence > 0.6


@pytest.mark.parametrize("method", ["detector", "colour-geodesic"])
def test_link_over_grass_has_low_confidence(tmp_path, method):
    image = render_scene([], seed=2).save(tmp_path / "a.tif")
    assert (
        link_seeds(image, {"a": place([(40, 60), (250, 200)])}, method=method)[0].confidence < 0.3
    )


def test_colour_follows_a_track_that_the_detector_does_not_know(tmp_path):
    weights = {name: values * 0 for name, values in load_detector(fast=True).model.weights.items()}
    weights["head.bias"] -= 9
    x = np.linspace(0, 300, 60)
    scene = render_scene(
        [Street(LineString(np.c_[x, 150 + 35 * np.sin(x / 40)]), 4, unpaved=True)], seed=5
    )
    scene.rgb[scene.mask()] = (150, 110, 70)
    track = np.asarray(scene.roads()[0][0].coords)
    traced = link_seeds(
        scene.save(tmp_path / "a.tif"),
        {"a": track[[3, -4]] + (0, 3)},
        detector=Cnn(Model(load_detector(fast=True).model.kind, weights, 1.0)),
    )
    assert evaluate(traced, RoadNetwork.from_lines([track], CRS), buffer_m=2).correctness > 0.95
    assert traced[0].confidence > 0.4


def test_window_widens_for_a_long_detour(tmp_path):
    hairpin = LineString([(80, -10), (80, 170), (110, 210), (190, 210), (220, 170), (220, -10)])
    image = render_scene([Street(hairpin, 8)], seed=1).save(tmp_path / "a.tif")
    assert link_seeds(image, {"a": place([(80, 90), (220, 90)])})[0].length == pytest.approx(
        340, rel=0.05
    )


def test_grey_image_is_traced_by_brightness(town, tmp_path):
    image = Scene(town.scene.rgb[..., :1], 0.5, []).save(tmp_path / "grey.tif")
    traced = link_seeds(
        image, {"a": points_at(town.roads["bend"].coords, [20, 240])}, method="colour-geodesic"
    )
    assert evaluate(traced, town.lines).correctness > 0.95


def test_preview_follows_the_road(town):
    start, end = points_at(town.roads["bend"].coords, [20, 240])
    path = Tracer(open_imagery(town.image)).preview(start).path_to(end)
    assert evaluate(RoadNetwork.from_lines([path], CRS), town.lines).correctness == 1
