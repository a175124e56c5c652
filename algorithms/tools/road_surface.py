from __future__ import annotations

from ...core import RoadlineError, RoadNetwork, road_surface
from ...core.foundation.translation import tr
from ..framework import parameters as p
from ..framework.base import WIDTHS, Tool
from ..framework.run import Run
from ..layers import styles
from ..layers.stations import with_stations_of
from ..layers.surfaces import (
    SURFACE_TYPE,
    lacks_all_widths,
    mapped_surface_rows,
    report_missing_widths,
    surface_fields,
)
from ..layers.vectors import VectorInput

_FROM_STATIONS = ["width_m", "width_min", "width_max", "width_err"]


class RoadSurface(Tool):
    """Builds the road surface as polygons from centerlines and their widths.

    With stations, the polygons follow the measured edges, and junctions get rounded corners of a
    typical radius. You may move, add or delete stations first: each counts for the road that it
    crosses. A road without stations is a band of its width, which tapers where it meets a wider one.

    The polygons keep the attributes of their roads, and overlap only where a bridge crosses a road.
    Widths in text, such as 7, 7.5 m, 7,5 or 24', are read as in OpenStreetMap. A road without a
    width gets no polygon, unless you give a default width. The field "width_dflt" shows where the
    default was used.

    Example: correct the stations of Measure road widths, and give them with their roads. Or choose
    an OpenStreetMap layer and its "width" field or tag.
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
            p.vector(
                "STATIONS",
                tr("Stations"),
                [p.LINES],
                tr(
                    "Lines across the roads from edge to edge, in any CRS. Where a road has them, "
                    "its width field is not used."
                ),
                optional=True,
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
                tr("One polygon for each road, with its width and its area in m²."),
            ),
        ]

    def execute(self, run: Run) -> None:
        layer = run.vector("ROADS")
        default_m = run.default_width_m
        roads = self._read_roads(run, layer)
        names = _FROM_STATIONS if "STATIONS" in run.inputs.sources else ["width_m"]
        kept = run.kept_fields(layer, surface_fields(names))
        report_missing_widths(roads, default_m, run.progress)

        surfaces = list(road_surface(roads, default_width_m=default_m, progress=run.progress))

        rows = mapped_surface_rows(surfaces, kept, names, default_m)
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
    def _read_roads(run: Run, layer: VectorInput) -> RoadNetwork:
        field = run.text("WIDTH_FIELD") or "width_m"
        default_m = run.default_width_m
        has_stations = "STATIONS" in run.inputs.sources
        # With other widths at hand, the layer does not need to have the standard width field.
        is_optional = field == "width_m" and (default_m or has_stations)
        roads = layer.network() if is_optional else layer.network_with_widths(field)
        if has_stations:
            roads = with_stations_of(roads, run.vector("STATIONS", beside=layer))
        if lacks_all_widths(roads, default_m):
            raise RoadlineError(
                tr(
                    "No road has a usable width in the field {field}. Choose another field, give "
                    "a default width, or run Measure road widths first.",
                    field=field,
                )
            )
        return roads
