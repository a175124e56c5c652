"""One scene saved in many ways: the roads should stay the same."""

from __future__ import annotations

from osgeo import gdal

from ..core import evaluate
from .scenes import SCRATCH, found_by, images, reference

_ENCODED = {
    "uint16.tif": "-ot UInt16 -scale 0 255 100 2047",
    "float.tif": "-ot Float32 -scale 0 255 0 1",
    "blue-first.tif": "-ot UInt16 -b 3 -b 2 -b 1 -b 2 -colorinterp gray,gray,gray,gray",
    "cog.tif": "-of COG",
    "jpeg2000.jp2": "-of JP2OpenJPEG -co QUALITY=50",
    "geopackage.gpkg": "-of GPKG -co QUALITY=95",
    "world-file.jpg": "-of JPEG -co QUALITY=95 -co WORLDFILE=YES",
}
_RESAMPLED = {
    "degrees.tif": "-t_srs EPSG:4326 -r cubic -dstalpha",
    "mercator.tif": "-t_srs EPSG:3857 -r cubic",
    "feet.tif": "-t_srs EPSG:2249 -r cubic -dstnodata 0",
    "half-metre.tif": "-tr 0.5 0.5 -r cubic",
}


def main() -> None:
    path = images("massachusetts")[3]
    clean, truth = found_by("extractroads", INPUT=path), reference(path)
    for name, options in _ENCODED.items():
        gdal.Translate(str(SCRATCH / name), str(path), options=options).FlushCache()
        print(
            f"{name}: quality "
            f"{evaluate(found_by('extractroads', INPUT=SCRATCH / name), clean).quality:.3f} "
            "against the clean file's roads"
        )
    for name, options in _RESAMPLED.items():
        gdal.Warp(str(SCRATCH / name), str(path), options=options).FlushCache()
        change = (
            evaluate(found_by("extractroads", INPUT=SCRATCH / name), truth).quality
            - evaluate(clean, truth).quality
        )
        print(f"{name}: quality {change:+.3f} against the reference")
    for size in (256, 512, 2048):
        scores = evaluate(found_by("extractroads", INPUT=path, TILE_SIZE=size), clean, buffer_m=1)
        print(
            f"tiles of {size} px: quality {scores.quality:.3f} and APLS {scores.apls:.3f} "
            "against the default's roads, within 1 m"
        )
