"""The ids that an output's features will have, before the output is delivered."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from osgeo import gdal, ogr

from ...core import RoadlineError
from ...core.foundation.delivery import name_as_asked
from ...core.foundation.gdal_messages import gdal_errors
from ...core.maps.features import outlines_of
from .outputs import Outputs


def _vertices(geometry: Any) -> bytes:
    """The same for a line whether it is stored as a single line or as the only part of several."""
    return np.concatenate([np.empty((0, 2)), *outlines_of(geometry)[0]]).tobytes()


def _stored(draft: str, layer_name: str) -> list[tuple[int, bytes]]:
    """Each feature's id and vertices; none for a format that GDAL can't read back."""
    name_as_asked(draft)
    with suppress(RoadlineError), gdal_errors("", ""):
        file = gdal.OpenEx(draft, gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR)
        layer = file.GetLayerByName(layer_name) if file.GetLayerCount() > 1 else file.GetLayer(0)
        return [(each.GetFID(), _vertices(each.GetGeometryRef())) for each in layer or ()]
    return []


def feature_ids(outputs: Outputs, name: str, lines: Sequence[Any]) -> Sequence[int | None]:
    """The id of each of the geometries that were written to an output, in their order.

    Formats count from 0 or 1, take ids from a field, or sort their features, so the draft is read
    back. On a server, the id is the row's key. It is None if it can't be known before the run ends.
    """
    unknown = [None] * len(lines)
    if name in outputs.servers:
        return outputs.servers.keys(name) or unknown
    if name not in outputs.drafts:
        return range(1, len(lines) + 1) if outputs.ending(name) == "memory" else unknown
    to = outputs.destinations[name]
    stored = [] if to.append and to.suffix else _stored(outputs.drafts[name], to.layer)
    if len(stored) < len(lines):
        return unknown
    stored = stored[len(stored) - len(lines) :]  # those before were there already
    waiting: dict[bytes, deque[int]] = defaultdict(deque)
    for feature_id, vertices in stored:
        waiting[vertices].append(feature_id)
    ids = []
    for line in lines:
        shape = None if line.isEmpty() else ogr.CreateGeometryFromWkb(bytes(line.asWkb()))
        if not (same := waiting[_vertices(shape)]):  # a text format has rounded them
            return [feature_id for feature_id, _ in stored]
        ids.append(same.popleft())
    return ids
