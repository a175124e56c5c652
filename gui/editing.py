"""Changing the user's own layer as QGIS's tools do: through its defaults, constraints and form."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
from qgis.core import (
    QgsEditFormConfig,
    QgsFeature,
    QgsFeatureRequest,
    QgsFieldConstraints,
    QgsRectangle,
    QgsSettings,
    QgsVectorLayer,
    QgsVectorLayerUtils,
    QgsWkbTypes,
)
from qgis.gui import QgsAttributeDialog, QgsAttributeEditorContext
from qgis.PyQt import sip

from ..algorithms.layers.compat import crs_text
from ..algorithms.layers.kept_fields import written_by_us
from ..algorithms.layers.map_edits import missing_vertices, values_for, with_vertices
from ..algorithms.layers.vectors import VectorInput, line_geometry
from ..core import Progress, Road, RoadlineError, RoadNetwork
from ..core.foundation.frame import Reprojection, bounds_of, frame_around
from ..core.foundation.translation import tr
from ..core.updating.applying import Join

# A property of a map tool that draws, though it needs no layer in edit mode.
TAKES_KEYS = "roadline/takes-keys"
_AROUND_M = 10.0
_ROWS_TO_TELL_FIELDS_BY = 200
# Before and since QGIS 3.30.
_NO_FORM_KEYS = (
    "qgis/digitizing/disable_enter_attribute_values_dialog",
    "digitizing/disable-enter-attribute-values-dialog",
)


def is_line_layer(layer: Any) -> bool:
    lines = QgsWkbTypes.GeometryType.LineGeometry
    return isinstance(layer, QgsVectorLayer) and layer.geometryType() == lines


def takes_roads(layer: Any) -> bool:
    return is_line_layer(layer) and bool(layer.isEditable())


def read_layer(layer: QgsVectorLayer, request: QgsFeatureRequest) -> VectorInput:
    form = layer.fields(), layer.crs(), layer.wkbType()
    return VectorInput(layer.name(), *form, list(layer.getFeatures(request)), Progress())


def features_near(layer: QgsVectorLayer, roads: RoadNetwork) -> VectorInput:
    """For one road, or the parts of one, in the layer's CRS."""
    points = np.concatenate(roads.lines)
    frame = frame_around(roads.crs, points)
    around = bounds_of(Reprojection(roads.crs, frame)(points), _AROUND_M)
    box = QgsRectangle(*Reprojection(frame, roads.crs).bounds(around))
    return read_layer(layer, QgsFeatureRequest(box))


def layer_crs(layer: QgsVectorLayer) -> str:
    return crs_text(layer.crs(), tr("The layer {name}", name=layer.name()))


def new_road(layer: QgsVectorLayer, road: Road, typed: Mapping[str, Any]) -> QgsFeature:
    """A feature for a road in the layer's CRS. The layer's defaults fill what the road doesn't."""
    geometry = line_geometry(road.coords)
    if QgsWkbTypes.hasZ(layer.wkbType()):
        geometry.get().addZValue(QgsSettings().value("qgis/digitizing/default_z_value", 0.0, float))
    geometry = geometry.coerceToType(layer.wkbType())[0]
    sample = read_layer(layer, QgsFeatureRequest().setLimit(_ROWS_TO_TELL_FIELDS_BY))
    is_osm = any(each.way.noded for each in sample.network())
    values = values_for(road, layer.fields(), written_by_us(sample), typed, is_osm)
    return QgsVectorLayerUtils.createFeature(
        layer, geometry, values, layer.createExpressionContext()
    )


def unmet_constraints(layer: QgsVectorLayer, feature: QgsFeature) -> list[str]:
    hard = QgsFieldConstraints.ConstraintStrength.ConstraintStrengthHard
    return [
        field.displayName()
        for index, field in enumerate(layer.fields())
        if not QgsVectorLayerUtils.validateAttribute(layer, feature, index, hard)[0]
    ]


def wants_form(layer: QgsVectorLayer) -> bool:
    setting, choices = layer.editFormConfig().suppress(), QgsEditFormConfig.FeatureFormSuppress
    if setting == choices.SuppressDefault:
        hidden = any(QgsSettings().value(key, False, bool) for key in _NO_FORM_KEYS)
    else:
        hidden = setting == choices.SuppressOn
    return bool(layer.fields().count()) and not hidden


def fill_in(
    layer: QgsVectorLayer, feature: QgsFeature, parent: Any, then: Callable[[QgsFeature], None]
) -> None:
    """Open the layer's form. If the user confirms it, `then` gets the feature to add."""
    dialog = QgsAttributeDialog(layer, QgsFeature(feature), False, parent, True)
    dialog.setMode(QgsAttributeEditorContext.Mode.AddFeatureMode)
    dialog.attributeForm().setFeature(feature)
    steps = layer.undoStack().index()

    def confirmed() -> None:
        if not sip.isdeleted(layer) and layer.undoStack().index() > steps:
            feature.setAttributes(dialog.attributeForm().feature().attributes())
            layer.undoStack().undo()  # the form's own step, which lacks the joins
            then(feature)

    dialog.accepted.connect(confirmed)
    dialog.finished.connect(dialog.deleteLater)
    dialog.open()


@contextmanager
def undo_step(layer: QgsVectorLayer, name: str) -> Iterator[None]:
    """All of the changes within, or none."""
    layer.beginEditCommand(name)
    try:
        yield
    except BaseException:
        layer.destroyEditCommand()
        raise
    layer.endEditCommand()
    layer.triggerRepaint()


def check_edit(layer: QgsVectorLayer, done: bool) -> None:
    if not done:
        raise RoadlineError(
            tr(
                "{name} refused the change. Choose a layer in which you may add, change and "
                "delete features.",
                name=layer.name(),
            )
        )


def add_vertices(layer: QgsVectorLayer, near: VectorInput, joins: Iterable[Join]) -> None:
    for key, points in missing_vertices(joins).items():
        feature = near.features[key]
        geometry = with_vertices(feature.geometry(), points)
        check_edit(layer, layer.changeGeometry(feature.id(), geometry, True))
