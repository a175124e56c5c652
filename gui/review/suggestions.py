"""Reads a layer's suggestions, in the order of the review, and stores decisions in the layer."""

from __future__ import annotations

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass
from typing import Any

from qgis.core import QgsFeatureRequest, QgsGeometry, QgsVectorDataProvider, QgsVectorLayer

from ...algorithms.layers.compat import make_field
from ...algorithms.layers.display_names import ROAD_TYPE_LABELS
from ...algorithms.layers.suggestions import read_suggestions
from ...core import Road, RoadlineError
from ...core.foundation.translation import tr
from ...core.maps.suggestions import FIELDS_OF_FOUND_ROADS, SUGGESTED
from ...core.network.merging import as_one
from ...core.network.roads import by_feature
from ..editing import check_edit, is_line_layer, read_layer, undo_step

# Enough roads to recognise a map, even if the user has changed some of them.
_SAMPLE_ROADS = 20


@dataclass(eq=False)
class Suggestion:
    """One feature. Its `parts` are in its layer's CRS, and `row` has all its values."""

    id: int
    geometry: QgsGeometry
    parts: list[Road]
    row: dict[str, Any]
    decision: str | None

    @property
    def road(self) -> Road:
        return self.parts[0]

    @property
    def way(self) -> object:
        """Shared by the pieces that are judged together."""
        road = self.road
        return (
            (road.way_id, self.decision)
            if road.status == "new" and road.way_id is not None
            else self.id
        )


def whole(way: Sequence[Suggestion]) -> Road:
    """The figures of a way's pieces together."""
    return as_one([part for each in way for part in each.parts])


def description(way: Sequence[Suggestion]) -> str:
    road = whole(way)
    facts = [
        tr("{length_m:.0f} m long", length_m=road.length),
        tr("{width_m:.1f} m wide", width_m=road.width_m) if road.width_m else tr("width unknown"),
        ROAD_TYPE_LABELS.get(road.road_type or "", tr("type unknown")),
        tr("confidence {confidence:.2f}", confidence=road.confidence or 0),
    ]
    return ", ".join(facts)


def _has_fields(layer: Any, names: Set[str]) -> bool:
    return is_line_layer(layer) and {name.lower() for name in layer.fields().names()} >= names


def holds_suggestions(layer: Any) -> bool:
    """Any lines that Roadline found or traced do."""
    return _has_fields(layer, FIELDS_OF_FOUND_ROADS)


def holds_an_update(layer: Any) -> bool:
    return _has_fields(layer, {*FIELDS_OF_FOUND_ROADS, "status"})


def some_mapped_roads(layer: QgsVectorLayer) -> list[Suggestion]:
    """Return a few roads of the map that was checked, to recognise that map in the project."""
    request = QgsFeatureRequest().setFilterExpression("\"source\" = 'map'").setLimit(_SAMPLE_ROADS)
    found = read_layer(layer, request)
    return [
        Suggestion(found.features[key].id(), QgsGeometry(), parts, {}, None)
        for key, parts in by_feature(found.network()).items()
    ]


def _place_in_the_review(suggestion: Suggestion) -> tuple[float, ...]:
    """Way by way, since neighbouring ways have neighbouring ids. Then the rest, surest first."""
    road = suggestion.road
    if road.status == "new" and road.way_id is not None:
        return 0, road.way_id, suggestion.id < 0, suggestion.id
    return 1, -(road.confidence or 0), suggestion.id


def suggestions_of(layer: QgsVectorLayer) -> list[Suggestion]:
    suggested_or_drawn = f"coalesce(lower(trim(status)), '') IN {(*SUGGESTED, '')}"
    request = QgsFeatureRequest()
    if holds_an_update(layer):
        request.setFilterExpression(suggested_or_drawn)
    found = read_layer(layer, request)
    rows = found.rows()
    suggestions = []
    for key, parts in by_feature(read_suggestions(found)).items():
        feature = found.features[key]
        if parts[0].status not in SUGGESTED:
            continue
        suggestions.append(
            Suggestion(feature.id(), feature.geometry(), parts, rows[key], parts[0].decision)
        )
    return sorted(suggestions, key=_place_in_the_review)


def _add_decision_field(layer: QgsVectorLayer, suggestions: Sequence[Suggestion]) -> None:
    field = make_field("decision", str)
    if not layer.isEditable():
        layer.dataProvider().addAttributes([field])
        layer.updateFields()
        return
    by_id = {each.id: each for each in suggestions}
    with undo_step(layer, tr("Review suggestions")):
        layer.addAttribute(field)
        # QGIS 3.22 saves an added feature without the fields that came after it, so add it anew.
        for old_id in sorted(layer.editBuffer().addedFeatures(), reverse=True):
            check_edit(layer, layer.addFeature(feature := layer.getFeature(old_id)))
            check_edit(layer, layer.deleteFeature(old_id))
            if old_id in by_id:
                by_id[old_id].id = feature.id()


def check_storable(layer: QgsVectorLayer, suggestions: Sequence[Suggestion]) -> None:
    """Check that decisions can be stored. Add the field `decision` if the layer lacks it."""
    provider = layer.dataProvider()
    can_change = provider.capabilities() & QgsVectorDataProvider.Capability.ChangeAttributeValues
    if can_change and not layer.readOnly() and layer.fields().lookupField("decision") < 0:
        _add_decision_field(layer, suggestions)
    if not can_change or layer.readOnly() or layer.fields().lookupField("decision") < 0:
        raise _cant_store(layer)


def _cant_store(layer: QgsVectorLayer) -> RoadlineError:
    return RoadlineError(
        tr(
            "The decision can't be stored in {layer}. Export the layer to a GeoPackage that you "
            "can change, and review that copy.",
            layer=layer.name(),
        )
    )


def store(
    layer: QgsVectorLayer, decisions: Mapping[Suggestion, str | None], *, in_file: bool = False
) -> None:
    """Write decisions directly to the layer's file, or to its edit buffer in edit mode."""
    index = layer.fields().lookupField("decision")
    if layer.isEditable() and not in_file:
        layer.beginEditCommand(tr("Review suggestions"))
        done = [layer.changeAttributeValue(s.id, index, word) for s, word in decisions.items()]
        layer.endEditCommand()
    else:
        index = layer.fields().fieldOriginIndex(index)
        changes = {each.id: {index: word} for each, word in decisions.items()}
        done = [layer.dataProvider().changeAttributeValues(changes)]
    if not all(done):
        raise _cant_store(layer)
    for each, word in decisions.items():
        each.decision = word
    layer.triggerRepaint()
