"""No choice of output, and no failure, costs the user data."""

import shutil
import sqlite3
import stat
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from osgeo import gdal

from roadline.core import RoadlineError, evaluate, extract_roads, read_roads, write_roads
from roadline.core.foundation.delivery import layer_names
from roadline.devtools.headless import run_tool
from roadline.tests.helpers import CRS, contents, disk_full_at, refused, rows_of
from roadline.tests.open_files import as_on_linux, held_open

FORMATS = [
    "gpkg",
    "shp",
    "geojson",
    "geojsonl",
    "fgb",
    "sqlite",
    "csv",
    "gml",
    "kml",
    "tab",
    "xlsx",
]


@pytest.fixture(scope="module")
def originals(qgis, town, tmp_path_factory):
    folder = tmp_path_factory.mktemp("originals")
    write_roads(town.lines, folder / "lines.gpkg")
    gdal.Translate(str(folder / "project.gpkg"), town.image, options="-co RASTER_TABLE=ortho")
    for file, first in (
        ("project.gpkg", "-update"),
        ("project.sqlite", "-f SQLite -dsco SPATIALITE=YES"),
    ):
        for name, options in (("streets", first), ("parcels", "-update")):
            gdal.VectorTranslate(
                str(folder / file), str(folder / "lines.gpkg"), options=f"{options} -nln {name}"
            )
    script = (
        "from roadline.devtools.headless import start_qgis; start_qgis(); import sys, qgis.core as q;"
        "q.QgsVectorLayer(sys.argv[1]).saveStyleToDatabase('mine', '', True, '')"
    )
    subprocess.run(
        [sys.executable, "-c", script, f"{folder}/project.gpkg|layername=streets"], check=True
    )
    with closing(sqlite3.connect(folder / "project.gpkg")) as database:
        database.executescript("PRAGMA journal_mode=DELETE; VACUUM")  # closed, with no spare pages
    assert set(contents(folder / "project.gpkg")) == {"ortho", "streets", "parcels", "layer_styles"}
    return folder


@pytest.fixture
def project(originals, tmp_path):
    return Path(shutil.copy(originals / "project.gpkg", tmp_path))


@pytest.fixture
def loaded(qgis):
    from qgis.core import QgsProject, QgsVectorLayer

    def load(source):
        layer = QgsProject.instance().addMapLayer(QgsVectorLayer(str(source)))
        assert rows_of(layer)
        return layer

    yield load
    QgsProject.instance().clear()


def bridge(town, output, feedback=None, names=("main", "west")):
    """A quick tool, which writes four roads for two that cross."""
    return run_tool("bridgegaps", feedback, ROADS=town.layer(names), METHOD=1, OUTPUT=output)[
        "OUTPUT"
    ]


def count(source):
    return len(read_roads(source))


def appending(destination):
    from qgis import core

    remapping = core.QgsRemappingSinkDefinition()
    remapping.addMappedField("source", core.QgsProperty.fromExpression("'appended'"))
    definition = core.QgsProcessingOutputLayerDefinition(str(destination))
    definition.setRemappingDefinition(remapping)
    return definition


@pytest.mark.parametrize(
    ("file", "form", "layer"),
    [
        ("project.gpkg", "{}", "project"),
        ("project.gpkg", "{}|layername=found", "found"),
        ("project.gpkg", '{}|layername=Bob\'s "best"; roads', 'Bob\'s "best"; roads'),
        ("project.gpkg", "ogr:dbname='{}' table=\"found\" (geom)", "found"),
        ("project.gpkg", "ogr:{}", "project"),
        ("project.sqlite", "{}", "project"),
        ("project.sqlite", "{}|layername=Found", "Found"),
        ("project.sqlite", "spatialite://dbname='{}' table=\"found\" (geom)", "found"),
    ],
)
def test_a_layer_joins_the_others_and_can_be_replaced(town, originals, tmp_path, file, form, layer):
    path = shutil.copy(originals / file, tmp_path)
    before = contents(path)
    assert count(bridge(town, form.format(path))) == 4
    assert count(bridge(town, form.format(path), names=["main"])) == 1
    after = contents(path)
    assert len(after.pop(layer)) == 1
    if file.endswith(".gpkg"):
        assert after["layer_styles"].pop()[3] == layer
    assert after == before
    assert [found.name for found in tmp_path.iterdir()] == [file]


@pytest.mark.parametrize("file", ["new.sqlite", "project.sqlite"])
def test_a_layer_in_sqlite_keeps_its_crs(town, originals, tmp_path, file):
    from qgis.core import QgsVectorLayer

    shutil.copy(originals / "project.sqlite", tmp_path)
    for name in "first", "second":
        written = bridge(town, f"{tmp_path / file}|layername={name}")
        assert QgsVectorLayer(written).crs().authid() == CRS


def test_image_and_both_outputs_share_one_file(town, project):
    from qgis.core import QgsRasterLayer

    before, image = contents(project), QgsRasterLayer(f"GPKG:{project}:ortho")
    found = f"ogr:dbname='{project}' table=\"found\" (geom)"
    result = run_tool("extractroads", INPUT=image, OUTPUT=found, SURFACE=project)
    assert evaluate(read_roads(result["OUTPUT"]), town.network).quality > 0.95
    assert result["SURFACE"] == f"{project}|layername=project"
    after = contents(project)
    assert after.pop("found") and after.pop("project")
    assert {after["layer_styles"].pop()[3] for _ in range(2)} == {"found", "project"}
    assert after == before


def test_two_layers_of_a_new_file(town, tmp_path):
    path = tmp_path / "new.gpkg"
    result = run_tool(
        "extractroads", INPUT=town.image, OUTPUT=path, SURFACE=f"{path}|layername=paved"
    )
    assert result["OUTPUT"] == f"{path}|layername=new"
    assert {name: bool(rows) for name, rows in contents(path).items()} == {
        "new": True,
        "paved": True,
        "layer_styles": True,
    }
    refused("Two outputs", "extractroads", INPUT=town.image, OUTPUT=path, SURFACE=result["OUTPUT"])


@pytest.mark.parametrize(
    "output", ["{}|layername=STREETS", "ogr:dbname='{}' table=\"streets\" (geom)"]
)
@pytest.mark.parametrize("roads", ["{}|layername=streets", "{}"])
def test_the_input_layer_is_not_written_over(project, roads, output):
    before = contents(project)
    refused(
        "is an input",
        "bridgegaps",
        ROADS=roads.format(project),
        METHOD=1,
        OUTPUT=output.format(project),
    )
    assert contents(project) == before


def test_rasters_styles_and_whole_databases_are_not_written_over(town, project):
    before, given = contents(project), {"INPUT": town.image, "ROADS": town.layer()}
    for name in ("ortho", "layer_styles"):
        refused("has that name", "measurewidths", **given, OUTPUT=f"{project}|layername={name}")
    refused("all of its layers", "measurewidths", **given, REPORT=project)
    assert contents(project) == before


def test_the_image_behind_nested_vrts_is_not_written_over(town, tmp_path):
    image = shutil.copy(town.image, tmp_path)
    gdal.BuildVRT(str(tmp_path / "inner.vrt"), [image]).FlushCache()
    gdal.BuildVRT(str(tmp_path / "outer.vrt"), [str(tmp_path / "inner.vrt")]).FlushCache()
    refused("is an input", "extractroads", INPUT=tmp_path / "outer.vrt", PROBABILITY=image)


@pytest.mark.parametrize("prefix", ["", "ogr:"])
@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson", "sqlite"])
def test_an_append_destination_appends(town, originals, tmp_path, prefix, suffix):
    path = tmp_path / f"mine.{suffix}"
    gdal.VectorTranslate(str(path), str(originals / "lines.gpkg"))
    result = bridge(town, appending(f"{prefix}{path}"))
    file = gdal.OpenEx(result)
    sources = [feature["source"] for feature in file.GetLayer(0)]
    assert (file.GetLayerCount(), sources) == (1, ["detected"] * 5 + ["appended"] * 4)


def test_appending_to_one_layer_of_many(town, project):
    before = contents(project)
    refused(
        "no layer project", "bridgegaps", ROADS=town.layer(), METHOD=1, OUTPUT=appending(project)
    )
    bridge(town, appending(f"{project}|layername=streets"))
    after = contents(project)
    assert len(after["streets"]) == 9
    assert {**after, "streets": after["streets"][:5]} == before


@pytest.mark.parametrize("append", [False, True])
def test_a_cancelled_run_leaves_the_database_as_it_was(town, project, log, append):
    before, output = project.read_bytes(), f"{project}|layername=parcels"
    log.progressChanged.connect(lambda share: share == 100 and log.cancel())
    original = log.pushInfo
    log.pushInfo = lambda text: (original(text), text.startswith("Added") and log.cancel())
    output = appending(output) if append else output
    assert not run_tool("bridgegaps", log, ROADS=town.layer(), METHOD=1, OUTPUT=output)
    assert project.read_bytes() == before


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_full_disk_leaves_the_old_file(town, tmp_path, suffix):
    path = tmp_path / f"roads.{suffix}"
    assert bridge(town, path, names=["main"]) == str(path)
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    with disk_full_at(100):
        refused("Can't write", "bridgegaps", ROADS=town.layer(), METHOD=1, OUTPUT=path)
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


def test_a_database_that_fills_up_takes_the_other_outputs_back(town, project, tmp_path):
    before, report = contents(project), tmp_path / "report.html"
    report.write_text("old")
    given = {"INPUT": town.image, "ROADS": town.layer(), "REPORT": report}
    with disk_full_at(project.stat().st_size):  # room for the report, none for another layer
        refused("Can't write", "measurewidths", **given, OUTPUT=f"{project}|layername=widths")
    assert (contents(project), report.read_text()) == (before, "old")


def test_a_loaded_layer_of_a_database_is_written_in_place(town, project, loaded):
    layer = loaded(f"{project}|layername=parcels")
    bridge(town, layer.source())
    assert len(rows_of(layer)) == 4
    layer.startEditing()
    refused("being edited", "bridgegaps", ROADS=town.layer(), METHOD=1, OUTPUT=layer.source())
    assert count(bridge(town, f"{project}|layername=other")) == 4
    layer.rollBack()


def test_a_loaded_shapefile_is_refused_at_once_where_it_cannot_be_replaced(town, tmp_path, loaded):
    layer = loaded(bridge(town, tmp_path / "roads.shp"))
    given = {"ROADS": town.layer(["main"]), "METHOD": 1, "OUTPUT": layer.source()}
    refused("open in QGIS.*Remove its layer", "bridgegaps", **given)
    with as_on_linux():
        run_tool("bridgegaps", **given)
    assert len(rows_of(layer)) == 1


@pytest.mark.parametrize("suffix", FORMATS)
def test_results_are_closed_and_open_to_colleagues(town, tmp_path, suffix):
    bridge(town, tmp_path / f"roads.{suffix}")
    (tmp_path / "usual").touch()
    assert not [name for name in held_open() if name.startswith(str(tmp_path))]
    assert len({stat.S_IMODE(file.stat().st_mode) for file in tmp_path.iterdir()}) == 1
    assert not [name for name in gdal.ReadDir("/vsimem") or () if name.startswith("roadline")]


def test_a_layer_in_a_database_is_loaded_with_its_style(qgis, town, project):
    from qgis.core import QgsProject

    given = {"ROADS": town.layer(), "METHOD": 1, "OUTPUT": str(project)}
    qgis.runAndLoadResults("roadline:bridgegaps", given)
    (layer,) = QgsProject.instance().mapLayers().values()
    seen = layer.source(), layer.renderer().type()
    QgsProject.instance().clear()
    assert seen == (f"{project}|layername=project", "categorizedSymbol")


def test_the_command_keeps_other_layers(town, project):
    from roadline.cli import main

    before = contents(project)
    assert main([f"GPKG:{project}:ortho", str(project)]) == 0
    after = contents(project)
    assert after.pop("roads")
    assert after == before
    assert evaluate(read_roads(project), town.network).quality > 0.95


def test_a_database_is_untouched_wherever_the_disk_fills_up(town, project):
    before, output = contents(project), f"{project}|layername=streets"
    for limit in (*range(8192, 70_000, 8192), project.stat().st_size):
        with disk_full_at(limit):
            refused("Can't write", "bridgegaps", ROADS=town.layer(), METHOD=1, OUTPUT=output)
        assert contents(project) == before


@pytest.mark.parametrize("name", ["old.json", "old.geojsonl", "(1) copy.gpkg", "gpkg_out.gpkg"])
def test_a_file_gets_the_name_that_was_asked_for(town, tmp_path, name):
    for _ in range(2):
        assert count(bridge(town, tmp_path / name)) == 4
    assert [file.name for file in tmp_path.iterdir()] == [name]


@pytest.mark.parametrize(
    "name", ["a.dbf", "a.gpx", "a|b.gpkg", "a.gpkg|layerid=1", "a" * 300 + ".gpkg"], ids=str
)
def test_what_cannot_be_written_is_refused_before_the_work(town, tmp_path, log, name):
    given = {"INPUT": town.image, "OUTPUT": tmp_path / name, "feedback": log}
    refused("^(?!.*vsimem).*Can't write", "extractroads", **given)
    assert (log.progress(), list(tmp_path.iterdir())) == (0, [])


@pytest.mark.parametrize("form", ["vrt", "virtual", "view", "number", "property"])
def test_an_input_behind_another_is_not_written_over(project, tmp_path, loaded, form):
    from qgis.core import QgsProperty, QgsVectorLayer

    with closing(sqlite3.connect(project)) as database:
        database.executescript(
            "CREATE VIEW few AS SELECT * FROM parcels WHERE fid < 3;"
            "INSERT INTO gpkg_contents (table_name, data_type) VALUES ('few', 'features');"
            "INSERT INTO gpkg_geometry_columns SELECT 'few', column_name, geometry_type_name, "
            "srs_id, z, m FROM gpkg_geometry_columns WHERE table_name = 'parcels'"
        )
    (tmp_path / "a.vrt").write_text(
        f'<OGRVRTDataSource><OGRVRTLayer name="parcels"><SrcDataSource>{project}</SrcDataSource>'
        "</OGRVRTLayer></OGRVRTDataSource>"
    )
    output = f"{project}|layername=parcels"
    layer = loaded(output)
    layer.setName("shown")
    roads = {
        "vrt": lambda: tmp_path / "a.vrt",
        "virtual": lambda: QgsVectorLayer("?query=select * from shown", "a", "virtual"),
        "view": lambda: f"{project}|layername=few",
        "number": lambda: f"{project}|layerid=1",
        "property": lambda: QgsProperty.fromValue(layer.id()),
    }[form]()
    refused("is an input", "bridgegaps", ROADS=roads, METHOD=1, OUTPUT=output)


def test_other_layers_of_a_workbook_or_kml_file_are_kept(town, originals, tmp_path):
    for path in (tmp_path / "a.xlsx", tmp_path / "a.kml"):
        gdal.VectorTranslate(str(path), str(originals / "project.sqlite"))
        given = {"ROADS": town.layer(), "METHOD": 1}
        refused("its other layers", "bridgegaps", **given, OUTPUT=f"{path}|layername=new")
    bridge(town, appending(f"{tmp_path}/a.xlsx|layername=parcels"))
    file = gdal.OpenEx(str(tmp_path / "a.xlsx"))
    assert [file.GetLayerByName(n).GetFeatureCount() for n in ("streets", "parcels")] == [5, 9]


def test_stale_column_types_go_with_their_table(town, tmp_path):
    (tmp_path / "a.csvt").write_text("Integer,Integer")
    bridge(town, tmp_path / "a.csv")
    assert [file.name for file in tmp_path.iterdir()] == ["a.csv"]


@pytest.mark.parametrize("file", ["project.gpkg", "project.sqlite"])
def test_a_replaced_layer_stays_the_first(town, originals, tmp_path, file):
    path = shutil.copy(originals / file, tmp_path)
    before = layer_names(path)
    bridge(town, f"{path}|layername={before[0]}")
    assert layer_names(path) == before


def test_a_loaded_layer_takes_the_crs_of_what_replaces_it(town, tmp_path, loaded):
    write_roads(town.lines.to_crs("EPSG:4326"), tmp_path / "roads.gpkg")
    layer = loaded(tmp_path / "roads.gpkg")
    bridge(town, layer.source())
    assert (layer.crs().authid(), layer.featureCount()) == (CRS, 4)


def test_appended_rows_get_the_defaults_of_their_columns(town, project):
    with closing(sqlite3.connect(project)) as database:
        database.execute("ALTER TABLE streets ADD owner TEXT NOT NULL DEFAULT 'town'")
    bridge(town, appending(f"{project}|layername=streets"))
    assert [row[-1] for row in contents(project)["streets"]] == ["town"] * 9


def test_cancelling_at_the_last_moment_changes_nothing(town, project, log):
    before = contents(project)
    log.progressChanged.connect(lambda share: share == 100 and log.cancel())
    output = f"{project}|layername=streets"
    assert not run_tool("bridgegaps", log, ROADS=town.layer(), METHOD=1, OUTPUT=output)
    assert contents(project) == before


def test_the_core_writes_over_no_image(town, tmp_path):
    image = shutil.copy(town.image, tmp_path)
    with pytest.raises(RoadlineError, match="is an input"):
        extract_roads(image, probability_path=image)
    with pytest.raises(RoadlineError, match="no vector format"):
        write_roads(town.lines, image)
    write_roads(town.lines, f"{tmp_path}/a.gpkg|layername=mine")
    assert layer_names(tmp_path / "a.gpkg") == ["mine"]
