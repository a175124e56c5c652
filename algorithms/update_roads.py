from __future__ import annotations

from collections.abc import Iterator

from qgis.core import QgsProcessingOutputNumber

from ..core import RoadNetwork, update_roads
from ..core.network.joining import without_repeats
from ..core.updating.comparison import MIN_NEW_LENGTH_M
from ..core.updating.osm_file import osm_xml
from ..core.widths.summary import as_one
from . import parameters as p
from . import styles
from .base import UPDATE, Tool
from .layers.outputs import Row
from .run import Run
from .vectors import by_feature, line_geometry, own_fields, own_values

_FIELDS = ("status", "width_m", "length_m", "confidence", "source", "road_type")


class UpdateRoads(Tool):
    """Checks a road map against an image: what is confirmed, missing, uncertain and new.

    Mapped roads come back unchanged, with a status. The offset between map and image is found and
    allowed for; new roads lie where the image shows them, and end on the mapped roads that they
    join. The patch CNN pipeline (Manandhar et al.) learns from the map and needs scikit-image.

    Example: give an .osm.pbf extract and new imagery, then review "status" IN ('new', 'missing').
    """

    title = "Update roads"
    section = UPDATE
    needs = "The patch CNN pipeline", ("skimage",)

    def parameters(self) -> list[p.Parameter]:
        self.addOutput(QgsProcessingOutputNumber("OFFSET_X", "Offset of the map to the east (m)"))
        self.addOutput(QgsProcessingOutputNumber("OFFSET_Y", "Offset of the map to the north (m)"))
        return [
            *p.image(),
            p.road_map(),
            p.exclude(),
            p.method(
                ["Detector", "Patch CNN pipeline"],
                "The detector is the faster and the more accurate.",
            ),
            p.road_types("The kinds of new road to suggest."),
            p.number(
                "MIN_LENGTH",
                "Shortest new road (m)",
                MIN_NEW_LENGTH_M,
                (0, 10_000),
                "A link between two roads may be half as long. The patch CNN needs 1.6 times this.",
            ),
            p.detector(),
            p.sink(
                "OUTPUT",
                "Updated roads",
                p.LINES,
                "The mapped roads and the new ones, with a status.",
            ),
            p.file_output(
                "OSM",
                "New ways for JOSM",
                "OSM files (*.osm)",
                "For review only: JOSM refuses to upload it.",
                optional=True,
            ),
        ]

    def execute(self, run: Run) -> None:
        layer = run.vector("ROADS")
        road_map, kept = layer.road_map(), run.kept_fields(layer, own_fields(_FIELDS))
        crs = layer.crs if layer.crs.isValid() else run.raster.crs
        roads = road_map.network if road_map.network.crs else RoadNetwork(crs=run.raster.wkt)
        update = update_roads(
            run.imagery(roads.lines, roads.crs),
            roads,
            method=run.method(("detector", "patch-cnn")),
            detector=run.detector,
            min_length_m=run.number("MIN_LENGTH"),
            road_types=run.road_types,
            progress=run.progress,
            **run.excluded(),
        )
        parts = by_feature(update.mapped)

        def rows() -> Iterator[Row]:
            for key in road_map.ways:
                values = (
                    own_values(as_one(parts[key]), _FIELDS)
                    if parts[key]
                    else ["uncertain", None, 0.0, 0.0, "map", None]
                )
                yield layer.as_line_type(layer.line(key)), [*kept.values(key), *values]
            for road in update.new:
                line = layer.as_line_type(line_geometry(road.coords))
                yield line, [*kept.values(None), *own_values(road, _FIELDS)]

        run.outputs.features("OUTPUT", kept.fields, layer.line_type, crs, rows(), styles.by_status)
        run.outputs.text("OSM", osm_xml(update.new))
        east, north = update.offset_m
        run.outputs.results.update(OFFSET_X=east, OFFSET_Y=north)
        run.progress.info(
            f"Offset: the map lies {east:.1f} m east and {north:.1f} m north of the image."
        )
        once = by_feature(without_repeats(update.mapped).with_ground_lengths())
        everything = [
            *(as_one(of_feature) for of_feature in once.values()),
            *update.new,
        ]
        for status in ("confirmed", "uncertain", "missing", "new"):
            lengths = [road.length for road in everything if road.status == status]
            run.progress.info(f"{status}: {len(lengths)} roads, {sum(lengths) / 1000:.2f} km")
