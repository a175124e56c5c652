"""All that differs between the versions of GDAL (from 3.2), SciPy (1.5) and shapely (1.7)."""

from __future__ import annotations

import struct
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import shapely
from osgeo import gdal, ogr
from scipy import sparse
from scipy.sparse import csgraph
from shapely import wkb
from shapely.geometry import LineString, Polygon

_GDAL = int(gdal.VersionInfo())
_IS_SHAPELY_2 = hasattr(shapely, "get_coordinates")  # some builds have no version number
HAS_THREAD_OPTIONS = hasattr(gdal, "GetThreadLocalConfigOption")
_LITTLE_ENDIAN = 1
_WKB_HEADER_BYTES = 9


@contextmanager
def gdal_option(name: str, value: str) -> Iterator[None]:
    """Set a configuration option, for this thread alone where GDAL's bindings can."""
    if not HAS_THREAD_OPTIONS:
        # Taking it back would pull it from under the other threads, so it stays set.
        if gdal.GetConfigOption(name) is None:
            gdal.SetConfigOption(name, value)
        yield
        return
    before = gdal.GetThreadLocalConfigOption(name, None)
    gdal.SetThreadLocalConfigOption(name, value)
    try:
        yield
    finally:
        gdal.SetThreadLocalConfigOption(name, before)


def read_bands(
    dataset: gdal.Dataset, bands: Sequence[int], area: Sequence[int], **options: Any
) -> np.ndarray:
    """(bands, rows, columns), or (rows, columns) for one band."""
    if _GDAL >= 3_03_00_00:
        return dataset.ReadAsArray(*area, band_list=list(bands), **options)
    return np.stack([dataset.GetRasterBand(band).ReadAsArray(*area, **options) for band in bands])


def vectors_in_memory() -> Any:
    return ogr.GetDriverByName("MEM" if _GDAL >= 3_11_00_00 else "Memory").CreateDataSource("")


def line_string(coords: np.ndarray) -> LineString:
    """From (n, 2) coordinates. Before 2.0, shapely takes them one by one, but WKB at once."""
    if _IS_SHAPELY_2:
        return LineString(coords)
    header = struct.pack("<BII", _LITTLE_ENDIAN, ogr.wkbLineString, len(coords))
    return wkb.loads(header + np.asarray(coords, "<f8").tobytes())


def coordinates_of(line: Any) -> np.ndarray:
    """The (n, 2) coordinates of a flat line, by way of WKB where that is faster."""
    if _IS_SHAPELY_2 or line.geom_type != "LineString":
        return np.array(line.coords)
    return np.frombuffer(line.wkb, float, offset=_WKB_HEADER_BYTES).reshape(-1, 2).copy()


def polygon(ring: np.ndarray) -> Polygon:
    """As `line_string`, from the (n, 2) corners of a polygon without holes."""
    if _IS_SHAPELY_2:
        return Polygon(ring)
    header = struct.pack("<BIII", _LITTLE_ENDIAN, ogr.wkbPolygon, 1, len(ring) + 1)
    return wkb.loads(header + np.vstack([ring, ring[:1]]).astype("<f8").tobytes())


def many_lines(lines: Sequence[np.ndarray]) -> Any:
    """As `line_string`, for a MultiLineString."""
    parts = [struct.pack("<BII", _LITTLE_ENDIAN, ogr.wkbMultiLineString, len(lines))]
    for line in lines:
        parts.append(struct.pack("<BII", _LITTLE_ENDIAN, ogr.wkbLineString, len(line)))
        parts.append(np.asarray(line, "<f8").tobytes())
    return wkb.loads(b"".join(parts))


def rings_of(shape: Any) -> list[list[np.ndarray]]:
    """As `coordinates_of`: the outline and the holes of each part of a shape of flat polygons."""
    data = b"" if shape.is_empty else shape.wkb
    polygons = []
    start = 0
    while start < len(data):
        kind, count = struct.unpack_from("=II", data, start + 1)
        start += _WKB_HEADER_BYTES
        if kind != ogr.wkbPolygon:  # a collection, whose polygons follow
            continue
        rings = []
        for _ in range(count):
            (vertices,) = struct.unpack_from("=I", data, start)
            rings.append(np.frombuffer(data, float, 2 * vertices, start + 4).reshape(-1, 2))
            start += 4 + rings[-1].nbytes
        polygons.append(rings)
    return polygons


def box_of(shape: Any) -> tuple[float, ...]:
    """As `shape.bounds`, which before shapely 2.0 takes several times as long."""
    if _IS_SHAPELY_2:
        return tuple(shape.bounds)
    west, east, south, north = ogr.CreateGeometryFromWkb(shape.wkb).GetEnvelope()
    return west, south, east, north


def make_valid(shape: Any) -> Any:
    """Through GDAL, since shapely has it only from 1.8."""
    gdal.PushErrorHandler("CPLQuietErrorHandler")  # GEOS names each fault that it mends
    try:
        mended = ogr.CreateGeometryFromWkb(shape.wkb).MakeValid()
    finally:
        gdal.PopErrorHandler()
    return wkb.loads(bytes(mended.ExportToWkb()))


def maximum_flow(graph: sparse.csr_matrix, source: int, sink: int) -> sparse.csr_matrix:
    """The flow along each arc, which SciPy called `residual` before 1.8."""
    result = csgraph.maximum_flow(graph, source, sink)
    return result.flow if hasattr(result, "flow") else result.residual


def part_inside(shape: Any, area: Any) -> Any:
    """GEOS 3.9.0 loses a line that runs due north or east wholly inside the area."""
    return shape if area.covers(shape) else shape.intersection(area)


def part_outside(line: Any, area: Any) -> Any:
    """As `part_inside`: GEOS 3.9.0 would keep such a line."""
    return LineString() if area.covers(line) else line.difference(area)
