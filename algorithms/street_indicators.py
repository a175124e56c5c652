from __future__ import annotations

from qgis.core import QgsFields
from shapely.geometry import Polygon

from ..core import street_indicators
from . import parameters as p
from . import styles
from .base import SCORES, Tool
from .compat import make_field
from .run import Run
from .vectors import KeptFields

_FIELDS = {
    "area_km2": "area_km2",
    "street_km": "street_km",
    "street_den": "street_density",
    "inter_n": "intersections",
    "inter_den": "intersection_density",
    "land_share": "land_share",
}


class StreetIndicators(Tool):
    """Computes UN-Habitat's street indicators for each polygon.

    street_den is street density in km per km², inter_den intersections per km², and land_share the
    share of land allocated to streets, from 0 to 1; it is NULL where the roads have no widths.

    Example: give the output of Extract roads and a layer of neighbourhoods.
    """

    title = "Street indicators"
    section = SCORES

    def parameters(self) -> list[p.Parameter]:
        return [
            p.roads(),
            p.vector(
                "AREAS",
                "Areas",
                [p.POLYGONS],
                "Neighbourhoods, districts or grid cells, in any CRS.",
            ),
            p.field(
                "WIDTH_FIELD",
                "Width field",
                "ROADS",
                "For the land share. Empty: width_m, if there is one.",
            ),
            p.sink(
                "OUTPUT", "Street indicators", p.POLYGONS, "The areas, with the indicators added."
            ),
        ]

    def execute(self, run: Run) -> None:
        layer, areas, fields = run.vector("ROADS"), run.vector("AREAS"), QgsFields()
        if run.text("WIDTH_FIELD"):
            layer.require_field(run.text("WIDTH_FIELD"))
        roads, polygons = layer.network(run.text("WIDTH_FIELD") or "width_m"), areas.polygons()
        if len(roads) and not any(road.width_m for road in roads):
            run.progress.warn(
                "The roads have no widths, so land_share is NULL. Run Measure road widths first."
            )
        shapes = [polygons.get(key, Polygon()) for key in range(len(areas.features))]
        results = street_indicators(roads, shapes, crs=areas.wkt, progress=run.progress)
        for name in _FIELDS:
            fields.append(make_field(name, int if name == "inter_n" else float))
        kept = KeptFields(areas, fields)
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
