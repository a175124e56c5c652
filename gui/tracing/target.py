"""Writing a traced road into the layer being edited, or into a scratch layer."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from qgis.core import QgsEditFormConfig, QgsFeature, QgsProject, QgsVectorLayer

from ...algorithms.layers import styles
from ...algorithms.layers.datums import Datums
from ...algorithms.layers.vectors import own_fields
from ...core import Road, RoadlineError, RoadNetwork
from ...core.foundation.frame import Reprojection
from ...core.foundation.translation import tr
from ...core.network.index import LineIndex
from ...core.updating.applying import join_new_roads
from ..editing import (
    add_vertices,
    check_edit,
    features_near,
    fill_in,
    is_line_layer,
    layer_crs,
    new_road,
    undo_step,
    unmet_constraints,
    wants_form,
)

_FIELDS = ("width_m", "width_min", "width_max", "length_m", "confidence", "source", "width_err")
_SCRATCH_MARK = "roadline/scratch"
# A click moves to the road's centre in the image, which may be this far from the mapped line.
_ON_A_ROAD_M = 4.0
_NEAR_MISS_M = 9.0  # an end that is nearer than this to a road was probably meant to join it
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


def _in_layer(road: Road, crs: Any, layer: QgsVectorLayer) -> RoadNetwork:
    tied = Datums(QgsProject.instance().transformContext(), None).crs_beside(crs, layer.crs())
    coords = Reprojection(tied, layer_crs(layer))(road.coords)
    return RoadNetwork([road.reprojected(coords, road.ground_length)], layer_crs(layer))


def _gaps_m(traced: RoadNetwork, layer: QgsVectorLayer) -> np.ndarray:
    """From each end to the layer's nearest road."""
    with suppress(RoadlineError):
        metric = traced.in_metres()
        near = features_near(layer, traced).network().in_frame(metric.crs)
        return LineIndex(near.lines).nearest(metric[0].coords[[0, -1]])[0]
    return np.full(2, np.inf)


def _why_not_joined(road: Road, joined: RoadNetwork, layer: QgsVectorLayer, canvas: Any) -> str:
    gaps_m = _gaps_m(joined, layer)
    is_loose = gaps_m > _SNAPPED_M
    if (gaps_m[is_loose] < _NEAR_MISS_M).any():
        return tr(
            "An end of this road was not joined to the road {gap:.1f} m from it, which is too far or a "
            "bridge. If they meet, press Ctrl+Z, and click on that road's line.",
            gap=gaps_m[is_loose].min(),
        )
    crs = canvas.mapSettings().destinationCrs()
    for other in canvas.layers():
        is_other = other is not layer and is_line_layer(other) and other.crs().isValid()
        if (
            is_other
            and (_gaps_m(_in_layer(road, crs, other), other)[is_loose] < _ON_A_ROAD_M).any()
        ):
            return tr(
                "This road ends on a line of {other}, but went into {layer}, so they are not joined. "
                "To join them, select {other}, and edit it while you trace.",
                other=other.name(),
                layer=layer.name(),
            )
    return ""


def add_road(
    layer: QgsVectorLayer, road: Road, canvas: Any, notify: Callable[[str], object]
) -> None:
    """Add a road on the canvas as one undo step, joined to the roads that it ends on.

    The layer's form opens first if needed.
    """
    traced = _in_layer(road, canvas.mapSettings().destinationCrs(), layer)
    near = features_near(layer, traced)
    joined, joins = join_new_roads(
        traced, near.network(), touch_m=_ON_A_ROAD_M, junction_m=_SNAPPED_M, at_crossings=False
    )
    warning = _why_not_joined(road, joined, layer, canvas)

    def add(feature: QgsFeature) -> None:
        try:
            with undo_step(layer, tr("Trace road")):
                check_edit(layer, layer.addFeature(feature))
                add_vertices(layer, near, joins)
                if QgsProject.instance().topologicalEditing():
                    layer.addTopologicalPoints(feature.geometry())
            if warning:
                notify(warning)
        except RoadlineError as error:
            notify(str(error))

    feature = new_road(layer, joined[0], {})
    if wants_form(layer) or unmet_constraints(layer, feature):
        fill_in(layer, feature, canvas.window(), add)
    else:
        add(feature)
