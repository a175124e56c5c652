"""Writing a traced road into the layer being edited, or into a scratch layer."""

from __future__ import annotations

from collections.abc import Callable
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

_FIELDS = ("width_m", "width_min", "width_max", "length_m", "confidence", "source", "width_err")
_SCRATCH_MARK = "roadline/scratch"
# A click moves to the road's centre in the image, which may be this far from the mapped line.
_ON_A_ROAD_M = 3.0
# Reprojecting moves a snapped point very slightly, and roads join only at equal coordinates.
_SNAPPED_M = 0.02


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
    form.setSuppress(QgsEditFormConfig.FeatureFormSuppress.SuppressOn)  # Roadline fills every field
    layer.setEditFormConfig(form)
    styles.by_width(layer)
    project.addMapLayer(layer, False)
    project.layerTreeRoot().insertLayer(0, layer)  # above the imagery
    layer.startEditing()
    return layer


def add_road(
    layer: QgsVectorLayer, road: Road, crs: Any, parent: Any, notify: Callable[[str], object]
) -> None:
    """Add a road, given in `crs`, as one undo step. The layer's form opens first if needed."""
    project = QgsProject.instance()
    datums = Datums(project.transformContext(), None)
    tied = datums.crs_beside(crs, layer.crs())
    coords = Reprojection(tied, layer_crs(layer))(road.coords)
    traced = RoadNetwork([road.reprojected(coords, road.ground_length)], layer_crs(layer))
    topological = project.topologicalEditing()
    near = features_near(layer, traced)
    joined, joins = join_new_roads(
        traced,
        near.network(),
        touch_m=_ON_A_ROAD_M if topological else _SNAPPED_M,
        junction_m=_SNAPPED_M,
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
