"""The layers that Measure road widths writes."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from qgis.core import QgsFields, QgsGeometry, QgsWkbTypes

from ...core import Road, RoadNetwork
from ...core.network.merging import as_one
from ...core.network.roads import by_feature
from ...core.widths.pairs import Pairs
from .compat import make_field
from .kept_fields import KeptFields
from .outputs import Outputs, Row
from .stage_styles import as_pairs, as_segments
from .vectors import VectorInput, line_geometry, own_fields, own_values

WIDTH_FIELDS = ("width_m", "width_min", "width_max", "width_cls", "confidence", "width_err")


def measured_rows(
    layer: VectorInput, kept: KeptFields, given: RoadNetwork, measured: RoadNetwork
) -> Iterator[Row]:
    """Yield every input line with its widths. A line that was split gives a row for each piece."""
    given_parts = by_feature(given)
    parts = by_feature(measured)
    for key in layer.line_keys():
        pieces: list[tuple[QgsGeometry, Road | None]]
        if len(parts[key]) > len(given_parts[key]):
            pieces = [(layer.piece(road), road) for road in parts[key]]
        else:
            pieces = [(layer.line(key), as_one(parts[key]) if parts[key] else None)]
        for line, road in pieces:
            yield layer.as_line_type(line), [*kept.values(key), *own_values(road, WIDTH_FIELDS)]


def _segment_rows(pairs: Pairs) -> Iterator[Row]:
    paired = set(pairs.of_site.ravel().tolist())
    for number, segment in enumerate(pairs.segments):
        yield line_geometry(segment), [int(number in paired)]


def _pair_rows(pairs: Pairs) -> Iterator[Row]:
    """Yield each pair once, although several places along a road may use it."""
    numbers = map(tuple, np.sort(pairs.of_site).tolist())
    widths = dict(zip(numbers, pairs.widths.tolist()))
    for (first, second), width_m in widths.items():
        if first >= 0:
            edges = [line_geometry(segment) for segment in pairs.segments[[first, second]]]
            yield QgsGeometry.collectGeometry(edges), [round(width_m, 2)]


def write_pairs(outputs: Outputs, crs: Any, pairs: Pairs) -> None:
    """Write the intermediate results of the parallel edges method, if they are wanted."""
    kinds = QgsWkbTypes.Type
    if outputs.wanted("SEGMENTS"):
        fields = QgsFields()
        fields.append(make_field("paired", int))
        outputs.features(
            "SEGMENTS", fields, kinds.LineString, crs, _segment_rows(pairs), as_segments
        )
    if outputs.wanted("PAIRS"):
        fields = own_fields(["width_m"])
        outputs.features("PAIRS", fields, kinds.MultiLineString, crs, _pair_rows(pairs), as_pairs)
