from __future__ import annotations

from functools import partial

from qgis.core import QgsProcessingParameterBoolean

from ...core import Progress, RoadNetwork, measure_widths
from ...core.foundation.translation import tr
from ...core.network.clipping import keys_outside
from ...core.widths.classes import with_classes
from ...core.widths.pairs import EdgeSettings
from ...core.widths.report import width_report
from ...core.widths.summary import without_width
from ..framework import parameters as p
from ..framework.base import WIDTHS, Tool
from ..framework.run import Run
from ..layers.vectors import own_fields
from ..layers.widths import WIDTH_FIELDS, measured_rows, write_pairs

_METHODS = (tr("Cross profiles"), tr("Parallel edges"))


class MeasureWidths(Tool):
    """Measures the carriageway width of any road lines in an image, and sorts the roads into
    classes.

    The lines may be a few metres off centre. The width is NULL if a road is off the image, hidden,
    narrower than 2.5 pixels or wider than 35 m. An uncertain width gets a low confidence, and is
    moved a little towards the usual width for that type of road. Cross profiles is the more
    accurate method. Parallel edges is the method of Xia et al.

    Example: give an OpenStreetMap road layer and an orthophoto, and choose a file for the report.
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
            p.method(
                _METHODS,
                tr(
                    "Cross profiles uses a trained model to find the road edges. Parallel edges "
                    "uses line segments, K-means and a graph cut."
                ),
            ),
            p.described(split, tr("Each piece keeps its road's attributes.")),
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
        kept = run.kept_fields(layer, own_fields(WIDTH_FIELDS))
        imagery = run.imagery(given.lines, given.crs)
        settings = EdgeSettings(run.number("EPSILON"), run.number("SIGMA"), run.number("LAMBDA"))

        roads = measure_widths(
            imagery,
            given,
            method=run.method(("profiles", "parallel-edges")),
            split=split,
            edge_settings=settings,
            on_pairs=partial(write_pairs, run.outputs, run.raster.crs),
            progress=run.progress,
        )
        outside = keys_outside(given, imagery.raster)
        if run.area is not None:  # the image is read a little beyond the area
            roads = roads.with_roads(without_width(r) if r.key in outside else r for r in roads)
        roads = with_classes(roads, run.class_breaks)

        rows = measured_rows(layer, kept, given, roads)
        run.outputs.features(
            "OUTPUT", kept.fields, layer.line_type, layer.crs, rows, run.width_style, new_ids=split
        )
        self._write_html(run, roads, layer.name)
        self._report(roads, len(layer.line_keys()), len(outside), run.progress)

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
