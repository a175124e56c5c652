"""The scenes that benchmarks run on, and how their results are printed."""

from __future__ import annotations

import atexit
import json
import os
import shutil
import tempfile
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal

from ..core import Road, RoadNetwork, Scores, evaluate, read_roads, write_roads
from ..core.network.topology import node_crossings
from ..devtools.headless import network_of, run_tool
from ..training.scenes import Scene
from ..training.scenes.scene import EPSG

DATA = Path(os.environ.get("ROADLINE_DATA", "../shared/data"))
SCRATCH = Path(tempfile.mkdtemp(prefix="roadline-bench-"))
atexit.register(shutil.rmtree, SCRATCH, ignore_errors=True)


def images(name: str) -> list[Path]:
    return [
        path
        for path in sorted((DATA / "validation" / name).glob("*.tif"))
        if ".label" not in path.name
    ]


def beside(image: Path, kind: str = "roads") -> Path:
    return image.with_suffix(f".{kind}.geojson")


def reference(image: Path, kind: str = "roads") -> RoadNetwork:
    return read_roads(beside(image, kind), width_field="ref_width")


def true_roads(scene: Scene) -> RoadNetwork:
    roads = [
        Road(np.asarray(line.coords), width_m=width, key=n)
        for n, (line, width) in enumerate(scene.roads())
    ]
    return RoadNetwork(roads, f"EPSG:{EPSG}")


def noded_roads(scene: Scene) -> RoadNetwork:
    return node_crossings(true_roads(scene))


def saved(network: RoadNetwork, name: str = "lines") -> Path:
    """A new file each time, since QGIS may still hold the last one open."""
    path = Path(tempfile.mkdtemp(dir=SCRATCH)) / f"{name}.gpkg"
    write_roads(network, path)
    return path


def saved_points(groups: Iterable[np.ndarray], crs: str) -> Path:
    """With the fields `road` and `order`."""
    features = [
        {
            "type": "Feature",
            "properties": {"road": road, "order": order},
            "geometry": {"type": "Point", "coordinates": point},
        }
        for road, points in enumerate(groups)
        for order, point in enumerate(points.tolist())
    ]
    path = Path(tempfile.mkdtemp(dir=SCRATCH)) / "points.geojson"
    named = {"type": "name", "properties": {"name": crs}}
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": named, "features": features}))
    return path


def found_by(tool: str, **parameters: Any) -> RoadNetwork:
    return network_of(run_tool(tool, **parameters)["OUTPUT"])


def without_service(network: RoadNetwork) -> RoadNetwork:
    """For the Massachusetts scenes, whose labels leave service roads out."""
    return network.with_roads(road for road in network if road.road_type != "service")


def score_on(paths: Iterable[Path], tool: str, **parameters: Any) -> Scores:
    return Scores.pooled(
        evaluate(found_by(tool, INPUT=path, **parameters), reference(path)) for path in paths
    )


def mosaic(tile: Path, rows: int, columns: int, name: str, zoom: int = 1) -> Path:
    """A VRT of `rows` by `columns` pixels that repeats a tile, with `zoom` pixels for each of its own."""
    source = gdal.Open(str(tile))
    size, (west, pixel, _, north, _, _) = source.RasterXSize * zoom, source.GetGeoTransform()
    if zoom > 1:
        tile = SCRATCH / f"{name}.tif"
        gdal.Translate(
            str(tile),
            source,
            width=size,
            height=size,
            resampleAlg="cubic",
            creationOptions=["TILED=YES", "COMPRESS=JPEG"],
        )
    path = SCRATCH / f"{name}.vrt"
    file = gdal.GetDriverByName("VRT").Create(str(path), columns, rows, 3)
    file.SetGeoTransform((west, pixel / zoom, 0, north, 0, -pixel / zoom))
    file.SetProjection(source.GetProjection())
    for band in (1, 2, 3):
        for top in range(0, rows, size):
            for left in range(0, columns, size):
                file.GetRasterBand(band).SetMetadataItem(
                    "source",
                    f"<SimpleSource><SourceFilename>{tile}</SourceFilename><SourceBand>{band}</SourceBand>"
                    f'<SrcRect xOff="0" yOff="0" xSize="{size}" ySize="{size}"/>'
                    f'<DstRect xOff="{left}" yOff="{top}" xSize="{size}" ySize="{size}"/></SimpleSource>',
                    "new_vrt_sources",
                )
    file.FlushCache()
    return path


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The median time."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return float(np.median(times))


def report(label: str, scores: Scores) -> None:
    print(
        f"{label}: completeness {scores.completeness:.3f}, correctness {scores.correctness:.3f}, "
        f"quality {scores.quality:.3f}, APLS {scores.apls:.3f}",
        flush=True,
    )
