from __future__ import annotations

from ...core import RoadlineError, RoadNetwork, road_surface
from ...core.foundation.translation import tr
from ..framework import parameters as p
from ..framework.base import WIDTHS, Tool
from ..framework.run import Run
from ..layers import styles
from ..layers.surfaces import (
    SURFACE_TYPE,
    lacks_all_widths,
    mapped_surface_rows,
    report_missing_widths,
    with_default_field,
)
from ..layers.vectors import VectorInput, own_fields


class RoadSurface(Tool):
    """Builds the road surface as polygons from centerlines and their widths.

    The polygons keep the attributes of their roads, and do not overlap. A road tapers where it
    meets a wider one. Widths in text, such as 7, 7.5 m, 7,5 or 24', are read as in OpenStreetMap. A
    road without a width gets no polygon, unless you give a default width. The field "width_dflt"
    shows where the default was used.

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
                    "The field holds numbers in metres, or text with a unit. If OpenStreetMap "
                    "data has no field width_m, its width tag is used."
                ),
                "width_m",
            ),
            p.default_width(
                tr(
                    "The width for roads that have none. The field width_dflt shows where it was "
                    "used. If empty, these roads get no surface."
                )
            ),
            p.sink(
                "OUTPUT",
                tr("Road surface"),
                p.POLYGONS,
                tr("One polygon for each road, with its width."),
            ),
        ]

    def execute(self, run: Run) -> None:
        layer = run.vector("ROADS")
        default_m = run.default_width_m
        roads = self._read_roads(layer, run.text("WIDTH_FIELD") or "width_m", default_m)
        kept = run.kept_fields(layer, with_default_field(own_fields(["width_m"])))
        report_missing_widths(roads, default_m, run.progress)

        surfaces = list(road_surface(roads, default_width_m=default_m, progress=run.progress))

        rows = mapped_surface_rows(surfaces, kept, default_m)
        run.outputs.features(
            "OUTPUT", kept.fields, SURFACE_TYPE, layer.crs, rows, styles.as_surface
        )
        with_width = {road.key for road in roads if road.width_m or default_m}
        if hidden := with_width - {road.key for road, _ in surfaces}:
            run.progress.info(
                tr(
                    "{count} roads have no polygon, because they are in a tunnel or under other "
                    "roads.",
                    count=len(hidden),
                )
            )

    @staticmethod
    def _read_roads(layer: VectorInput, field: str, default_m: float | None) -> RoadNetwork:
        # With a default width, the layer does not need to have the standard width field.
        if default_m and field == "width_m":
            return layer.network()
        roads = layer.network_with_widths(field)
        if lacks_all_widths(roads, default_m):
            raise RoadlineError(
                tr(
                    "No road has a usable width in the field {field}. Choose another field, give "
                    "a default width, or run Measure road widths first.",
                    field=field,
                )
            )
        return roads
