from __future__ import annotations

from collections.abc import Iterator

from qgis.core import QgsProcessingOutputNumber

from ...core import Progress, RoadNetwork, update_roads
from ...core.foundation.translation import tr
from ...core.network.joining import without_repeats
from ...core.pipelines.update_roads import Update
from ...core.updating.alignment import offset_in_words
from ...core.updating.applying import as_rejected
from ...core.updating.comparison import MIN_NEW_LENGTH_M
from ...core.widths.summary import as_one
from ..framework import parameters as p
from ..framework.base import UPDATE, Tool
from ..framework.events import events
from ..framework.run import Run
from ..layers import styles
from ..layers.map_edits import missing_vertices, with_vertices
from ..layers.outputs import Row
from ..layers.suggestions import STATUSES, as_osm, read_suggestions
from ..layers.vectors import by_feature, line_geometry, own_fields, own_values

_FIELDS = ("status", "width_m", "length_m", "confidence", "source", "road_type", "decision")


class UpdateRoads(Tool):
    """Checks a road map against an image: what is confirmed, missing, uncertain and new.

    Mapped roads come back with a status, and a vertex wherever a new road joins them. The offset
    between map and image is found and allowed for; new roads lie where the image shows them.
    The patch CNN pipeline (Manandhar et al.) learns from the map and needs scikit-image.

    Example: give an .osm.pbf extract and new imagery, then open Review suggestions.
    """

    title = tr("Update roads")
    section = UPDATE
    needs = tr("The patch CNN pipeline"), ("skimage",)

    def parameters(self) -> list[p.Parameter]:
        self.addOutput(
            QgsProcessingOutputNumber("OFFSET_X", tr("Offset of the map to the east (m)"))
        )
        self.addOutput(
            QgsProcessingOutputNumber("OFFSET_Y", tr("Offset of the map to the north (m)"))
        )
        return [
            *p.image(),
            p.road_map(),
            p.exclude(),
            p.method(
                [tr("Detector"), tr("Patch CNN pipeline")],
                tr("The detector is the faster and the more accurate."),
            ),
            p.road_types(tr("The kinds of new road to suggest.")),
            p.number(
                "MIN_LENGTH",
                tr("Shortest new road (m)"),
                MIN_NEW_LENGTH_M,
                (0, 10_000),
                tr(
                    "A link between two roads may be half as long. The patch CNN needs 1.6 "
                    "times this."
                ),
            ),
            p.vector(
                "REVIEWED",
                tr("The last review"),
                [p.LINES],
                tr(
                    "An earlier output with decisions. What was rejected there is not "
                    "offered again."
                ),
                optional=True,
            ),
            *p.detector(),
            p.sink(
                "OUTPUT",
                tr("Updated roads"),
                p.LINES,
                tr("The mapped roads and the new ones, with a status."),
            ),
            p.osm_output(tr("All the new roads.")),
        ]

    def execute(self, run: Run) -> None:
        layer = run.vector("ROADS")
        road_map, kept = layer.road_map(), run.kept_fields(layer, own_fields(_FIELDS))
        crs = layer.crs if layer.crs.isValid() else run.raster.crs
        roads = road_map.network if road_map.network.crs else RoadNetwork(crs=run.raster.wkt)
        rejected = _rejected(run)
        update = update_roads(
            run.imagery(roads.lines, roads.crs),
            roads,
            method=run.method(("detector", "patch-cnn")),
            detector=run.detector,
            min_length_m=run.number("MIN_LENGTH"),
            road_types=run.road_types,
            rejected=rejected,
            progress=run.progress,
            **run.excluded(),
        )
        parts, vertices = by_feature(update.mapped), missing_vertices(update.joins)
        unwanted = rejected.with_roads(as_rejected(r) for r in rejected if r.source != "map")
        remembered = unwanted.in_metres().to_crs_of(roads) if len(unwanted) else unwanted

        def rows() -> Iterator[Row]:
            for key in road_map.ways:
                values = (
                    own_values(as_one(parts[key]), _FIELDS)
                    if parts[key]
                    else ["uncertain", None, 0.0, 0.0, "map", None, None]
                )
                line = with_vertices(layer.line(key), vertices.get(key, ()))
                yield layer.as_line_type(line), [*kept.values(key), *values]
            for road in (*update.new, *remembered):
                line = layer.as_line_type(line_geometry(road.coords))
                yield line, [*kept.values(None), *own_values(road, _FIELDS)]

        run.outputs.features("OUTPUT", kept.fields, layer.line_type, crs, rows(), styles.by_status)
        run.outputs.when_loaded("OUTPUT", events.updated.emit)
        if run.outputs.wanted("OSM"):
            run.outputs.text("OSM", as_osm(update.new, update.joins, layer, run.progress))
        run.outputs.results.update(zip(("OFFSET_X", "OFFSET_Y"), update.offset_m))
        _report(update, run.progress)


def _rejected(run: Run) -> RoadNetwork:
    if "REVIEWED" not in run.inputs.sources:
        return RoadNetwork()
    roads = read_suggestions(run.vector("REVIEWED"))
    roads = roads.with_roads(road for road in roads if road.decision == "reject")
    run.progress.info(
        tr("{count} suggestions were rejected, and are not offered again.", count=len(roads))
    )
    return roads


def _report(update: Update, progress: Progress) -> None:
    progress.info(
        tr(
            "Offset: the map lies {offset_in_words} of the image.",
            offset_in_words=offset_in_words(update.offset_m),
        )
    )
    once = by_feature(without_repeats(update.mapped).with_ground_lengths())
    checked = [as_one(parts) for key, parts in once.items() if key not in update.outside]
    for status in STATUSES:
        lengths = [road.length for road in (*checked, *update.new) if road.status == status]
        progress.info(
            tr(
                "{status}: {count} roads, {km:.2f} km",
                status=status,
                count=len(lengths),
                km=sum(lengths) / 1000,
            )
        )
    if update.outside:
        progress.info(
            tr(
                "{count} roads lie off the image or outside the area, and were not checked.",
                count=len(update.outside),
            )
        )
