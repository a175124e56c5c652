from __future__ import annotations

from qgis.core import QgsProcessingOutputNumber

from ...core import Progress, RoadNetwork, update_roads
from ...core.foundation.translation import tr
from ...core.maps.road_fields import UPDATE_FIELDS
from ...core.maps.suggestions import STATUSES
from ...core.network.joining import without_repeats
from ...core.network.merging import as_one
from ...core.network.roads import by_feature
from ...core.pipelines.update_roads import Update
from ...core.updating.alignment import offset_in_words
from ...core.updating.map_joins import MIN_NEW_LENGTH_M
from ..framework import parameters as p
from ..framework.base import UPDATE, Tool
from ..framework.events import events
from ..framework.run import Run
from ..layers import styles
from ..layers.display_names import STATUS_LABELS
from ..layers.suggestions import as_osm, read_suggestions
from ..layers.updates import rejected_new_roads, update_rows
from ..layers.vectors import own_fields


class UpdateRoads(Tool):
    """Checks a road map against an image, and marks roads as confirmed, missing, uncertain or new.

    Each mapped road gets a status, and a new vertex wherever a new road joins it. The tool finds
    the offset between the map and the image, and allows for it. New roads lie where the image shows
    them. The patch CNN pipeline (Manandhar et al.) learns from the map, and needs scikit-image.

    Example: give an .osm.pbf extract and recent imagery. Then open Review suggestions.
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
                tr("The detector is faster and more accurate than the patch CNN pipeline."),
            ),
            p.road_types(tr("The types of new road to suggest.")),
            p.number(
                "MIN_LENGTH",
                tr("Shortest new road (m)"),
                MIN_NEW_LENGTH_M,
                (0, 10_000),
                tr(
                    "Shorter new roads are not suggested. A link between two roads only needs "
                    "half this length. With the patch CNN, roads must be 1.6 times this length."
                ),
            ),
            p.vector(
                "REVIEWED",
                tr("Previous review"),
                [p.LINES],
                tr(
                    "An earlier output of this tool, with decisions. Suggestions that were "
                    "rejected there are not offered again."
                ),
                optional=True,
            ),
            p.thorough(),
            *p.detector(),
            p.threshold(),
            p.detector_file(
                "ALIGNER",
                tr("Detector file for the map's offset"),
                tr(
                    "If empty, the chosen detector finds the offset. A patch CNN's roads are too "
                    "blocky for that, so the bundled detector takes its place."
                ),
            ),
            p.sink(
                "OUTPUT",
                tr("Updated roads"),
                p.LINES,
                tr("The mapped roads and the new ones, with a status."),
            ),
            p.osm_output(tr("All the new roads, as an OpenStreetMap file.")),
        ]

    def execute(self, run: Run) -> None:
        layer = run.vector("ROADS")
        road_map = layer.road_map()
        kept = run.kept_fields(layer, own_fields(UPDATE_FIELDS))
        crs = layer.crs if layer.crs.isValid() else run.raster.crs
        roads = road_map.network if road_map.network.crs else RoadNetwork(crs=run.raster.wkt)
        rejected = self._rejected(run)

        update = update_roads(
            run.imagery(roads.lines, roads.crs),
            roads,
            method=run.method(("detector", "patch-cnn")),
            detector=run.detector,
            fast=run.flag("FAST"),
            threshold=run.optional_number("THRESHOLD"),
            thorough=run.flag("THOROUGH"),
            aligner=run.inputs.files.get("ALIGNER"),
            min_length_m=run.number("MIN_LENGTH"),
            road_types=run.road_types,
            rejected=rejected,
            progress=run.progress,
            **run.excluded(),
        )

        rows = update_rows(layer, road_map, kept, update, rejected_new_roads(rejected, roads))
        run.outputs.features("OUTPUT", kept.fields, layer.line_type, crs, rows, styles.by_status)
        run.outputs.when_loaded("OUTPUT", events.updated.emit)
        if run.outputs.wanted("OSM"):
            run.outputs.text("OSM", as_osm(update.new, update.joins, layer, run.progress))
        run.outputs.results.update(zip(("OFFSET_X", "OFFSET_Y"), update.offset_m))
        self._report(update, run.progress)

    @staticmethod
    def _rejected(run: Run) -> RoadNetwork:
        if "REVIEWED" not in run.inputs.sources:
            return RoadNetwork()
        roads = read_suggestions(run.vector("REVIEWED"))
        roads = roads.with_roads(road for road in roads if road.decision == "reject")
        run.progress.info(
            tr("{count} suggestions were rejected, and are not offered again.", count=len(roads))
        )
        return roads

    @staticmethod
    def _report(update: Update, progress: Progress) -> None:
        progress.info(
            tr(
                "Offset of the map from the image: {offset}.",
                offset=offset_in_words(update.offset_m),
            )
        )
        distinct = without_repeats(update.mapped).with_ground_lengths()
        by_key = by_feature(distinct)
        checked = [as_one(parts) for key, parts in by_key.items() if key not in update.outside]
        for status in STATUSES:
            lengths = [road.length for road in (*checked, *update.new) if road.status == status]
            progress.info(
                tr(
                    "{status}: {count} roads, {length_km:.2f} km",
                    status=STATUS_LABELS[status],
                    count=len(lengths),
                    length_km=sum(lengths) / 1000,
                )
            )
        if update.outside:
            progress.info(
                tr(
                    "{count} roads lie off the image or outside the area, and were not checked.",
                    count=len(update.outside),
                )
            )
