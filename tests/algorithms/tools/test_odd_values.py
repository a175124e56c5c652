"""Odd values and shapes give the right result, or a quick and clear refusal."""

import csv
import math
from functools import partial

import numpy as np
import pytest
from osgeo import gdal
from shapely.geometry import LineString

from roadline.core import evaluate
from roadline.devtools.headless import network_of, run_tool
from roadline.tests.helpers import layer_of, place, refused, rows_of, wkt


def test_every_number_that_is_nan_is_refused_by_name(qgis, town, log):
    from qgis.core import QgsApplication

    roads = town.layer()
    given = {"INPUT": town.image, "MASK": town.mask, "SEEDS": layer_of("Point", [])}
    given.update(ROADS=roads, REFERENCE=roads, UPDATE=roads, AREAS=layer_of("Polygon", []))
    tools = QgsApplication.processingRegistry().providerById("roadline").algorithms()
    numbers = [
        (tool.name(), each.name())
        for tool in tools
        for each in tool.parameterDefinitions()
        if each.type() == "number" and hasattr(tool, "execute")
    ]
    assert len(numbers) > 30
    for tool, name in numbers:
        inputs = {key: value for key, value in given.items() if key != "MASK" or "filter" in tool}
        inputs |= {"STATIONS": roads} if tool == "roadinventory" else {}
        inputs |= {"INPUT": given["AREAS"]} if tool == "centerlinesfrompolygons" else {}
        refused(name, tool, feedback=log, **inputs, **{name: math.nan})
    assert "Pixels of" not in log.textLog()


def test_an_extent_that_is_nan_is_refused(qgis, town):
    refused("extent|EXTENT", "extractroads", INPUT=town.image, EXTENT="nan,1,nan,1")


@pytest.mark.parametrize("sparse_until", [120, 160])
def test_dense_seeds_give_the_road(town, log, sparse_until):
    along = np.r_[np.arange(120, sparse_until, 5), np.arange(sparse_until, 190.1, 0.4)]
    points = place(np.c_[along, np.full(len(along), 101)])
    seeds = layer_of("Point", [(f"POINT({x} {y})", []) for x, y in points])
    (row,) = rows_of(run_tool("linkseeds", log, INPUT=town.image, SEEDS=seeds)["OUTPUT"])
    assert row["length_m"] == pytest.approx(70, abs=4)
    assert "repeated" not in log.textLog()


@pytest.mark.parametrize(("fixes", "scatter_m"), [(100, 1.5), (3000, 4), (3000, 0.01)])
def test_a_track_that_stands_still_is_one_road(fixes, scatter_m):
    moving = np.c_[np.arange(0, 201, 5), np.zeros(41)]
    knot = np.random.default_rng(0).normal((100, 0), scatter_m, (fixes, 2))
    track = layer_of("LineString", [(wkt(np.vstack([moving[:20], knot, moving[21:]])), [])])
    (road,) = network_of(run_tool("bridgegaps", ROADS=track, METHOD=1)["OUTPUT"])
    assert road.geometry.length == pytest.approx(200, abs=4)
    longer = layer_of("LineString", [(wkt([(0, 0), (404, 0)]), [])])
    half_found = evaluate(network_of(track), network_of(longer))
    half_right = evaluate(network_of(longer), network_of(track))
    assert (half_found.quality, half_right.quality) == pytest.approx((0.5, 0.5), abs=0.02)


@pytest.mark.parametrize("count", [60, 1000])
def test_a_heap_of_tracks_is_refused(count):
    lines = np.random.default_rng(0).normal(
        np.c_[np.arange(40) * 5, np.zeros(40)], 1, (count, 40, 2)
    )
    tracks = layer_of("LineString", [(wkt(line), []) for line in lines])
    refused("repeated GPS tracks", "bridgegaps", ROADS=tracks, METHOD=1)


def test_formulas_in_a_csv_file_are_named(tmp_path, log):
    texts = ["=1+1", "@SUM(A1)", " -2+3", "+cmd|' /C calc'!A0", "-2.5", "+7", "-", "A=1", None]
    rows = [(wkt([(0, 99 * n), (50, 99 * n)]), [text]) for n, text in enumerate(texts)]
    given = {"ROADS": layer_of("LineString", rows, "name:string"), "METHOD": 1}
    run_tool("bridgegaps", log, OUTPUT=tmp_path / "a.gpkg", **given)
    assert "like formulas" not in log.textLog()
    run_tool("bridgegaps", log, OUTPUT=tmp_path / "a.csv", **given)
    assert "4 cells of a.csv look like formulas" in log.textLog()
    with open(tmp_path / "a.csv", newline="") as file:
        assert [row["name"] or None for row in csv.DictReader(file)] == texts


def test_a_formula_in_an_open_document_sheet_is_named(tmp_path, log):
    texts = "of:=1+1", "=1+1"  # the second stays text in this format
    rows = [(wkt([(0, 99 * n), (50, 99 * n)]), [text]) for n, text in enumerate(texts)]
    roads = layer_of("LineString", rows, "name:string")
    run_tool("bridgegaps", log, ROADS=roads, METHOD=1, OUTPUT=tmp_path / "a.ods")
    assert "1 cells of a.ods look like formulas" in log.textLog()


def test_the_gaps_of_a_mosaic_are_not_read(town, tmp_path, monkeypatch):
    from roadline.core.imagery import raster

    part = gdal.Translate(str(tmp_path / "near.tif"), town.image, srcWin=[100, 100, 240, 240])
    west, _, _, north, _, _ = part.GetGeoTransform()
    corners = [west + 4000, north - 4000, west + 4120, north - 4120]
    gdal.Translate(str(tmp_path / "far.tif"), part, outputBounds=corners)
    del part
    gdal.BuildVRT(str(tmp_path / "both.vrt"), [str(tmp_path / n) for n in ("near.tif", "far.tif")])
    # With FAST, since the transformer's overlap is nearly as large as these tiles.
    extract = partial(run_tool, "extractroads", FAST=True)
    alone = network_of(extract(INPUT=tmp_path / "near.tif")["OUTPUT"])
    pixels, read_raw = [], raster.read_raw

    def counted(*arguments, **options):
        values, valid = read_raw(*arguments, **options)
        pixels.append(valid.size)
        return values, valid

    monkeypatch.setattr(raster, "read_raw", counted)
    both = extract(INPUT=tmp_path / "both.vrt", TILE_SIZE=256)["OUTPUT"]
    assert sum(pixels) < 0.15 * 8240**2
    scores = evaluate(network_of(both), alone)
    assert scores.completeness > 0.95
    assert scores.result_m == pytest.approx(2 * scores.reference_m, rel=0.05)


@pytest.mark.parametrize(
    ("order", "roles"), [("NBGR", "red 4, green 3"), ("BGRN", "red 3, green 2")]
)
def test_a_style_of_4_3_2_may_be_true_or_false_colour(qgis, town, tmp_path, log, order, roles):
    from qgis.core import QgsMultiBandColorRenderer, QgsRasterLayer

    source = gdal.Open(town.image)
    red, green, blue = source.ReadAsArray().astype(int)
    planes = {
        "R": red,
        "G": green,
        "B": blue,
        "N": np.clip(60 + 4 * (green - red) + red // 3, 1, 250),
    }
    path = str(tmp_path / "four.tif")
    file = gdal.GetDriverByName("GTiff").Create(
        path, 800, 800, 4, options=["PHOTOMETRIC=MINISBLACK"]
    )
    file.SetGeoTransform(source.GetGeoTransform())
    file.SetProjection(source.GetProjection())
    for band, name in enumerate(order, 1):
        file.GetRasterBand(band).WriteArray(planes[name])
    del file
    layer = QgsRasterLayer(path)
    layer.setRenderer(QgsMultiBandColorRenderer(layer.dataProvider(), 4, 3, 2))
    field = "500120,500180,4999930,4999990 [EPSG:32631]"
    run_tool("extractroads", log, INPUT=layer, EXTENT=field)
    assert f"the output is empty. These bands were used: {roles}" in log.textLog()


@pytest.mark.parametrize("colour", [(229, 227, 223), (90, 90, 95)])
def test_a_road_under_a_flat_colour_is_uncertain(town, tmp_path, colour):
    path = str(tmp_path / "painted.tif")
    file = gdal.Translate(path, town.image, srcWin=[160, 0, 400, 400])
    for band, value in enumerate(colour, 1):
        file.GetRasterBand(band).WriteArray(np.full((56, 56), value), 100, 172)
    del file
    lines = [(85, 100), (130, 100)], [(130, 100), (158, 100)], [(158, 100), (275, 100)]
    roads = layer_of("LineString", [(LineString(place(line)).wkt, []) for line in lines])
    rows = rows_of(run_tool("updateroads", INPUT=path, ROADS=roads)["OUTPUT"])
    assert [row["status"] for row in rows[:3]] == ["confirmed", "uncertain", "confirmed"]
