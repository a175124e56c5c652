"""Writing a traced road into the layer being edited, or into a scratch layer."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from qgis.core import QgsEditFormConfig, QgsFeature, QgsProject, QgsVectorLayer

from ...algorithms.layers import styles
from ...algorithms.layers.datums import Datums
from ...algorithms.layers.vectors import own_fields
from ...core import Road, RoadlineError, RoadNetwork
from ...core.foundation.frame import Reprojection
from ...core.foundation.translation import tr
from ...core.updating.applying import join_new_roads
from ..editing import (
    add_vertices,
    check_edit,
    features_near,
    fill_in,
    layer_crs,
    new_road,
    undo_step,
    unmet_constraints,
    wants_form,
)

_FIELDS = ("width_m", "width_min", "width_max", "length_m", "confidence", "source")
_SCRATCH_MARK = "roadline/scratch"
# A click is pulled to the road's middle in the image, which may lie this far from its mapped line.
_ON_A_ROAD_M, _HAIR_M = 3.0, 0.02


def scratch_layer(crs: Any) -> QgsVectorLayer:
    project = QgsProject.instance()
    for layer in project.mapLayers().values():
        if layer.customProperty(_SCRATCH_MARK) and layer.providerType() == "memory":
            layer.startEditing()
            return layer
    layer = QgsVectorLayer("LineString", tr("Traced roads"), "memory")
    layer.setCrs(crs)
    layer.dataProvider().addAttributes(own_fields(_FIELDS))
    layer.updateFields()
    layer.setCustomProperty(_SCRATCH_MARK, True)
    form = layer.editFormConfig()
    form.setSuppress(QgsEditFormConfig.FeatureFormSuppress.SuppressOn)  # all its fields are ours
    layer.setEditFormConfig(form)
    styles.by_width(layer)
    project.addMapLayer(layer, False)
    project.layerTreeRoot().insertLayer(0, layer)  # above the imagery
    layer.startEditing()
    return layer


def add_road(
    layer: QgsVectorLayer, road: Road, crs: Any, parent: Any, notify: Callable[[str], object]
) -> None:
    """One undo step, after the layer's form if that is wanted. The road is in `crs`."""
    project = QgsProject.instance()
    tied = Datums(project.transformContext(), None).crs_beside(crs, layer.crs(), tr("The project"))
    coords = Reprojection(tied, layer_crs(layer))(road.coords)
    traced = RoadNetwork([replace(road, coords=coords)], layer_crs(layer))
    # A change of CRS moves a snapped point by a hair, and roads join only on equal numbers.
    topological = project.topologicalEditing()
    near = features_near(layer, traced)
    joined, joins = join_new_roads(
        traced,
        near.network(),
        touch_m=_ON_A_ROAD_M if topological else _HAIR_M,
        junction_m=_HAIR_M,
        at_crossings=False,
    )

    def add(feature: QgsFeature) -> None:
        try:
            with undo_step(layer, tr("Trace road")):
                check_edit(layer, layer.addFeature(feature))
                if topological:
                    add_vertices(layer, near, joins)
                    layer.addTopologicalPoints(feature.geometry())
        except RoadlineError as error:
            notify(str(error))

    feature = new_road(layer, joined[0], {})
    if wants_form(layer) or unmet_constraints(layer, feature):
        fill_in(layer, feature, parent, add)
    else:
        add(feature)
