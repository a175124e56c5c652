"""A raster layer in a form that another thread can read."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsRasterDataProvider, QgsRasterLayer

from ...core import Progress, RoadlineError, open_imagery
from ...core.foundation.frame import Bounds
from ...core.foundation.redaction import without_secrets
from ...core.foundation.staging import remove_folder
from ...core.foundation.translation import tr
from ...core.imagery import Imagery
from ...core.imagery.area import extent_of, with_margin
from ...core.imagery.datasets import credentials_of, files_behind, has_credentials
from ...core.imagery.nodata import AS_DECLARED
from .compat import crs_text
from .provider_rasters import ProviderRaster, holds_numbers
from .raster_settings import nodata_of, shown_bands
from .web_imagery import WEB_PIXEL_M, fetch


def with_login(source: str) -> str:
    """Spell out a stored login for a source that QGIS could not open, as its provider would."""
    if match := re.search(r" authcfg='([^']+)'", source):
        plain_source = source.replace(match[0], "")
        done, items = QgsApplication.authManager().updateDataSourceUriItems(
            [plain_source], match[1], "ogr"
        )
        return str(items[0]) if done else plain_source
    return source


def source_with_credentials(value: Any) -> str:
    """The source of a parameter's text or invalid layer, if it has keys of its own."""
    if isinstance(value, QgsRasterLayer) and not value.isValid():
        value = value.source()
    return str(value) if has_credentials(value) else ""


def remote_layer(source: str) -> QgsRasterLayer:
    """Processing in QGIS 3.22 opens neither an address as text, nor `|credential:` keys."""
    with credentials_of(source) as plain_source:
        return QgsRasterLayer(plain_source, without_secrets(plain_source).rpartition("/")[2])


def _files_read_by(provider: str, source: str) -> list[str]:
    if provider == "virtualraster":
        calculation = QgsRasterDataProvider.decodeVirtualRasterProviderUri(source)[0]
        inputs = [(each.provider, with_login(each.uri)) for each in calculation.rInputLayers]
        return [name for each in inputs for name in _files_read_by(*each)]
    return files_behind(source) if provider == "gdal" else []


@contextmanager
def _temporary_file() -> Iterator[Path]:
    folder = Path(tempfile.mkdtemp(prefix="roadline-"))
    try:
        yield folder / "copy.tif"
    finally:
        remove_folder(folder)


class RasterInput:
    """Create this on the main thread. It copies what it needs, so the layer may be removed.

    GDAL reads a file, also a remote one. Any other layer is first copied through its provider.
    """

    def __init__(self, layer: QgsRasterLayer, source: str = "") -> None:
        """`source` is for a file whose layer lacks a part of it."""
        provider = layer.dataProvider()
        self.name = without_secrets(layer.name())
        self.crs = layer.crs()
        self.is_file = layer.providerType() == "gdal"
        self.is_picture = not self.is_file and not holds_numbers(provider)
        # With any stored login spelled out.
        self.path: str = (source or provider.dataSourceUri(True)) if self.is_file else ""
        self.shown_bands = () if self.is_picture else shown_bands(layer)
        self.nodata = AS_DECLARED if self.is_picture else nodata_of(layer)
        self._provider = None if self.is_file else provider.clone()
        self._source = layer.providerType(), self.path or layer.source()

    def files(self) -> list[str]:
        """The files that its pixels come from, also through a VRT or a calculation."""
        return _files_read_by(*self._source)

    @property
    def wkt(self) -> str:
        return crs_text(self.crs, self.name)

    @contextmanager
    def numbers(self, extent: Bounds | None, progress: Progress, area: Any = None) -> Iterator[str]:
        """Yield a file with the raster's own values, at least within `extent` and `area`."""
        if self.is_picture:
            raise RoadlineError(
                tr(
                    "{layer} is a web layer, but a mask must be a file. Export it to a file first.",
                    layer=self.name,
                )
            )
        if self.is_file:
            yield self.path
            return
        if area is not None:
            extent = extent_of(area, self.wkt, extent)
        with _temporary_file() as path:
            ProviderRaster(self._provider, self.name).save(extent, path, progress)
            yield str(path)

    @contextmanager
    def _picture(
        self, extent: Bounds | None, progress: Progress, area: Any, pixel_m: float
    ) -> Iterator[str]:
        if area is not None:
            extent = extent_of(area, self.wkt, extent)
        if extent is None:
            raise RoadlineError(
                tr(
                    "{layer} is a web layer, so it has no fixed size. Set an extent or an area.",
                    layer=self.name,
                )
            )
        with _temporary_file() as path:
            wanted = None if area is None else with_margin(area, self.wkt)
            fetch(self._provider, self.wkt, extent, pixel_m, path, progress, wanted)
            yield str(path)

    @contextmanager
    def open(
        self,
        extent: Bounds | None,
        progress: Progress,
        *,
        area: Any = None,
        bands: Sequence[int] = (),
        web_pixel_m: float = WEB_PIXEL_M,
    ) -> Iterator[Imagery]:
        """`extent` and the polygon `area` are in the layer's CRS."""
        with (
            self._picture(extent, progress, area, web_pixel_m)
            if self.is_picture
            else self.numbers(extent, progress, area)
        ) as path:
            yield open_imagery(
                path,
                crs=self.wkt,
                extent=extent,
                area=area,
                bands=bands,
                shown_bands=self.shown_bands,
                nodata=self.nodata,
            )
