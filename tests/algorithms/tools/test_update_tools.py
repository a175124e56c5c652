from xml.etree import ElementTree

import numpy as np
import pytest
from osgeo import gdal

from roadline.core import evaluate
from roadline.core.foundation.frame import Reprojection
from roadline.devtools.headless import network_of, run_tool
from roadline.tests.helpers import CRS, geojson, layer_of, place, refused, rows_of, wkt

MAPPED = ["main", "bend", "west", "east"]
INVENTED = place([(110, 40), (280, 50)])


def statuses(layer):
    return {row["name"]: row["status"] for row in rows_of(layer)}


@pytest.mark.parametrize("method", [0, 1])
@pytest.mark.parametrize("crs", [CRS, "EPSG:4326"])
def test_shifted_map_is_checked_and_completed(town, tmp_path, log, method, crs):
    lines = {
        **{name: town.roads[name].coords for name in MAPPED},
        "invented": INVENTED,
        "away": place([(900, 0), (900, 99)]),
    }
    lines = {name: Reprojection(CRS, crs)(line + np.array([5, -3])) for name, line in lines.items()}
    roads = geojson(
        tmp_path / "a.geojson", [(line, {"name": name}) for name, line in lines.items()], crs
    )
    detector = (
        run_tool("traindetector", INPUT=town.image, ROADS=roads, METHOD=1, STEPS=200)["OUTPUT"]
        if method
        else None
    )
    result = run_tool(
        "updateroads", log, INPUT=town.image, ROADS=roads, METHOD=method, DETECTOR=detector
    )
    assert statuses(result["OUTPUT"]) == {
        **dict.fromkeys(MAPPED, "confirmed"),
        "invented": "missing",
        "away": "uncertain",
        None: "new",
    }
    assert (result["OFFSET_X"], result["OFFSET_Y"]) == pytest.approx((5, -3), abs=1)
    *old, new = network_of(result["OUTPUT"])
    ends = new.coords[[0, -1]].tolist()
    assert sum(end in old[0].coords.tolist() for end in ends) == 1
    for road, line in zip(old, lines.values()):
        assert [
            p for p in road.coords.tolist() if p not in ends or p in line.tolist()
        ] == line.tolist()
    assert evaluate(
        network_of(result["OUTPUT"], "status = 'new'"), town.network
    ).matched_result_m == pytest.approx(97, abs=8)
    assert rows_of(result["OUTPUT"])[0]["width_m"] == pytest.approx(12, rel=0.05)
    assert "new: 1 roads, 0." in log.textLog()


def test_road_under_trees_is_uncertain(town, tmp_path):
    pixels = town.scene.rgb.copy()
    pixels[30:150, 200:580] = np.kron(
        np.random.default_rng(0).uniform(0.4, 1.5, (20, 76, 1)), np.ones((6, 5, 1))
    ) * (40, 80, 35)
    roads = geojson(tmp_path / "a.geojson", [(INVENTED, {"name": "hidden"})])
    assert (
        statuses(
            run_tool("updateroads", INPUT=town.scene.save(tmp_path / "a.tif", pixels), ROADS=roads)[
                "OUTPUT"
            ]
        )["hidden"]
        == "uncertain"
    )


def osm_file(path, ways):
    nodes, lines = [], []
    for number, (line, tags) in enumerate(ways, 1):
        references = range(len(nodes) + 1, len(nodes) + 1 + len(line))
        nodes += [
            f'<node id="{n}" lon="{x:.7f}" lat="{y:.7f}"/>'
            for n, (x, y) in zip(references, Reprojection(CRS, "EPSG:4326")(line))
        ]
        parts = [f'<nd ref="{n}"/>' for n in references] + [
            f'<tag k="{k}" v="{v}"/>' for k, v in tags.items()
        ]
        lines.append(f'<way id="{number}">{"".join(parts)}</way>')
    path.write_text(f'<?xml version="1.0"?><osm version="0.6">{"".join(nodes + lines)}</osm>')
    return path


def test_osm_file_in_and_out(town, tmp_path):
    ways = [(town.roads[name].coords, {"highway": "residential", "name": name}) for name in MAPPED]
    ways += [
        (INVENTED, {"highway": "footway", "name": "path"}),
        (INVENTED, {"highway": "primary", "tunnel": "yes", "name": "tunnel"}),
        (town.roads["close"].coords, {"waterway": "stream", "name": "stream"}),
    ]
    result = run_tool(
        "updateroads",
        INPUT=town.image,
        ROADS=osm_file(tmp_path / "a.osm", ways),
        OSM=tmp_path / "new.osm",
    )
    assert statuses(result["OUTPUT"]) == {
        **dict.fromkeys(MAPPED, "confirmed"),
        "path": "uncertain",
        "tunnel": "uncertain",
        None: "new",
    }
    root = ElementTree.parse(result["OSM"]).getroot()
    assert root.get("upload") == "never"
    assert len(root.findall("way")) == 1
    assert {nd.get("ref") for nd in root.iter("nd")} == {
        node.get("id") for node in root.iter("node")
    }


def test_real_overpass_export(data):
    folder = data / "as-saved"
    found = rows_of(
        run_tool(
            "updateroads",
            INPUT=folder / "paris-wgs84.tif",
            ROADS=folder / "paris-wgs84.osm.geojson",
        )["OUTPUT"]
    )
    assert "confirmed" in {row["status"] for row in found}


def test_excluded_area_suppresses_a_suggestion(town):
    lot = layer_of(
        "Polygon",
        [
            (
                "POLYGON((500180 4999790, 500220 4999790, 500220 4999895, 500180 4999895, 500180 4999790))",
                [],
            )
        ],
    )
    assert (
        "new"
        not in statuses(
            run_tool("updateroads", INPUT=town.image, ROADS=town.layer(MAPPED), EXCLUDE=lot)[
                "OUTPUT"
            ]
        ).values()
    )


def test_empty_map_makes_every_road_new(town):
    layer = run_tool("updateroads", INPUT=town.image, ROADS=town.layer([]))["OUTPUT"]
    assert evaluate(network_of(layer, "status = 'new'"), town.network).quality > 0.95


@pytest.mark.parametrize("tool", ["updateroads", "traindetector", "labelsfrommap", "bridgegaps"])
def test_map_that_misses_the_image(town, tool):
    refused("misses the image", tool, INPUT=town.image, ROADS=town.layer(shift=(5000, 0)))


def test_an_empty_geojson_file_is_an_empty_map(town, tmp_path):
    (tmp_path / "a.geojson").write_text('{"type": "FeatureCollection", "features": []}')
    outputs = run_tool("updateroads", INPUT=town.image, ROADS=tmp_path / "a.geojson", FAST=True)
    assert evaluate(network_of(outputs["OUTPUT"], "status = 'new'"), town.network).quality > 0.9


def test_too_little_road_to_learn_from(town):
    refused(
        "too little road",
        "traindetector",
        INPUT=town.image,
        ROADS=layer_of("LineString", [(wkt([(0, 100), (99, 100)]), [])]),
    )


def test_labels_cover_the_roads_of_a_shifted_map(town):
    labels = (
        gdal.Open(
            run_tool("labelsfrommap", INPUT=town.image, ROADS=town.layer(shift=(4, 4)))["OUTPUT"]
        ).ReadAsArray()
        == 1
    )
    truth = town.scene.mask()[::2, ::2]
    assert (labels & truth).sum() / (labels | truth).sum() > 0.7


def test_adapting_teaches_roads_that_the_detector_missed(town, tmp_path):
    pixels = np.full_like(town.scene.rgb, 120) + np.random.default_rng(0).integers(
        0, 20, (800, 800, 1), np.uint8
    )
    checks = np.kron(np.indices((100, 100)).sum(0) % 2, np.ones((8, 8), int)) * 160 + 50
    pixels[town.scene.mask()] = checks[town.scene.mask(), None]
    image = town.scene.save(tmp_path / "a.tif", pixels)
    result = run_tool(
        "traindetector", INPUT=image, ROADS=town.layer(), STEPS=40, OUTPUT=tmp_path / "a.roadline"
    )
    assert result["QUALITY_AFTER"] > max(0.8, result["QUALITY_BEFORE"])
    assert (
        evaluate(
            network_of(run_tool("extractroads", INPUT=image, DETECTOR=result["OUTPUT"])["OUTPUT"]),
            town.network,
        ).quality
        > 0.85
    )


def test_filter_removes_grass_and_excluded_areas(town, tmp_path, log):
    mask = town.scene.mask()
    mask[60:80, 220:560] = True
    corner = layer_of(
        "Polygon",
        [
            (
                "POLYGON((500000 4999880, 500050 4999880, 500050 4999920, 500000 4999920, 500000 4999880))",
                [],
            )
        ],
    )
    path = run_tool(
        "filtersegments",
        log,
        INPUT=town.image,
        MASK=town.scene.save(tmp_path / "a.tif", mask),
        EXCLUDE=corner,
    )["OUTPUT"]
    result = gdal.Open(path).ReadAsArray()
    assert max(result[30:40, 110:280].mean(), result[100, :48].mean()) < 0.05
    assert result[100, 60:].mean() > 0.9
    assert "no near-infrared band" in log.textLog()


def test_model_of_the_whole_paper(town):
    output = "updateroads:Updated"
    layer = run_tool(
        "Update with a patch CNN",
        INPUT=town.image,
        ROADS=town.layer(MAPPED),
        **{output: "TEMPORARY_OUTPUT"},
    )[output]
    assert statuses(layer) == {**dict.fromkeys(MAPPED, "confirmed"), None: "new"}
