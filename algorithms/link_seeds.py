from __future__ import annotations

from qgis.core import QgsField, QgsFields, QgsWkbTypes

from ..core import link_seeds
from ..core.tracing.tracer import SNAP_M
from ..core.vector_file import FIELDS, LINE_FIELDS
from . import parameters as p
from .base import TRACE, Tool
from .compat import make_field
from .run import Run
from .seeds import read_seeds
from .vectors import line_geometry, own_fields, own_values


class LinkSeeds(Tool):
    """Traces the road through each group of seed points, centred and with its width.

    Seeds may be up to 1,500 m apart. A group that can't be traced is named in the log, and a line
    with no road under it has a low confidence. The colour geodesic (Miao et al.) needs scikit-fmm
    and scikit-image. To click on the map instead, use Trace roads on the Roadline toolbar.

    Example: a CSV file with the columns road, order, lon and lat gives one line for each road.
    """

    title = "Trace roads between seeds"
    section = TRACE
    needs = "The colour geodesic", ("skfmm", "skimage")

    def parameters(self) -> list[p.Parameter]:
        return [
            *p.image(),
            p.vector(
                "SEEDS",
                "Seeds",
                [p.POINTS, p.TABLES],
                "Points, or a table with columns x and y (in the image's CRS) or lon and lat.",
            ),
            p.field(
                "GROUP_FIELD",
                "Group field",
                "SEEDS",
                "Seeds with the same value make one line. Empty: all do.",
            ),
            p.field(
                "ORDER_FIELD",
                "Order field",
                "SEEDS",
                "The order along the road. Empty: the features' order.",
            ),
            p.method(
                ["Detector", "Colour geodesic"],
                "The detector together with the seeds' colour, or colour alone.",
            ),
            p.number(
                "SNAP",
                "Pull seeds onto the road from (m)",
                SNAP_M,
                (0, 30),
                "0 leaves the seeds where they are.",
            ),
            *p.detector(),
            p.class_breaks(),
            p.sink("OUTPUT", "Traced roads", p.LINES, "One line for each group."),
        ]

    def execute(self, run: Run) -> None:
        layer, group = run.vector("SEEDS"), run.text("GROUP_FIELD")
        groups, crs = read_seeds(layer, group, run.text("ORDER_FIELD"), run.raster.wkt)
        roads = link_seeds(
            run.imagery(list(groups.values()), crs),
            groups,
            crs=crs,
            method=run.method(("detector", "colour-geodesic")),
            detector=run.detector,
            snap_m=run.number("SNAP"),
            progress=run.progress,
        )
        fields = QgsFields()
        if group:
            from_table = layer.wkb_type == QgsWkbTypes.Type.NoGeometry and all(
                isinstance(key, str) for key in groups
            )
            index = layer.fields.lookupField(group)
            field = (
                make_field(group, str) if from_table or index < 0 else QgsField(layer.fields[index])
            )
            reserved = (*FIELDS, "fid", "ogc_fid", "geom", "geometry")
            field.setName(f"{group}_in" if group.lower() in reserved else field.name())
            fields.append(field)
        rows = (
            (line_geometry(road.coords), [road.key] * len(fields) + own_values(road, LINE_FIELDS))
            for road in run.finished(roads)
        )
        run.outputs.features(
            "OUTPUT",
            own_fields(LINE_FIELDS, fields),
            QgsWkbTypes.Type.LineString,
            run.raster.crs,
            rows,
            run.width_style,
        )
        run.progress.info(f"Traced {len(roads)} of {len(groups)} groups.")
