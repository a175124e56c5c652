import json

import pytest
from osgeo import gdal

from roadline.cli import main
from roadline.core import Progress, apply_update, evaluate, read_roads, read_stations, write_roads
from roadline.core.maps.files import read_features
from roadline.tests.helpers import geojson


def roadline(*words):
    return main([str(word) for word in words])


def rows(path, layer=""):
    return [feature.values for feature in read_features(str(path), layer, Progress())[0]]


@pytest.fixture
def old_map(town, tmp_path):
    kept = [
        (road.coords, {"name": f"{name} é", "width_m": "wide", "fid": 2**40})
        for name, road in town.roads.items()
        if name != "close"
    ]
    return geojson(tmp_path / "map.geojson", kept)


@pytest.mark.parametrize(
    "ending", ["shp", "geojson", "json", "fgb", "sqlite", "gml", "kml", "tab", "gpkg"]
)
def test_roads_are_written_in_any_format(town, tmp_path, ending):
    write_roads(town.network, tmp_path / f"roads.{ending}")
    assert evaluate(read_roads(tmp_path / f"roads.{ending}"), town.network).quality > 0.999


@pytest.mark.parametrize("ending", ["dxf", "csv", "gpx"])
def test_formats_without_a_crs_or_fields_get_the_lines(town, tmp_path, ending):
    write_roads(town.network, tmp_path / f"roads.{ending}")
    file = gdal.OpenEx(str(tmp_path / f"roads.{ending}"))
    layer = file.GetLayerByName("routes") or file.GetLayer(0)
    assert sum(feature.GetGeometryRef().GetPointCount() > 1 for feature in layer) == len(
        town.network
    )


def test_extract_reads_several_rasters_and_evaluate_scores_it(town, tmp_path, capsys):
    for number in (0, 1):
        gdal.Translate(
            str(tmp_path / f"{number}.tif"), town.image, srcWin=(400 * number, 0, 400, 800)
        ).FlushCache()
    found = tmp_path / "found.shp"
    assert (
        roadline("extract", tmp_path / "0.tif", tmp_path / "1.tif", found, "--fast", "--stations")
        == 0
    )
    assert all(
        road.stations
        for road in read_stations(tmp_path / "found_stations.shp", read_roads(found))
        if road.width_m
    )
    write_roads(town.network, tmp_path / "true.gpkg")
    capsys.readouterr()
    assert roadline("evaluate", found, tmp_path / "true.gpkg") == 0
    scores = dict(line.split() for line in capsys.readouterr().out.splitlines())
    assert float(scores["quality"]) > 0.95 and float(scores["width_accuracy"]) > 0.9


def test_measure_keeps_the_attributes_and_inventory_names_the_streets(town, old_map, tmp_path):
    widths, streets, report = (tmp_path / name for name in ("w.gpkg", "streets.geojson", "r.html"))
    assert roadline("measure", town.image, old_map, widths, "--stations") == 0
    first = rows(widths)[0]
    assert (first["name"], first["width_m_in"], first["fid_in"], round(first["width_m"])) == (
        "main é",
        "wide",
        2**40,
        12,
    )
    options = "--name-field", "NAME", "--narrow-below", 7, "--report", report, "--image", town.image
    assert roadline("inventory", widths, widths, streets, *options) == 0
    assert [row["name"] for row in rows(streets)] == ["bend é", "east é", "main é", "west é"]
    assert {row["name"] for row in rows(tmp_path / "streets_narrow.geojson")} == {"west é"}
    assert "west é" in report.read_text(encoding="utf-8")


def test_an_update_is_reviewed_and_applied_without_qgis(town, old_map, tmp_path):
    update = tmp_path / "update.geojson"
    assert (
        roadline("update", town.image, old_map, update, "--fast", "--osm", tmp_path / "a.osm") == 0
    )
    assert [row["status"] for row in rows(update)] == ["confirmed"] * 4 + ["new"]
    assert (tmp_path / "a.osm").read_text().count("<way ") == 1
    roads = read_roads(old_map)
    assert len(apply_update(roads, update)) == 4
    reviewed = json.loads(update.read_text())
    reviewed["features"][-1]["properties"]["decision"] = "accept"
    update.write_text(json.dumps(reviewed))
    main_street, *_, new = apply_update(roads, update)
    assert {new.node(True), new.node(False)} & set(map(tuple, main_street.coords.tolist()))


def test_bad_outputs_are_refused_before_the_work(town, old_map, tmp_path, capsys):
    before = old_map.read_bytes()
    assert roadline("measure", town.image, old_map, old_map) == 1
    assert roadline(town.image, tmp_path / "roads.xyz1") == 1
    errors = capsys.readouterr().err
    assert "it is an input" in errors and "no vector format" in errors
    assert old_map.read_bytes() == before
