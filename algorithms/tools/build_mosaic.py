from __future__ import annotations

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterFile,
    QgsProcessingParameterMultipleLayers,
)

from ...core import RoadlineError, build_mosaic
from ...core.foundation.redaction import without_secrets
from ...core.foundation.translation import tr
from ..framework import parameters as p
from ..framework.base import EXTRACT, Tool
from ..framework.run import Run


class BuildMosaic(Tool):
    """Makes one image of a folder of tiles, or of several rasters, which every tool can then read.

    The result is a small virtual raster (VRT) that refers to the files, so leave them where they
    are. It has their finest pixel size. The files need the same CRS and the same bands.

    Example: choose the folder of a town's orthophoto sheets, and give the result to Extract roads.
    The roads then run on across the sheets.
    """

    title = tr("Build a mosaic")
    section = EXTRACT

    def parameters(self) -> list[p.Parameter]:
        folder = QgsProcessingParameterFile(
            "FOLDER",
            tr("Folder of tiles"),
            QgsProcessingParameterFile.Behavior.Folder,
            optional=True,
        )
        rasters = QgsProcessingParameterMultipleLayers(
            "RASTERS", tr("Rasters"), QgsProcessing.SourceType.TypeRaster, optional=True
        )
        return [
            p.described(
                folder, tr("Every georeferenced image in it and in its subfolders is used.")
            ),
            p.described(rasters, tr("Raster files. Where they overlap, the later one is on top.")),
            p.file_output(
                "OUTPUT",
                tr("Mosaic"),
                p.file_filter(tr("Virtual rasters"), "*.vrt"),
                tr("A virtual raster that refers to the files."),
            ),
        ]

    def execute(self, run: Run) -> None:
        sources = [*filter(None, [run.inputs.files.get("FOLDER")])]
        for raster in run.inputs.raster_lists.get("RASTERS", ()):
            if not raster.is_file or without_secrets(raster.path) != raster.path:
                raise RoadlineError(
                    tr(
                        "{layer} is not a file that a mosaic can refer to. Export it to a file first.",
                        layer=raster.name,
                    )
                )
            sources.append(raster.path)
        if not sources:
            raise RoadlineError(
                tr("There is nothing to make a mosaic of. Choose a folder, or rasters.")
            )
        build_mosaic(sources, run.outputs.required_file("OUTPUT"), progress=run.progress)
        run.outputs.load_raster("OUTPUT", tr("Mosaic"))
