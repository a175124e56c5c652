"""Adapting the detector on half of the city chips. That detector is for measuring only."""

from __future__ import annotations

from osgeo import gdal

from ..core import RoadNetwork
from ..devtools.headless import run_tool
from .scenes import SCRATCH, images, reference, report, saved, score_on, seconds


def main() -> None:
    taught, other = images("cities")[::2], images("cities")[1::2]
    image, detector = SCRATCH / "cities.vrt", SCRATCH / "cities.roadline"
    gdal.BuildVRT(str(image), [str(path) for path in taught]).FlushCache()
    roads = saved(
        RoadNetwork((road for path in taught for road in reference(path)), reference(taught[0]).crs)
    )
    print(
        "adapting took "
        f"{seconds(lambda: run_tool('traindetector', INPUT=image, ROADS=roads, OUTPUT=detector)):.0f} "
        "s"
    )
    report("other half, before", score_on(other, "extractroads"))
    report("other half, after", score_on(other, "extractroads", DETECTOR=detector))
