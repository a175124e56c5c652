"""Features to the core's types, and back."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from qgis.core import (
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsGeometry,
    QgsLineString,
    QgsPointXY,
    QgsProcessingFeatureSource,
    QgsWkbTypes,
)
from shapely import wkb

from ..core import Progress, Road, RoadlineError, RoadNetwork
from ..core.network.roads import ROAD_TYPES, known_type
from ..core.maps.osm_tags import Kind, kinds_of
from ..core.vector_file import FIELDS, field_value
from ..core.maps.width_text import parse_width
from .compat import crs_text, make_field, plain

_OWN_WORDS = {
    "source": {"detected", "bridged", "traced", "map"},
    "status": {"confirmed", "new", "missing", "uncertain"},
    "road_type": set(ROAD_TYPES),
}


def _flat(geometry: QgsGeometry) -> QgsGeometry:
    shape = geometry.constGet().segmentize()
    shape.dropZValue()
    shape.dropMValue()
    return QgsGeometry(shape)


def line_geometry(coords: np.ndarray) -> QgsGeometry:
    return QgsGeometry(QgsLineString(coords[:, 0].tolist(), coords[:, 1].tolist()))


def shape_geometry(shape: Any) -> QgsGeometry:
    geometry = QgsGeometry()
    geometry.fromWkb(shape.wkb)
    return geometry


def own_fields(names: Sequence[str], before: QgsFields | None = None) -> QgsFields:
    fields = QgsFields(before) if before is not None else QgsFields()
    for name in names:
        fields.append(make_field(name, FIELDS[name]))
    return fields


def own_values(road: Road | None, names: Sequence[str]) -> list[Any]:
    return [field_value(road, name) if road else None for name in names]


class VectorInput:
    """A source's features, as they are now: with its selection, filter and unsaved edits."""

    def __init__(self, source: QgsProcessingFeatureSource, progress: Progress) -> None:
        self.name, self.fields = source.sourceName(), source.fields()
        self.crs, self.wkb_type = source.sourceCrs(), source.wkbType()
        self.progress = progress
        self.features: list[QgsFeature] = []
        unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        for feature in source.getFeatures(QgsFeatureRequest(), unchecked):
            progress.check()
            self.features.append(feature)

    @property
    def wkt(self) -> str:
        return crs_text(self.crs, f"The layer {self.name}")

    def column(self, name: str) -> list[Any]:
        """A field's values; all None if there is no such field."""
        index = self.fields.lookupField(name) if name else -1
        return [plain(feature[index]) if index >= 0 else None for feature in self.features]

    def require_field(self, name: str) -> None:
        if self.fields.lookupField(name) < 0:
            raise RoadlineError(
                f"{self.name} has no field {name}. Choose one of: {', '.join(self.fields.names())}."
            )

    def rows(self) -> list[dict[str, Any]]:
        names = self.fields.names()
        return [dict(zip(names, map(plain, feature.attributes()))) for feature in self.features]

    def _geometries(self, kind: Any, what: str) -> Iterator[tuple[int, QgsGeometry]]:
        present = [
            (key, f.geometry()) for key, f in enumerate(self.features) if not f.geometry().isEmpty()
        ]
        fitting = [(key, geometry) for key, geometry in present if geometry.type() == kind]
        if (present and not fitting) or self.wkb_type == QgsWkbTypes.Type.NoGeometry:
            raise RoadlineError(f"{self.name} has no {what}. Choose a layer of {what}.")
        return ((key, _flat(geometry)) for key, geometry in fitting)

    def network(self, width_field: str = "width_m") -> RoadNetwork:
        """A road for each part that has a length; its `key` is the feature's position."""
        widths, sources, roads = self.column(width_field), self.column("source"), []
        types = self.column("road_type")
        for key, geometry in self._geometries(QgsWkbTypes.GeometryType.LineGeometry, "lines"):
            source = sources[key] if str(sources[key]) in _OWN_WORDS["source"] else "map"
            for part in geometry.constParts():
                coords = np.frombuffer(bytes(part.asWkb()), float, offset=9).reshape(-1, 2)
                if len(coords) > 1 and np.isfinite(coords).all() and (coords != coords[0]).any():
                    width, road_type = parse_width(widths[key]), known_type(types[key])
                    roads.append(Road(coords, source, width_m=width, key=key, road_type=road_type))
        return RoadNetwork(roads, self.wkt if roads or self.crs.isValid() else "")

    def road_kinds(self) -> dict[int, Kind]:
        """By the OpenStreetMap tags, if the layer has any; lines that are no ways are left out."""
        return {key: kind for key, kind in enumerate(kinds_of(self.rows())) if kind != "other"}

    def drivable_network(self) -> RoadNetwork:
        network, kinds = self.network(), self.road_kinds()
        return network.with_roads(road for road in network if kinds.get(road.key) == "road")

    def polygons(self) -> dict[int, Any]:
        found = self._geometries(QgsWkbTypes.GeometryType.PolygonGeometry, "polygons")
        return {key: wkb.loads(bytes(geometry.asWkb())) for key, geometry in found}

    def points(self) -> dict[int, list[tuple[float, float]]]:
        found = self._geometries(QgsWkbTypes.GeometryType.PointGeometry, "points")
        return {
            key: [(vertex.x(), vertex.y()) for vertex in geometry.vertices()]
            for key, geometry in found
        }

    @property
    def piece_type(self) -> Any:
        """The type of pieces cut from these lines: straight and single, with their Z and M."""
        return QgsWkbTypes.zmType(
            QgsWkbTypes.Type.LineString,
            QgsWkbTypes.hasZ(self.wkb_type),
            QgsWkbTypes.hasM(self.wkb_type),
        )

    def piece(self, road: Road) -> QgsGeometry:
        """A road's line, with the Z and M of the feature that it was cut from."""
        geometry = line_geometry(road.coords)
        has_z, has_m = QgsWkbTypes.hasZ(self.wkb_type), QgsWkbTypes.hasM(self.wkb_type)
        if not (has_z or has_m):
            return geometry
        line = geometry.get()
        line.convertTo(self.piece_type)
        if road.key is not None:
            whole = QgsGeometry(self.features[road.key].geometry().constGet().segmentize())
            for index, (x, y) in enumerate(road.coords):
                _, near, after, _ = whole.closestSegmentWithContext(QgsPointXY(x, y), 0)
                a, b = whole.vertexAt(after - 1), whole.vertexAt(after)
                share = a.distance(near.x(), near.y()) / (a.distance(b) or 1)
                line.setZAt(index, a.z() + share * (b.z() - a.z()))
                line.setMAt(index, a.m() + share * (b.m() - a.m()))
        return geometry


def by_feature(network: RoadNetwork) -> dict[Any, list[Road]]:
    parts = defaultdict(list)
    for road in network:
        parts[road.key].append(road)
    return parts


def _is_our_own(layer: VectorInput, name: str) -> bool:
    words = {str(value) for value in layer.column(name) if value}
    # A town's own layer may well call its roads "street" and "service" too.
    if name == "road_type" and not (any(layer.column("source")) and _is_our_own(layer, "source")):
        return False
    return words <= _OWN_WORDS[name]


class KeptFields:
    """An input's fields followed by new ones.

    A field of the same name is replaced, as when a tool runs on its own output. But a `source`,
    `status` or `road_type` that is the user's own stays, with `_in` added.
    """

    def __init__(self, layer: VectorInput, added: QgsFields) -> None:
        self._layer, self._kept, self.fields = layer, [], QgsFields()
        taken = {name.lower() for name in (*layer.fields.names(), *added.names())}
        for index, field in enumerate(layer.fields.toList()):
            name = field.name().lower()
            if name in added.names():
                if name not in _OWN_WORDS or _is_our_own(layer, name):
                    continue
                field.setName(
                    next(
                        n
                        for n in (f"{name}_in{i or ''}" for i in range(len(taken)))
                        if n not in taken
                    )
                )
            self._kept.append(index)
            self.fields.append(field)
        for field in added:
            self.fields.append(field)

    def values(self, key: int | None) -> list[Any]:
        """The kept values of a feature; all None for a new one."""
        if key is None:
            return [None] * len(self._kept)
        attributes = self._layer.features[key].attributes()
        return [attributes[index] for index in self._kept]
