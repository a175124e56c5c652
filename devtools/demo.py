"""Run Extract roads on an image, or on a generated scene, and draw the result over it."""

from __future__ import annotations

import sys
from pathlib import Path

from ..training.scenes import generate_scene
from .headless import run_tool, start_qgis

# The picture's longer side: large enough to show narrow roads, small enough for a screen.
_PICTURE_PX = 1400


def draw_over(image: str, roads: str, picture: Path) -> None:
    from qgis.core import (
        QgsMapRendererSequentialJob,
        QgsMapSettings,
        QgsRasterLayer,
        QgsVectorLayer,
    )
    from qgis.PyQt.QtCore import QSize

    from ..algorithms.layers.styles import by_width

    imagery = QgsRasterLayer(image)
    lines = QgsVectorLayer(roads)
    settings = QgsMapSettings()
    by_width(lines)
    settings.setLayers([lines, imagery])
    settings.setDestinationCrs(imagery.crs())
    settings.setEllipsoid("WGS84")
    scale = _PICTURE_PX / max(imagery.width(), imagery.height())
    settings.setOutputSize(QSize(imagery.width(), imagery.height()) * scale)
    settings.setExtent(imagery.extent())
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    job.renderedImage().save(str(picture))


def main(folder_name: str, image: str = "") -> None:
    folder = Path(folder_name).resolve()
    folder.mkdir(parents=True, exist_ok=True)
    image = image or generate_scene(4, size_m=500, pixel_m=0.35).save(folder / "scene.tif")
    start_qgis()
    from qgis.core import QgsProcessingException

    try:
        roads = run_tool("extractroads", INPUT=image, OUTPUT=folder / "roads.gpkg")["OUTPUT"]
    except QgsProcessingException as error:
        sys.exit(str(error))
    draw_over(image, roads, folder / "roads.png")
    print(f"Roads:   {roads}\nPicture: {folder / 'roads.png'}")


if __name__ == "__main__":
    main(*sys.argv[1:])
