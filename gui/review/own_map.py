"""The user's own road layer, which changes as soon as a suggestion is accepted."""

from __future__ import annotations

from collections.abc import Callable

from qgis.core import QgsFeature, QgsProject, QgsVectorLayer

from ...algorithms.layers.datums import Datums
from ...core import RoadlineError, RoadNetwork
from ...core.foundation.frame import Reprojection
from ...core.foundation.translation import tr
from ...core.updating.applying import SAME_NEW_M, find_again, join_new_roads
from ..editing import (
    add_vertices,
    check_edit,
    features_near,
    layer_crs,
    new_road,
    unmet_constraints,
)
from .suggestions import Suggestion

Edit = Callable[[], None]


class NeedsValues(RoadlineError):
    """A new road breaks the layer's constraints until the user has filled in its `feature`."""

    def __init__(self, feature: QgsFeature, layer: str, fields: list[str]) -> None:
        super().__init__(
            tr(
                "{layer} needs a value in {fields}. Accept such roads one at a time, or give the "
                "field a default value.",
                layer=layer,
                fields=", ".join(fields),
            )
        )
        self.feature = feature


class OwnMap:
    """The methods return an edit without making it. None means that no edit is needed."""

    def __init__(self, layer: QgsVectorLayer, suggestions: QgsVectorLayer) -> None:
        self.layer = layer
        project = QgsProject.instance()
        datums = Datums(project.transformContext(), project.crs())
        crs = datums.crs_beside(suggestions.crs(), layer.crs(), suggestions.name())
        self._move = Reprojection(crs, layer_crs(layer))

    def _roads(self, suggestion: Suggestion) -> RoadNetwork:
        moved = (
            road.reprojected(self._move(road.coords), road.ground_length)
            for road in suggestion.parts
        )
        return RoadNetwork(moved, layer_crs(self.layer))

    def find(self, suggestion: Suggestion) -> QgsFeature | None:
        """The map's feature with the suggestion's line."""
        roads = self._roads(suggestion)
        near = features_near(self.layer, roads)
        mapped = near.network()
        reach = [SAME_NEW_M] if suggestion.road.status == "new" else []
        found = find_again(roads, mapped.of_kinds("road"), *reach)
        return next((near.features[key] for key in found.values()), None)

    def adding(self, suggestion: Suggestion, filled: QgsFeature | None = None) -> Edit | None:
        if self.find(suggestion) is not None:
            return None
        roads = self._roads(suggestion)
        near = features_near(self.layer, roads)
        roads, joins = join_new_roads(roads, near.network())
        features = [new_road(self.layer, road, suggestion.row) for road in roads]
        if filled is not None:
            for feature in features:
                feature.setAttributes(filled.attributes())
        elif fields := unmet_constraints(self.layer, features[0]):
            raise NeedsValues(features[0], self.layer.name(), fields)

        def edit() -> None:
            add_vertices(self.layer, near, joins)
            check_edit(self.layer, self.layer.addFeatures(features))

        return edit

    def removing(self, feature: QgsFeature | None) -> Edit | None:
        if feature is None:
            return None
        return lambda: check_edit(self.layer, self.layer.deleteFeature(feature.id()))

    def restoring(self, feature: QgsFeature) -> Edit:
        return lambda: check_edit(self.layer, self.layer.addFeature(QgsFeature(feature)))
