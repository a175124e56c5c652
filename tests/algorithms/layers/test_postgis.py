"""A table on a server has the guarantees that a file has. The server is a real PostGIS."""

import threading

import pytest

from roadline.devtools.headless import run_tool
from roadline.tests.helpers import CRS, layer_of, refused, rows_of, suggestions, wkt

NEW_ROAD = [([(200, 100), (200, 200)], "new", 0.9, "street")]
SURFACE = {"DEFAULT_WIDTH": 5}


def streets(gis, table="streets"):
    return gis.sql(f"SELECT id, name, ST_AsText(geom) FROM {table} ORDER BY id")


def in_the_town_s_crs(path):
    from qgis.core import QgsCoordinateReferenceSystem, QgsVectorLayer

    layer = QgsVectorLayer(str(path))
    layer.setCrs(QgsCoordinateReferenceSystem(CRS))
    return layer


def appending(destination, **expressions):
    from qgis import core

    remapping = core.QgsRemappingSinkDefinition()
    for name, expression in expressions.items():
        remapping.addMappedField(name, core.QgsProperty.fromExpression(expression))
    definition = core.QgsProcessingOutputLayerDefinition(destination)
    definition.setRemappingDefinition(remapping)
    return definition


@pytest.mark.parametrize("in_a_file", [False, True])
def test_an_update_arrives_whole(gis, town, tmp_path, in_a_file):
    roads = gis.layer()
    if in_a_file:
        roads = run_tool("bridgegaps", ROADS=roads, METHOD=1, OUTPUT=tmp_path / "a.gpkg")["OUTPUT"]
    gis.sql("CREATE TABLE o AS SELECT * FROM streets LIMIT 1")
    expected = rows_of(run_tool("updateroads", INPUT=town.image, ROADS=roads)["OUTPUT"])
    run_tool("updateroads", INPUT=town.image, ROADS=roads, OUTPUT=gis.to("o"))
    assert gis.sql("SELECT id, name, status FROM o") == [
        (row["id"], row["name"], row["status"]) for row in expected
    ]
    assert expected[-1]["status"] == "new"


def test_new_roads_get_the_next_keys_and_the_table_can_grow(gis):
    update = suggestions(NEW_ROAD)
    to = gis.to("o", "key='id'")
    for _ in range(2):
        run_tool("applyupdate", ROADS=gis.layer(), UPDATE=update, UNDECIDED=1, OUTPUT=to)
    gis.sql("INSERT INTO o (name) VALUES ('later')")
    names = ["main", "bend", "west", "east", None, "later"]
    assert [row[:2] for row in streets(gis, "o")] == list(enumerate(names, 1))
    assert gis.sql("SELECT indexname FROM pg_indexes WHERE tablename = 'o'") == [("o_pkey",)]


@pytest.mark.parametrize(("key", "column"), [("", "id"), ("key='id'", "id_in")])
def test_the_pieces_of_a_road_all_keep_its_key(gis, key, column):
    pieces = rows_of(run_tool("bridgegaps", ROADS=gis.layer(), METHOD=1)["OUTPUT"])
    result = run_tool("bridgegaps", ROADS=gis.layer(), METHOD=1, OUTPUT=gis.to("o", key))["OUTPUT"]
    assert len(pieces) > 4
    assert gis.sql(f"SELECT {column} FROM o") == [(piece["id"],) for piece in pieces]
    assert run_tool("evaluate", ROADS=result, REFERENCE=gis.layer())["QUALITY"] == pytest.approx(1)


def test_split_roads_and_their_stations_arrive(gis, town, log):
    given = {"INPUT": town.image, "ROADS": gis.layer(), "SPLIT": True}
    pieces = rows_of(run_tool("measurewidths", **given)["OUTPUT"])
    run_tool("measurewidths", log, OUTPUT=gis.to("o"), STATIONS=gis.to("stations"), **given)
    assert gis.sql("SELECT id, width_m FROM o") == [(row["id"], row["width_m"]) for row in pieces]
    check_stations_name_their_roads(gis, "id_0")
    assert "road_fid is NULL" not in log.textLog()


def check_stations_name_their_roads(gis, key):
    ((count, named),) = gis.sql(
        f"SELECT count(*), count(r.{key}) FROM stations s LEFT JOIN o r ON r.{key} = road_fid "
        "AND ST_DWithin(s.geom, ST_LineInterpolatePoint(r.geom, "
        "least(1, along_m / ST_Length(r.geom))), 1)"
    )
    assert named == count > 20


@pytest.mark.parametrize(
    "form", ["own key", "serial", "bigint GENERATED ALWAYS AS IDENTITY", "mapped key"]
)
def test_stations_name_the_keys_of_a_table(gis, town, log, form):
    gis.sql("UPDATE streets SET id = 100 - 7 * id")
    to = gis.to("o", "key='id'")
    if form != "own key":
        kind = "serial" if form == "mapped key" else form
        gis.sql(
            f"CREATE TABLE o (id {kind} PRIMARY KEY, geom geometry(LineString, 32631));"
            "INSERT INTO o (geom) SELECT ST_Translate(geom, 5000, 0) FROM streets"
        )
        to = appending(to, **({"id": "id"} if form == "mapped key" else {}))
    given = {"INPUT": town.image, "ROADS": gis.layer(), "STATIONS": gis.to("stations")}
    run_tool("measurewidths", log, OUTPUT=to, **given)
    check_stations_name_their_roads(gis, "id")
    assert "road_fid is NULL" not in log.textLog()


def test_a_key_of_text_is_no_road_fid(gis, town, log):
    given = {"INPUT": town.image, "ROADS": gis.layer(), "STATIONS": gis.to("stations")}
    run_tool("measurewidths", log, OUTPUT=gis.to("o", "key='name'"), **given)
    assert gis.sql("SELECT count(*) > 20, count(road_fid) FROM stations") == [(True, 0)]
    assert "road_fid is NULL for 4 roads" in log.textLog()


def test_appended_numbers_are_rounded_for_a_column_of_whole_numbers(gis, town):
    gis.sql("ALTER TABLE streets ADD width int")
    to = appending(gis.to("streets"), width="6.7")
    run_tool("bridgegaps", ROADS=town.layer(["main"]), METHOD=1, OUTPUT=to)
    assert gis.sql("SELECT width FROM streets WHERE id > 4") == [(7,)]


def test_odd_names_stay_text(gis):
    fields = "geom:string", "xmin:double", "Name:string", "name:string"
    roads = layer_of("LineString", [(wkt([(0, 0), (50, 0)]), ["g", 1.5, "it's", "a\\b"])], *fields)
    name = "Bob's $$ {roads}; 100%"
    for _ in range(2):
        run_tool("roadsurface", ROADS=roads, OUTPUT=gis.to(name), **SURFACE)
    found = gis.sql(f'SELECT geom_in, xmin_in, "Name", name FROM "{name}"')
    assert found == [("g", 1.5, "it's", "a\\b")]


def test_gdal_s_spelling_of_a_table_is_written_too(gis):
    to = f"PG:{gis.address}|layername=o"
    run_tool("roadsurface", ROADS=gis.layer(), OUTPUT=to, **SURFACE)
    assert gis.sql("SELECT count(*) FROM o") == [(4,)]


def test_a_refused_row_fails_the_run_and_nothing_changes(gis, tmp_path):
    """The last row is too long for its field, after more rows than one batch or the trial has."""
    gis.sql("CREATE TABLE o AS SELECT * FROM streets")
    roads = tmp_path / "roads.csv"
    rows = [f'"{wkt([(0, 20 * n), (50, 20 * n)])}",{n}' for n in range(750, 1001)]
    roads.write_text("\n".join(["WKT,a", *rows]))
    roads.with_suffix(".csvt").write_text("WKT,String(3)")
    osm = tmp_path / "new.osm"
    given = {"ROADS": in_the_town_s_crs(roads), "UPDATE": suggestions([]), "OSM": osm}
    refused("table public.o: .*value too long", "applyupdate", OUTPUT=gis.to("o"), **given)
    assert streets(gis, "o") == streets(gis)
    assert not osm.exists()


def test_appending_adds_every_row_or_none(gis):
    gis.sql("ALTER TABLE streets ADD CHECK (name <> '249'), ADD kind text NOT NULL DEFAULT 'x'")
    before = streets(gis)
    rows = [(wkt([(0, 99 * n), (50, 99 * n)]), [str(n)]) for n in range(250)]
    given = {"METHOD": 1, "OUTPUT": appending(gis.to("streets"), name="a")}
    roads = layer_of("LineString", rows, "a:string")
    refused("violates check constraint", "bridgegaps", ROADS=roads, **given)
    assert streets(gis) == before
    run_tool("bridgegaps", ROADS=layer_of("LineString", rows[:-1], "a:string"), **given)
    assert gis.sql("SELECT count(*), min(kind) FROM streets") == [(253, "x")]


def test_a_row_that_is_refused_on_commit_has_the_server_s_reason(gis, town):
    gis.sql(
        "CREATE TABLE owners (id int PRIMARY KEY);"
        "ALTER TABLE streets ADD owner int REFERENCES owners DEFERRABLE INITIALLY DEFERRED"
    )
    given = {"METHOD": 1, "OUTPUT": appending(gis.to("streets"), owner="7")}
    refused("violates foreign key constraint", "bridgegaps", ROADS=town.layer(["main"]), **given)
    assert len(streets(gis)) == 4


@pytest.mark.parametrize(
    "form", ["localhost", "no schema", "query", "view", "filter", "ogr", "ogr query", "vrt"]
)
def test_an_input_is_not_written_over(gis, tmp_path, form):
    from qgis.core import QgsVectorLayer

    gis.sql("CREATE TABLE other AS SELECT * FROM streets")
    if form == "view":
        gis.sql("CREATE VIEW shown AS SELECT * FROM streets")
    vrt = tmp_path / "streets.vrt"
    vrt.write_text(
        f'<OGRVRTDataSource><OGRVRTLayer name="streets"><SrcDataSource>PG:{gis.address}'
        "</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"
    )
    roads = {
        "query": lambda: gis.layer('"(select * from streets where id<3)"'),
        "view": lambda: gis.layer("shown"),
        "filter": lambda: gis.layer("other", " sql=id IN (SELECT id FROM streets)"),
        "ogr": lambda: QgsVectorLayer(f"PG:{gis.address}|layername=streets"),
        "ogr query": lambda: QgsVectorLayer(f"PG:{gis.address}|subset=SELECT * FROM streets"),
        "vrt": lambda: QgsVectorLayer(str(vrt)),
    }.get(form, gis.layer)()
    to = gis.to("streets").replace("127.0.0.1", "localhost")
    if form == "no schema":
        to = to.replace('"public".', "")
    before = streets(gis)
    refused("it is an input of this run", "roadsurface", ROADS=roads, OUTPUT=to, **SURFACE)
    assert streets(gis) == before
    run_tool("roadsurface", ROADS=roads, OUTPUT=gis.to("o"), **SURFACE)


@pytest.mark.parametrize("provider", ["postgres", "ogr"])
def test_a_table_of_the_same_name_in_another_schema_is_no_input(gis, provider):
    from qgis.core import QgsVectorLayer

    gis.sql("DROP TABLE IF EXISTS gis.streets; CREATE TABLE gis.streets AS SELECT * FROM streets")
    roads = gis.layer('"gis"."streets"')
    if provider == "ogr":
        roads = QgsVectorLayer(f"PG:{gis.address}|layername=gis.streets")
    run_tool("roadsurface", ROADS=roads, OUTPUT=gis.to("streets"), **SURFACE)
    gis.sql("DROP TABLE gis.streets")
    assert gis.sql("SELECT DISTINCT GeometryType(geom) FROM streets") == [("MULTIPOLYGON",)]


def test_a_table_that_is_being_edited_is_refused_and_a_loaded_one_is_reloaded(gis, town):
    from qgis.core import QgsProject

    layer = QgsProject.instance().addMapLayer(gis.layer())
    layer.startEditing()
    layer.changeAttributeValue(1, 1, "unsaved")
    given = {"ROADS": town.layer(["main"]), "METHOD": 1, "OUTPUT": gis.to("streets")}
    refused("being edited", "bridgegaps", **given)
    assert layer.commitChanges()
    assert streets(gis)[0][1] == "unsaved"
    run_tool("bridgegaps", **given)
    assert [(row["name"], row["source"]) for row in rows_of(layer)] == [("main", "map")]


def test_two_outputs_need_two_tables(gis, town):
    other = gis.to("same").replace("127.0.0.1", "localhost")
    given = {"INPUT": town.image, "OUTPUT": gis.to("same")}
    refused("Two outputs have the same destination", "extractroads", SURFACE=other, **given)
    assert gis.tables() == {"streets"}
    run_tool("extractroads", SURFACE=gis.to("surface"), **given)
    assert gis.sql("SELECT count(*) > 5 FROM same UNION SELECT count(*) > 5 FROM surface") == [
        (True,)
    ]


@pytest.mark.parametrize(
    ("made", "reason"),
    [
        ("CREATE TABLE o (note text)", "without geometry"),
        ("CREATE VIEW o AS SELECT * FROM streets", "a view"),
        ("CREATE TABLE o (LIKE streets); CREATE VIEW v AS SELECT * FROM o", "view v depends on"),
        (
            "CREATE TABLE p (LIKE streets) PARTITION BY RANGE (id);"
            "CREATE TABLE o PARTITION OF p DEFAULT",
            "a part of p",
        ),
        ("CREATE TABLE p (LIKE streets); CREATE TABLE o () INHERITS (p)", "a part of p"),
    ],
)
def test_what_cannot_be_replaced_is_refused_before_the_work(gis, town, log, made, reason):
    gis.sql(made)
    refused(reason, "extractroads", feedback=log, INPUT=town.image, OUTPUT=gis.to("o"))
    assert "Pixels of" not in log.textLog()
    gis.sql("SELECT * FROM o")


@pytest.mark.parametrize(
    ("password", "reason"), [("made-up", "permission denied"), ("made-up-too", "refused the login")]
)
def test_a_user_without_rights_is_told_so_without_the_password(gis, town, log, password, reason):
    to = gis.to("o").replace("user='postgres'", f"user='guest' password='{password}'")
    refused(reason, "extractroads", feedback=log, INPUT=town.image, OUTPUT=to)
    assert "Pixels of" not in log.textLog()
    assert "made-up" not in log.textLog()


def test_the_result_opens_although_the_log_has_no_password(gis, town, log):
    gis.sql("GRANT CREATE ON SCHEMA public TO guest")
    to = gis.to("o").replace("user='postgres'", "user='guest' password='made-up'")
    result = run_tool("bridgegaps", log, ROADS=town.layer(), METHOD=1, OUTPUT=to)["OUTPUT"]
    assert "made-up" not in log.textLog() + result
    assert run_tool("evaluate", ROADS=result, REFERENCE=town.layer())["COMPLETENESS"] > 0.99
    refused("it is an input", "bridgegaps", ROADS=result, METHOD=1, OUTPUT=to)


@pytest.mark.parametrize("ending", ["released", "cancelled"])
def test_a_locked_table_is_waited_for(gis, town, log, ending):
    before = streets(gis)
    with gis.connect() as reader:
        reader.cursor().execute("SELECT * FROM streets")
        timer = threading.Timer(0.5, reader.rollback if ending == "released" else log.cancel)
        log.progressChanged.connect(lambda percent: percent == 100 and timer.start())
        run_tool("bridgegaps", log, ROADS=town.layer(["main"]), METHOD=1, OUTPUT=gis.to("streets"))
        timer.join()
    assert len(streets(gis)) == (1 if ending == "released" else len(before))


def test_a_table_is_loaded_with_its_style(qgis, gis):
    from qgis.core import QgsProject

    given = {"ROADS": gis.layer(), "METHOD": 1, "OUTPUT": gis.to("o")}
    qgis.runAndLoadResults("roadline:bridgegaps", given)
    (layer,) = QgsProject.instance().mapLayers().values()
    assert (layer.name(), layer.renderer().classAttribute()) == ("o", "source")
