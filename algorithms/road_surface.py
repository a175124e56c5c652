from __future__ import annotations

from qgis.core import QgsWkbTypes
from shapely.ops import unary_union

from ..core import RoadlineError, road_surface
from . import parameters as p
from . import styles
from .base import WIDTHS, Tool
from .run import Run
from .vectors import KeptFields, own_fields, own_values, shape_geometry


class RoadSurface(Tool):
    """Rebuilds the road surface as polygons from centerlines and their widths.

    Polygons keep their road's attributes and don't overlap; a road tapers where it meets a wider
    one. Text such as 7, 7.5 m, 7,5 or 24' is read as OpenStreetMap means it, and a road without a
    width takes that of the adjoining road.

    Example: choose an OpenStreetMap layer and its "width" field.
    """

    title = "Road surface from widths"
    section = WIDTHS

    def parameters(self) -> list[p.Parameter]:
        return [
            p.roads(),
            p.field(
                "WIDTH_FIELD",
                "Width field",
                "ROADS",
                "Numbers in metres, or text with a unit.",
                "width_m",
            ),
            p.sink(
                "OUTPUT",
                "Road surface",
                p.POLYGONS,
                "One polygon for each road, with the width that was used.",
            ),
        ]

    def execute(self, run: Run) -> None:
        layer, field = run.vector("ROADS"), run.text("WIDTH_FIELD") or "width_m"
        layer.require_field(field)
        roads = layer.network(field)
        if len(roads) and not any(road.width_m for road in roads):
            raise RoadlineError(
                f"No road has a usable width in {field}. Choose another field, or run Measure "
                "road widths first."
            )
        shapes: dict[int, list] = {}
        for road, shape in road_surface(roads, progress=run.progress):
            shapes.setdefault(road.key, []).append((road, shape))
        kept = KeptFields(layer, own_fields(["width_m"]))
        rows = (
            (
                shape_geometry(unary_union([shape for _, shape in parts])).coerceToType(
                    QgsWkbTypes.Type.MultiPolygon
                )[0],
                [*kept.values(key), *own_values(parts[0][0], ["width_m"])],
            )
            for key, parts in shapes.items()
        )
        run.outputs.features(
            "OUTPUT", kept.fields, QgsWkbTypes.Type.MultiPolygon, layer.crs, rows, styles.as_surface
        )
        if left_out := len(layer.features) - len(shapes):
            run.progress.warn(
                f"{left_out} roads have no polygon: they have no length, lie under a wider "
                "road, or adjoin no road with a width."
            )
