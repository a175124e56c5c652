from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np
from qgis.core import QgsFields, QgsGeometry, QgsProcessingParameterBoolean, QgsWkbTypes

from ...core import Road, measure_widths
from ...core.foundation.translation import tr
from ...core.network.clipping import keys_outside
from ...core.widths.classes import with_classes
from ...core.widths.pairs import EdgeSettings, Pairs
from ...core.widths.report import width_report
from ...core.widths.summary import as_one, without_width
from ..framework import parameters as p
from ..framework.base import WIDTHS, Tool
from ..framework.run import Run
from ..layers.compat import make_field
from ..layers.outputs import Row
from ..layers.stage_styles import as_pairs, as_segments
from ..layers.vectors import by_feature, line_geometry, own_fields, own_values

_METHODS = (tr("Cross profiles"), tr("Parallel edges"))
_FIELDS = ("width_m", "width_min", "width_max", "width_cls", "confidence")


def _write_pairs(run: Run, pairs: Pairs) -> None:
    kinds, crs = QgsWkbTypes.Type, run.raster.crs
    if run.outputs.wanted("SEGMENTS"):
        paired = set(pairs.of_site.ravel().tolist())
        fields = QgsFields()
        fields.append(make_field("paired", int))
        rows = ((line_geometry(s), [int(n in paired)]) for n, s in enumerate(pairs.segments))
        run.outputs.features("SEGMENTS", fields, kinds.LineString, crs, rows, as_segments)
    if run.outputs.wanted("PAIRS"):
        widths = dict(zip(map(tuple, np.sort(pairs.of_site).tolist()), pairs.widths.tolist()))
        both = (
            (
                QgsGeometry.collectGeometry([*map(line_geometry, pairs.segments[[a, b]])]),
                [round(w, 2)],
            )
            for (a, b), w in widths.items()
            if a >= 0
        )
        fields = own_fields(["width_m"])
        run.outputs.features("PAIRS", fields, kinds.MultiLineString, crs, both, as_pairs)


class MeasureWidths(Tool):
    """Measures the carriageway width of any lines in an image, and sorts them into classes.

    Lines may be a few metres off centre. A road that is off the image, hidden, under 2.5 pixels
    wide or over 35 m gets NULL. A doubtful width has a low confidence, and is moved a little
    towards the usual width of its type of road. Cross profiles are the more accurate method;
    parallel edges is that of Xia et al.

    Example: give an OpenStreetMap road layer and an orthophoto, and ask for the report.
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
                tr("A learned edge model, or line segments, K-means and a graph cut."),
            ),
            p.described(split, tr("Each piece keeps its road's attributes.")),
            p.class_breaks(),
            p.number(
                "EPSILON",
                tr("Parallel edges: smoothness (ε)"),
                EdgeSettings.smoothness,
                (0, 1),
                tr(
                    "How much a place's class follows its neighbours'. At 0 it is the "
                    "nearest pair's."
                ),
            ),
            p.number(
                "SIGMA",
                tr("Parallel edges: widest angle in a pair (σ, degrees)"),
                EdgeSettings.parallel_degrees,
                (0, 15),
                tr(
                    "Short segments get more, as their direction is less sure: about 7 "
                    "degrees at 5 m."
                ),
            ),
            p.number(
                "LAMBDA",
                tr("Parallel edges: least overlap in a pair (λ)"),
                EdgeSettings.min_overlap,
                (0, 1),
                tr("The share of the shorter segment that must face the longer."),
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
                tr("HTML files (*.html)"),
                tr("A histogram, and the length of each class."),
                optional=True,
            ),
            p.stage_lines(
                "SEGMENTS", tr("Line segments"), tr("Of parallel edges: those near the roads.")
            ),
            p.stage_lines(
                "PAIRS",
                tr("Parallel pairs"),
                tr("Of parallel edges: the two segments of each, and their distance as width_m."),
            ),
        ]

    def execute(self, run: Run) -> None:
        run.check_method_has(("SEGMENTS", "PAIRS"), 1, _METHODS[1])
        layer, split = run.vector("ROADS"), run.flag("SPLIT")
        given, kept = layer.network(), run.kept_fields(layer, own_fields(_FIELDS))
        imagery = run.imagery(given.lines, given.crs)
        roads = measure_widths(
            imagery,
            given,
            method=run.method(("profiles", "parallel-edges")),
            split=split,
            edge_settings=EdgeSettings(*map(run.number, ("EPSILON", "SIGMA", "LAMBDA"))),
            on_pairs=partial(_write_pairs, run),
            progress=run.progress,
        )
        outside = keys_outside(given, imagery.raster)
        if run.area is not None:  # the image is read a little way past it
            roads = roads.with_roads(without_width(r) if r.key in outside else r for r in roads)
        roads = with_classes(roads, run.class_breaks)
        parts, given_parts, keys = by_feature(roads), by_feature(given), layer.line_keys()

        def rows() -> Iterator[Row]:
            for key in keys:
                pieces: list[tuple[QgsGeometry, Road | None]]
                if len(parts[key]) > len(given_parts[key]):
                    pieces = [(layer.piece(road), road) for road in parts[key]]
                else:
                    pieces = [(layer.line(key), as_one(parts[key]) if parts[key] else None)]
                for line, road in pieces:
                    yield layer.as_line_type(line), [*kept.values(key), *own_values(road, _FIELDS)]

        run.outputs.features(
            "OUTPUT",
            kept.fields,
            layer.line_type,
            layer.crs,
            rows(),
            run.width_style,
            new_ids=split,
        )
        report = width_report(
            roads,
            layer.name,
            image=run.raster.name,
            method=run.method(_METHODS),
            breaks=run.class_breaks,
        )
        run.outputs.text("REPORT", report)
        total, measured = len(keys), len({road.key for road in roads if road.width_m})
        run.progress.info(
            tr("Measured {measured} of {total} roads.", measured=measured, total=total)
        )
        if outside:
            run.progress.info(
                tr("{count} roads lie off the image or outside the area.", count=len(outside))
            )
        if measured < total:
            run.progress.warn(
                tr(
                    "{value} of {total} roads got no width (NULL): they are off the image, "
                    "hidden, too narrow for its pixels, no roads by their tags, or have no "
                    "length.",
                    value=total - measured,
                    total=total,
                )
            )
