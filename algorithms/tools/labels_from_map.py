from __future__ import annotations

from ...core import labels_from_map
from ...core.foundation.translation import tr
from ..framework import parameters as p
from ..framework.base import UPDATE, Tool
from ..framework.run import Run
from ..layers import styles


class LabelsFromMap(Tool):
    """Makes a road mask from the image segments that a map's roads run through.

    The first stage of Manandhar et al. The map is aligned with the image first; plants, shadows,
    footways and tunnels give no label.

    Example: run it on OpenStreetMap roads to see what Train detector's patch CNN would learn from.
    """

    title = tr("Labels from a map")
    section = UPDATE

    def parameters(self) -> list[p.Parameter]:
        return [
            *p.image(),
            p.road_map(),
            p.raster_output("OUTPUT", tr("Labels"), tr("A GeoTIFF in which roads are 1.")),
        ]

    def execute(self, run: Run) -> None:
        roads = run.vector("ROADS").network().of_kinds("road")
        labels = labels_from_map(run.imagery(roads.lines, roads.crs), roads, progress=run.progress)
        labels.save(
            run.outputs.required_file("OUTPUT", styles.as_evidence),
            crs=run.raster.wkt,
            as_mask=True,
            progress=run.progress,
        )
