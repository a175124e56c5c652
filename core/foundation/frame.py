"""Coordinate systems: every distance is worked out in a frame whose units are ground metres."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache, partial

import numpy as np
from osgeo import gdal, osr

from .errors import RoadlineError
from .translation import tr

Bounds = tuple[float, float, float, float]  # west, south, east, north
Move = Callable[[np.ndarray], np.ndarray]  # of (n, 2) coordinates

DEGREES = "EPSG:4326"
# Of WGS 84.
_EQUATOR_RADIUS_M = 6_378_137.0
_ECCENTRICITY_SQUARED = 0.00669437999014
HALF_THE_WORLD_M = 2e7
_BEYOND_ANY_DEGREES = 720, 100  # longitudes may go round the world once more
# These two are guesses.
_LINES_AT_ONCE = 1000  # GDAL takes points as Python lists, which are large
_POINTS_TO_PLACE_A_FRAME = 1000
MAX_SPAN_KM = 2000  # a transverse Mercator is 1.2% out at the rim of this
_SCALE_TOLERANCE = 0.002  # more than UTM is out, within its zone
_OFF_THE_EARTH = tr(
    "The coordinates lie off the Earth in their CRS. Check that the layer's CRS is right."
)


def spatial_reference(crs: str) -> osr.SpatialReference:
    """A CRS from WKT or a code such as `EPSG:4326`, always in easting, northing order."""
    reference = osr.SpatialReference()
    try:
        known = bool(crs) and reference.SetFromUserInput(crs) == 0
    except RuntimeError:
        known = False
    if not known or not (reference.IsProjected() or reference.IsGeographic()):
        raise RoadlineError(
            tr(
                "The layer has no CRS that places it on the Earth, so its size in metres is "
                "unknown. Set its CRS in the layer's properties, or georeference it."
            )
        )
    reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return reference


@lru_cache(maxsize=16)  # it is asked for each feature, and reading a CRS is slow
def is_in_degrees(crs: str) -> bool:
    return bool(spatial_reference(crs).IsGeographic())


def check_degrees(crs: str, lines: Sequence[np.ndarray], name: str) -> None:
    """A GeoJSON file that names no CRS is taken to be in degrees, whatever its numbers."""
    if (
        crs
        and lines
        and is_in_degrees(crs)
        and (np.abs(np.concatenate(lines)) > _BEYOND_ANY_DEGREES).any()
    ):
        raise RoadlineError(
            tr(
                "{name} is said to be in degrees. {off_the_earth}",
                name=name,
                off_the_earth=_OFF_THE_EARTH,
            )
        )


def world_width(crs: str) -> float:
    """The step in x between the two sides of 180 degrees, in a cylindrical projection."""
    west, east = Reprojection(DEGREES, crs)(np.array([[-0.5, 0], [0.5, 0]]))
    return float(360 * (east[0] - west[0]))


class TiedCrs(str):
    """A CRS from which the way to every other leads through `hub`, by a chosen datum shift."""

    hub: str
    to_hub: Move
    from_hub: Move

    def __new__(cls, crs: str, hub: str, to_hub: Move, from_hub: Move) -> TiedCrs:
        tied = super().__new__(cls, crs)
        tied.hub = hub
        tied.to_hub = to_hub
        tied.from_hub = from_hub
        return tied


def _transformed(transform: osr.CoordinateTransformation, xy: np.ndarray) -> np.ndarray:
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        return np.array(transform.TransformPoints(xy.tolist()))[:, :2]
    except RuntimeError:
        if len(xy) == 1:
            return np.full((1, 2), np.inf)
        return np.concatenate([_transformed(transform, half) for half in np.array_split(xy, 2)])
    finally:
        gdal.PopErrorHandler()


def _near_longitude(longitude: float, xy: np.ndarray) -> np.ndarray:
    """The same places, with no jump at 180 degrees."""
    turns = np.round((longitude - np.nan_to_num(xy[:, 0], posinf=0, neginf=0)) / 360)
    return xy + 360 * turns[:, None] * (1, 0)


def _steps(source: str, target: str) -> list[Move]:
    if source == target:
        return []
    if isinstance(source, TiedCrs):
        return [source.to_hub, *_steps(source.hub, target)]
    if isinstance(target, TiedCrs):
        return [*_steps(source, target.hub), target.from_hub]
    start, end = spatial_reference(source), spatial_reference(target)
    if start.IsSame(end):
        return []
    steps: list[Move] = [partial(_transformed, osr.CoordinateTransformation(start, end))]
    if end.IsGeographic() and start.GetAttrValue("PROJECTION") == "Transverse_Mercator":
        steps.append(partial(_near_longitude, start.GetNormProjParm("central_meridian")))
    return steps


class Reprojection:
    """Turns (n, 2) coordinates from one CRS into another; infinite where that is impossible."""

    def __init__(self, source: str, target: str) -> None:
        self._steps = _steps(source, target)

    def __call__(self, xy: np.ndarray) -> np.ndarray:
        xy = np.asarray(xy, float)
        for step in self._steps if len(xy) else ():
            xy = step(xy)
        return xy

    def lines(self, lines: Sequence[np.ndarray]) -> list[np.ndarray]:
        """Many lines, in few calls of PROJ."""
        if not self._steps:
            return [np.asarray(line, float) for line in lines]
        moved = []
        for first in range(0, len(lines), _LINES_AT_ONCE):
            batch = lines[first : first + _LINES_AT_ONCE]
            ends = np.cumsum([len(line) for line in batch])
            moved += np.split(self(np.concatenate(batch)), ends[:-1])
        return moved

    def bounds(self, bounds: Bounds) -> Bounds:
        x, y = np.meshgrid(np.linspace(*bounds[::2], 9), np.linspace(*bounds[1::2], 9))
        return bounds_of(self(np.c_[x.ravel(), y.ravel()]))


def bounds_of(xy: np.ndarray, margin: float = 0.0) -> Bounds:
    xy = xy[np.isfinite(xy).all(1)]
    if not len(xy):
        raise RoadlineError(
            tr("The coordinates can't be placed in their CRS. Check that the layer's CRS is right.")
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
    place = Reprojection(crs, DEGREES)(centre)
    # A frame's meridian says on which side of 180 degrees its places are written.
    longitude, latitude = (_near_longitude(centre[0, 0], place) if is_in_degrees(crs) else place)[0]
    if not (abs(latitude) <= 90 and abs(longitude) <= 360):
        raise RoadlineError(_OFF_THE_EARTH)
    local = spatial_reference(
        f"+proj=tmerc +lat_0={latitude:.6f} +lon_0={longitude:.6f} +k=1 +datum=WGS84 +units=m"
    ).ExportToWkt()
    to_local = Reprojection(crs, local)
    west, south, east, north = to_local.bounds(bounds)
    if max(east - west, north - south) > MAX_SPAN_KM * 1000:
        raise RoadlineError(
            tr(
                "The input spans more than {max_span_km} km, too far for true metres in one "
                "projection. Set an extent, or work region by region.",
                max_span_km=MAX_SPAN_KM,
            )
        )
    if reference.IsProjected():
        probes = to_local(centre + np.array([[0, 0], [100, 0], [0, 100]]))
        scales = np.linalg.svd((probes[1:] - probes[0]) / 100, compute_uv=False)
        if np.abs(scales - 1).max() < _SCALE_TOLERANCE:
            return crs
    return str(local)


def frame_around(crs: str, xy: np.ndarray) -> str:
    """As `metric_frame`, for (n, 2) points, which may lie to both sides of 180 degrees."""
    bounds = bounds_of(xy)
    reference = spatial_reference(crs)
    half_the_world = (
        180 if reference.IsGeographic() else HALF_THE_WORLD_M / reference.GetLinearUnits()
    )
    if bounds[2] - bounds[0] < half_the_world:
        return metric_frame(crs, bounds)
    places = Reprojection(crs, DEGREES)(xy[:: len(xy) // _POINTS_TO_PLACE_A_FRAME + 1])
    return metric_frame(DEGREES, bounds_of(_near_longitude(180, places)))


def ground_lengths(crs: str, lines: Sequence[np.ndarray]) -> np.ndarray | None:
    """Metres on the ellipsoid, however far apart the lines are; None if the CRS's units are that."""
    xy = np.concatenate(lines)
    with np.errstate(invalid="ignore"):
        longitude, latitude = np.radians(Reprojection(crs, DEGREES)(xy)).T
        normal = _EQUATOR_RADIUS_M / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(latitude) ** 2)
        in_space = (
            normal[:, None]
            * np.c_[
                np.cos(latitude) * np.cos(longitude),
                np.cos(latitude) * np.sin(longitude),
                np.sin(latitude) * (1 - _ECCENTRICITY_SQUARED),
            ]
        )
        chords = np.linalg.norm(np.diff(in_space, axis=0), axis=1)
    if not (np.isfinite(chords).all() and (np.abs(latitude) <= np.pi / 2).all()):
        raise RoadlineError(_OFF_THE_EARTH)
    arcs = 2 * normal[1:] * np.arcsin(np.minimum(chords / (2 * normal[1:]), 1))
    owner = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
    true, plain = (
        np.bincount(owner[1:], steps * (np.diff(owner) == 0), len(lines))
        for steps in (arcs, np.linalg.norm(np.diff(xy, axis=0), axis=1))
    )
    return None if np.allclose(plain, true, _SCALE_TOLERANCE, 1e-6) else true
