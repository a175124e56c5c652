"""Writing a traced road into the layer being edited, or into a scratch layer."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsPointXY,
    QgsProject,
    QgsSettings,
    QgsVectorLayer,
    QgsVectorLayerUtils,
    QgsWkbTypes,
)

from ..algorithms import styles
from ..algorithms.vectors import line_geometry, own_fields
from ..core import Road, RoadlineError
from ..core.vector_file import field_value

_FIELDS = ("width_m", "width_min", "width_max", "length_m", "confidence", "source")
_SCRATCH_MARK = "roadline/scratch"


def takes_roads(layer: Any) -> bool:
    is_lines = (
        isinstance(layer, QgsVectorLayer)
        and layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry
    )
    return bool(is_lines and layer.isEditable())


def scratch_layer(crs: Any) -> QgsVectorLayer:
    project = QgsProject.instance()
    for layer in project.mapLayers().values():
        if layer.customProperty(_SCRATCH_MARK) and layer.providerType() == "memory":
            layer.startEditing()
            return layer
    layer = QgsVectorLayer("LineString", "Traced roads", "memory")
    layer.setCrs(crs)
    layer.dataProvider().addAttributes(own_fields(_FIELDS))
    layer.updateFields()
    layer.setCustomProperty(_SCRATCH_MARK, True)
    styles.by_width(layer)
    project.addMapLayer(layer, False)
    project.layerTreeRoot().insertLayer(0, layer)  # above the imagery
    layer.startEditing()
    return layer


def add_road(layer: QgsVectorLayer, road: Road, crs: Any, snapped: Sequence[Any]) -> None:
    """One undo step. `snapped` holds the points, in `crs`, at which the road meets others."""
    transform = QgsCoordinateTransform(crs, layer.crs(), QgsProject.instance())
    geometry = line_geometry(road.coords)
    geometry.transform(transform)
    for point in (transform.transform(QgsPointXY(*xy)) for xy in snapped):
        # Two changes of CRS move a point by a hair, and roads join only on equal numbers.
        hair = geometry.length() * 1e-5
        box = geometry.fromPointXY(point).boundingBox().buffered(hair)
        for feature in layer.getFeatures(box):
            vertex, *_, squared = feature.geometry().closestVertex(point)
            if 0 <= squared <= hair**2:
                geometry.moveVertex(vertex.x(), vertex.y(), geometry.closestVertex(point)[1])
    if QgsWkbTypes.hasZ(layer.wkbType()):
        geometry.get().addZValue(QgsSettings().value("qgis/digitizing/default_z_value", 0.0, float))
    geometry = geometry.coerceToType(layer.wkbType())[0]
    places = {layer.fields().lookupField(name): name for name in _FIELDS}
    # `source` in a user's layer is most likely OpenStreetMap's tag, which is not ours to fill.
    ours = layer.fields().lookupField("confidence") >= 0
    values = {
        index: field_value(road, name)
        for index, name in places.items()
        if index >= 0 and (ours or name != "source")
    }
    layer.beginEditCommand("Trace road")
    if not layer.addFeature(
        QgsVectorLayerUtils.createFeature(layer, geometry, values, layer.createExpressionContext())
    ):
        layer.destroyEditCommand()
        raise RoadlineError(
            f"{layer.name()} refused the road. Choose a layer that features can be added to."
        )
    if QgsProject.instance().topologicalEditing():
        layer.addTopologicalPoints(geometry)
    layer.endEditCommand()
    layer.triggerRepaint()
