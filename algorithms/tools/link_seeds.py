from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial

from qgis.core import QgsField, QgsFields, QgsWkbTypes

from ...core import RoadNetwork, link_seeds
from ...core.foundation.translation import tr
from ...core.maps.roads_file import FIELDS, LINE_FIELDS
from ...core.tracing.colour_geodesic import GeodesicSettings
from ...core.tracing.tracer import SNAP_M
from ..framework import parameters as p
from ..framework.base import TRACE, Tool
from ..framework.run import Run
from ..layers.compat import make_field
from ..layers.seeds import read_seeds
from ..layers.stage_styles import as_first_path
from ..layers.styles import Style, as_evidence
from ..layers.vectors import VectorInput, line_geometry, own_fields, own_values


def _group_field(layer: VectorInput, group: str, keys: Iterable[object]) -> QgsFields:
    """None, or the one that says which group a line is from."""
    fields = QgsFields()
    if group:
        is_table = layer.wkb_type == QgsWkbTypes.Type.NoGeometry
        as_text = is_table and all(isinstance(key, str) for key in keys)
        index = layer.fields.lookupField(group)
        field = make_field(group, str) if as_text or index < 0 else QgsField(layer.fields[index])
        reserved = (*FIELDS, "fid", "ogc_fid", "geom", "geometry")
        field.setName(f"{group}_in" if group.lower() in reserved else field.name())
        fields.append(field)
    return fields


class LinkSeeds(Tool):
    """Traces the road through each group of seed points, centred and with its width.

    Seeds may be up to 1,500 m apart. A group that can't be traced is named in the log, and a line
    with no road under it has a low confidence. The colour geodesic (Miao et al.) needs scikit-fmm
    and scikit-image. To click on the map instead, use Trace roads on the Roadline toolbar.

    Example: a CSV file with the columns road, order, lon and lat gives one line for each road.
    """

    title = tr("Trace roads between seeds")
    section = TRACE
    needs = tr("The colour geodesic"), ("skfmm", "skimage")

    def parameters(self) -> list[p.Parameter]:
        return [
            *p.image(),
            *p.seeds(),
            p.method(
                [tr("Detector"), tr("Colour geodesic")],
                tr("The detector together with the seeds' colour, or colour alone."),
            ),
            p.number(
                "SNAP",
                tr("Pull seeds onto the road from (m)"),
                SNAP_M,
                (0, 30),
                tr("0 leaves the seeds where they are."),
            ),
            p.number(
                "EPSILON",
                tr("Colour geodesic: cost of the road's own colour (ε)"),
                GeodesicSettings.epsilon,
                (0.01, 1),
                tr("Higher makes the first path straighter."),
            ),
            p.number(
                "LAMBDA",
                tr("Colour geodesic: smoothness of the contour (λ)"),
                GeodesicSettings.contour_weight,
                (0, 2),
                tr("Higher gives Chan-Vese a smoother outline of the road."),
            ),
            p.number(
                "BUFFER",
                tr("Colour geodesic: buffer (m)"),
                GeodesicSettings.buffer_m,
                (3, 50),
                tr("How far to either side of the first path the road is looked for."),
            ),
            *p.detector(),
            p.class_breaks(),
            p.sink("OUTPUT", tr("Traced roads"), p.LINES, tr("One line for each group.")),
            p.stage_lines(
                "FIRST_PATH",
                tr("First paths"),
                tr(
                    "Of the colour geodesic: the path between each two seeds, before it is centred."
                ),
            ),
            p.stage_raster(
                "DENSITY",
                tr("Road density"),
                tr("Of the colour geodesic: the kernel density of the road's pixels, from 0 to 1."),
            ),
        ]

    def execute(self, run: Run) -> None:
        run.check_method_has(("FIRST_PATH", "DENSITY"), 1, tr("Colour geodesic"))
        layer, group = run.vector("SEEDS"), run.text("GROUP_FIELD")
        groups, crs = read_seeds(layer, group, run.text("ORDER_FIELD"), run.raster.wkt)
        fields = _group_field(layer, group, groups)

        def write(name: str, roads: RoadNetwork, own: Sequence[str], style: Style) -> None:
            rows = (
                (line_geometry(road.coords), [road.key] * len(fields) + own_values(road, own))
                for road in roads
            )
            kind, all_fields = QgsWkbTypes.Type.LineString, own_fields(own, QgsFields(fields))
            run.outputs.features(name, all_fields, kind, run.raster.crs, rows, style)

        write_first = partial(write, "FIRST_PATH", own=["length_m"], style=as_first_path)
        roads = link_seeds(
            run.imagery(list(groups.values()), crs),
            groups,
            crs=crs,
            method=run.method(("detector", "colour-geodesic")),
            detector=run.detector,
            snap_m=run.number("SNAP"),
            geodesic_settings=GeodesicSettings(*map(run.number, ("EPSILON", "LAMBDA", "BUFFER"))),
            on_first_paths=write_first if run.outputs.wanted("FIRST_PATH") else None,
            density_path=run.outputs.file("DENSITY", as_evidence),
            progress=run.progress,
        )
        write("OUTPUT", run.finished(roads), LINE_FIELDS, run.width_style)
        run.progress.info(
            tr("Traced {count} of {count2} groups.", count=len(roads), count2=len(groups))
        )
