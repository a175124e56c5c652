from __future__ import annotations

from qgis.core import QgsFields
from shapely.geometry import Polygon

from ...core import street_indicators
from ...core.foundation.translation import tr
from ..framework import parameters as p
from ..framework.base import SCORES, Tool
from ..framework.run import Run
from ..layers import styles
from ..layers.compat import make_field
from ..layers.surfaces import report_missing_widths

_FIELDS = {
    "area_km2": "area_km2",
    "street_km": "street_km",
    "street_den": "street_density",
    "inter_n": "intersections",
    "inter_den": "intersection_density",
    "land_share": "land_share",
    "nowidth_km": "without_width_km",
}


class StreetIndicators(Tool):
    """Computes UN-Habitat's street indicators for each polygon.

    street_den is street density in km per km², inter_den intersections per km², and land_share the
    share of land allocated to streets, from 0 to 1; it is NULL where the roads have no widths.
    nowidth_km is the street without a width, which counts in it only if you give a default.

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
                tr("For the land share. Empty: width_m, or OpenStreetMap's width tag."),
            ),
            p.default_width(tr("The field nowidth_km says for how much street.")),
            p.sink(
                "OUTPUT",
                tr("Street indicators"),
                p.POLYGONS,
                tr("The areas, with the indicators added."),
            ),
        ]

    def execute(self, run: Run) -> None:
        areas, fields, default_m = run.vector("AREAS"), QgsFields(), run.default_width_m
        layer, field = run.vector("ROADS", beside=areas), run.text("WIDTH_FIELD")
        roads = layer.network_with_widths(field) if field else layer.network()
        for name in _FIELDS:
            fields.append(make_field(name, int if name == "inter_n" else float))
        kept, polygons = run.kept_fields(areas, fields), areas.polygons()
        if len(roads) and not default_m and not any(road.width_m for road in roads):
            run.progress.warn(
                tr(
                    "The roads have no widths, so land_share is NULL. Run Measure road "
                    "widths first, or give a default width."
                )
            )
        else:
            report_missing_widths(roads.of_kinds("road"), default_m, run.progress)
        shapes = [polygons.get(key, Polygon()) for key in range(len(areas.features))]
        results = street_indicators(
            roads, shapes, crs=areas.wkt, default_width_m=default_m, progress=run.progress
        )
        rows = (
            (
                feature.geometry(),
                [*kept.values(key), *(getattr(result, name, None) for name in _FIELDS.values())],
            )
            for key, (feature, result) in enumerate(zip(areas.features, results))
        )
        run.outputs.features(
            "OUTPUT", kept.fields, areas.wkb_type, areas.crs, rows, styles.by_street_density
        )
