"""Coordinate systems: every distance is worked out in a frame whose units are ground metres."""

from __future__ import annotations

import numpy as np
from osgeo import gdal, osr

from .errors import RoadlineError

Bounds = tuple[float, float, float, float]  # west, south, east, north

MAX_SPAN_KM = 2000  # a transverse Mercator is 1.2% out at the rim of this
_SCALE_TOLERANCE = 0.002


def spatial_reference(crs: str) -> osr.SpatialReference:
    """A CRS from WKT or a code such as `EPSG:4326`, always in easting, northing order."""
    reference = osr.SpatialReference()
    try:
        known = bool(crs) and reference.SetFromUserInput(crs) == 0
    except RuntimeError:
        known = False
    if not known or not (reference.IsProjected() or reference.IsGeographic()):
        raise RoadlineError(
            "The layer has no CRS that places it on the Earth, so its size in metres is unknown. "
            "Set its CRS in the layer's properties, or georeference it."
        )
    reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return reference


class Reprojection:
    """Turns (n, 2) coordinates from one CRS into another; infinite where that is impossible."""

    def __init__(self, source: str, target: str) -> None:
        self._transform = None
        if source != target:
            ends = spatial_reference(source), spatial_reference(target)
            if not ends[0].IsSame(ends[1]):
                self._transform = osr.CoordinateTransformation(*ends)

    def __call__(self, xy: np.ndarray) -> np.ndarray:
        xy = np.asarray(xy, float)
        if self._transform is None or not len(xy):
            return xy
        gdal.PushErrorHandler("CPLQuietErrorHandler")
        try:
            return np.array(self._transform.TransformPoints(xy.tolist()))[:, :2]
        except RuntimeError:
            if len(xy) == 1:
                return np.full((1, 2), np.inf)
            return np.concatenate([self(xy[: len(xy) // 2]), self(xy[len(xy) // 2 :])])
        finally:
            gdal.PopErrorHandler()

    def bounds(self, bounds: Bounds) -> Bounds:
        x, y = np.meshgrid(np.linspace(*bounds[::2], 9), np.linspace(*bounds[1::2], 9))
        return bounds_of(self(np.c_[x.ravel(), y.ravel()]))


def bounds_of(xy: np.ndarray, margin: float = 0.0) -> Bounds:
    xy = xy[np.isfinite(xy).all(1)]
    if not len(xy):
        raise RoadlineError(
            "The coordinates can't be placed in their CRS. Check that the layer's CRS is right."
        )
    (west, south), (east, north) = xy.min(0) - margin, xy.max(0) + margin
    return float(west), float(south), float(east), float(north)


def overlap(a: Bounds, b: Bounds) -> Bounds | None:
    west, south, east, north = max(a[0], b[0]), max(a[1], b[1]), min(a[2], b[2]), min(a[3], b[3])
    return (west, south, east, north) if west < east and south < north else None


def metric_frame(crs: str, bounds: Bounds) -> str:
    """`crs` itself if its units are ground metres within `bounds`, else a local projection."""
    reference = spatial_reference(crs)
    centre = np.array([[(bounds[0] + bounds[2]) / 2, (bounds[1] + bounds[3]) / 2]])
    longitude, latitude = Reprojection(crs, "EPSG:4326")(centre)[0]
    if not (abs(latitude) <= 90 and abs(longitude) <= 360):
        raise RoadlineError(
            "The coordinates lie off the Earth in their CRS. Check that the layer's CRS is right."
        )
    local = spatial_reference(
        f"+proj=tmerc +lat_0={latitude:.6f} +lon_0={longitude:.6f} +k=1 +datum=WGS84 +units=m"
    ).ExportToWkt()
    to_local = Reprojection(crs, local)
    west, south, east, north = to_local.bounds(bounds)
    if max(east - west, north - south) > MAX_SPAN_KM * 1000:
        raise RoadlineError(
            f"The input spans more than {MAX_SPAN_KM} km, too far for true metres in one "
            "projection. Set an extent, or work region by region."
        )
    if reference.IsProjected():
        probes = to_local(centre + np.array([[0, 0], [100, 0], [0, 100]]))
        scales = np.linalg.svd((probes[1:] - probes[0]) / 100, compute_uv=False)
        if np.abs(scales - 1).max() < _SCALE_TOLERANCE:
            return crs
    return str(local)
