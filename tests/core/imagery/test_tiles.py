import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from roadline.core import RoadlineError
from roadline.core.imagery import Grid, Window
from roadline.core.imagery.grid import Tiling
from roadline.core.imagery.tile_store import TileStore
from roadline.core.maps.seed_table import parse_number, read_table

TILE, VALUES = Window(0, 0, 4, 5), np.arange(20, dtype=np.uint8).reshape(4, 5)
sharing_files = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])


@given(st.integers(1, 300), st.integers(1, 300), st.integers(16, 200))
def test_tiles_cover_each_pixel_once(rows, columns, tile_px):
    grid, count = Grid("", 0, 0, 1, rows, columns), np.zeros((rows, columns))
    for tile in Tiling(grid, tile_px).covering():
        count[tile.within(grid.window)] += 1
    assert (count == 1).all()


def test_saved_tile_belongs_to_one_recipe_and_place():
    store, other = TileStore("a"), TileStore("b")
    store.save(TILE, VALUES)
    other.save(TILE, VALUES)
    other.path(TILE).write_bytes(store.path(TILE).read_bytes())
    assert (store.load(TILE) == VALUES).all()
    assert other.load(TILE) is None


@sharing_files
@given(st.integers(0, 90), st.binary(max_size=6), st.booleans())
def test_fuzzed_tile_is_absent_or_right(at, junk, truncate):
    store = TileStore("a")
    store.save(TILE, VALUES)
    data = store.path(TILE).read_bytes()
    store.path(TILE).write_bytes(data[:at] + junk + (b"" if truncate else data[at + len(junk) :]))
    assert store.load(TILE) is None or (store.load(TILE) == VALUES).all()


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
