"""Stations and surfaces, scored against labelled cross-sections."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from shapely import wkt
from shapely.geometry import LineString, Point
from shapely.ops import unary_union

from ..core.network.polyline import unit

_NEAR_M = 7.0


class Compared(NamedTuple):
    """For each section: its width, and the nearest station's width and error; NaN without one."""

    true_m: np.ndarray
    width_m: np.ndarray
    width_err: np.ndarray

    @classmethod
    def pooled(cls, parts: list[Compared]) -> Compared:
        return cls(*map(np.concatenate, zip(*parts)))

    @property
    def error_m(self) -> np.ndarray:
        return np.nan_to_num(np.abs(self.width_m - self.true_m), nan=np.inf)

    @property
    def best_constant(self) -> float:
        """The share within 1 m of the one width that is best for these sections."""
        guesses = np.arange(2, 30, 0.05)[:, None]
        return float((np.abs(self.true_m - guesses) <= 1 + 1e-9).mean(1).max())


def sections_in(path: Path) -> tuple[np.ndarray, np.ndarray]:
    """The (n, 2, 2) ends and the widths of those that have one, in the image's metric CRS."""
    features = json.loads(path.read_text())["features"] if path.exists() else []
    features = [each for each in features if each["properties"]["ref_width"]]
    ends = np.reshape([each["geometry"]["coordinates"] for each in features], (-1, 2, 2))
    return ends, np.array([each["properties"]["ref_width"] for each in features], float)


def station_table(stations: Any) -> np.ndarray:
    """The middle, width and error of each station of a layer, after a first row that is nowhere."""
    rows = [(np.inf, np.inf, np.nan, np.nan)]
    for feature in stations.getFeatures():
        middle = feature.geometry().centroid().asPoint()
        rows.append((middle.x(), middle.y(), feature["width_m"], feature["width_err"]))
    return np.array(rows, float)


def compare(stations: Any, labels: Path) -> Compared:
    (ends, true_m), table = sections_in(labels), station_table(stations)
    distances = np.linalg.norm(ends.mean(1)[:, None] - table[:, :2], axis=2)
    nearest = np.where(distances.min(1) <= _NEAR_M, distances.argmin(1), 0)
    return Compared(true_m, *table[nearest, 2:].T)


def ends_on_outline(surface: Any, labels: Path) -> list[bool]:
    """Whether each section's ends are within 1 m of the surface's outline, along the section."""
    shapes = [wkt.loads(feature.geometry().asWkt()) for feature in surface.getFeatures()]
    # Closing by a millimetre removes the seams between neighbours.
    outline = unary_union(shapes).buffer(1e-3).boundary if shapes else Point()
    return [
        outline.intersects(
            LineString([end - unit(ends[1] - ends[0]), end + unit(ends[1] - ends[0])])
        )
        for ends in sections_in(labels)[0]
        for end in ends
    ]
