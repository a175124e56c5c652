"""Nothing is claimed where the image does not show it."""

import numpy as np
import pytest
from scipy import ndimage

from roadline.devtools.headless import run_tool
from roadline.tests.helpers import layer_of, rows_of, wkt

SIZE = 800, 500


def cloud(colour, grain=1):
    return np.random.default_rng(0).normal(colour, grain, (*SIZE, 3)).clip(0, 255)


def lettered():
    pixels = np.full((*SIZE, 3), 204)
    for top in (60, 400, 700):
        pixels[top : top + 14, 100:400] = 110
    return pixels


def chequered():
    return np.where(np.sum(np.indices(SIZE) // 8, 0) % 2, 255, 204)[..., None]


COVERS = {
    "blue cloud": cloud((190, 205, 228)),
    "warm cloud": cloud((235, 222, 198)),
    "grainy cloud": cloud((235, 235, 235), 10),
    "chequered tiles": chequered(),
    "lettered tiles": lettered(),
}


@pytest.mark.parametrize("cover", COVERS)
def test_a_covered_road_has_no_verdict_and_no_width(town, tmp_path, cover):
    pixels = town.scene.rgb.copy()
    pixels[:, 300:] = COVERS[cover]
    image = town.scene.save(tmp_path / "a.tif", pixels)
    roads = town.layer(["main", "bend", "west", "east"])
    rows = rows_of(run_tool("updateroads", INPUT=image, ROADS=roads)["OUTPUT"])
    assert [(r["status"], r["width_m"]) for r in rows if r["name"] == "east"] == [
        ("uncertain", None)
    ]
    assert "new" not in {row["status"] for row in rows}
    rows = rows_of(run_tool("measurewidths", INPUT=image, ROADS=roads)["OUTPUT"])
    widths = {row["name"]: row["width_m"] for row in rows}
    assert (widths["east"], widths["west"]) == (None, pytest.approx(6, abs=0.6))


@pytest.mark.parametrize("gap_m", [15, 25])
@pytest.mark.parametrize(("cover", "bridges"), [("lawn", 0), ("trees", 1)])
def test_a_gap_is_bridged_under_trees_and_not_over_lawn(town, tmp_path, gap_m, cover, bridges):
    pixels, shape = town.scene.rgb.copy(), (2 * gap_m, 60, 1)
    light = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=shape), 2)
    colour = (1 + 0.3 * light / light.std()) * (45, 75, 35) if cover == "trees" else (95, 135, 70)
    pixels[380 : 380 + 2 * gap_m, 150:210] = np.clip(colour, 0, 255)
    lines = [(90, 120), (90, 189)], [(90, 191 + gap_m), (90, 280)]
    roads = layer_of("LineString", [(wkt(line), []) for line in lines])
    image = town.scene.save(tmp_path / "a.tif", pixels)
    rows = rows_of(run_tool("bridgegaps", INPUT=image, ROADS=roads)["OUTPUT"])
    assert [row["source"] for row in rows].count("bridged") == bridges
