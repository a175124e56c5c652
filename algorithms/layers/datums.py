"""The datum transformations that the project has chosen, in a form that the core can use."""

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
    """Create this on the main thread. It copies the project's settings."""

    def __init__(self, context: QgsCoordinateTransformContext, project_crs: Any) -> None:
        self._context = QgsCoordinateTransformContext(context)
        self._project_crs = project_crs

    def _route(self, crs: Any, other: Any) -> list[Any]:
        """Return the CRSs to transform through, or nothing if the project has made no choice.

        The route may pass through the project's CRS, because the canvas draws layers in it.
        """
        is_chosen = self._context.hasTransform
        shown = self._project_crs
        if other is None or not other.isValid() or crs == other:
            return []
        if is_chosen(crs, other):
            return [crs, other]
        through_project = shown is not None and (is_chosen(crs, shown) or is_chosen(other, shown))
        return [crs, shown, other] if through_project else []

    def _along(self, route: list[Any]) -> partial[np.ndarray]:
        steps = [QgsCoordinateTransform(a, b, self._context) for a, b in zip(route, route[1:])]
        return partial(_moved, steps)

    def crs_beside(self, crs: Any, other: Any, layer_name: str | None = None) -> str:
        """Return `crs` as text that reprojects to the `other` CRS as the project does."""
        text = crs_text(crs, layer_name)
        if not (route := self._route(crs, other)):
            return text
        return TiedCrs(text, crs_text(other), self._along(route), self._along(route[::-1]))
