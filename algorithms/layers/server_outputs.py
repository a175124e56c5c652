"""A run's outputs that go to a database server."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from qgis.core import QgsFeature, QgsProcessingContext, QgsProcessingUtils

from ...core import Progress, RoadlineError
from ...core.foundation.translation import tr
from . import postgis
from .data_locations import Place
from .destinations import being_edited_error, same_destination_error
from .postgis import TableId
from .server_columns import for_new_table
from .server_keys import keys_in_draft, reserve_keys
from .server_tables import POSTGRES, Rows, ServerTable


class _Target(NamedTuple):
    table: ServerTable
    id: TableId
    definition: Any  # the parameter's value

    def is_read_by(self, place: Place) -> bool:
        if self.table.provider == POSTGRES:
            return postgis.reads(place, self.id)
        other = ServerTable(place.provider, place.source)
        return place.provider == self.table.provider and _by_name(other) == self.id


def _by_name(table: ServerTable) -> TableId:
    """Leaves out the host, which has many spellings."""
    uri = table.uri
    return TableId(uri.database().lower(), uri.schema().lower(), table.name.lower())


class ServerOutputs:
    """No table changes until `commit`. Call `close` in any case."""

    def __init__(self, context: Any, progress: Progress) -> None:
        self._context = context
        self._progress = progress
        self._targets: dict[str, _Target] = {}
        self._drafts: dict[str, ServerTable] = {}
        self._new_rows: dict[str, Rows] = {}
        self._added_rows: dict[str, list[list[QgsFeature]]] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._targets

    @property
    def tables(self) -> list[ServerTable]:
        return [target.table for target in self._targets.values()]

    def appends(self, name: str) -> bool:
        return bool(self._targets[name].definition.useRemapping())

    def _has_draft(self, name: str) -> bool:
        return self._targets[name].table.provider == POSTGRES and not self.appends(name)

    def add(
        self,
        name: str,
        table: ServerTable,
        definition: Any,
        inputs: Sequence[Place],
        being_edited: Sequence[Place],
    ) -> None:
        """Before the work starts, refuse a table that can't be written or would lose data."""
        identity = postgis.identify(table) if table.provider == POSTGRES else _by_name(table)
        if table.provider == POSTGRES:
            table = table.changed(schema=identity.schema or "", name=identity.name)
        if any(other.id == identity for other in self._targets.values()):
            raise same_destination_error(str(table))
        target = self._targets[name] = _Target(table, identity, definition)
        if not self.appends(name) and any(map(target.is_read_by, inputs)):
            raise RoadlineError(
                tr(
                    "Can't write {destination}: it is an input of this run. Choose another name.",
                    destination=table,
                )
            )
        if any(map(target.is_read_by, being_edited)):
            raise being_edited_error(str(table))
        if self._has_draft(name):
            postgis.check_replaceable(table)

    def rehearse(self, name: str, rows: Rows) -> None:
        if self.appends(name):
            self._remapped(name, rows._replace(features=[]))
        elif self._has_draft(name):
            self._create(name, self._fitted(name, rows))
            postgis.discard(self._drafts.pop(name))

    def write(self, name: str, rows: Rows) -> str:
        """Return the output's result."""
        if self.appends(name):
            self._added_rows[name] = self._remapped(name, rows)
        else:
            self._new_rows[name] = self._fitted(name, rows)
        if self._has_draft(name):
            self._create(name, self._new_rows[name])
            if rows.crs.isValid() and not self._drafts[name].layer().crs().isValid():
                self._progress.warn(
                    tr(
                        "The server has no code for the CRS of {table}, so the table has no CRS. "
                        "Set it in the layer's properties.",
                        table=self._targets[name].table,
                    )
                )
        return self._targets[name].table.as_result()

    def keys(self, name: str) -> list[int | None] | None:
        """The key that each written row will have. None for a server other than PostGIS."""
        table = self._targets[name].table
        if self._has_draft(name):
            return keys_in_draft(self._drafts[name], self._new_rows[name])
        return reserve_keys(table, self._added_rows[name]) if table.provider == POSTGRES else None

    def _remapped(self, name: str, rows: Rows) -> list[list[QgsFeature]]:
        table, _, definition = self._targets[name]
        return table.remapped(rows, definition.remappingDefinition(), self._context)

    def _fitted(self, name: str, rows: Rows) -> Rows:
        uri = self._targets[name].table.uri
        return for_new_table(rows, uri.keyColumn(), uri.geometryColumn())

    def _create(self, name: str, rows: Rows) -> None:
        table = written = self._targets[name].table
        if self._has_draft(name):
            written = self._drafts[name] = postgis.draft_of(table)
            reason = written.create(rows, self._progress.check)
        else:
            reason = table.create(rows)  # cancelling would leave half a table
        if reason is not None:
            raise table.refusal(reason.replace(written.name, table.name))

    def commit(self) -> None:
        """The rows that a server may still refuse go first, and then the finished drafts."""
        for name, added in self._added_rows.items():
            self._targets[name].table.append([feature for row in added for feature in row])
        for name, rows in self._new_rows.items():
            if not self._has_draft(name):
                self._create(name, rows)
        by_database = defaultdict(list)
        for name, draft in self._drafts.items():
            by_database[self._targets[name].id.database].append((draft, self._targets[name].table))
        for pairs in by_database.values():
            postgis.put_in_place(pairs)
        self._drafts.clear()

    def load_on_completion(self, name: str) -> None:
        table, _, definition = self._targets[name]
        if definition.destinationProject is not None:
            details = QgsProcessingContext.LayerDetails(
                definition.destinationName or table.name,
                definition.destinationProject,
                name,
                QgsProcessingUtils.LayerHint.Vector,
            )
            self._context.addLayerToLoadOnCompletion(table.as_result(), details)

    def close(self) -> None:
        while self._drafts:
            postgis.discard(self._drafts.popitem()[1])
