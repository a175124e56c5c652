import base64
import re
from html.parser import HTMLParser

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from roadline.core import RoadNetwork, road_inventory, write_roads
from roadline.core.foundation.frame import Reprojection
from roadline.devtools.headless import network_of, run_tool, start_qgis
from roadline.tests.helpers import CRS, geojson, measured, place, refused, rows_of

NASTY = '<img src=x onerror="alert(1)"> & Söhne'
TEMPORARY = "TEMPORARY_OUTPUT"


def pinched(at_m, half_m):
    return lambda along: np.where(np.isin(along, at_m), half_m, 3.5)


@pytest.fixture(params=[CRS, "EPSG:4326"])
def layers(tmp_path, request):
    """High Street is two lines, the shorter drawn backwards. Its pinch is 125 to 135 m along."""
    half = pinched([45, 55], 1.5)
    roads = [
        measured(place([(0, 100), (200, 100)]), pinched([125, 135], 1.5), pinched([125, 135], 1.5)),
        measured(place([(300, 100), (200, 100)]), 3.5, 3.5, along_m=[5, 15, 25, 35, 45]),
        measured(place([(90, 200), (90, 300)]), half, half, width_err=1.5),
        measured(place([(300, 200), (300, 300)]), 2.5, 2.5),
    ]
    roads[3].stations.checked[:4] = True
    network = RoadNetwork(roads, CRS).to_crs(request.param)
    write_roads(network, tmp_path / "a.gpkg", stations_layer="stations")
    names = ["High Street", " high  street", NASTY, None]
    rows = [
        (road.coords, {"street": name, "highway": "tertiary"}) for road, name in zip(network, names)
    ]
    return {
        "ROADS": geojson(tmp_path / "map.geojson", rows, request.param),
        "STATIONS": f"{tmp_path / 'a.gpkg'}|layername=stations",
    }


def test_a_row_for_each_street_and_each_narrow_stretch(layers):
    result = run_tool(
        "roadinventory", NAME_FIELD="street", NARROW=TEMPORARY, NARROW_BELOW=4, **layers
    )
    nasty, high, unnamed = rows_of(result["OUTPUT"])
    assert [row["name"] for row in (nasty, high, unnamed)] == [NASTY, "High Street", None]
    assert (high["length_m"], high["width_min"]) == pytest.approx((300, 3), rel=0.001)
    assert 125 <= high["min_at_m"] <= 135.1
    crs = result["OUTPUT"].crs().authid()
    where = Reprojection(crs, CRS)(np.array([[high["min_x"], high["min_y"]]]))
    assert where == pytest.approx(place([(high["min_at_m"], 100)]), abs=0.05)
    assert high["measured"] == pytest.approx(252.5 / 300, abs=0.005)
    assert high["width_mean"] == pytest.approx(7 - 80 / 252.5, abs=0.02)
    assert high["area_m2"] == pytest.approx(2100 - 80, rel=0.02)
    assert unnamed["area_m2"] == pytest.approx(500, abs=1)
    assert unnamed["checked"] == pytest.approx(0.4, abs=0.01)
    doubtful, certain = rows_of(result["NARROW"])
    assert (certain["name"], certain["certain"], doubtful["certain"]) == ("High Street", 1, 0)
    assert (certain["start_m"], certain["end_m"]) == pytest.approx((122.5, 137.5), abs=0.5)
    assert network_of(result["NARROW"]).with_ground_lengths()[1].length == pytest.approx(15, abs=1)


def test_without_names_the_streets_are_ways(layers):
    lengths = [row["length_m"] for row in rows_of(run_tool("roadinventory", **layers)["OUTPUT"])]
    assert lengths == pytest.approx([300, 100, 100], rel=0.001)


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.texts.append(data)


def test_the_report_has_a_picture_of_each_spot_and_names_stay_text(layers, town, tmp_path):
    report = tmp_path / "report.html"
    run_tool("roadinventory", NAME_FIELD="street", INPUT=town.image, REPORT=report, **layers)
    page = Page(report)
    assert {NASTY, "tertiary", "Totals by type"} <= set(page.texts)
    assert not {"img", "script", "link"} & {tag for tag, _ in page.tags}
    pictures = [
        base64.b64decode(each["xlink:href"].split(",")[1])
        for tag, each in page.tags
        if tag == "image"
    ]
    assert [picture[:2] for picture in pictures] == [b"\xff\xd8"] * 2
    assert re.search("kerb to kerb.*four times in five", " ".join(page.texts), re.S)
    assert (
        page.texts.count("500") >= 3
    )  # all metres by width and by type, and the unnamed street's area


def test_what_cannot_be_summed_up_is_refused(layers):
    refused(
        "holds stations, not roads",
        "roadinventory",
        ROADS=layers["STATIONS"],
        STATIONS=layers["ROADS"],
    )
    refused("has no field nom", "roadinventory", NAME_FIELD="nom", **layers)
    refused(
        "does not hold stations", "roadinventory", ROADS=layers["ROADS"], STATIONS=layers["ROADS"]
    )


def test_the_model_goes_from_an_image_and_a_map_to_the_inventory(town, tmp_path):
    outputs = {f"roadinventory:{name}": TEMPORARY for name in ("Streets", "Narrow")}
    outputs |= {
        "measurewidths:Stations": TEMPORARY,
        "roadinventory:Report": str(tmp_path / "a.html"),
    }
    inputs = {"INPUT": town.image, "ROADS": town.layer(), "NAME_FIELD": "name", "NARROW_BELOW": 7}
    result = start_qgis().run("roadline:Image and map to inventory", {**inputs, **outputs})
    widths = {row["name"]: row["width_mean"] for row in rows_of(result["roadinventory:Streets"])}
    assert widths == pytest.approx(
        {name: road.width_m for name, road in town.roads.items()}, abs=0.7
    )
    assert {row["name"] for row in rows_of(result["roadinventory:Narrow"])} == {"west", "close"}
    assert "<image" in (tmp_path / "a.html").read_text()


@given(st.lists(st.floats(1, 9), min_size=2, max_size=12), st.floats(0.1, 0.9), st.booleans())
def test_cutting_a_road_changes_neither_its_length_nor_its_least_width(widths, share, backwards):
    half = np.array(widths) / 2
    road = measured([(0, 0), (10 * len(widths), 0)], half, half, way_id=1)
    pieces = road.between(0, share * road.length), road.between(share * road.length, road.length)
    inventory = road_inventory(
        RoadNetwork([pieces[0], pieces[1].reversed() if backwards else pieces[1]])
    )
    (street,) = inventory.streets
    assert (street.length_m, street.width_min) == pytest.approx((road.length, min(widths)))
    assert bool(inventory.narrow) == (round(min(widths), 2) < 3.7)
    assert all(0 <= each.start_m < each.end_m <= road.length + 1e-6 for each in inventory.narrow)
