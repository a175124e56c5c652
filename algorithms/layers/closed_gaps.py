"""The rows that Bridge gaps writes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ...core import RoadNetwork
from ...core.maps.road_fields import WAY_FIELDS, field_value
from .kept_fields import KeptFields, written_by_us
from .outputs import Row
from .vectors import VectorInput, own_values

CLOSURE_FIELDS = ("length_m", "confidence", "source")


def closure_fields(layer: VectorInput, given: RoadNetwork, roads: RoadNetwork) -> tuple[str, ...]:
    """With `level`, if a road became a bridge and the layer has no such field of Roadline's."""
    levels = {road.key: road.level for road in given}
    is_lifted = any(road.level != levels.get(road.key, 0) for road in roads)
    return CLOSURE_FIELDS + ("level",) * (is_lifted and "level" not in written_by_us(layer))


def bridged_rows(
    layer: VectorInput, kept: KeptFields, roads: RoadNetwork, names: Sequence[str]
) -> Iterator[Row]:
    """Yield the pieces of the input's roads, the closures, and then the input's other lines."""
    confidences = layer.column("confidence" if "confidence" in written_by_us(layer) else "")
    ways = written_by_us(layer) & set(WAY_FIELDS)
    for road in roads:
        length, confidence, *rest = own_values(road, names)
        if road.key is not None:
            confidence = confidences[road.key]
        values = kept.values(road.key)
        for name in ways if road.key is None else ways & {"way_id", "level"}:
            values[kept.fields.lookupField(name)] = field_value(road, name)
        yield layer.piece(road), [*values, length, confidence, *rest]
    # Streams, fences and lines without a length are copied unchanged.
    for key in sorted(set(layer.line_keys()) - {road.key for road in roads}):
        line = layer.line(key)
        parts = [line] if line.isEmpty() else line.coerceToType(layer.piece_type)
        for part in parts:
            yield (
                part,
                [
                    *kept.values(key),
                    None,
                    confidences[key],
                    "map",
                    *[None] * (len(names) - len(CLOSURE_FIELDS)),
                ],
            )
