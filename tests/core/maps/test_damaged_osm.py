"""A damaged file gives its sound roads with a warning, or a refusal that names it."""

import bz2
import gzip
import json
import zipfile
import zlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from roadline.core import Progress, RoadlineError, read_roads
from roadline.core.maps.pbf_elements import pbf_elements

MAP = """<osm version="0.6">
<node id="1" lat="{}" lon="{}"/><node id="2" lat="45.001" lon="3"/><node id="3" lat="45" lon="3.001"/>
<way id="{}"><nd ref="{}"/><nd ref="2"/><nd ref="3"/><tag k="highway" v="residential"/></way>
<way id="8"><nd ref="1"/><nd ref="2"/><nd ref="3"/><nd ref="1"/></way>
<relation id="9"><member type="way" ref="8" role="outer"/><tag k="type" v="multipolygon"/>
<tag k="aeroway" v="apron"/></relation></osm>"""
SOUND = "45", "3", "7", "1"
ODD = st.sampled_from(["1e999", "-inf", "nan", "", "91", "1e300", "9" * 30, "-" + "9" * 19, "x"])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("damaged")


def read_or_refused(path):
    try:
        roads = read_roads(path)
    except RoadlineError as error:
        assert path.name in str(error)
    else:
        assert all((np.abs(road.coords) <= (360, 90)).all() for road in roads)


@given(st.integers(0, 3), ODD)
def test_any_odd_number_is_read_or_refused(folder, position, odd):
    path = folder / "odd.osm"
    path.write_text(MAP.format(*SOUND[:position], odd, *SOUND[position + 1 :]))
    read_or_refused(path)


@pytest.mark.parametrize("place", [("1e999", "3"), ("45", "-inf"), ("nan", "3"), ("95", "3")])
def test_a_node_off_the_earth_is_left_out_with_a_warning(tmp_path, place):
    path, warnings = tmp_path / "a.osm", []
    path.write_text(MAP.format(*place, *SOUND[2:]))
    (road,) = read_roads(path, progress=Progress(warn=warnings.append))
    assert road.coords.tolist() == [[3, 45.001], [3.001, 45]]
    assert "off the Earth" in warnings[0]


def test_an_id_beyond_64_bits_is_refused(tmp_path):
    (tmp_path / "a.osm").write_text(MAP.format(*SOUND[:3], 2**63))
    way = {"type": "way", "id": 1, "nodes": [2**63, 1], "tags": {"highway": "road"}}
    (tmp_path / "a.json").write_text(json.dumps({"elements": [way]}))
    for name in ("a.osm", "a.json"):
        with pytest.raises(RoadlineError, match=f"{name}.*more than 64 bits"):
            read_roads(tmp_path / name)


def zipped(path, data):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("map.osm", data)
    return path


def test_a_zip_that_is_damaged_at_any_byte_is_read_or_refused(tmp_path):
    path = zipped(tmp_path / "a.osm.zip", MAP.format(*SOUND))
    data = path.read_bytes()
    for position in range(len(data)):
        path.write_bytes(data[:position] + b"\x6a" + data[position + 1 :])
        read_or_refused(path)


@pytest.mark.parametrize("ending", ["gz", "bz2", "zip"])
@pytest.mark.parametrize(
    ("start", "filling", "reason"),
    [
        (b'<tag k="a" v="', b"a", "a million characters|200 times"),
        (b"", b"<a/>" + b" " * 996, "200 times"),
    ],
    ids=["attribute", "elements"],
)
def test_a_file_that_unpacks_to_far_more_is_refused(tmp_path, ending, start, filling, reason):
    data = b'<osm><way id="1">' + start + filling * (18_000_000 // len(filling))
    path = tmp_path / f"a.osm.{ending}"
    if ending == "zip":
        zipped(path, data)
    elif ending == "gz":
        path.write_bytes(gzip.compress(data, 6))
    else:
        path.write_bytes(
            bz2.compress(data[:18_000]) + bz2.compress(filling * (18_000 // len(filling))) * 999
        )
    with pytest.raises(RoadlineError, match=reason):
        read_roads(path)


def field(number, data):
    return bytes([number << 3 | 2, len(data)]) + data


def pbf_of(block):
    blob = field(3, zlib.compress(block))
    header = field(1, b"OSMData") + bytes([3 << 3, len(blob)])
    return len(header).to_bytes(4, "big") + header + blob


def test_a_way_without_an_id_has_no_nodes_to_give(tmp_path):
    nodes = field(8, bytes([2, 2]))
    path = tmp_path / "a.osm.pbf"
    path.write_bytes(pbf_of(field(2, field(3, nodes) + field(3, bytes([1 << 3, 7]) + nodes))))
    (way,) = pbf_elements(path, "way", {0, 7}, Progress())
    assert (way.id, way.nodes) == (7, [1, 2])


@given(st.binary(max_size=40), st.integers(0, 3), st.sampled_from(["node", "way"]))
def test_any_bytes_in_a_pbf_are_read_or_refused(folder, data, member, kind):
    path = folder / "odd.osm.pbf"
    path.write_bytes(pbf_of(field(2, field(member, data))) if member else data)
    try:
        assert {each.id for each in pbf_elements(path, kind, {7}, Progress())} <= {7}
    except RoadlineError as error:
        assert path.name in str(error)
