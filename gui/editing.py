"""Edits the user's layer as QGIS's own tools do, with its defaults, constraints and form."""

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

from ..algorithms.layers.compat import crs_text, default_z
from ..algorithms.layers.extents import extent_around
from ..algorithms.layers.kept_fields import written_by_us
from ..algorithms.layers.map_edits import values_for, with_vertices
from ..algorithms.layers.vectors import VectorInput, line_geometry
from ..core import Progress, Road, RoadlineError, RoadNetwork
from ..core.foundation.translation import tr
from ..core.updating.applying import Join
from ..core.updating.changes import missing_vertices

# Marks a map tool that needs the keyboard although it is not one of QGIS's edit tools.
TAKES_KEYS = "roadline/takes-keys"
# Farther than a new road reaches to join a mapped one.
_AROUND_M = 10.0
# Enough rows to recognise the fields that Roadline wrote, without reading a large layer.
_SAMPLE_ROWS = 200
# The setting that hides the attribute form. Its key changed in QGIS 3.30.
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
    """Read the features near one road, or near its parts. The road is in the layer's CRS."""
    points = np.concatenate(roads.lines)
    box = QgsRectangle(*extent_around(points, roads.crs, _AROUND_M, roads.crs))
    return read_layer(layer, QgsFeatureRequest(box))


def layer_crs(layer: QgsVectorLayer) -> str:
    return crs_text(layer.crs(), layer.name())


def new_road(layer: QgsVectorLayer, road: Road, typed: Mapping[str, Any]) -> QgsFeature:
    """Make a feature for a road in the layer's CRS. Other fields get the layer's defaults."""
    geometry = line_geometry(road.coords)
    if QgsWkbTypes.hasZ(layer.wkbType()):
        geometry.get().addZValue(default_z())
    geometry = geometry.coerceToType(layer.wkbType())[0]
    sample = read_layer(layer, QgsFeatureRequest().setLimit(_SAMPLE_ROWS))
    is_osm = any(each.way.noded for each in sample.network())
    values = values_for(road, layer.fields(), written_by_us(sample), typed, is_osm)
    for index in layer.primaryKeyAttributes():
        if layer.dataProvider().defaultValueClause(index):  # the database numbers its own rows
            values.pop(index, None)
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
    setting = layer.editFormConfig().suppress()
    choices = QgsEditFormConfig.FeatureFormSuppress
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
            layer.undoStack().undo()  # the form added the feature without its joins
            then(feature)

    dialog.accepted.connect(confirmed)
    dialog.finished.connect(dialog.deleteLater)
    dialog.open()


@contextmanager
def undo_step(layer: QgsVectorLayer, name: str) -> Iterator[None]:
    """Make the changes in the block one undo step. After an error, none of them is kept."""
    layer.beginEditCommand(name)
    try:
        yield
    except BaseException:
        layer.destroyEditCommand()
        raise
    layer.endEditCommand()
    layer.triggerRepaint()


def start_editing(layer: QgsVectorLayer) -> None:
    if not layer.isEditable() and not layer.startEditing():
        raise RoadlineError(
            tr(
                "{layer} can't be edited. Export it to a GeoPackage that you can change, and "
                "review that copy.",
                layer=layer.name(),
            )
        )


def save_edits(layer: QgsVectorLayer) -> None:
    if layer.isEditable() and not layer.commitChanges():
        reason = " ".join(" ".join(layer.commitErrors()).split())
        raise RoadlineError(
            tr(
                "{layer} could not be saved: {reason} Export it to keep your changes.",
                layer=layer.name(),
                reason=reason,
            )
        )


def check_edit(layer: QgsVectorLayer, done: bool) -> None:
    if not done:
        raise RoadlineError(
            tr(
                "{layer} refused the change. Choose a layer in which you can add, change and "
                "delete features.",
                layer=layer.name(),
            )
        )


def add_vertices(layer: QgsVectorLayer, near: VectorInput, joins: Iterable[Join]) -> None:
    for key, points in missing_vertices(joins).items():
        feature = near.features[key]
        geometry = with_vertices(feature.geometry(), points)
        check_edit(layer, layer.changeGeometry(feature.id(), geometry, True))
