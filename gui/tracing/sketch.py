"""A road that is being traced: the clicks so far, and the paths found between them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ...core import Road
from ...core.tracing import TracedLink


@dataclass(eq=False)
class Click:
    """A task stores its result in the click that started it, so results can't get mixed up."""

    point: np.ndarray
    exact: bool  # snapped or Shift-clicked, so it is not moved onto the road
    on_image: bool
    link: TracedLink | None = None
    waiting: bool = False
    preview: Callable[[np.ndarray], np.ndarray] | None = None


@dataclass(eq=False)
class Sketch:
    clicks: list[Click] = field(default_factory=list)
    target_id: str = ""

    def coords(self) -> np.ndarray:
        """Return the whole line. It is straight between clicks that have no traced path."""
        points = [click.point for click in self.clicks[:1]]
        for before, click in zip(self.clicks, self.clicks[1:]):
            if click.link is None:
                points.append(click.point)
                continue
            if len(points) == 1 and not before.exact:
                points[0] = click.link.coords[0]
            points += [
                *click.link.coords[1:-1],
                click.point if click.exact else click.link.coords[-1],
            ]
        return np.reshape(points, (-1, 2))

    def road(self) -> Road:
        confidences = [click.link.confidence for click in self.clicks if click.link]
        return Road(self.coords(), "traced", min(confidences, default=None))
