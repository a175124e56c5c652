from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from qgis.core import QgsProcessingParameterBoolean

from ...core import Progress, RoadNetwork, measure_widths, road_surface
from ...core.foundation.translation import tr
from ...core.maps.road_fields import WIDTH_FIELDS
from ...core.network.clipping import keys_outside
from ...core.widths.checked import checked_stations
from ...core.widths.classes import with_classes
from ...core.widths.pairs import EdgeSettings
from ...core.widths.summary import without_width
from ...core.widths.width_report import width_report
from ..framework import parameters as p
from ..framework.base import WIDTHS, Tool
from ..framework.events import events
from ..framework.run import Run
from ..layers.kept_fields import KeptFields
from ..layers.stations import with_stations_of, write_stations
from ..layers.styles import as_surface
from ..layers.surfaces import SURFACE_TYPE, measured_surface_rows, surface_fields
from ..layers.vectors import own_fields
from ..layers.widths import MeasuredLine, measured_lines, write_pairs

# The part of the progress bar for measuring. The rest is for the road surface.
_MEASURING_SHARE = 0.96
_METHODS = (tr("Cross profiles"), tr("Parallel edges"))


class MeasureWidths(Tool):
    """Measures the carriageway width of any road lines in an image, and sorts the roads into
    classes.

    The lines may be a few metres off centre. The width is NULL if a road is off the image, hidden,
    narrower than 2.5 pixels or wider than 35 m. Cross profiles is the more
    accurate method. Parallel edges is the method of Xia et al.

    The stations are lines across the road from edge to edge, every 10 m. The widths of a road and
    its surface follow from them. The true width is within width_err of width_m, four times in five.

    Example: give an OpenStreetMap road layer and an orthophoto, and choose files for the stations
    and the report. Check the stations with Roadline > Review, and give them to the next run.
    """

    title = tr("Measure road widths")
    section = WIDTHS

    def parameters(self) -> list[p.Parameter]:
        split = QgsProcessingParameterBoolean(
            "SPLIT", tr("Split roads where their width changes"), False
        )
        return [
            *p.image(),
            p.roads(),
            p.checked_stations(),
            p.method(
                _METHODS,
                tr(
                    "Cross profiles uses a trained model to find the road edges. Parallel edges "
                    "uses line segments, K-means and a graph cut."
                ),
            ),
            p.described(split, tr("Each piece keeps its road's attributes.")),
            p.described(
                QgsProcessingParameterBoolean(
                    "RECENTRE", tr("Move the lines to the middle of the road"), False, True
                ),
                tr(
                    "The output has the moved lines, and they stay joined. Your own layer is not changed."
                ),
            ),
            p.station_spacing(),
            p.class_breaks(),
            p.number(
                "EPSILON",
                tr("Parallel edges: smoothness (ε)"),
                EdgeSettings.smoothness,
                (0, 1),
                tr(
                    "How strongly the width class at a point follows the classes of its "
                    "neighbours. At 0, each point takes the class of the nearest pair of edges."
                ),
            ),
            p.number(
                "SIGMA",
                tr("Parallel edges: largest angle in a pair (σ, degrees)"),
                EdgeSettings.parallel_degrees,
                (0, 15),
                tr(
                    "Short segments are allowed a larger angle, because their direction is less "
                    "certain. A segment of 5 m is allowed about 7 degrees."
                ),
            ),
            p.number(
                "LAMBDA",
                tr("Parallel edges: smallest overlap in a pair (λ)"),
                EdgeSettings.min_overlap,
                (0, 1),
                tr("The share of the shorter segment that must lie opposite the longer one."),
            ),
            p.sink(
                "OUTPUT",
                tr("Roads with widths"),
                p.LINES,
                tr("Every input feature, with width fields added or replaced."),
            ),
            *p.edge_outputs(),
            p.file_output(
                "REPORT",
                tr("Report"),
                p.file_filter(tr("HTML files"), "*.html"),
                tr("A histogram of the widths, and the length of road in each class."),
                optional=True,
            ),
            p.stage_lines(
                "SEGMENTS",
                tr("Line segments"),
                tr(
                    "Only the parallel edges method writes this output. It has the line segments "
                    "near the roads."
                ),
            ),
            p.stage_lines(
                "PAIRS",
                tr("Parallel pairs"),
                tr(
                    "Only the parallel edges method writes this output. It has the two segments "
                    "of each pair, and their distance in the field width_m."
                ),
            ),
        ]

    def execute(self, run: Run) -> None:
        run.check_method_has(("SEGMENTS", "PAIRS"), 1, _METHODS[1])
        layer = run.vector("ROADS")
        split = run.flag("SPLIT")
        given = layer.network()
        if "CHECKED" in run.inputs.sources:
            given = with_stations_of(given, run.vector("CHECKED", beside=layer))
            count = sum(len(checked_stations(road) or ()) for road in given)
            run.progress.info(tr("{count} checked stations are kept.", count=count))
        kept = run.kept_fields(layer, own_fields(WIDTH_FIELDS))
        surface_kept = run.kept_fields(
            layer, surface_fields(WIDTH_FIELDS, with_default=False), "SURFACE"
        )
        imagery = run.imagery(given.lines, given.crs)
        settings = EdgeSettings(run.number("EPSILON"), run.number("SIGMA"), run.number("LAMBDA"))

        roads = measure_widths(
            imagery,
            given,
            method=run.method(("profiles", "parallel-edges")),
            split=split,
            recentre=run.flag("RECENTRE"),
            station_spacing_m=run.number("STATION_SPACING"),
            edge_settings=settings,
            on_pairs=partial(write_pairs, run.outputs, run.raster.crs),
            progress=run.progress.part(0, _MEASURING_SHARE),
        )
        outside = keys_outside(given, imagery.raster)
        if run.area is not None:  # the image is read a little beyond the area
            roads = roads.with_roads(
                without_width(r) if r.key in outside and not checked_stations(r) else r
                for r in roads
            )
        roads = with_classes(roads, run.class_breaks)

        lines = list(measured_lines(layer, given, roads, recentred=run.flag("RECENTRE")))
        rows = ((each.line, each.values(kept)) for each in lines)
        run.outputs.features(
            "OUTPUT", kept.fields, layer.line_type, layer.crs, rows, run.width_style, new_ids=split
        )
        features = [(each.line, each.roads) for each in lines]
        write_stations(run.outputs, features, roads.crs, layer.crs, run.progress)
        run.outputs.when_loaded("STATIONS", events.measured.emit)
        if run.outputs.wanted("SURFACE"):
            self._write_surface(run, lines, surface_kept, roads.crs, layer.crs)
        self._write_html(run, roads, layer.name)
        self._report(roads, len(layer.line_keys()), len(outside), run.progress)

    @staticmethod
    def _write_surface(
        run: Run, lines: Sequence[MeasuredLine], kept: KeptFields, wkt: str, crs: Any
    ) -> None:
        numbered = (replace(road, key=n) for n, each in enumerate(lines) for road in each.roads)
        progress = run.progress.part(_MEASURING_SHARE, 1)
        surfaces = road_surface(RoadNetwork(numbered, wkt), progress=progress)
        rows = measured_surface_rows(surfaces, [each.values(kept) for each in lines])
        run.outputs.features(
            "SURFACE", kept.fields, SURFACE_TYPE, crs, rows, as_surface, new_ids=run.flag("SPLIT")
        )

    @staticmethod
    def _write_html(run: Run, roads: RoadNetwork, title: str) -> None:
        page = width_report(
            roads,
            title,
            image=run.raster.name,
            method=run.method(_METHODS),
            breaks=run.class_breaks,
        )
        run.outputs.text("REPORT", page)

    @staticmethod
    def _report(roads: RoadNetwork, total: int, outside: int, progress: Progress) -> None:
        measured = len({road.key for road in roads if road.width_m})
        progress.info(tr("Measured {count} of {total} roads.", count=measured, total=total))
        if outside:
            progress.info(tr("{count} roads lie off the image or outside the area.", count=outside))
        if measured < total:
            progress.warn(
                tr(
                    "{count} of {total} roads got no width (NULL). They are off the image, are "
                    "hidden, are too narrow for the pixel size, are not tagged as roads, or have "
                    "no length.",
                    count=total - measured,
                    total=total,
                )
            )
