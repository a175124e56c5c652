"""Take the manual's screenshots: install the zip into a fresh QGIS under Xvfb, and use it."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
from itertools import cycle
from pathlib import Path

import numpy as np
from osgeo import gdal
from PIL import Image

from ..core import Road, RoadNetwork, write_roads
from ..core.maps.tables import Table, write_tables
from ..core.network.polyline import left_of, points_at, unit
from ..core.network.topology import node_crossings
from ..training.scenes import generate_scene
from ..training.scenes.scene import EPSG, NORTH, WEST
from .package import ROOT, build_zip

# The old map is shifted from the image, as real maps are.
_MAP_OFFSET_M = np.array([2, -1.5])
_NAMES = "High", "Mill", "Church", "Station", "School", "Park", "Orchard", "Market", "Well", "Hill"
# A walkthrough that takes longer than this is stuck.
_TIMEOUT_S = 300
# Keeps the text readable and the zip small.
_JPEG_QUALITY = 82


def _narrow(image: str, ends: np.ndarray) -> None:
    """Paint a lawn into the street between two points, which leaves 3 m of it."""
    file = gdal.Open(image, gdal.GA_Update)
    west, step, _, north, _, _ = file.GetGeoTransform()
    rows, columns = np.indices((file.RasterYSize, file.RasterXSize)) + 0.5
    offsets = np.stack([west + columns * step, north - rows * step], -1) - ends.mean(0)
    heading = unit(ends[1] - ends[0])
    along, across = np.abs(offsets @ heading), np.abs(offsets @ left_of(heading))
    for number, level in enumerate((70, 105, 55), 1):
        values = file.GetRasterBand(number).ReadAsArray()
        values[(along < 7) & (across > 1.5) & (across < 7)] = level
        file.GetRasterBand(number).WriteArray(values)
    file.FlushCache()


def prepare(folder: Path) -> None:
    """Write a scene, an outdated map of it, and the points to click."""
    scene = generate_scene(4, size_m=500, pixel_m=0.35)
    image = scene.save(folder / "imagery.tif")
    streets = RoadNetwork.from_lines(
        (line for line, _ in scene.roads()), f"EPSG:{EPSG}", source="map"
    )
    kept = [road for number, road in enumerate(node_crossings(streets)) if number % 7 != 2]
    gone = Road(np.array([(WEST + 436, NORTH - 125), (WEST + 486, NORTH - 111)]), "map")
    shifted = (road.with_coords(road.coords + _MAP_OFFSET_M) for road in [*kept, gone])
    write_roads(streets.with_roads(shifted), folder / "old map.gpkg")
    longest = max(streets, key=lambda road: road.length)
    _narrow(image, points_at(longest.coords, [236, 250]))
    rows = [([road.coords], [f"{name} Street"]) for road, name in zip(streets, cycle(_NAMES))]
    write_tables(folder / "streets.gpkg", {"streets": Table(streets.crs, {"name": str}, rows)})
    clicks = points_at(longest.coords, [30, 230, 440])
    (folder / "clicks.json").write_text(json.dumps(clicks.tolist()))


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        prepare(folder)
        environment = {
            **os.environ,
            "QT_QPA_PLATFORM": "xcb",
            "PATH": "/usr/bin:/bin",
            "WALKTHROUGH": name,
            "ZIP": str(build_zip(folder)),
        }
        screen = "xvfb-run", "-a", "-s", "-screen 0 1280x860x24"
        qgis = (
            "qgis",
            "--nologo",
            "--noversioncheck",
            "--profiles-path",
            name,
            "--code",
            str(ROOT / "devtools/walkthrough.py"),
        )
        subprocess.run(
            [*screen, *qgis], env=environment, cwd=folder, timeout=_TIMEOUT_S, check=False
        )
        for picture in folder.glob("*.png"):
            image = Image.open(picture).convert("RGB")
            image.save(ROOT / "docs/images" / f"{picture.stem}.jpg", quality=_JPEG_QUALITY)
        if (outcome := (folder / "outcome").read_text()) != "done":
            sys.exit(outcome)


if __name__ == "__main__":
    main()
