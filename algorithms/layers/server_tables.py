"""A table on a database server, written through QGIS's provider so that no refusal goes unseen."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from qgis.core import (
    Qgis,
    QgsApplication,
    QgsCredentials,
    QgsDataSourceUri,
    QgsExpressionContext,
    QgsFeature,
    QgsFeatureSink,
    QgsFeatureStore,
    QgsFields,
    QgsRemappingProxyFeatureSink,
    QgsVectorLayer,
    QgsVectorLayerExporter,
)
from qgis.PyQt.QtCore import Qt

from ...core import RoadlineError
from ...core.foundation.translation import tr
from .compat import holds, plain

POSTGRES = "postgres"
_SERVER = re.compile(r"(postgres|postgis|mssql|oracle|hana|DB2):(?://)?(.*)", re.DOTALL)
_AS_GDAL_SPELLS_IT = re.compile(r"(?:ogr:(?://)?)?PG:([^|]*)(?:\|layername=([^|]*))?.*", re.DOTALL)


class Rows(NamedTuple):
    fields: QgsFields
    wkb_type: Any
    crs: Any
    features: Sequence[QgsFeature]


@contextmanager
def _logged_messages() -> Iterator[list[str]]:
    messages: list[str] = []
    received = QgsApplication.messageLog().messageReceived
    listening = received.connect(
        lambda text, *_: messages.append(text), Qt.ConnectionType.DirectConnection
    )
    try:
        yield messages
    finally:
        received.disconnect(listening)


@dataclass(frozen=True)
class ServerTable:
    provider: str
    source: str

    @classmethod
    def named_by(cls, destination: str) -> ServerTable | None:
        """Return None if the destination is not on a server."""
        if match := _SERVER.fullmatch(destination):
            table = cls(POSTGRES if match[1] == "postgis" else match[1], match[2])
        elif match := _AS_GDAL_SPELLS_IT.fullmatch(destination):
            table = cls(POSTGRES, match[1])
            if match[2]:
                schema, _, name = match[2].rpartition(".")
                table = table.changed(schema=schema or table.uri.param("active_schema"), name=name)
        else:
            return None
        if not table.name:
            raise RoadlineError(
                tr(
                    "Can't write {destination}: it names no table. Choose Save to Database Table, "
                    'or write it like postgres://dbname=gis table="public"."roads" (geom).',
                    destination=destination,
                )
            )
        return table.changed(geometry=table.uri.geometryColumn() or "geom")

    @property
    def uri(self) -> QgsDataSourceUri:
        return QgsDataSourceUri(self.source)

    @property
    def name(self) -> str:
        return str(self.uri.table())

    def as_result(self) -> str:
        """What Processing opens the table by. It is logged, so QGIS is handed the password apart."""
        uri = self.uri
        if self.provider == POSTGRES and (password := uri.password()):
            uri.setPassword("")
            QgsCredentials.instance().put(uri.connectionInfo(False), uri.username(), password)
        return f"{self.provider}://{uri.uri(False)}"

    def __str__(self) -> str:
        return ".".join(filter(None, (self.uri.schema(), self.name)))

    def changed(self, **parts: str) -> ServerTable:
        """The same, with another `schema`, `name`, `geometry` column or `key` column."""
        uri = self.uri
        now = {"schema": uri.schema(), "name": uri.table(), "geometry": uri.geometryColumn()}
        uri.setDataSource(*(parts.get(part, value) for part, value in now.items()))
        uri.setKeyColumn(parts.get("key", self.uri.keyColumn()))
        return replace(self, source=uri.uri(False))

    def refusal(self, reason: str) -> RoadlineError:
        return RoadlineError(
            tr(
                "Can't write the table {table}: {reason}. Correct that, or choose another table.",
                table=self,
                reason=" ".join(reason.split()).rstrip(".") or tr("the server refused it"),
            )
        )

    def layer(self) -> QgsVectorLayer:
        options = QgsVectorLayer.LayerOptions(False)
        options.skipCrsValidation = True
        return QgsVectorLayer(self.source, self.name, self.provider, options)

    def create(self, rows: Rows, check: Callable[[], object] = bool) -> str | None:
        """Make or replace the table. Return the server's reason if it refuses, and else None."""
        exporter = QgsVectorLayerExporter(self.source, self.provider, *rows[:3], True)
        try:
            if exporter.errorCode() != Qgis.VectorExportResult.Success:
                return str(exporter.errorMessage())
            for feature in rows.features:
                check()
                if not exporter.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
                    return str(exporter.errorMessage())
            # The sink that Processing gives hides a failure of this last batch in QGIS 3.22.
            return None if exporter.flushBuffer() else str(exporter.errorMessage())
        finally:
            del exporter  # it sends what it still holds, which must happen before any clearing up

    def _existing_layer(self) -> QgsVectorLayer:
        layer = self.layer()
        if not layer.isValid():
            raise self.refusal(tr("it does not exist, or can't be opened"))
        return layer

    def remapped(self, rows: Rows, remapping: Any, context: Any) -> list[list[QgsFeature]]:
        """Each row as features for `append`: several, if the table takes only single parts."""
        layer = self._existing_layer()
        remapping.setDestinationWkbType(layer.wkbType())
        remapping.setDestinationCrs(layer.crs())
        remapping.setDestinationFields(layer.fields())
        expressions = QgsExpressionContext(context.expressionContext())
        expressions.setFields(rows.fields)
        unused = QgsFeatureStore()
        remapper = QgsRemappingProxyFeatureSink(remapping, unused)
        remapper.setExpressionContext(expressions)
        remapper.setTransformContext(context.transformContext())
        return [remapper.remapFeature(feature) for feature in rows.features]

    def append(self, features: list[QgsFeature]) -> None:
        """Add all features in one call, of which the provider makes one transaction."""
        layer = self._existing_layer()
        provider = layer.dataProvider()
        for index, field in enumerate(layer.fields()):
            default = provider.defaultValueClause(index)
            is_whole = holds(field, "Int", "LongLong")
            for feature in features:
                value = plain(feature[index])
                if is_whole and isinstance(value, float):  # the server refuses a fraction
                    feature[index] = value = round(value) if math.isfinite(value) else None
                if value is None and default:
                    feature[index] = default
        with _logged_messages() as logged:
            added = not features or provider.addFeatures(features)[0]
        if not added:
            # Of a constraint that is checked on COMMIT, the provider tells only the log.
            reasons = provider.errors() or [text for text in logged if "COMMIT" in text]
            raise self.refusal(" ".join(reasons[:1]))
