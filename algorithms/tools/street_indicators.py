from __future__ import annotations

from ...core import Progress, RoadNetwork, street_indicators
from ...core.foundation.translation import tr
from ..framework import parameters as p
from ..framework.base import SCORES, Tool
from ..framework.run import Run
from ..layers import styles
from ..layers.indicators import area_shapes, indicator_fields, indicator_rows
from ..layers.surfaces import lacks_all_widths, report_missing_widths


class StreetIndicators(Tool):
    """Computes UN-Habitat's street indicators for each polygon.

    The field street_den is the street density in km per km². The field inter_den is the number of
    intersections per km². The field land_share is the share of land allocated to streets, from 0 to
    1. It is NULL where the roads have no widths. The field nowidth_km is the length of the streets
    without a width. These streets count in land_share only if you give a default width.

    UN-Habitat's street land includes pavements. A measured width is that of the carriageway, which
    does not, so land_share is lower than their figure. To compare the two, give a field with the
    widths of the whole streets.

    Example: give the output of Extract roads and a layer of neighbourhoods.
    """

    title = tr("Street indicators")
    section = SCORES

    def parameters(self) -> list[p.Parameter]:
        return [
            p.roads(),
            p.vector(
                "AREAS",
                tr("Areas"),
                [p.POLYGONS],
                tr("Neighbourhoods, districts or grid cells, in any CRS."),
            ),
            p.field(
                "WIDTH_FIELD",
                tr("Width field"),
                "ROADS",
                tr(
                    "The widths are used for the land share. If empty, the field width_m or "
                    "OpenStreetMap's width tag is used."
                ),
            ),
            p.default_width(
                tr(
                    "The width for roads that have none. The field nowidth_km gives their length. "
                    "If empty, these roads do not count in the land share."
                )
            ),
            p.sink(
                "OUTPUT",
                tr("Street indicators"),
                p.POLYGONS,
                tr("The areas, with the indicators added."),
            ),
        ]

    def execute(self, run: Run) -> None:
        areas = run.vector("AREAS")
        default_m = run.default_width_m
        layer = run.vector("ROADS", beside=areas)
        field = run.text("WIDTH_FIELD")
        roads = layer.network_with_widths(field) if field else layer.network()
        kept = run.kept_fields(areas, indicator_fields())
        shapes = area_shapes(areas)
        self._report_widths(roads, default_m, run.progress)

        results = street_indicators(
            roads, shapes, crs=areas.wkt, default_width_m=default_m, progress=run.progress
        )

        rows = indicator_rows(areas, kept, results)
        run.outputs.features(
            "OUTPUT", kept.fields, areas.wkb_type, areas.crs, rows, styles.by_street_density
        )

    @staticmethod
    def _report_widths(roads: RoadNetwork, default_m: float | None, progress: Progress) -> None:
        if lacks_all_widths(roads, default_m):
            progress.warn(
                tr(
                    "The roads have no widths, so land_share is NULL. Run Measure road widths "
                    "first, or give a default width."
                )
            )
        else:
            report_missing_widths(roads.of_kinds("road"), default_m, progress)
