import pytest

from roadline.core import evaluate
from roadline.core.foundation.frame import Reprojection
from roadline.devtools.headless import network_of, run_tool
from roadline.tests.helpers import CRS, layer_of, place, refused, rows_of

MAIN = [(20, 101), (200, 99), (380, 102)]
in_degrees = Reprojection(CRS, "EPSG:4326")


def seeds(rows):
    points = in_degrees(place([row[2] for row in rows]))
    return layer_of(
        "Point",
        [(f"POINT({x} {y})", row[:2]) for (x, y), row in zip(points, rows)],
        "road:string",
        "order:string",
        crs="EPSG:4326",
    )


@pytest.mark.parametrize("method", [0, 1])
def test_groups_in_degrees_are_traced_in_order(town, method):
    rows = [
        ("main", "10", MAIN[2]),
        ("west", "1", (91, 20)),
        ("main", "1", MAIN[0]),
        ("main", "9", MAIN[1]),
        ("west", "2", (89, 220)),
    ]
    layer = run_tool(
        "linkseeds",
        INPUT=town.image,
        SEEDS=seeds(rows),
        GROUP_FIELD="road",
        ORDER_FIELD="order",
        METHOD=method,
    )["OUTPUT"]
    main, west = rows_of(layer)
    assert (main["road"], west["road"], main["source"]) == ("main", "west", "traced")
    assert (main["length_m"], main["width_m"], west["width_m"]) == pytest.approx(
        (360, 12, 6), rel=0.05
    )
    assert evaluate(network_of(layer), town.network, buffer_m=2).correctness > 0.97


def test_bad_groups_are_named_and_the_rest_traced(town, log):
    rows = [
        ("good", "", MAIN[0]),
        ("good", "", MAIN[0]),
        ("good", "", MAIN[1]),
        ("lone", "", MAIN[0]),
    ]
    rows += [("same", "", MAIN[0])] * 2 + [("off", "", MAIN[0]), ("off", "", (600, 100))]
    layer = run_tool("linkseeds", log, INPUT=town.image, SEEDS=seeds(rows), GROUP_FIELD="road")[
        "OUTPUT"
    ]
    assert [row["road"] for row in rows_of(layer)] == ["good"]
    for said in (
        "good has repeated",
        "lone was not traced: it has only one",
        "same was not traced",
        "off was not traced. A point lies off",
    ):
        assert said in log.textLog()


def test_seeds_on_nodata_or_too_far_apart(town, tmp_path):
    from roadline.training.scenes import Scene

    pixels = town.scene.rgb.copy()
    pixels[:, 700:] = 0
    image = Scene(pixels, 3.0, []).save(tmp_path / "a.tif")
    refused(
        "on nodata",
        "linkseeds",
        INPUT=image,
        SEEDS=seeds([("", "", (2000, 99)), ("", "", (2300, 99))]),
    )
    refused(
        "limit is 1500 m",
        "linkseeds",
        INPUT=image,
        SEEDS=seeds([("", "", (9, 99)), ("", "", (1900, 99))]),
    )


@pytest.mark.parametrize(("header", "move"), [("X;Y", lambda xy: xy), ("Lon;Lat", in_degrees)])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252"])
def test_seeds_from_a_spreadsheet(town, tmp_path, header, move, encoding):
    lines = [
        f"road;{header}",
        *(f"Ölweg;{x};{y}".replace(".", ",") for x, y in move(place(MAIN))),
        ";;",
    ]
    (tmp_path / "a.csv").write_bytes("\r\n".join(lines).encode(encoding))
    (row,) = rows_of(
        run_tool("linkseeds", INPUT=town.image, SEEDS=tmp_path / "a.csv", GROUP_FIELD="road")[
            "OUTPUT"
        ]
    )
    assert (row["road"], round(row["length_m"], -1)) == ("Ölweg", 360)
