from __future__ import annotations

from qgis.core import QgsProcessingParameterString

from ...core import inventory_report, road_inventory
from ...core.foundation.translation import tr
from ...core.maps.inventory_fields import usual_type_field
from ...core.maps.station_layer import check_not_stations
from ...core.widths.inventory import Inventory
from ..framework import parameters as p
from ..framework.base import WIDTHS, Tool
from ..framework.run import Run
from ..layers.inventory import write_inventory
from ..layers.stations import with_stations_of


class RoadInventory(Tool):
    """Sums up roads and their stations street by street, and lists the stretches that are too narrow.

    Each street gets its length, its area, its mean and least width and where that is, its type, and
    the shares of it that were measured and checked. A narrow stretch is certain if it is too narrow
    even with width_err added. The report is one page to print. With an image, it has a picture of
    each narrow stretch.

    Example: run Measure road widths with stations, check them with Roadline > Review, and give the
    roads, the stations and the field with the streets' names to this tool.
    """

    title = tr("Road inventory")
    section = WIDTHS

    def parameters(self) -> list[p.Parameter]:
        image, _, _, *reading = p.image(optional=True)
        image.setHelp(tr("Only the report uses it, for a picture of each narrow stretch."))
        return [
            p.roads(tr("The roads that the stations were measured along. Paths are left out.")),
            p.vector(
                "STATIONS",
                tr("Stations"),
                [p.LINES],
                tr("Lines across the roads from edge to edge, in any CRS."),
            ),
            p.name_field(),
            p.field(
                "TYPE_FIELD",
                tr("Type field"),
                "ROADS",
                tr("If empty, road_type or OpenStreetMap's highway is used."),
            ),
            p.narrow_below(),
            p.described(
                QgsProcessingParameterString(
                    "TITLE", tr("Place, for the report's title"), optional=True
                ),
                tr("Such as the name of the town."),
            ),
            image,
            *reading,
            p.class_breaks(tr("If empty, the report's classes part at 3.5, 5.5, 7.5 and 10 m.")),
            p.sink(
                "OUTPUT",
                tr("Streets"),
                p.LINES,
                tr(
                    "A feature for each street. min_at_m, min_x and min_y say where it is narrowest."
                ),
            ),
            p.sink(
                "NARROW",
                tr("Narrow stretches"),
                p.LINES,
                tr("A line for each, from start_m to end_m along its street."),
                optional=True,
            ),
            p.file_output(
                "REPORT",
                tr("Report"),
                p.file_filter(tr("HTML files"), "*.html"),
                tr("A map, totals by width and type, the streets, and the narrow stretches."),
                optional=True,
            ),
        ]

    def execute(self, run: Run) -> None:
        layer = run.vector("ROADS")
        check_not_stations(layer.fields.names(), layer.name)
        name_field, type_field = run.text("NAME_FIELD"), run.text("TYPE_FIELD")
        for field in filter(None, (name_field, type_field)):
            layer.require_field(field)
        roads = with_stations_of(layer.network(), run.vector("STATIONS", beside=layer))

        inventory = road_inventory(
            roads,
            names=dict(enumerate(layer.column(name_field))),
            types=dict(
                enumerate(layer.column(type_field or usual_type_field(layer.fields.names())))
            ),
            narrow_below_m=run.number("NARROW_BELOW"),
            progress=run.progress.part(0, 0.7),
        )

        write_inventory(run.outputs, inventory, layer.crs)
        if run.outputs.wanted("REPORT"):
            run.outputs.text("REPORT", self._report(run, inventory, run.text("TITLE")))
        run.progress.info(
            tr(
                "Streets: {count}. Stretches narrower than {below:g} m: {narrow}.",
                count=len(inventory.streets),
                below=inventory.narrow_below_m,
                narrow=len(inventory.narrow),
            )
        )

    @staticmethod
    def _report(run: Run, inventory: Inventory, title: str) -> str:
        spots = [stretch.min_point[None] for stretch in inventory.narrow]
        image = (
            run.imagery(spots, inventory.crs) if spots and "INPUT" in run.inputs.rasters else None
        )
        progress = run.progress.part(0.7, 1)
        return inventory_report(
            inventory, title=title, image=image, class_breaks=run.class_breaks, progress=progress
        )
