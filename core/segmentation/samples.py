"""The road's colours, from points that the user put on it."""

from __future__ import annotations

import numpy as np

from ..foundation.errors import RoadlineError
from ..foundation.progress import Progress
from ..foundation.translation import tr
from ..imagery import Grid, Imagery

# These numbers are guesses.
_MAX_SAMPLES = 200
_SAMPLE_RADIUS_M = 1  # a few pixels, whose median ignores a lane marking
# A sample is hidden if it is much greener or darker than the clearest quarter of the samples.
_CLEAREST_PERCENT = 25
_MAX_EXTRA_GREEN = 0.06  # excess green, as a share of the brightness of all three bands
_MIN_BRIGHTNESS_SHARE = 0.7  # of the samples' upper quartile of brightness
# Light and wear change a road's brightness far more than its tint. Each tolerance is a number of
# grey levels plus a share of the sample's brightness.
_BRIGHTNESS_LEVELS = 4.0
_BRIGHTNESS_SHARE = 0.1
_TINT_LEVELS = 2.0
_TINT_SHARE = 0.025


def colours_at(imagery: Imagery, grid: Grid, points: np.ndarray, progress: Progress) -> np.ndarray:
    """The (n, 3) colours at the points, except where a tree or a shadow hides the road."""
    points = points[np.isfinite(points).all(1)]
    points = points[grid.holds(grid.to_cells(points))]
    patches = [
        imagery.read(grid, grid.window_around(point, _SAMPLE_RADIUS_M))
        for point in points[:: len(points) // _MAX_SAMPLES + 1]
    ]
    colours = np.array([np.median(p.pixels[p.valid], 0) for p in patches if p.valid.any()])
    if not len(colours):
        raise RoadlineError(
            tr(
                "No road sample lies on the image. Put points on its roads, or check the "
                "layers' CRS."
            )
        )
    greenness = colours @ (-1, 2, -1) / (colours.sum(1) + 1)
    brightness = colours.mean(1)
    hidden = greenness > np.percentile(greenness, _CLEAREST_PERCENT) + _MAX_EXTRA_GREEN
    sunlit = np.percentile(brightness[~hidden], 100 - _CLEAREST_PERCENT)
    hidden |= brightness < _MIN_BRIGHTNESS_SHARE * sunlit
    if hidden.any():
        progress.info(
            tr(
                "{count} of {total} samples were left out: they are much darker or greener "
                "than the others, as under a tree or in a shadow.",
                count=hidden.sum(),
                total=len(colours),
            )
        )
    return np.unique(colours[~hidden].round(), axis=0)


def like_a_sample(colours: np.ndarray, samples: np.ndarray) -> np.ndarray:
    """Whether each of the (n, 3) colours is close to one of the samples."""
    brightness = colours.mean(1)
    tints = colours - brightness[:, None]
    alike = np.zeros(len(colours), bool)
    for sample in samples:
        level = sample.mean()
        same_brightness = (
            np.abs(brightness - level) <= _BRIGHTNESS_LEVELS + _BRIGHTNESS_SHARE * level
        )
        same_tint = np.abs(tints - (sample - level)).max(1) <= _TINT_LEVELS + _TINT_SHARE * level
        alike |= same_brightness & same_tint
    return alike
