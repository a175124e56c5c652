"""Whether a line runs where the image plainly shows the ground, and no road on it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..imagery import Evidence
from ..network.polyline import frames_at, left_of, midpoints, run_lengths
from ..network.sampling import split_like
from .link_features import Signs

# These numbers are guesses.
_NO_ROAD = 0.04  # the probability under which the detector sees nothing at all
# The detector carries a road on over short gaps, whatever fills them. Plain grass overrules that:
# always if it lies to both sides too, and else under this probability.
_NO_ROAD_ON_GRASS = 0.5
# Between the three values of `open_ground`: 0 for hidden, 0.5 for bare, 1 for grass.
_BARE = 0.25
_GRASS = 0.75
_GROUND_STEP_M = 1.0
_ACROSS_M = np.array([-2, 0, 2])  # within the narrowest road
# A line that is a little off its road may touch the shoulder for this length, or this share of it.
OPEN_GROUND_M = 4.0
_OPEN_SHARE = 0.3


def open_ground_m(
    lines: Sequence[np.ndarray], evidence: Evidence, open_ground: Evidence
) -> list[float]:
    """How much of each line lies where the image shows the ground, and no road on it."""
    if not lines:
        return []
    lengths = [float(run_lengths(line)[-1]) for line in lines]
    frames = [frames_at(line, midpoints(n, _GROUND_STEP_M)) for line, n in zip(lines, lengths)]
    points, headings = (np.concatenate(part) for part in zip(*frames))
    across = points[:, None] + _ACROSS_M[:, None] * left_of(headings)[:, None]
    shown = np.nan_to_num(evidence.sample(across)).max(1)
    openness = open_ground.sample(across)
    middle = openness[:, 1]
    is_open = (openness > _GRASS).all(1)
    is_open |= (middle > _GRASS) & (shown < _NO_ROAD_ON_GRASS)
    is_open |= (middle > _BARE) & (shown < _NO_ROAD)
    of_lines = split_like(is_open, (points for points, _ in frames))
    return [n * np.count_nonzero(steps) / len(steps) for n, steps in zip(lengths, of_lines)]


def crosses_open_ground(lines: Sequence[np.ndarray], signs: Signs) -> list[bool]:
    if signs.open_ground is None:
        return [False] * len(lines)
    return [
        open_m > max(OPEN_GROUND_M, _OPEN_SHARE * run_lengths(line)[-1])
        for line, open_m in zip(lines, open_ground_m(lines, signs.evidence, signs.open_ground))
    ]
