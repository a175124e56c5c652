"""The road surface, rebuilt from centerlines and their widths."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

from shapely.geometry import MultiPolygon
from shapely.ops import unary_union

from ..foundation.errors import RoadlineError
from ..foundation.frame import Reprojection
from ..foundation.progress import SILENT, Progress
from ..foundation.translation import tr
from ..imagery.shapes import parts_of, polygons_in
from ..network import Road, RoadNetwork
from ..network.joining import join_lines, without_repeats
from ..widths.surface import _SLIVER_M2, _beside, _neighbours, _outlines


def road_surface(
    network: RoadNetwork, *, default_width_m: float | None = None, progress: Progress = SILENT
) -> list[tuple[Road, MultiPolygon]]:
    """Each road with its polygon, in the network's CRS.

    Polygons don't overlap: a junction belongs to its widest road. A road without a width is left
    out, unless `default_width_m` is given; its own `width_m` stays None. A road under the ground
    has no surface.
    """
    if default_width_m is not None and not default_width_m > 0:
        raise RoadlineError(
            tr("The default width must be more than 0 m. Give one, or leave it out.")
        )
    on_land = network.with_roads(road for road in network if not road.way.underground)
    metric = without_repeats(on_land).in_metres()
    pieces = metric.with_roads(
        replace(road, key=index) for index, road in enumerate(metric) if road.length
    )
    pieces = pieces.with_roads(
        road for road in join_lines(pieces) if road.width_m or default_width_m
    )
    if not len(pieces):
        return []
    widths = [road.width_m or default_width_m or 0.0 for road in pieces]
    outlines = [unary_union(shapes) for shapes in _outlines(pieces, widths, progress.part(0, 0.3))]
    ranks = [
        (-width, -metric[road.key].length, index)
        for index, (road, width) in enumerate(zip(pieces, widths))
    ]
    near, members = _neighbours(pieces, max(widths)), defaultdict(list)
    for index, road in enumerate(pieces):
        members[road.key].append(index)
    surfaces, back = [], Reprojection(metric.crs, network.crs)
    given = metric.to_crs_of(network)
    for number, (key, own) in enumerate(members.items()):
        progress.report(0.3 + 0.7 * number / len(members))
        shapes = []
        for index in own:
            stronger = [
                outlines[o] for o in near[index] if ranks[o] < ranks[index] and pieces[o].key != key
            ]
            shapes.append(
                outlines[index].difference(unary_union(stronger)) if stronger else outlines[index]
            )
        shape = MultiPolygon(
            [part for part in parts_of(unary_union(shapes), "Polygon") if part.area > _SLIVER_M2]
        )
        if not shape.is_empty:
            if metric.crs != network.crs:
                shape = _beside(polygons_in(shape, back), given[key].coords[0, 0], network.crs)
            surfaces.append((given[key], shape))
    return surfaces
