import numpy as np
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from roadline.core.imagery import Grid, Window
from roadline.core.imagery.grid import Tiling
from roadline.core.imagery.tile_store import TileStore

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
