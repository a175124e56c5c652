"""Shapely geometry: its parts, other CRS, and many shapes at once."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from osgeo import gdal, ogr
from shapely.geometry import MultiPolygon, Polygon
from shapely.ops import unary_union
from shapely.prepared import prep

from ..foundation.frame import Bounds, Move
from ..foundation.libraries import box_of, make_valid, part_inside, vectors_in_memory
from .boxes import BoxIndex

if TYPE_CHECKING:
    from . import Grid


def parts_of(geometry: Any, kind: str) -> Iterator[Any]:
    """The non-empty simple parts of a geometry that have the given type."""
    if hasattr(geometry, "geoms"):
        for part in geometry.geoms:
            yield from parts_of(part, kind)
    elif geometry.geom_type == kind and not geometry.is_empty:
        yield geometry


def polygons_in(shape: Any, move: Move) -> MultiPolygon:
    """A shape's area in another CRS, made valid; empty if that CRS can't hold it."""
    polygons = [
        [move(np.asarray(ring.coords)[:, :2]) for ring in (part.exterior, *part.interiors)]
        for part in parts_of(shape, "Polygon")
    ]
    if not polygons or not all(np.isfinite(ring).all() for rings in polygons for ring in rings):
        return MultiPolygon()
    moved = MultiPolygon([Polygon(outer, holes) for outer, *holes in polygons])
    if not moved.is_valid:
        moved = unary_union(list(parts_of(make_valid(moved), "Polygon")))
    return MultiPolygon(list(parts_of(moved, "Polygon")))


class Shapes:
    """Many shapes, of which a tile or an area needs few."""

    def __init__(self, shapes: Iterable[Any]) -> None:
        self._shapes = [shape for shape in shapes if not shape.is_empty]
        self._index = BoxIndex(np.reshape([box_of(shape) for shape in self._shapes], (-1, 4)))

    def __len__(self) -> int:
        return len(self._shapes)

    def near(self, bounds: Bounds) -> list[Any]:
        return [self._shapes[index] for index in self._index.near(bounds)]

    def inside(self, area: Any) -> list[Any]:
        """The parts that lie in a polygon. Only the shapes on its edge are cut, which is slow."""
        prepared = prep(area)
        return [
            shape if prepared.covers(shape) else part_inside(shape, area)
            for shape in self.near(area.bounds)
            if prepared.intersects(shape)
        ]

    def rasterise(self, grid: Grid) -> np.ndarray:
        """The pixels inside the polygons, or under the lines."""
        shapes = self.near(grid.bounds)
        if not shapes:
            return np.zeros(grid.window.shape, bool)
        raster = gdal.GetDriverByName("MEM").Create("", grid.columns, grid.rows)
        raster.SetGeoTransform(grid.geotransform)
        raster.SetProjection(grid.crs)
        source = vectors_in_memory()
        layer = source.CreateLayer("shapes", raster.GetSpatialRef())
        for shape in shapes:
            feature = ogr.Feature(layer.GetLayerDefn())
            feature.SetGeometry(ogr.CreateGeometryFromWkb(shape.wkb))
            layer.CreateFeature(feature)
        gdal.RasterizeLayer(raster, [1], layer, burn_values=[1])
        return raster.ReadAsArray() > 0
