from __future__ import annotations

from qgis.core import QgsProcessingParameterString

from ...core import RoadlineError, RoadNetwork, extract_roads, road_surface
from ...core.centerlines.from_probability import LONGEST_LINK_M, MIN_LENGTH_M
from ...core.foundation.parallel import cluster
from ...core.foundation.translation import tr
from ...core.imagery.grid import TILE_PX
from ...core.maps.road_fields import LINE_FIELDS
from ..framework import parameters as p
from ..framework.base import EXTRACT, Tool
from ..framework.run import Run
from ..layers import styles
from ..layers.stations import write_stations_of
from ..layers.surfaces import (
    SURFACE_TYPE,
    found_surface_rows,
    report_missing_widths,
    surface_fields,
)

# The part of the progress bar for the extraction. The rest is for the road surface.
_EXTRACTION_SHARE = 0.96


class ExtractRoads(Tool):
    """Finds a connected road network, with widths and road types, in an aerial or satellite image.

    A neural network marks the roads, and they are thinned to centerlines. Short gaps under trees
    and shadows are bridged. A road that passes over another has level 1 there, and no junction with
    it. The pieces of a road that runs on share a way_id. If a large run is
    cancelled or crashes, start it again: it continues from the tiles that were finished.

    The detector file may be someone else's ONNX segmentation model, such as one for the Deepness
    plugin. That needs onnxruntime.

    The stations are lines across the road from edge to edge, every 10 m. The widths and the road
    surface follow from them.

    Example: choose an orthophoto and run the tool. To keep only the most certain roads, filter the
    result with "confidence" >= 0.9.
    """

    title = tr("Extract roads")
    section = EXTRACT

    def parameters(self) -> list[p.Parameter]:
        scheduler = QgsProcessingParameterString("SCHEDULER", tr("Dask scheduler"), optional=True)
        return [
            *p.image(),
            p.road_types(tr("The types of road to keep.")),
            p.thorough(),
            *p.detector(),
            p.threshold(),
            p.max_gap(LONGEST_LINK_M),
            p.number(
                "MIN_LENGTH",
                tr("Shortest isolated road (m)"),
                MIN_LENGTH_M,
                (0, 10_000),
                tr("Unconnected pieces that are shorter than this are removed."),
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
                    "The address of a Dask scheduler, such as tcp://host:8786. Every worker must "
                    "be able to read the image at the same path."
                ),
                advanced=True,
            ),
            p.default_width(
                tr(
                    "The width for roads that have no measured width. Only the road surface uses "
                    "it, and its field width_dflt shows where. If empty, these roads get no "
                    "surface."
                ),
                advanced=True,
            ),
            p.station_spacing(),
            p.class_breaks(),
            p.found_roads(),
            *p.edge_outputs(),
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
                    "Dask workers can't read a web layer. Export it to a shared file, or leave "
                    "the scheduler empty."
                )
            )
        imagery = run.imagery()
        with cluster(run.text("SCHEDULER")) as executor:
            roads = extract_roads(
                imagery,
                detector=run.detector,
                fast=run.flag("FAST"),
                threshold=run.optional_number("THRESHOLD"),
                road_types=run.road_types,
                thorough=run.flag("THOROUGH"),
                max_gap_m=run.number("MAX_GAP"),
                min_length_m=run.number("MIN_LENGTH"),
                station_spacing_m=run.number("STATION_SPACING"),
                tile_px=int(run.number("TILE_SIZE")),
                probability_path=run.outputs.file("PROBABILITY", styles.as_evidence),
                executor=executor,
                progress=run.progress.part(0, _EXTRACTION_SHARE),
            )
        roads = run.finished(roads)
        run.outputs.lines("OUTPUT", roads, run.raster.crs, styles.by_type)
        write_stations_of(run.outputs, roads, run.raster.crs, run.progress)
        if run.outputs.wanted("SURFACE"):
            self._write_surface(run, roads)

    @staticmethod
    def _write_surface(run: Run, roads: RoadNetwork) -> None:
        default_m = run.default_width_m
        progress = run.progress.part(_EXTRACTION_SHARE, 1)
        report_missing_widths(roads, default_m, progress)
        surfaces = road_surface(roads, default_width_m=default_m, progress=progress)
        fields = surface_fields(LINE_FIELDS)
        rows = found_surface_rows(surfaces, default_m)
        run.outputs.features(
            "SURFACE", fields, SURFACE_TYPE, run.raster.crs, rows, styles.as_surface
        )
