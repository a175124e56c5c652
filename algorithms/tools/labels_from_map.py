from __future__ import annotations

from ...core import labels_from_map
from ...core.foundation.translation import tr
from ..framework import parameters as p
from ..framework.base import UPDATE, Tool
from ..framework.run import Run
from ..layers import styles


class LabelsFromMap(Tool):
    """Makes a road mask from the image segments that a map's roads run through.

    This is the first stage of the method of Manandhar et al. The map is first aligned with the
    roads that the detector sees. Vegetation, shadows, footways and tunnels are not labelled as
    road.

    Example: run this tool on OpenStreetMap roads to see the labels that the patch CNN of Train
    detector would learn from.
    """

    title = tr("Labels from a map")
    section = UPDATE

    def parameters(self) -> list[p.Parameter]:
        return [
            *p.image(),
            p.road_map(),
            *p.detector(),
            p.raster_output("OUTPUT", tr("Labels"), tr("A GeoTIFF in which roads are 1.")),
        ]

    def execute(self, run: Run) -> None:
        roads = run.vector("ROADS").network().of_kinds("road")
        imagery = run.imagery(roads.lines, roads.crs)
        labels = labels_from_map(
            imagery, roads, detector=run.detector, fast=run.flag("FAST"), progress=run.progress
        )
        labels.save(
            run.outputs.required_file("OUTPUT", styles.as_evidence),
            crs=run.raster.wkt,
            as_mask=True,
            progress=run.progress,
        )
