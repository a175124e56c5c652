"""The road's colours, from points that an operator put on it."""

from __future__ import annotations

import numpy as np

from ..foundation.errors import RoadlineError
from ..foundation.progress import Progress
from ..foundation.translation import tr
from ..imagery import Grid, Imagery

_MOST_SAMPLES = 200
_GREEN = 0.06  # excess green, as a share of the brightness of all three bands
_SHADED = 0.7  # of the samples' upper quartile of brightness
# Light and wear change a road's brightness far more than its tint. In grey levels, and as a share.
_BRIGHTER, _BRIGHTER_SHARE = 4.0, 0.1
_TINTED, _TINTED_SHARE = 2.0, 0.025


def colours_at(imagery: Imagery, grid: Grid, points: np.ndarray, progress: Progress) -> np.ndarray:
    """(n, 3), without those of points where a tree or a shadow hides the road."""
    points = points[np.isfinite(points).all(1)]
    points = points[grid.holds(grid.to_cells(points))]
    patches = [
        imagery.read(grid, grid.window_around(point, 1))
        for point in points[:: len(points) // _MOST_SAMPLES + 1]
    ]
    colours = np.array([np.median(p.pixels[p.valid], 0) for p in patches if p.valid.any()])
    if not len(colours):
        raise RoadlineError(
            tr(
                "No road sample lies on the image. Put points on its roads, or check the "
                "layers' CRS."
            )
        )
    greenness, brightness = colours @ (-1, 2, -1) / (colours.sum(1) + 1), colours.mean(1)
    hidden = greenness > np.percentile(greenness, 25) + _GREEN
    hidden |= brightness < _SHADED * np.percentile(brightness[~hidden], 75)
    if hidden.any():
        progress.info(
            tr(
                "{sum} of {count} samples were left out: they are much darker or greener "
                "than the others, as under a tree or in a shadow.",
                sum=hidden.sum(),
                count=len(colours),
            )
        )
    return np.unique(colours[~hidden].round(), axis=0)


def like_a_sample(colours: np.ndarray, samples: np.ndarray) -> np.ndarray:
    """For each of the (n, 3) colours."""
    brightness = colours.mean(1)
    tints, alike = colours - brightness[:, None], np.zeros(len(colours), bool)
    for sample in samples:
        own = sample.mean()
        alike |= (np.abs(brightness - own) <= _BRIGHTER + _BRIGHTER_SHARE * own) & (
            np.abs(tints - (sample - own)).max(1) <= _TINTED + _TINTED_SHARE * own
        )
    return alike
