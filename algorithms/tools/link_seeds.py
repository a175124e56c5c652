from __future__ import annotations

from ...core import link_seeds
from ...core.foundation.translation import tr
from ...core.maps.road_fields import TRACED_FIELDS
from ...core.tracing.colour_geodesic import GeodesicSettings
from ...core.tracing.tracer import SNAP_M
from ..framework import parameters as p
from ..framework.base import TRACE, Tool
from ..framework.run import Run
from ..layers.seeds import TracedLines, group_fields, read_seeds
from ..layers.styles import as_evidence


class LinkSeeds(Tool):
    """Traces the road through each group of seed points, and gives its centerline and width.

    Seeds may be up to 1,500 m apart. The log names each group that can't be traced. A line that
    does not follow a road gets a low confidence. The colour geodesic (Miao et al.) needs scikit-fmm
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
                tr(
                    "The first method uses the detector and the colour at the seeds. The colour "
                    "geodesic uses only the colour."
                ),
            ),
            p.number(
                "SNAP",
                tr("Snapping distance for seeds (m)"),
                SNAP_M,
                (0, 30),
                tr(
                    "A seed is moved onto a road that is within this distance. Use 0 to leave the "
                    "seeds where they are."
                ),
            ),
            p.number(
                "EPSILON",
                tr("Colour geodesic: cost of the road's own colour (ε)"),
                GeodesicSettings.epsilon,
                (0.01, 1),
                tr("A higher value makes the first path straighter."),
            ),
            p.number(
                "LAMBDA",
                tr("Colour geodesic: smoothness of the contour (λ)"),
                GeodesicSettings.contour_weight,
                (0, 2),
                tr(
                    "A higher value gives a smoother outline of the road in the Chan-Vese "
                    "segmentation."
                ),
            ),
            p.number(
                "BUFFER",
                tr("Colour geodesic: buffer (m)"),
                GeodesicSettings.buffer_m,
                (3, 50),
                tr("The road is searched for within this distance on each side of the first path."),
            ),
            *p.detector(),
            p.class_breaks(),
            p.sink("OUTPUT", tr("Traced roads"), p.LINES, tr("One line for each group.")),
            p.stage_lines(
                "FIRST_PATH",
                tr("First paths"),
                tr(
                    "Only the colour geodesic writes this output. It has the path from each seed "
                    "to the next, before the path is centred on the road."
                ),
            ),
            p.stage_raster(
                "DENSITY",
                tr("Road density"),
                tr(
                    "Only the colour geodesic writes this output. It is the kernel density of the "
                    "road's pixels, from 0 to 1."
                ),
            ),
        ]

    def execute(self, run: Run) -> None:
        run.check_method_has(("FIRST_PATH", "DENSITY"), 1, tr("Colour geodesic"))
        layer = run.vector("SEEDS")
        group_field = run.text("GROUP_FIELD")
        groups, crs = read_seeds(layer, group_field, run.text("ORDER_FIELD"), run.raster.wkt)
        lines = TracedLines(run.outputs, group_fields(layer, group_field, groups), run.raster.crs)
        settings = GeodesicSettings(
            run.number("EPSILON"), run.number("LAMBDA"), run.number("BUFFER")
        )

        roads = link_seeds(
            run.imagery(list(groups.values()), crs),
            groups,
            crs=crs,
            method=run.method(("detector", "colour-geodesic")),
            detector=run.detector,
            fast=run.flag("FAST"),
            snap_m=run.number("SNAP"),
            geodesic_settings=settings,
            on_first_paths=lines.write_first_paths if run.outputs.wanted("FIRST_PATH") else None,
            density_path=run.outputs.file("DENSITY", as_evidence),
            progress=run.progress,
        )

        lines.write("OUTPUT", run.finished(roads), TRACED_FIELDS, run.width_style)
        run.progress.info(
            tr("Traced {count} of {total} groups.", count=len(roads), total=len(groups))
        )
