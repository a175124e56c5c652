"""Streets that stop at open ground, and go on behind it.

In all other scenes, two ends in line are one road under a tree. From those alone, a detector learns
to draw a road across any lawn.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from shapely.ops import substring

from .layout import Street, lay_out_streets
from .scene import Scene, render_scene

_GAP_M, _BETWEEN_GAPS_M = (12.0, 36.0), (50.0, 130.0)
_LAWN_RGB = (60, 95, 40), (120, 150, 85)


def _paint_lawn(
    scene: Scene, street: Street, span: tuple[float, float], rng: np.random.Generator
) -> None:
    (start, end), _ = street.frame(np.array(span))
    length = float(np.hypot(*(end - start)))
    east, south = (end - start) / length
    y, x = (np.indices(scene.rgb.shape[:2]) + 0.5) * scene.pixel_m - start[::-1, None, None]
    along, across = x * east + y * south, y * east - x * south
    lawn = (along > 0) & (along < length) & (np.abs(across) < street.width_m * rng.uniform(0.8, 2))
    low, high = np.array(_LAWN_RGB)
    colour = low + (high - low) * rng.random() + rng.normal(0, 5, 3)
    scene.rgb[lawn] = (colour + rng.normal(0, rng.uniform(0, 4), (lawn.sum(), 1))).clip(1, 254)


def scene_with_closures(seed: int, *, style: str, size_m: float, pixel_m: float) -> Scene:
    """As `generate_scene`. Half of the gaps show the ground around them, and half a plain lawn."""
    rng = np.random.default_rng(seed)
    pieces, gaps = [], []
    for street in lay_out_streets(style, size_m, rng, None):
        start = 0.0
        while not street.unpaved:
            stop = start + rng.uniform(*_BETWEEN_GAPS_M)
            resume = stop + rng.uniform(*_GAP_M)
            if resume + _BETWEEN_GAPS_M[0] > street.line.length:
                break
            pieces.append(replace(street, line=substring(street.line, start, stop)))
            gaps.append((street, (stop, resume)))
            start = resume
        pieces.append(replace(street, line=substring(street.line, start, street.line.length)))
    scene = render_scene(pieces, seed=seed, style=style, size_m=size_m, pixel_m=pixel_m)
    for street, span in gaps[::2]:
        gap = substring(street.line, span[0] + 1, span[1] - 1).buffer(
            2 * street.width_m, cap_style=2
        )
        if not any(gap.intersects(piece.line) for piece in pieces):
            _paint_lawn(scene, street, span, rng)
    return scene
