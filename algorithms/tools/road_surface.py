from __future__ import annotations

from collections.abc import Iterator

from qgis.core import QgsWkbTypes
from shapely.ops import unary_union

from ...core import RoadlineError, road_surface
from ...core.foundation.translation import tr
from ..framework import parameters as p
from ..framework.base import WIDTHS, Tool
from ..framework.run import Run
from ..layers import styles
from ..layers.outputs import Row
from ..layers.surfaces import default_used, report_missing_widths, with_default_field
from ..layers.vectors import own_fields, own_values, shape_geometry


class RoadSurface(Tool):
    """Rebuilds the road surface as polygons from centerlines and their widths.

    Polygons keep their road's attributes and don't overlap; a road tapers where it meets a wider
    one. Text such as 7, 7.5 m, 7,5 or 24' is read as OpenStreetMap means it. A road without a width
    has no polygon, unless you give a default; "width_dflt" then says where that was used.

    Example: choose an OpenStreetMap layer and its "width" field or tag.
    """

    title = tr("Road surface from widths")
    section = WIDTHS

    def parameters(self) -> list[p.Parameter]:
        return [
            p.roads(),
            p.field(
                "WIDTH_FIELD",
                tr("Width field"),
                "ROADS",
                tr(
                    "Numbers in metres, or text with a unit. OpenStreetMap data without a "
                    "field width_m uses its width tag."
                ),
                "width_m",
            ),
            p.default_width(tr("The field width_dflt has it where it was used.")),
            p.sink(
                "OUTPUT",
                tr("Road surface"),
                p.POLYGONS,
                tr("One polygon for each road, with its width."),
            ),
        ]

    def execute(self, run: Run) -> None:
        layer, field = run.vector("ROADS"), run.text("WIDTH_FIELD") or "width_m"
        default_m = run.default_width_m
        unnamed = default_m and field == "width_m"  # the default alone will do
        roads = layer.network() if unnamed else layer.network_with_widths(field)
        if len(roads) and not default_m and not any(road.width_m for road in roads):
            raise RoadlineError(
                tr(
                    "No road has a usable width in {field}. Choose another field, give a "
                    "default width, or run Measure road widths first.",
                    field=field,
                )
            )
        kept = run.kept_fields(layer, with_default_field(own_fields(["width_m"])))
        report_missing_widths(roads, default_m, run.progress)
        shapes: dict[int, list] = {}
        for road, shape in road_surface(roads, default_width_m=default_m, progress=run.progress):
            shapes.setdefault(road.key, []).append((road, shape))

        def rows() -> Iterator[Row]:
            for key, parts in shapes.items():
                area, road = shape_geometry(unary_union([shape for _, shape in parts])), parts[0][0]
                values = [*own_values(road, ["width_m"]), default_used(road, default_m)]
                yield (
                    area.coerceToType(QgsWkbTypes.Type.MultiPolygon)[0],
                    [*kept.values(key), *values],
                )

        run.outputs.features(
            "OUTPUT",
            kept.fields,
            QgsWkbTypes.Type.MultiPolygon,
            layer.crs,
            rows(),
            styles.as_surface,
        )
        if hidden := {road.key for road in roads if road.width_m or default_m} - set(shapes):
            run.progress.info(
                tr(
                    "{count} roads have no polygon: they lie in a tunnel or under others.",
                    count=len(hidden),
                )
            )
