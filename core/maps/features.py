"""A vector layer's features, whichever library read them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from osgeo import ogr


class Feature(NamedTuple):
    """`rings` are the outer rings of its polygons. Both hold (n, 2) coordinates."""

    key: Any
    values: Mapping[str, object]
    lines: Sequence[np.ndarray] = ()
    rings: Sequence[np.ndarray] = ()
    is_point: bool = False


def outlines_of(geometry: Any) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """The lines and the outer rings of an OGR geometry of any type."""
    lines: list[np.ndarray] = []
    rings: list[np.ndarray] = []
    if geometry is not None and geometry.HasCurveGeometry():
        geometry = geometry.GetLinearGeometry()
    waiting = [] if geometry is None else [geometry]
    while waiting:
        part = waiting.pop()
        if part.IsEmpty():
            continue
        kind = ogr.GT_Flatten(part.GetGeometryType())
        if kind == ogr.wkbLineString:
            lines.append(np.array(part.GetPoints(2)))
        elif kind == ogr.wkbPolygon:
            rings.append(np.array(part.GetGeometryRef(0).GetPoints(2)))
        else:
            waiting += [part.GetGeometryRef(n) for n in reversed(range(part.GetGeometryCount()))]
    return lines, rings
