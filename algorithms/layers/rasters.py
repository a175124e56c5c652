"""A raster layer in a form that another thread can read."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from qgis.core import QgsRasterLayer

from ...core import Progress, RoadlineError, open_imagery
from ...core.foundation.frame import Bounds
from ...core.foundation.staging import remove_folder
from ...core.foundation.translation import tr
from ...core.imagery import Imagery
from ...core.imagery.area import extent_of, with_margin
from ...core.imagery.nodata import AS_DECLARED
from .compat import crs_text
from .raster_settings import nodata_of, shown_bands
from .web_imagery import WEB_PIXEL_M, fetch


class RasterInput:
    """Create this on the main thread. It copies what it needs, so the layer may be removed."""

    def __init__(self, layer: QgsRasterLayer) -> None:
        self.name = layer.name()
        self.crs = layer.crs()
        self.is_file = layer.providerType() == "gdal"
        self._source = layer.source()
        self.shown_bands = shown_bands(layer) if self.is_file else ()
        self.nodata = nodata_of(layer) if self.is_file else AS_DECLARED
        self._provider = None if self.is_file else layer.dataProvider().clone()

    @property
    def wkt(self) -> str:
        return crs_text(self.crs, self.name)

    @property
    def path(self) -> str:
        if not self.is_file:
            raise RoadlineError(
                tr(
                    "{layer} is a web layer, but a mask must be a file. Export it to a file first.",
                    layer=self.name,
                )
            )
        return str(self._source)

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
        if self.is_file:
            yield open_imagery(
                self.path,
                crs=self.wkt,
                extent=extent,
                area=area,
                bands=bands,
                shown_bands=self.shown_bands,
                nodata=self.nodata,
            )
            return
        if area is not None:
            extent = extent_of(area, self.wkt, extent)
        if extent is None:
            raise RoadlineError(
                tr(
                    "{layer} is a web layer, so it has no fixed size. Set an extent or an area.",
                    layer=self.name,
                )
            )
        folder = Path(tempfile.mkdtemp(prefix="roadline-"))
        try:
            path = folder / "tiles.tif"
            wanted = None if area is None else with_margin(area, self.wkt)
            fetch(self._provider, self.wkt, extent, web_pixel_m, path, progress, wanted)
            yield open_imagery(path, crs=self.wkt, extent=extent, area=area, bands=bands)
        finally:
            remove_folder(folder)
