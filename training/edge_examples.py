"""Straightened pieces of road with their two edges, from generated and from real scenes."""

from __future__ import annotations

import io
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from osgeo import gdal
from PIL import Image, ImageFilter

from ..core import open_imagery, read_roads
from ..core.detection.model import Model
from ..core.imagery import Grid, Patch
from ..core.network.polyline import between
from ..core.widths.edges import find_edges
from ..core.widths.profiles import COLUMN_M, COLUMNS, OFFSETS_M, ROWS, PieceReader, cut_pieces
from .scenes import generate_scene
from .scenes.scene import NORTH, WEST

# (pieces, ROWS, COLUMNS, 4) bytes, and (pieces, 2) offsets of the edges; NaN off the road.
Examples = tuple[np.ndarray, np.ndarray]

_MIX = (
    "suburb", "downtown", "lanes", "suburb", "crops", "hamlet", "highway", "plain", "leafy", "earth",
    "towers", "suburb", "farmland",
)  # fmt: skip
_REAL_PIXELS_M = (0.2, 0.3, 0.4, 0.5, 0.6, 0.9)
_SURE = 0.6


def joined(parts: Iterable[Examples]) -> Examples:
    nothing = np.empty((0, ROWS, COLUMNS, 4), np.uint8), np.empty((0, 2))
    values, edges = zip(nothing, *parts)
    return np.concatenate(values), np.concatenate(edges)


def _read_askew(
    reader: PieceReader,
    pieces: np.ndarray,
    edges: np.ndarray,
    zoom: float,
    rng: np.random.Generator,
) -> Examples:
    """As along a map's line, which is off the middle, a little turned, and at times off the road."""
    shift = np.clip(rng.normal(0, rng.choice([0.6, 2.2]), len(pieces)), -5, 5)
    truth = (edges - shift[:, None]) / zoom
    astray = rng.random(len(pieces)) < 0.08
    shift[astray] = rng.choice([-1, 1]) * (edges[astray, 1] + rng.uniform(12, 40, astray.sum()))
    truth[astray] = np.nan
    drift = rng.normal(0, 0.3, (len(pieces), 1)) * np.linspace(-1, 1, ROWS)
    pieces = pieces.copy()
    pieces[:, :, 0] += pieces[:, :, 1] * (shift[:, None] + drift)[..., None]
    usable = ~(np.abs(truth) > OFFSETS_M[-2]).any(1)
    return reader.read(pieces, zoom)[usable].clip(0, 255).round().astype(np.uint8), truth[usable]


def _as_delivered(rgb: np.ndarray, pixel_m: float, rng: np.random.Generator) -> np.ndarray:
    """Providers sharpen imagery or resample it soft, and compress it."""
    finish = ImageFilter.UnsharpMask(rng.uniform(0.6, 2), int(rng.integers(0, 130)), 0)
    if pixel_m < 0.7 and rng.random() < 0.3:
        finish = ImageFilter.GaussianBlur(rng.uniform(0, 1.2))
    compressed = io.BytesIO()
    Image.fromarray(rgb).filter(finish).save(compressed, "JPEG", quality=int(rng.integers(60, 100)))
    return np.asarray(Image.open(compressed))


def generated_examples(seed: int) -> Examples:
    rng = np.random.default_rng(seed)
    pixel_m = float(0.2 * 6.5 ** rng.random())
    style, widths = _MIX[seed % len(_MIX)], (3, 32) if rng.random() < 0.3 else None
    scene = generate_scene(
        seed, style=style, size_m=70 + 110 * pixel_m, pixel_m=pixel_m, widths_m=widths
    )
    size = len(scene.rgb)
    grid = Grid("", WEST, NORTH, pixel_m, size, size)
    reader = PieceReader(
        Patch(_as_delivered(scene.rgb, pixel_m, rng), np.ones((size, size), bool), grid)
    )
    parts = []
    for line, width in scene.roads():
        for _ in range(3):
            pieces = cut_pieces(np.asarray(line.coords)[rng.integers(2) * (len(line.coords) > 3) :])
            zoom = rng.uniform(0.85, 1.4) * (2 if width > 26 and rng.random() < 0.3 else 1)
            edges = np.tile([-width / 2, width / 2], (len(pieces), 1))
            parts.append(_read_askew(reader, pieces, edges, zoom, rng))
    return joined(parts)


def surface_edges(surface: PieceReader, pieces: np.ndarray) -> np.ndarray:
    """(pieces, 2): where a labelled surface ends to either side of each piece's middle."""
    cover = surface.read(pieces)[..., 0] / 255
    sides = []
    for outwards in (cover[..., COLUMNS // 2 - 1 :: -1], cover[..., COLUMNS // 2 :]):
        connected = np.minimum.accumulate(outwards, -1)
        sides.append(np.median(connected.sum(-1), 1) * COLUMN_M)
    return np.c_[-sides[0], sides[1]]


def labelled_examples(path: Path, rng: np.random.Generator) -> Examples:
    """From a scene with its true road surface, at several pixel sizes."""
    imagery = open_imagery(path)
    grid = imagery.grid(imagery.pixel_m)
    mask = gdal.Open(str(path.with_suffix(".label.tif"))).ReadAsArray() > 0
    surface = PieceReader(Patch(np.dstack([mask * np.uint8(255)] * 3), np.ones_like(mask), grid))
    roads = read_roads(path.with_suffix(".roads.geojson"), width_field="ref_width")
    parts = []
    for pixel_m in _REAL_PIXELS_M:
        patch = imagery.read(imagery.grid(max(pixel_m, imagery.pixel_m)))
        reader = PieceReader(
            Patch(_as_delivered(patch.pixels, pixel_m, rng), patch.valid, patch.grid)
        )
        for road in [road for road in roads if road.width_m] * 7:
            pieces = cut_pieces(
                between(road.coords, rng.uniform(0, min(12, road.length / 3)), np.inf)
            )
            edges = surface_edges(surface, pieces)
            # At a junction or a yard, the surface's edge is not the road's.
            typical = np.abs(np.log((edges[:, 1] - edges[:, 0] + 1e-6) / road.width_m)) < 0.5
            # Cross sections run wide at every bulge, so scale them to the road's own width.
            if typical.any():
                edges *= road.width_m / np.median(edges[typical, 1] - edges[typical, 0])
                zoom = rng.uniform(0.75, 1.4)
                parts.append(_read_askew(reader, pieces[typical], edges[typical], zoom, rng))
    return joined(parts)


def self_labelled_examples(path: Path, teacher: Model, rng: np.random.Generator) -> Examples:
    """Paved streets whose edges an earlier model is sure of.

    The labelled surfaces are mostly narrow lanes. From them alone, the model would learn that
    whatever looks real is narrow.
    """
    imagery = open_imagery(path)
    reader, parts = PieceReader(imagery.read(imagery.grid(imagery.pixel_m))), []
    for road in list(read_roads(path.with_suffix(".roads.geojson"))) * 3:
        if road.road_type != "street" or road.length < 40:
            continue
        pieces = cut_pieces(between(road.coords, rng.uniform(0, 12), np.inf))
        best = find_edges(teacher, reader.read(pieces))[:, :, 0]
        edges, widths = best[..., 0], best[:, 1, 0] - best[:, 0, 0]
        sure = (best[..., 1:].min((1, 2)) > _SURE) & (np.abs(widths - np.median(widths)) < 0.6)
        if sure.sum() >= 2 and np.median(widths) > 6.5:
            parts.append(
                _read_askew(reader, pieces[sure], edges[sure], rng.uniform(0.8, 1.25), rng)
            )
    return joined(parts)
