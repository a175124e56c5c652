"""A generated scene: its picture, its true roads, and both as files."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from osgeo import gdal, osr
from scipy import ndimage
from shapely.geometry import LineString, box

from ...core.foundation.libraries import part_inside
from .canvas import Canvas
from .layout import STYLES, Street, lay_out_streets
from .objects import Objects
from .surfaces import paint_ground, paint_streets

# On the central meridian of a UTM zone, where map metres are ground metres to 0.04%.
EPSG, WEST, NORTH = 32631, 500_000.0, 5_000_000.0


@dataclass
class Scene:
    rgb: np.ndarray
    pixel_m: float
    streets: list[Street]
    aisles: list[Street] = field(default_factory=list)  # of car parks; they join no street

    @property
    def size_m(self) -> float:
        return len(self.rgb) * self.pixel_m

    def roads(self) -> list[tuple[LineString, float]]:
        """The true centerlines inside the picture, in map coordinates, with their widths."""
        found = []
        for street in self.streets:
            inside = part_inside(street.line, box(0, 0, self.size_m, self.size_m))
            for part in getattr(inside, "geoms", [inside]):
                if part.length > 15:
                    xy = np.asarray(part.coords) * (1, -1) + (WEST, NORTH)
                    found.append((LineString(xy), street.width_m))
        return found

    def mask(self, widths_m: list[float] | None = None) -> np.ndarray:
        """The road surface, or ribbons of other widths along the streets."""
        canvas = Canvas(self.size_m, self.pixel_m, np.random.default_rng(0))
        mask = np.zeros(self.rgb.shape[:2], bool)
        for street, width in zip(self.streets, widths_m or [s.width_m for s in self.streets]):
            where, _, across = canvas.around(street, width / 2 + 3)
            mask[where] |= np.abs(across) <= width / 2
        return mask

    def save(self, path: Path | str, pixels: np.ndarray | None = None) -> str:
        """Write the picture, or other bytes on its grid, as a GeoTIFF."""
        bands = np.atleast_3d(self.rgb if pixels is None else pixels).astype(np.uint8)
        file = gdal.GetDriverByName("GTiff").Create(str(path), *bands.shape[1::-1], bands.shape[2])
        file.SetGeoTransform((WEST, self.pixel_m, 0, NORTH, 0, -self.pixel_m))
        crs = osr.SpatialReference()
        crs.ImportFromEPSG(EPSG)
        file.SetSpatialRef(crs)
        for index in range(bands.shape[2]):
            file.GetRasterBand(index + 1).WriteArray(bands[..., index])
        return str(path)


def render_scene(
    streets: list[Street],
    *,
    seed: int = 0,
    style: str = "plain",
    size_m: float = 300,
    pixel_m: float = 0.5,
) -> Scene:
    """Paint a landscape around the given streets."""
    rng, plain = np.random.default_rng([seed, 1]), style == "plain"
    fine = 2 if pixel_m > 0.55 else 1
    size = round(size_m / pixel_m)
    canvas = Canvas(size * pixel_m, pixel_m / fine, rng)
    ground = paint_ground(canvas, streets, STYLES[style], plain=plain)
    objects = Objects(canvas, streets, STYLES[style], plain=plain)
    paint_streets(canvas, streets, STYLES[style], ground, objects.lots, plain=plain)
    objects.finish()
    rgb = sum(canvas.rgb[i::fine, j::fine] for i in range(fine) for j in range(fine)) / fine**2
    blur, haze = rng.uniform(0.3, 0.8), rng.uniform(0, 0.2)
    rgb = ndimage.gaussian_filter(rgb, (blur, blur, 0)) * (1 - haze) + haze * np.array(
        [140, 150, 170]
    )
    rgb += rng.standard_normal((size, size, 1), np.float32) * rng.uniform(1, 4)
    return Scene(rgb.clip(1, 254).astype(np.uint8), pixel_m, streets, objects.aisles)


def generate_scene(
    seed: int = 0,
    *,
    style: str = "suburb",
    size_m: float = 300,
    pixel_m: float = 0.5,
    widths_m: tuple[float, float] | None = None,
) -> Scene:
    """A random scene in one of `STYLES`. The streets depend on the seed, not on the pixel size."""
    streets = lay_out_streets(style, size_m, np.random.default_rng(seed), widths_m)
    return render_scene(streets, seed=seed, style=style, size_m=size_m, pixel_m=pixel_m)
