"""The project's choice of datum transformation, in a form that the core can follow."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateTransform, QgsCoordinateTransformContext, QgsCsException

from ...core.foundation.frame import TiedCrs
from .compat import crs_text


def _moved(transforms: list[QgsCoordinateTransform], xy: np.ndarray) -> np.ndarray:
    moved = np.full(xy.shape, np.inf)
    for index, (x, y) in enumerate(xy.tolist()):
        try:
            for transform in transforms:
                point = transform.transform(x, y)
                x, y = point.x(), point.y()
        except QgsCsException:
            continue
        moved[index] = x, y
    return moved


class Datums:
    """Made on the main thread, from copies of the project's settings."""

    def __init__(self, context: QgsCoordinateTransformContext, project_crs: Any) -> None:
        self._context, self._project_crs = QgsCoordinateTransformContext(context), project_crs

    def _route(self, crs: Any, other: Any) -> list[Any]:
        """Empty where no choice was made. On the canvas, layers meet in the project's CRS."""
        chosen, shown = self._context.hasTransform, self._project_crs
        if other is None or not other.isValid() or crs == other:
            return []
        if chosen(crs, other):
            return [crs, other]
        by_way = shown is not None and (chosen(crs, shown) or chosen(other, shown))
        return [crs, shown, other] if by_way else []

    def crs_beside(self, crs: Any, other: Any, of: str) -> str:
        """`crs` as text, which lies on a layer in the `other` CRS as the project shows it."""
        text = crs_text(crs, of)
        if not (route := self._route(crs, other)):
            return text
        forth, back = (
            [QgsCoordinateTransform(a, b, self._context) for a, b in zip(stops, stops[1:])]
            for stops in (route, route[::-1])
        )
        return TiedCrs(text, crs_text(other, of), partial(_moved, forth), partial(_moved, back))
