"""Reads a vector parameter through QGIS, or directly from a file that QGIS reads badly."""

from __future__ import annotations

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsFields,
    QgsGeometry,
    QgsLineString,
    QgsPolygon,
    QgsProcessingFeatureSource,
    QgsProcessingUtils,
    QgsProperty,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...core import Progress, RoadlineError
from ...core.foundation.frame import DEGREES
from ...core.foundation.redaction import without_secrets
from ...core.foundation.translation import tr
from ...core.maps.features import Feature
from ...core.maps.files import is_json, is_utf8, read_features, tidied_json
from ...core.maps.osm_files import OSM_FIELDS, matching, osm_form, read_osm
from ...core.maps.seed_table import TABLE_ENDINGS, read_table
from .compat import make_field, property_of
from .data_locations import Place, places_read_by
from .vectors import VectorInput, new_feature


def file_of(value: Any) -> str:
    """The file that a parameter's text names; empty if it is anything else."""
    path = value.partition("|")[0] if isinstance(value, str) else ""
    unpacked = re.sub("^/vsig?zip/", "", path)  # as QGIS names a compressed file
    if osm_form(unpacked):
        return unpacked
    return path if os.path.isfile(path) else ""


def _limits_features(definition: Any) -> bool:
    return hasattr(definition, "selectedFeaturesOnly") and bool(
        definition.selectedFeaturesOnly
        or definition.featureLimit >= 0
        or getattr(definition, "filterExpression", "")  # from QGIS 3.32
    )


def _shows_its_file(layer: QgsVectorLayer) -> bool:
    """Whether the layer is still as QGIS opened it, apart from its filter."""
    unfiltered = layer.source().partition("|subset=")[0]
    parts = unfiltered.split("|")[1:]
    options = [part for part in parts if not part.startswith("layername=")]
    return (
        layer.providerType() == "ogr"
        and not (options or layer.isModified())
        and layer.fields().count() == layer.dataProvider().fields().count()
    )


def features_of(source: Any, progress: Progress) -> VectorInput:
    """Read a feature source, with its selection, filter and unsaved edits."""
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    flags = [unchecked] * isinstance(source, QgsProcessingFeatureSource)
    features = []
    for feature in source.getFeatures(QgsFeatureRequest(), *flags):
        progress.check()
        features.append(feature)
    form = source.fields(), source.sourceCrs(), source.wkbType()
    return VectorInput(without_secrets(source.sourceName()), *form, features, progress)


def _osm_geometry(way: Feature) -> QgsGeometry:
    lines = [QgsLineString(*coords.T.tolist()) for coords in way.lines or way.rings]
    if not way.lines:
        return QgsGeometry.collectGeometry([QgsGeometry(QgsPolygon(ring)) for ring in lines])
    parts = [QgsGeometry(line) for line in lines]
    return parts[0] if len(parts) == 1 else QgsGeometry.collectGeometry(parts)


def _fields(names: Any) -> QgsFields:
    fields = QgsFields()
    for name in names:
        fields.append(make_field(name, int if name == "z_order" else str, length=0))
    return fields


def _resolve(value: Any, context: Any) -> tuple[Any, QgsVectorLayer | None]:
    """Return what a parameter's value refers to, and its layer if QGIS can open it."""
    given = property_of(value, "source") if hasattr(value, "selectedFeaturesOnly") else value
    if isinstance(given, QgsProperty):
        given = given.valueAsString(context.expressionContext())[0]
    layer = given
    if isinstance(given, str):
        hint = QgsProcessingUtils.LayerHint.Vector
        layer = QgsProcessingUtils.mapLayerFromString(given, context, True, hint)
    if isinstance(layer, QgsVectorLayer) and layer.isValid():
        return given, layer
    return layer.source() if hasattr(layer, "source") else given, None


class VectorSource:
    """Create this on the main thread. `read` can then run on any thread."""

    def __init__(self, tool: Any, name: str, value: Any, context: Any) -> None:
        given, layer = _resolve(value, context)
        self._source: Any = None
        if layer is not None:
            self._source = tool.parameterAsSource({name: value}, name, context)
        text = given if layer is None else layer.source()
        self._path = file_of(text)
        if layer is None and not self._path:
            raise RoadlineError(tool.invalidSourceError({name: value}, name))
        self._layer_name = Place.of_source("ogr", text).layer if self._path else ""
        self._filter = "" if layer is None else layer.subsetString()
        self._only_filtered = layer is None or (
            _shows_its_file(layer) and not _limits_features(value)
        )
        self._as_stored = self._only_filtered and not self._filter
        self.places = [Place(self._path)] if layer is None else places_read_by(layer)
        self._takes_tables = name == "SEEDS"

    def read(self, progress: Progress) -> VectorInput:
        path = self._path
        if path and self._layer_name in ("", "lines") and osm_form(path):
            return replace(self._osm(progress), osm_path=path)
        if self._as_stored and self._is_table():
            return self._table(progress)
        if self._as_stored and is_json(path) and (self._source is None or not is_utf8(path)):
            return self._json(progress)
        if self._source is None:
            read_features(path, self._layer_name, progress)  # raises GDAL's reason, if any
            raise RoadlineError(tr("QGIS can't open {path}. Save it in another format.", path=path))
        return features_of(self._source, progress)

    def _is_table(self) -> bool:
        has_points = (
            self._source is not None and self._source.wkbType() != QgsWkbTypes.Type.NoGeometry
        )
        return self._takes_tables and self._path.lower().endswith(TABLE_ENDINGS) and not has_points

    def _table(self, progress: Progress) -> VectorInput:
        rows = read_table(self._path, progress)
        fields = _fields(rows[0] if rows else ("x", "y"))
        features = [new_feature(fields, QgsGeometry(), row.values()) for row in rows]
        form = fields, QgsCoordinateReferenceSystem(), QgsWkbTypes.Type.NoGeometry
        return VectorInput(Path(self._path).name, *form, features, progress)

    def _json(self, progress: Progress) -> VectorInput:
        with tidied_json(self._path, progress) as copy:
            options = QgsVectorLayer.LayerOptions(False)
            options.skipCrsValidation = True
            layer = QgsVectorLayer(copy, Path(self._path).name, "ogr", options)
            if not layer.isValid():
                raise RoadlineError(
                    tr("{path} is JSON, but not GeoJSON. Choose a vector file.", path=self._path)
                )
            found = features_of(layer, progress)
        if self._source is not None:
            found.crs = self._source.sourceCrs()  # the user may have set another CRS
        return found

    def _osm(self, progress: Progress) -> VectorInput:
        shown = self._source is not None and self._layer_name == "lines"
        names = self._source.fields().names() if shown else OSM_FIELDS
        ways = read_osm(self._path, progress, names)
        if self._only_filtered and self._filter and not re.match(r"(?i)\s*select", self._filter):
            ways = matching(ways, self._filter)
        elif shown and not self._as_stored:
            found = features_of(self._source, progress)
            present = {way.key for way in ways}
            found.features = [feature for feature in found.features if feature.id() in present]
            return found
        fields = _fields(names)
        features = []
        for way in ways:
            progress.check()
            features.append(new_feature(fields, _osm_geometry(way), way.values.values()))
        form = fields, QgsCoordinateReferenceSystem(DEGREES), QgsWkbTypes.Type.LineString
        return VectorInput(Path(self._path).name, *form, features, progress)
