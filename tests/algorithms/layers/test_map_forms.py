"""Maps and tables in the forms that reach a tool through QGIS."""

import gzip
import zipfile

import pytest

from roadline.devtools.headless import run_tool
from roadline.tests.helpers import geojson, layer_of, place, refused, rows_of, wkt

WAYS = "".join(
    f'<way id="{number}"><nd lat="{number / 1000}" lon="0"/><nd lat="{number / 1000}" lon="0.001"/>'
    f'<tag k="highway" v="{kind}"/></way>'
    for number, kind in enumerate(["primary", "service"], 1)
)
OUT_GEOM = f'<?xml version="1.0"?><osm version="0.6">{WAYS}</osm>'


def classes(roads):
    return [
        row["highway"] for row in rows_of(run_tool("bridgegaps", ROADS=roads, METHOD=1)["OUTPUT"])
    ]


def test_compressed_osm_files(qgis, tmp_path):
    (tmp_path / "a.osm.gz").write_bytes(gzip.compress(OUT_GEOM.encode()))
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.osm", OUT_GEOM)
    for source in ("{}/a.osm.gz", "{}/a.zip", "/vsizip/{}/a.zip/a.osm|layername=lines"):
        assert classes(source.format(tmp_path)) == ["primary", "service"]


def test_a_filter_holds_for_ways_that_gdal_loses(qgis, tmp_path):
    from qgis.core import QgsVectorLayer

    (tmp_path / "a.osm").write_text(OUT_GEOM)
    layer = QgsVectorLayer(f"{tmp_path}/a.osm|layername=lines")
    assert layer.setSubsetString("highway = 'service'")
    assert classes(layer) == ["service"]


def test_metres_that_pass_for_degrees_are_refused(town, tmp_path):
    roads = geojson(tmp_path / "a.geojson", [(place([(0, 100), (400, 100)]), {})], "EPSG:4326")
    refused("off the Earth", "evaluate", ROADS=roads, REFERENCE=town.layer())


def test_a_confidence_in_words_is_kept():
    roads = layer_of("LineString", [(wkt([(0, 0), (90, 0)]), ["high"])], "confidence:string")
    (row,) = rows_of(run_tool("bridgegaps", ROADS=roads, METHOD=1)["OUTPUT"])
    assert (row["confidence_in"], row["confidence"]) == ("high", None)


@pytest.mark.parametrize(
    ("title", "row", "merged"),
    [
        ("", '{},"{:,.0f}","{:,.0f}"', False),
        ("", "{},{},{}", True),
        ('"Seeds of May\n', "{},{},{}", False),
        ("", '"{},{},{}"', False),
    ],
    ids=["thousands", "merged cells", "stray quote", "quoted rows"],
)
def test_seed_tables(town, tmp_path, title, row, merged):
    seeds = zip("a b " if merged else "aabb", place([(20, 100), (170, 100), (90, 20), (90, 220)]))
    header = row.format("road", "x", "y") if row[0] == '"' else "road,x,y"
    rows = [row.format(name, *point) for name, point in seeds]
    (tmp_path / "a.csv").write_text(title + "\n".join([header, *rows]))
    found = run_tool("linkseeds", INPUT=town.image, SEEDS=tmp_path / "a.csv", GROUP_FIELD="road")
    assert [r["length_m"] for r in rows_of(found["OUTPUT"])] == pytest.approx([150, 200], abs=2)
