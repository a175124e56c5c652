"""Fixes to the current way, each made as one undo step in the layer of suggestions."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from qgis.core import QgsFeature, QgsFeatureRequest, QgsRectangle, QgsVectorLayer

from ...algorithms.layers.compat import plain
from ...algorithms.layers.extents import extent_around
from ...algorithms.layers.suggestions import read_suggestions
from ...algorithms.layers.vectors import line_geometry
from ...core import Road, RoadlineError, RoadNetwork
from ...core.foundation.frame import Reprojection, frame_around
from ...core.foundation.translation import tr
from ...core.maps.road_fields import field_value
from ...core.maps.seed_table import parse_number
from ...core.network.roads import ROAD_TYPES
from ...core.updating import fixing
from ..editing import check_edit, layer_crs, read_layer, start_editing, undo_step
from .suggestions import Suggestion

_CHANGED_FIELDS = ("length_m", "way_id", "road_type", "source", "width_m", "confidence")


class WayFixer:
    """Points are in the layer's CRS."""

    def __init__(self, layer: QgsVectorLayer, way: Sequence[Suggestion]) -> None:
        if way[0].road.status != "new":
            raise RoadlineError(
                tr("Only a new road can be fixed here. Edit a mapped one in your map.")
            )
        self._layer, self._way, self._crs = layer, way, layer_crs(layer)
        self._points = np.concatenate([part.coords for each in way for part in each.parts])
        self._frame = frame_around(self._crs, self._points)
        self._to_metres = Reprojection(self._crs, self._frame)

    def _read(self, reaching: np.ndarray) -> tuple[list[QgsFeature], RoadNetwork, list[int]]:
        """The features around the way, their roads as they are given, and which are the way's."""
        points = np.vstack([self._points, reaching])
        box = QgsRectangle(*extent_around(points, self._crs, fixing.REACH_M, self._crs))
        near = read_layer(self._layer, QgsFeatureRequest(box))
        # A neighbour may become a part of the way, with all its pieces.
        if way_ids := {int(n) for n in map(parse_number, near.column("way_id")) if n is not None}:
            request = QgsFeatureRequest().setFilterExpression(
                f"way_id IN ({','.join(map(str, way_ids))})"
            )
            known = {feature.id() for feature in near.features}
            near.features += [f for f in self._layer.getFeatures(request) if f.id() not in known]
        ids = {each.id for each in self._way}
        roads = read_suggestions(near, every=True)
        roads = roads.with_roads(
            r for r in roads if r.decision != "reject" or near.features[r.key].id() in ids
        )
        return (
            near.features,
            roads,
            [n for n, r in enumerate(roads) if near.features[r.key].id() in ids],
        )

    def _fix(
        self,
        change: Callable[[RoadNetwork, list[int]], fixing.Changes],
        reaching: np.ndarray | None = None,
    ) -> None:
        features, given, way = self._read(self._points if reaching is None else reaching)
        metric = given.in_frame(self._frame)
        changes = change(metric, way)
        # Roads join only at equal coordinates, which a way to metres and back would change.
        exact = {
            tuple(a): b
            for old, new in zip(given, metric)
            for a, b in zip(new.coords.tolist(), old.coords)
        }
        back = Reprojection(self._frame, self._crs)

        def as_given(road: Road) -> Road:
            line = [exact.get(tuple(a), b) for a, b in zip(road.coords.tolist(), back(road.coords))]
            return road.reprojected(np.array(line), road.length)

        start_editing(self._layer)
        with undo_step(self._layer, tr("Fix a suggestion")):
            for key in {metric[index].key for index in changes}:
                parts = (changes.get(n, [road]) for n, road in enumerate(metric) if road.key == key)
                self._write(features[key], [as_given(road) for each in parts for road in each])

    def _write(self, feature: QgsFeature, roads: Sequence[Road]) -> None:
        layer = self._layer
        if not roads:
            check_edit(layer, layer.deleteFeature(feature.id()))
        for number, road in enumerate(roads):
            copy = QgsFeature(feature)
            copy.setGeometry(line_geometry(road.coords).coerceToType(layer.wkbType())[0])
            for name in _CHANGED_FIELDS:
                if (index := layer.fields().lookupField(name)) >= 0:
                    copy[index] = field_value(road, name)
            for index in layer.primaryKeyAttributes() if number else ():
                copy[index] = None
            if number:
                check_edit(layer, layer.addFeature(copy))
            else:
                layer.updateFeature(copy, True)

    def trim(self, point: np.ndarray) -> None:
        self._fix(lambda roads, way: fixing.trimmed(roads, way, self._to_metres(point[None])[0]))

    def split(self, point: np.ndarray) -> None:
        index = self._layer.fields().lookupField("way_id")
        values = self._layer.uniqueValues(index) if index >= 0 else ()
        new_id = 1 + int(max((parse_number(plain(value)) or 0 for value in values), default=0))
        self._fix(
            lambda roads, way: fixing.split(roads, way, self._to_metres(point[None])[0], new_id)
        )

    def join(self) -> None:
        self._fix(fixing.joined)

    def end_towards(self, point: np.ndarray) -> np.ndarray:
        _, roads, way = self._read(self._points)
        end = fixing.end_towards(roads.in_frame(self._frame), way, self._to_metres(point[None])[0])
        return Reprojection(self._frame, self._crs)(end[None])[0]

    def extend(self, line: np.ndarray) -> None:
        self._fix(lambda roads, way: fixing.extended(roads, way, self._to_metres(line)), line)

    def change_type(self) -> None:
        """To the next one."""
        if self._layer.fields().lookupField("road_type") < 0:
            raise RoadlineError(
                tr(
                    "{layer} has no field road_type. Add that text field first.",
                    layer=self._layer.name(),
                )
            )
        now = self._way[0].road.road_type
        wanted = ROAD_TYPES[(ROAD_TYPES.index(now) + 1) % len(ROAD_TYPES) if now else 0]
        self._fix(lambda roads, way: {n: [replace(roads[n], road_type=wanted)] for n in way})
