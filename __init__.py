"""Roadline: road centerlines with widths from aerial and satellite imagery."""

from typing import Any


def classFactory(iface: Any) -> Any:
    """QGIS's entry point. The import is late so that `roadline.core` works without QGIS."""
    from .plugin import RoadlinePlugin

    return RoadlinePlugin(iface)
