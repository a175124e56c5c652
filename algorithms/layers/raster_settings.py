"""What a raster layer's properties say of its bands and of its nodata."""

from __future__ import annotations

import math
from typing import Any

from qgis.core import QgsRasterLayer

from ...core.imagery.nodata import Limit, NoData


def shown_bands(layer: QgsRasterLayer) -> tuple[int, ...]:
    """Red, green and blue, or a single band; none for a style that shows no band as it is."""
    renderer = layer.renderer()
    if renderer is None:
        return ()
    if renderer.type() == "multibandcolor":
        bands = renderer.redBand(), renderer.greenBand(), renderer.blueBand()
        return bands if min(bands) > 0 else ()
    return tuple(band for band in renderer.usesBands()[:1] if band > 0)


def _is_clear(pixel: Any) -> bool:
    # From QGIS 3.38 it has an opacity instead.
    return bool(
        pixel.opacity == 0 if hasattr(pixel, "opacity") else pixel.percentTransparent == 100
    )


def _or_open(limit: float, end: float) -> float:
    return end if math.isnan(limit) else limit


def nodata_of(layer: QgsRasterLayer) -> NoData:
    """The additional nodata values, and the colours that are wholly transparent."""
    provider, band = layer.dataProvider(), (shown_bands(layer) or (1,))[0]
    ranges: list[tuple[Limit, Limit]] = [
        (_or_open(given.min(), -math.inf), _or_open(given.max(), math.inf))
        for given in provider.userNoDataValues(band)
        if not (math.isnan(given.min()) and math.isnan(given.max()))
    ]
    transparency = layer.renderer() and layer.renderer().rasterTransparency()
    if transparency:
        singles = filter(_is_clear, transparency.transparentSingleValuePixelList())
        colours = filter(_is_clear, transparency.transparentThreeValuePixelList())
        ranges += [(pixel.min, pixel.max) for pixel in singles]
        ranges += [((p.red, p.green, p.blue), (p.red, p.green, p.blue)) for p in colours]
    declared = provider.useSourceNoDataValue(band) or not provider.sourceHasNoDataValue(band)
    return NoData(tuple(ranges), declared)
