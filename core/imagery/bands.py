"""Which band is which."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from osgeo import gdal

from ..foundation.errors import RoadlineError
from ..foundation.translation import tr
from .raster import Raster, opened

_NAMES = {
    "red": "red",
    "green": "green",
    "blue": "blue",
    "nir": "nir",
    "nir1": "nir",
    "near-infrared": "nir",
}


@dataclass(frozen=True)
class BandRoles:
    """Band numbers from 1. A grey or paletted image has one band for all three colours."""

    red: int
    green: int
    blue: int
    infrared: int | None = None
    alpha: int | None = None
    palette: tuple[tuple[int, ...], ...] = ()
    basis: str = ""

    def __str__(self) -> str:
        text = tr(
            "red {red}, green {green}, blue {blue}", red=self.red, green=self.green, blue=self.blue
        )
        if self.red == self.green == self.blue:
            text = f"{'palette' if self.palette else 'grey'} {self.red}"
        extras = (("near-infrared", self.infrared), ("alpha", self.alpha))
        return (
            text + "".join(f", {name} {band}" for name, band in extras if band) + f" ({self.basis})"
        )


def band_tags(raster: Raster) -> list[str]:
    """What the file says that each band is, such as `red`, `alpha` or `undefined`."""
    with opened(raster.path) as dataset:
        bands = (dataset.GetRasterBand(number + 1) for number in range(dataset.RasterCount))
        return [gdal.GetColorInterpretationName(b.GetColorInterpretation()).lower() for b in bands]


def _as_styled(shown: Sequence[int], guess: BandRoles, colours: int) -> BandRoles:
    """QGIS shows bands 1, 2 and 3 of any file by default, so only others are the user's word."""
    if len(set(shown)) != 3 or tuple(shown) == (1, 2, 3) or max(shown) > colours:
        return guess
    spare, basis = 10 - sum(shown) if colours == 4 else None, tr("from the layer's style")
    if guess.infrared and shown[0] in (guess.infrared, colours):  # false colour
        if spare is None:
            return guess
        return BandRoles(shown[1], shown[2], spare, shown[0], guess.alpha, basis=basis)
    infrared = spare or (None if guess.infrared in shown else guess.infrared)
    return BandRoles(shown[0], shown[1], shown[2], infrared, guess.alpha, basis=basis)


def find_band_roles(
    raster: Raster, chosen: Sequence[int] = (), shown: Sequence[int] = ()
) -> BandRoles:
    """`chosen` is one grey band, or red, green, blue and perhaps near-infrared."""
    tags = band_tags(raster)
    with opened(raster.path) as dataset:
        bands = [dataset.GetRasterBand(number + 1) for number in range(dataset.RasterCount)]
        names = [_NAMES.get(band.GetDescription().strip().lower()) for band in bands]
        table = bands[0].GetColorTable()
        palette = tuple(table.GetColorEntry(i) for i in range(table.GetCount())) if table else ()
    count = len(bands)
    alpha = count if count > 1 and _last_is_alpha(raster, count, tags[-1]) else None
    colours = count - bool(alpha)
    if chosen:
        if len(chosen) not in (1, 3, 4) or not all(1 <= band <= count for band in chosen):
            raise RoadlineError(
                tr(
                    "Give one band for grey, or red, green, blue and optionally "
                    "near-infrared, as numbers from 1 to {count}.",
                    count=count,
                )
            )
        red, green, blue, infrared = [*(list(chosen) * 3)[:3], chosen[3] if len(chosen) == 4 else 0]
        return BandRoles(red, green, blue, infrared or None, alpha, palette, tr("as chosen"))
    if colours < 3:
        return BandRoles(1, 1, 1, None, alpha, palette, tr("the only band"))
    for labels, basis in ((names, tr("from the band names")), (tags, tr("as tagged"))):
        if {"red", "green", "blue"} <= set(labels):
            red, green, blue = (labels.index(name) + 1 for name in ("red", "green", "blue"))
            spare = {3: 0, 4: 10 - red - green - blue, 8: 7}.get(colours, 0)
            infrared = labels.index("nir") + 1 if "nir" in labels else spare
            return BandRoles(red, green, blue, infrared or None, alpha, basis=basis)
    return _as_styled(shown, _guessed(colours, alpha), colours)


def _guessed(colours: int, alpha: int | None) -> BandRoles:
    if colours == 3:
        return BandRoles(1, 2, 3, None, alpha, basis=tr("guessed from the band count"))
    if colours == 8:  # WorldView: coastal, blue, green, yellow, red, red edge, two infrareds
        return BandRoles(5, 3, 2, 7, alpha, basis=tr("guessed: eight bands, blue first"))
    return BandRoles(3, 2, 1, 4, alpha, basis=tr("guessed: blue first"))


def _last_is_alpha(raster: Raster, count: int, tag: str) -> bool:
    """Writers tag any fourth byte band as alpha, infrared too, so its values decide."""
    if tag != "alpha" and count not in (2, 4):
        return False
    values = raster.sample((count,), None)[0]
    if not values.size or not values.any():
        return tag == "alpha"
    return bool(np.isin(values, (0, values.max())).mean() > 0.9)
