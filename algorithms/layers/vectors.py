"""Converts features to the core's types, and back."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from qgis.core import (
    QgsFeature,
    QgsFields,
    QgsGeometry,
    QgsGeometryCollection,
    QgsLineString,
    QgsPointXY,
    QgsWkbTypes,
)
from shapely import wkb

from ...core import Progress, Road, RoadlineError, RoadNetwork
from ...core.foundation.translation import tr
from ...core.maps.features import Feature
from ...core.maps.road_fields import FIELDS, field_value
from ...core.maps.road_map import WIDTH_FIELD, RoadMap, read_map
from .compat import crs_text, make_field, plain

_LINES = QgsWkbTypes.GeometryType.LineGeometry
# The byte order, the type and the number of points come before the coordinates.
_WKB_HEADER_BYTES = 9


def _flat(geometry: QgsGeometry) -> QgsGeometry:
    shape = geometry.constGet().segmentize()
    shape.dropZValue()
    shape.dropMValue()
    return QgsGeometry(shape)


def _parts_of(geometry: QgsGeometry, kind: Any) -> QgsGeometry | None:
    """Clipping a layer often leaves a collection of polygons, lines and points."""
    if geometry.type() == kind:
        return geometry
    members = geometry.asGeometryCollection()
    parts = [
        part for each in members if each.type() == kind for part in each.asGeometryCollection()
    ]
    return QgsGeometry.collectGeometry(parts) if parts else None


def line_geometry(coords: np.ndarray) -> QgsGeometry:
    return QgsGeometry(QgsLineString(coords[:, 0].tolist(), coords[:, 1].tolist()))


def shape_geometry(shape: Any) -> QgsGeometry:
    geometry = QgsGeometry()
    geometry.fromWkb(shape.wkb)
    return geometry


def new_feature(fields: QgsFields, geometry: QgsGeometry, values: Iterable[Any]) -> QgsFeature:
    feature = QgsFeature(fields)
    feature.setGeometry(geometry)
    feature.setAttributes(list(values))
    return feature


def own_fields(names: Sequence[str], before: QgsFields | None = None) -> QgsFields:
    fields = QgsFields(before) if before is not None else QgsFields()
    for name in names:
        fields.append(make_field(name, FIELDS[name]))
    return fields


def own_values(road: Road | None, names: Sequence[str]) -> list[Any]:
    return [field_value(road, name) if road else None for name in names]


def _coordinates(line: Any) -> np.ndarray:
    numbers = np.frombuffer(bytes(line.asWkb()), float, offset=_WKB_HEADER_BYTES)
    return numbers.reshape(-1, 2)


def _outlines(shape: Any) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """The lines and the outer rings of a flat geometry of any type."""
    if isinstance(shape, QgsGeometryCollection):
        parts = [_outlines(shape.geometryN(n)) for n in range(shape.numGeometries())]
        return [x for lines, _ in parts for x in lines], [x for _, rings in parts for x in rings]
    if shape.isEmpty() or not shape.dimension():
        return [], []
    if shape.dimension() == 1:
        return [_coordinates(shape)], []
    return [], [_coordinates(shape.exteriorRing())]


@dataclass
class VectorInput:
    """A layer's features.

    `tie` returns the CRS as text, with the project's datum transformation to the run's other input.
    """

    name: str
    fields: QgsFields
    crs: Any
    wkb_type: Any
    features: list[QgsFeature]
    progress: Progress
    tie: Callable[..., str] = crs_text
    osm_path: str = ""  # the OpenStreetMap file that the features come from, if any

    @property
    def wkt(self) -> str:
        return self.tie(self.crs, layer_name=self.name)

    def column(self, name: str) -> list[Any]:
        """A field's values; all None if there is no such field."""
        index = self.fields.lookupField(name) if name else -1
        return [plain(feature[index]) if index >= 0 else None for feature in self.features]

    def require_field(self, name: str) -> None:
        if self.fields.isEmpty():
            raise RoadlineError(
                tr(
                    "{layer} has no field {field}, and no other fields. Add that field, or choose "
                    "another layer.",
                    layer=self.name,
                    field=name,
                )
            )
        if self.fields.lookupField(name) < 0:
            raise RoadlineError(
                tr(
                    "{layer} has no field {field}. Choose one of these fields: {fields}.",
                    layer=self.name,
                    field=name,
                    fields=", ".join(self.fields.names()),
                )
            )

    def rows(self) -> list[dict[str, Any]]:
        names = self.fields.names()
        return [dict(zip(names, map(plain, feature.attributes()))) for feature in self.features]

    def _geometries(self, kind: Any, if_none: str) -> Iterator[tuple[int, QgsGeometry]]:
        present = [
            (key, f.geometry()) for key, f in enumerate(self.features) if not f.geometry().isEmpty()
        ]
        fitting = [
            (key, own) for key, each in present if (own := _parts_of(each, kind)) is not None
        ]
        if (present and not fitting) or self.wkb_type == QgsWkbTypes.Type.NoGeometry:
            raise RoadlineError(if_none)
        return ((key, _flat(geometry)) for key, geometry in fitting)

    def plain_features(self) -> list[Feature]:
        features = []
        for key, (feature, values) in enumerate(zip(self.features, self.rows())):
            self.progress.check()
            if (geometry := feature.geometry()).isEmpty():
                features.append(Feature(key, values))
                continue
            flat = _flat(geometry)
            lines, rings = _outlines(flat.constGet())
            features.append(Feature(key, values, lines, rings, is_point=not (lines or rings)))
        return features

    def road_map(self, width_field: str = WIDTH_FIELD) -> RoadMap:
        """Read the layer as a road map. A road's `key` is the position of its feature."""
        features = self.plain_features()
        has_lines = any(feature.lines for feature in features)
        has_others = any(feature.rings or feature.is_point for feature in features)
        is_a_table = self.wkb_type == QgsWkbTypes.Type.NoGeometry and bool(features)
        if (has_others and not has_lines) or is_a_table:
            raise RoadlineError(
                tr("{layer} has no lines. Choose a layer of lines.", layer=self.name)
            )
        crs = self.wkt if has_lines or self.crs.isValid() else ""
        return read_map(
            features, crs, name=self.name, width_field=width_field, progress=self.progress
        )

    def network(self) -> RoadNetwork:
        return self.road_map().network

    def network_with_widths(self, field: str) -> RoadNetwork:
        """Read the roads, with widths from the field or OpenStreetMap tag that the user named."""
        found = self.road_map(field)
        if not found.width_field:
            self.require_field(field)
        return found.network

    def line_keys(self) -> list[int]:
        """The features that a layer of lines can hold."""
        return [key for key in range(len(self.features)) if self.line(key) is not None]

    def parts(self, key: int) -> list[np.ndarray]:
        """The coordinates of a feature's lines that have a length."""
        geometry = self.features[key].geometry()
        flat = None if geometry.isEmpty() else _flat(geometry)
        lines = [] if flat is None else _outlines(flat.constGet())[0]
        return [line for line in lines if np.isfinite(line).all() and (line != line[0]).any()]

    def line(self, key: int) -> Any:
        """The geometry of a feature's own lines; None for an area or a point."""
        geometry = self.features[key].geometry()
        return geometry if geometry.isNull() else _parts_of(geometry, _LINES)

    @cached_property
    def line_type(self) -> Any:
        """A geometry type that can hold all the lines.

        The layer's own type may not, because a file of mixed features reports the type of its first
        feature.
        """
        kinds = {self.line(key).wkbType() for key in self.line_keys()}
        kinds = {k for k in (*kinds, self.wkb_type) if QgsWkbTypes.geometryType(k) == _LINES}
        found = QgsWkbTypes.Type.LineString
        for has, widen in (
            (QgsWkbTypes.isCurvedType, QgsWkbTypes.curveType),
            (QgsWkbTypes.isMultiType, QgsWkbTypes.multiType),
            (QgsWkbTypes.hasZ, QgsWkbTypes.addZ),
            (QgsWkbTypes.hasM, QgsWkbTypes.addM),
        ):
            found = widen(found) if any(map(has, kinds)) else found
        return found

    def as_line_type(self, geometry: QgsGeometry) -> QgsGeometry:
        fits = geometry.isEmpty() or geometry.wkbType() == self.line_type
        return geometry if fits else geometry.coerceToType(self.line_type)[0]

    def polygons(self) -> dict[int, Any]:
        if_none = tr("{layer} has no polygons. Choose a layer of polygons.", layer=self.name)
        found = self._geometries(QgsWkbTypes.GeometryType.PolygonGeometry, if_none)
        return {key: wkb.loads(bytes(geometry.asWkb())) for key, geometry in found}

    def points(self) -> dict[int, list[tuple[float, float]]]:
        if_none = tr("{layer} has no points. Choose a layer of points.", layer=self.name)
        found = self._geometries(QgsWkbTypes.GeometryType.PointGeometry, if_none)
        return {
            key: [(vertex.x(), vertex.y()) for vertex in geometry.vertices()]
            for key, geometry in found
        }

    def all_points(self) -> np.ndarray:
        """The points of all features, as one (n, 2) array."""
        return np.reshape([xy for points in self.points().values() for xy in points], (-1, 2))

    @cached_property
    def piece_type(self) -> Any:
        """The type of pieces cut from these lines: straight and single, with their Z and M."""
        return QgsWkbTypes.zmType(
            QgsWkbTypes.Type.LineString,
            QgsWkbTypes.hasZ(self.line_type),
            QgsWkbTypes.hasM(self.line_type),
        )

    def piece(self, road: Road) -> QgsGeometry:
        """A road's line, with the Z and M of the feature that it was cut from."""
        geometry = line_geometry(road.coords)
        has_z = QgsWkbTypes.hasZ(self.line_type)
        has_m = QgsWkbTypes.hasM(self.line_type)
        if not (has_z or has_m):
            return geometry
        line = geometry.get()
        line.convertTo(self.piece_type)
        if road.key is not None:
            whole = QgsGeometry(self.line(road.key).constGet().segmentize())
            for index, (x, y) in enumerate(road.coords):
                _, near, after, _ = whole.closestSegmentWithContext(QgsPointXY(x, y), 0)
                a, b = whole.vertexAt(after - 1), whole.vertexAt(after)
                share = a.distance(near.x(), near.y()) / (a.distance(b) or 1)
                line.setZAt(index, a.z() + share * (b.z() - a.z()))
                line.setMAt(index, a.m() + share * (b.m() - a.m()))
        return geometry
