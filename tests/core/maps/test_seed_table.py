"""Tables of seeds, as spreadsheets save them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from roadline.core import RoadlineError
from roadline.core.maps.seed_table import parse_number, read_table
from roadline.tests.core.imagery.test_tiles import sharing_files


@pytest.mark.parametrize(
    "contents",
    [
        "road,x,y\nÄ,1.5,2\n".encode(),
        "\ufeffroad,x,y\r\nÄ, 1.5, 2\r\n,,\r\n".encode(),
        "sep=;\nroad;x;y\nÄ;1,5;2\n".encode("cp1252"),
        "My seeds\n\nroad\tx\ty\nÄ\t1.5\t2".encode("utf-16"),
        "road,x,y\n-,m,m\nÄ,\uff11.5,2\n".encode(),
        '"road","x","y"\r"Ä","1,5","2"'.encode(),
    ],
)
def test_seed_table_as_spreadsheets_save_it(tmp_path, contents):
    (tmp_path / "a.csv").write_bytes(contents)
    (row,) = read_table(tmp_path / "a.csv")
    assert (row["road"], parse_number(row["x"]), parse_number(row["y"])) == ("Ä", 1.5, 2)


@pytest.mark.parametrize(
    "text", ["4,999,900.5", "4.999.900,5", "4 999 900,5", "4'999'900.5", "4.9999005E+06"]
)
def test_thousands_separators(text):
    assert parse_number(text) == 4999900.5


@sharing_files
@given(st.binary(max_size=40), st.sampled_from([b"", b"x,y\n", b"\xff\xfe"]))
def test_fuzzed_seed_table_is_refused_or_has_coordinates(tmp_path, junk, head):
    (tmp_path / "a.csv").write_bytes(head + junk)
    try:
        rows = read_table(tmp_path / "a.csv")
    except RoadlineError:
        return
    assert all(len(row) >= 2 for row in rows)
