from __future__ import annotations

from qgis.core import QgsProcessingParameterBoolean, QgsProcessingParameterString, QgsWkbTypes

from ...core import RoadlineError, extract_roads, road_surface
from ...core.foundation.parallel import cluster
from ...core.foundation.translation import tr
from ...core.imagery.grid import TILE_PX
from ...core.maps.roads_file import LINE_FIELDS
from ...core.network.from_probability import MIN_LENGTH_M
from ..framework import parameters as p
from ..framework.base import EXTRACT, Tool
from ..framework.run import Run
from ..layers import styles
from ..layers.surfaces import default_used, report_missing_widths, with_default_field
from ..layers.vectors import own_fields, own_values, shape_geometry


class ExtractRoads(Tool):
    """Finds a connected road network, with widths and road types, in an aerial or satellite image.

    A small neural network marks the roads, which are thinned to centerlines; short gaps under
    trees and shadows are bridged. A large run that is cancelled or killed goes on from its
    finished tiles.

    Example: pick an orthophoto and run. To keep only the surest roads, filter the result with
    "confidence" >= 0.9.
    """

    title = tr("Extract roads")
    section = EXTRACT

    def parameters(self) -> list[p.Parameter]:
        scheduler = QgsProcessingParameterString("SCHEDULER", tr("Dask scheduler"), optional=True)
        return [
            *p.image(),
            p.road_types(tr("The kinds of road to keep.")),
            p.described(
                QgsProcessingParameterBoolean("THOROUGH", tr("Thorough (slower)"), False, True),
                tr("Reads the image six times, mirrored and rescaled, for a better result."),
            ),
            *p.detector(),
            p.number(
                "THRESHOLD",
                tr("Probability threshold"),
                None,
                (0.05, 0.95),
                tr("Lower finds more roads, and more false ones. Empty: the detector's own."),
            ),
            p.max_gap(),
            p.number(
                "MIN_LENGTH",
                tr("Shortest isolated road (m)"),
                MIN_LENGTH_M,
                (0, 10_000),
                tr("Shorter unconnected pieces are dropped."),
            ),
            p.number(
                "TILE_SIZE",
                tr("Tile size (pixels)"),
                TILE_PX,
                (128, 4096),
                tr("Smaller tiles take less memory and more time."),
                whole=True,
            ),
            p.described(
                scheduler,
                tr(
                    "An address such as tcp://host:8786. Every worker must see the image at "
                    "the same path."
                ),
                advanced=True,
            ),
            p.default_width(
                tr("Only the road surface uses it, and says where in width_dflt."), advanced=True
            ),
            p.class_breaks(),
            p.found_roads(),
            p.sink(
                "SURFACE",
                tr("Road surface"),
                p.POLYGONS,
                tr("The roads at their measured widths."),
                optional=True,
            ),
            p.raster_output(
                "PROBABILITY",
                tr("Road probability"),
                tr("The detector's output from 0 to 1, as a GeoTIFF."),
                optional=True,
            ),
        ]

    def execute(self, run: Run) -> None:
        if run.text("SCHEDULER").strip() and not run.raster.is_file:
            raise RoadlineError(
                tr(
                    "Dask workers can't read a web layer. Export it to a shared file, or "
                    "leave the scheduler empty."
                )
            )
        imagery = run.imagery()
        with cluster(run.text("SCHEDULER")) as executor:
            roads = extract_roads(
                imagery,
                detector=run.detector,
                threshold=run.number("THRESHOLD") if run.is_set("THRESHOLD") else None,
                road_types=run.road_types,
                thorough=run.flag("THOROUGH"),
                max_gap_m=run.number("MAX_GAP"),
                min_length_m=run.number("MIN_LENGTH"),
                tile_px=int(run.number("TILE_SIZE")),
                probability_path=run.outputs.file("PROBABILITY", styles.as_evidence),
                executor=executor,
                progress=run.progress.part(0, 0.96),
            )
        roads = run.finished(roads)
        run.outputs.lines("OUTPUT", roads, run.raster.crs, styles.by_type)
        if run.outputs.wanted("SURFACE"):
            default_m, progress = run.default_width_m, run.progress.part(0.96, 1)
            report_missing_widths(roads, default_m, progress)
            rows = (
                (
                    shape_geometry(shape),
                    [*own_values(road, LINE_FIELDS), default_used(road, default_m)],
                )
                for road, shape in road_surface(roads, default_width_m=default_m, progress=progress)
            )
            run.outputs.features(
                "SURFACE",
                with_default_field(own_fields(LINE_FIELDS)),
                QgsWkbTypes.Type.MultiPolygon,
                run.raster.crs,
                rows,
                styles.as_surface,
            )
