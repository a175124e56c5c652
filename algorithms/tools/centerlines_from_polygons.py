from __future__ import annotations

from ...core import centerlines_from_polygons
from ...core.foundation.translation import tr
from ...core.maps.road_polygons import roads_and_islands
from ..framework import parameters as p
from ..framework.base import NETWORK, Tool
from ..framework.run import Run
from ..layers.stations import write_stations_of


class CenterlinesFromPolygons(Tool):
    """Turns a town's road polygons into a connected network with widths and stations.

    The widths are taken from the polygons' own edges, in metres on the ground. Pieces may abut or
    overlap. A hole of over 30 m² divides a road into two carriageways. So does a polygon whose type
    or class says island, median or refuge; the log counts them. Filter out any others that are not
    road, such as pavements and car parks.

    Example: give the road polygons of a base map, choose a destination for the stations, and give
    both results to Road inventory.
    """

    title = tr("Centerlines from polygons")
    section = NETWORK

    def parameters(self) -> list[p.Parameter]:
        return [
            p.vector(
                "INPUT",
                tr("Road polygons"),
                [p.POLYGONS],
                tr("The surface of the roads, in any CRS."),
            ),
            p.min_spur(),
            p.station_spacing(),
            p.class_breaks(),
            p.found_roads(),
            p.stations_output(),
        ]

    def execute(self, run: Run) -> None:
        layer = run.vector("INPUT")
        polygons, islands = roads_and_islands(layer.polygons(), layer.rows())
        if islands:
            run.progress.info(
                tr("{count} features are traffic islands, by their attributes.", count=len(islands))
            )
        roads = centerlines_from_polygons(
            polygons,
            layer.wkt,
            islands=islands,
            min_spur_m=run.number("MIN_SPUR"),
            station_spacing_m=run.number("STATION_SPACING"),
            progress=run.progress,
        )
        roads = run.finished(roads)
        run.outputs.advice_if_empty = tr(
            "A road is 1 to 60 m wide, and over 10 m long. Check the layer's CRS."
        )
        run.outputs.lines("OUTPUT", roads, layer.crs, run.width_style)
        write_stations_of(run.outputs, roads, layer.crs, run.progress)
