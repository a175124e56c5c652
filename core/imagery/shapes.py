"""Shapely geometry: its parts, other CRS, and many shapes at once."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from osgeo import gdal, ogr
from shapely.geometry import MultiPolygon, Polygon, box
from shapely.ops import unary_union
from shapely.prepared import prep

from ..foundation.frame import Bounds, Move, bounds_of
from ..foundation.libraries import box_of, make_valid, part_inside, vectors_in_memory
from .boxes import BoxIndex

if TYPE_CHECKING:
    from . import Grid

_BYTES_PER_VERTEX = 16  # in WKB
# These numbers are guesses.
_INTRICATE_VERTICES = 500
_FEW_BOXES = 4
_CLIP_MARGIN_M = 1.0  # so that no shape touches the edge of the clip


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


def is_intricate(shape: Any) -> bool:
    return len(shape.wkb) > _INTRICATE_VERTICES * _BYTES_PER_VERTEX


def local_parts(area: Any, boxes: np.ndarray) -> Iterator[tuple[np.ndarray, Any]]:
    """Groups of the (n, 4) boxes by their numbers, each with the part of a polygon around them.

    Cutting a small shape by a polygon takes as long as that polygon has vertices. So an intricate
    one is halved again and again, and each shape meets only its own surroundings.
    """
    waiting = [(np.arange(len(boxes)), area)]
    while waiting:
        group, part = waiting.pop()
        if len(group) <= _FEW_BOXES or not is_intricate(part):
            yield group, part
            continue
        middles = boxes[group, :2] + boxes[group, 2:]
        order = np.argsort(middles[:, np.ptp(middles, axis=0).argmax()])
        for half in np.array_split(group[order], 2):
            around = box(*bounds_of(boxes[half].reshape(-1, 2), _CLIP_MARGIN_M))
            waiting.append(
                (half, MultiPolygon(list(parts_of(part.intersection(around), "Polygon"))))
            )


class Shapes:
    """Many shapes, of which a tile or an area needs few."""

    def __init__(self, shapes: Iterable[Any]) -> None:
        self._shapes = [shape for shape in shapes if not shape.is_empty]
        self._boxes = np.reshape([box_of(shape) for shape in self._shapes], (-1, 4))
        self._index = BoxIndex(self._boxes)

    def __len__(self) -> int:
        return len(self._shapes)

    def near(self, bounds: Bounds) -> list[Any]:
        return [self._shapes[index] for index in self._index.near(bounds)]

    def inside(self, area: Any) -> list[Any]:
        """The parts that lie in a polygon, in a metric frame."""
        numbers = np.array(self._index.near(area.bounds), int)
        parts = []
        for group, local in local_parts(area, self._boxes[numbers]):
            prepared = prep(local)
            shapes = (self._shapes[number] for number in numbers[group])
            # Only the shapes on the boundary are cut, since that is slow.
            parts += [
                shape if prepared.covers(shape) else part_inside(shape, local)
                for shape in shapes
                if prepared.intersects(shape)
            ]
        return parts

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
