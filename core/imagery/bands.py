"""Which band is which."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from osgeo import gdal

from ..foundation.errors import RoadlineError
from ..foundation.translation import tr
from .datasets import opened
from .raster import Raster

# Guesses, where no source is named.
_WORLDVIEW_BANDS = 8  # coastal, blue, green, yellow, red, red edge, and two near-infrared
_WORLDVIEW_INFRARED = 7
# An alpha band is either transparent or opaque on more than this share of its pixels.
_ALPHA_SHARE = 0.9
_CLEARLY_LESS_ALIKE = 0.05  # a guess, in correlation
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
        if not self.red == self.green == self.blue:
            parts = [
                tr("red {band}", band=self.red),
                tr("green {band}", band=self.green),
                tr("blue {band}", band=self.blue),
            ]
        elif self.palette:
            parts = [tr("palette {band}", band=self.red)]
        else:
            parts = [tr("grey {band}", band=self.red)]
        if self.infrared:
            parts.append(tr("near-infrared {band}", band=self.infrared))
        if self.alpha:
            parts.append(tr("alpha {band}", band=self.alpha))
        return f"{', '.join(parts)} ({self.basis})"


def band_tags(raster: Raster) -> list[str]:
    """What the file says that each band is, such as `red`, `alpha` or `undefined`."""
    with opened(raster.path) as dataset:
        bands = (dataset.GetRasterBand(number + 1) for number in range(dataset.RasterCount))
        return [gdal.GetColorInterpretationName(b.GetColorInterpretation()).lower() for b in bands]


def _fourth_band(three: Sequence[int]) -> int:
    """The one of bands 1 to 4 that is not among the three."""
    return (1 + 2 + 3 + 4) - sum(three)


def _is_less_visible(raster: Raster, band: int, other: int, visible: Sequence[int]) -> bool:
    """Visible bands rise and fall together, and plants set near-infrared apart from them."""
    values = raster.sample((band, other, *visible), None).astype(float)
    if values.shape[1] < 2 or not values.std(1).all():
        return False
    alike = np.corrcoef(values)[:2, 2:].mean(1)
    return bool(alike[0] < alike[1] - _CLEARLY_LESS_ALIKE)


def _as_styled(raster: Raster, shown: Sequence[int], guess: BandRoles, colours: int) -> BandRoles:
    """QGIS shows bands 1, 2 and 3 of any file by default, so only others are the user's choice."""
    if len(set(shown)) != 3 or tuple(shown) == (1, 2, 3) or max(shown) > colours:
        return guess
    spare = _fourth_band(shown) if colours == 4 else None
    basis = tr("from the layer's style")
    if guess.infrared and shown[0] in (guess.infrared, colours):  # false colour
        if spare is None:
            return guess
        if not _is_less_visible(raster, spare, shown[0], shown[1:]):
            return BandRoles(shown[1], shown[2], spare, shown[0], guess.alpha, basis=basis)
    infrared = spare or (None if guess.infrared in shown else guess.infrared)
    return BandRoles(shown[0], shown[1], shown[2], infrared, guess.alpha, basis=basis)


def _as_chosen(
    chosen: Sequence[int], count: int, alpha: int | None, palette: tuple[tuple[int, ...], ...]
) -> BandRoles:
    if len(chosen) not in (1, 3, 4) or not all(1 <= band <= count for band in chosen):
        raise RoadlineError(
            tr(
                "Give one band for grey, or red, green, blue and optionally "
                "near-infrared, as numbers from 1 to {count}.",
                count=count,
            )
        )
    red, green, blue = [chosen[0]] * 3 if len(chosen) == 1 else chosen[:3]
    infrared = chosen[3] if len(chosen) == 4 else None
    return BandRoles(red, green, blue, infrared, alpha, palette, tr("as chosen"))


def _as_labelled(
    labels: Sequence[str | None], colours: int, alpha: int | None, basis: str
) -> BandRoles:
    red, green, blue = (labels.index(name) + 1 for name in ("red", "green", "blue"))
    if "nir" in labels:
        infrared = labels.index("nir") + 1
    else:
        usual = {4: _fourth_band((red, green, blue)), _WORLDVIEW_BANDS: _WORLDVIEW_INFRARED}
        infrared = usual.get(colours, 0)
    return BandRoles(red, green, blue, infrared or None, alpha, basis=basis)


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
        return _as_chosen(chosen, count, alpha, palette)
    if colours < 3:
        return BandRoles(1, 1, 1, None, alpha, palette, tr("the only band"))
    for labels, basis in ((names, tr("from the band names")), (tags, tr("as tagged"))):
        if {"red", "green", "blue"} <= set(labels):
            return _as_labelled(labels, colours, alpha, basis)
    return _as_styled(raster, shown, _guessed(colours, alpha), colours)


def _guessed(colours: int, alpha: int | None) -> BandRoles:
    if colours == 3:
        return BandRoles(1, 2, 3, None, alpha, basis=tr("guessed from the band count"))
    if colours == _WORLDVIEW_BANDS:
        basis = tr("guessed: eight bands, blue first")
        return BandRoles(5, 3, 2, _WORLDVIEW_INFRARED, alpha, basis=basis)
    return BandRoles(3, 2, 1, 4, alpha, basis=tr("guessed: blue first"))


def _last_is_alpha(raster: Raster, count: int, tag: str) -> bool:
    """Writers tag any fourth byte band as alpha, infrared too, so its values decide."""
    if tag != "alpha" and count not in (2, 4):
        return False
    values = raster.sample((count,), None)[0]
    if not values.size or not values.any():
        return tag == "alpha"
    is_extreme = np.isin(values, (0, values.max()))
    return bool(is_extreme.mean() > _ALPHA_SHARE)
