"""Reads the bands and the nodata values from a raster layer's properties."""

from __future__ import annotations

import math
from typing import Any

from qgis.core import QgsRasterLayer

from ...core.imagery.nodata import Limit, NoData


def shown_bands(layer: QgsRasterLayer) -> tuple[int, ...]:
    """Return the red, green and blue bands, or the single band, that the style shows, if any."""
    renderer = layer.renderer()
    if renderer is None:
        return ()
    if renderer.type() == "multibandcolor":
        bands = renderer.redBand(), renderer.greenBand(), renderer.blueBand()
        return bands if min(bands) > 0 else ()
    return tuple(band for band in renderer.usesBands()[:1] if band > 0)


def _is_transparent(pixel: Any) -> bool:
    # From QGIS 3.38, a pixel has an opacity instead of a transparency.
    return bool(
        pixel.opacity == 0 if hasattr(pixel, "opacity") else pixel.percentTransparent == 100
    )


def _limit_or(limit: float, default: float) -> float:
    return default if math.isnan(limit) else limit


def nodata_of(layer: QgsRasterLayer) -> NoData:
    """Return the additional nodata values, and the colours that are fully transparent."""
    provider = layer.dataProvider()
    band = (shown_bands(layer) or (1,))[0]
    ranges: list[tuple[Limit, Limit]] = [
        (_limit_or(given.min(), -math.inf), _limit_or(given.max(), math.inf))
        for given in provider.userNoDataValues(band)
        if not (math.isnan(given.min()) and math.isnan(given.max()))
    ]
    transparency = layer.renderer() and layer.renderer().rasterTransparency()
    if transparency:
        singles = filter(_is_transparent, transparency.transparentSingleValuePixelList())
        colours = filter(_is_transparent, transparency.transparentThreeValuePixelList())
        ranges += [(pixel.min, pixel.max) for pixel in singles]
        ranges += [((p.red, p.green, p.blue), (p.red, p.green, p.blue)) for p in colours]
    declared = provider.useSourceNoDataValue(band) or not provider.sourceHasNoDataValue(band)
    return NoData(tuple(ranges), declared)
