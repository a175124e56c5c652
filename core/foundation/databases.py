"""GeoPackage and SpatiaLite files, of which a result is one layer among the user's others."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr

from .errors import RoadlineError
from .gdal_messages import gdal_errors
from .staging import check_folder, reserved_space
from .translation import tr
from .write_locks import wait_until

_SPARE_BYTES = 2**21  # a guess, for the changes to the file's own tables, and their journal
# A guess at the longest that another program takes to save its edits.
LONGEST_LOCK_S = 60.0
_ALL_TABLES = "SELECT name FROM sqlite_master"
_VIEWS = "SELECT name FROM sqlite_master WHERE type = 'view'"
# QGIS's table of styles.
_STYLE_COLUMNS = (
    "f_table_catalog", "f_table_schema", "f_table_name", "f_geometry_column", "styleName",
    "styleQML", "styleSLD", "useAsDefault", "description", "owner", "ui", "update_time",
)  # fmt: skip
_STYLE_TYPES = {"useAsDefault": ogr.OFTInteger, "update_time": ogr.OFTDateTime}
_OUR_STYLE = "Made by Roadline"
_LISTS_OF_LAYERS = (
    ("gpkg_contents", "table_name"),
    ("gpkg_geometry_columns", "table_name"),
    ("geometry_columns", "f_table_name"),
)


def _remedy() -> str:
    return tr("Check the free space, and that no other program is editing the file.")


def is_database(path: Path) -> bool:
    """GDAL checks this, since opening and closing the file here would drop QGIS's locks on it."""
    if not os.path.isfile(path) or not path.stat().st_size:
        return False
    with suppress(RoadlineError), gdal_errors("", ""):
        return gdal.IdentifyDriverEx(str(path), allowed_drivers=["GPKG", "SQLite"]) is not None
    return False


class Database:
    """An existing file, changed in place by one transaction, so that it may be open in QGIS."""

    def __init__(self, path: Path | str) -> None:
        self.path = path
        self._file: Any = None

    def _is_free(self) -> bool:
        """Whether no other program is writing. Any other trouble shows when the file is opened."""
        with suppress(RoadlineError), gdal_errors("", "") as failures:
            file = gdal.OpenEx(str(self.path), gdal.OF_VECTOR | gdal.OF_UPDATE)
            for statement in ("PRAGMA busy_timeout = 0", "BEGIN IMMEDIATE", "ROLLBACK"):
                if (rows := file.ExecuteSQL(statement)) is not None:
                    file.ReleaseResultSet(rows)
        file = None
        return not any("is locked" in failure for failure in failures)

    @contextmanager
    def _opened(self, mode: int) -> Iterator[None]:
        if not wait_until(self._is_free, LONGEST_LOCK_S):
            raise RoadlineError(
                tr(
                    "Can't write {path}: another program keeps it locked. Save the edits there, "
                    "or choose another file.",
                    path=self.path,
                )
            )
        with gdal_errors(tr("Can't write {path}", path=self.path), _remedy()):
            try:
                self._file = gdal.OpenEx(
                    str(self.path), gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR | mode
                )
                yield
            finally:
                self._file = None

    def _first_column(self, query: str) -> list[Any]:
        rows = self._file.ExecuteSQL(query)
        try:
            return [row.GetField(0) for row in rows]
        finally:
            self._file.ReleaseResultSet(rows)

    def contents(self) -> tuple[str, list[str], list[str]]:
        """The driver's name, the layers with geometry, and the names of all tables."""
        if not os.access(self.path, os.W_OK):
            raise RoadlineError(
                tr("Can't write {path}: it is read-only. Choose another file.", path=self.path)
            )
        check_folder(Path(self.path))  # for the journal
        with self._opened(gdal.OF_UPDATE):  # read-only, a file of rasters alone doesn't open
            count = self._file.GetLayerCount()
            kinds = {
                self._file.GetLayer(n).GetName(): self._file.GetLayer(n).GetGeomType()
                for n in range(count)
            }
            tables = self._first_column(_ALL_TABLES)
            spatial = [name for name, kind in kinds.items() if kind != ogr.wkbNone]
            return self._file.GetDriver().ShortName, spatial, tables

    def tables_behind(self, names: Collection[str]) -> set[str]:
        """These names in lower case, and those of the tables that any views among them read."""
        with self._opened(gdal.OF_UPDATE):
            tables = [name.lower() for name in self._first_column(_ALL_TABLES)]
            views = self._first_column(_VIEWS)
            texts = self._first_column("SELECT sql FROM sqlite_master WHERE type = 'view'")
        queries = {view.lower(): text.lower() for view, text in zip(views, texts)}
        found = set()
        waiting = [name.lower() for name in names]
        while waiting:
            found.add(name := waiting.pop())
            waiting += [
                table
                for table in set(tables) - found
                if re.search(rf"(?<!\w){re.escape(table)}(?!\w)", queries.get(name, ""))
            ]
        return found

    def copy_schema(self, name: str, target: str) -> None:
        """Make the file `target`, with an empty layer of the same fields as this one's `name`."""
        with self._opened(gdal.OF_READONLY):
            file = self._file.GetDriver().Create(target, 0, 0, 0, gdal.GDT_Unknown)
            _layer_like(self._file.GetLayerByName(name), file, Path(target).stem)
            del file

    @contextmanager
    def transaction(self) -> Iterator[Database]:
        with self._opened(gdal.OF_UPDATE):
            self._file.StartTransaction()
            try:
                yield self
                with gdal_errors(tr("Can't write {path}", path=self.path), _remedy()):
                    _check(self._file.CommitTransaction())
            except BaseException:
                with suppress(RoadlineError), gdal_errors("", ""):  # SQLite may have rolled back
                    self._file.RollbackTransaction()
                raise

    def put(self, source_path: str, name: str, *, append: bool = False) -> None:
        """Within a transaction, copy another file's only layer to the layer `name`.

        On a full disk SQLite ends the transaction by itself, and GDAL's next statements would each
        be committed. So space is set aside first, and the first failure stops all.
        """
        file = self._file
        what = tr("Can't write the layer {name} of {path}", name=name, path=self.path)
        with gdal_errors(what, _remedy()) as failures:

            def check(code: int | None = None) -> None:
                _check(code or len(failures))

            source_file = gdal.OpenEx(source_path, gdal.OF_VECTOR)
            source = source_file.GetLayer(0)
            names = [file.GetLayer(n).GetName() for n in range(file.GetLayerCount())]
            old = next((each for each in names if each.lower() == name.lower() and not append), "")
            with reserved_space(self.path, 2 * gdal.VSIStatL(source_path).size + _SPARE_BYTES):
                if old and old not in self._first_column(_VIEWS):
                    # One statement, after which the journal has all that the old rows need.
                    file.ExecuteSQL(f"DELETE FROM {sql_identifier(old)}")  # nosec B608
                    check()
            restoring = self._order_restoring(old, name) if old else []
            if old:
                check(file.DeleteLayer(names.index(old)))
            layer = file.GetLayerByName(name) if append else _layer_like(source, file, name)
            for original in source:
                check()
                check(layer.CreateFeature(_copy_of(original, layer, append=append)))
            check(layer.SyncToDisk())  # builds the spatial index within the transaction
            for statement in restoring:
                file.ExecuteSQL(statement)
                check()

    def _style_table(self) -> Any:
        """QGIS's table of styles, which is made if the file has none."""
        if "layer_styles" not in self._first_column(_ALL_TABLES):
            table = self._file.CreateLayer("layer_styles", None, ogr.wkbNone, ["FID=id"])
            for column in _STYLE_COLUMNS:
                field = ogr.FieldDefn(column, _STYLE_TYPES.get(column, ogr.OFTString))
                field.SetSubType(ogr.OFSTBoolean * (column == "useAsDefault"))
                _check(table.CreateField(field))
        return self._file.GetLayerByName("layer_styles")

    def put_style(self, name: str, qml: str) -> None:
        """Within a transaction, give a layer its default style, unless the user has saved one."""
        with gdal_errors(
            tr("Can't write the style of {name} to {path}", name=name, path=self.path), _remedy()
        ):
            table = self._style_table()
            table.SetAttributeFilter(f"f_table_name = {_literal(name)}")
            rows = list(table)
            table.SetAttributeFilter(None)
            ours = [row for row in rows if row["description"] == _OUR_STYLE == row["styleName"]]
            if any(row["useAsDefault"] and all(row is not own for own in ours) for row in rows):
                return
            row = ours[0] if ours else ogr.Feature(table.GetLayerDefn())
            values = {
                "f_table_catalog": "",
                "f_table_schema": "",
                "f_table_name": name,
                "f_geometry_column": self._file.GetLayerByName(name).GetGeometryColumn(),
                "styleName": _OUR_STYLE,
                "styleQML": qml,
                "useAsDefault": 1,
                "description": _OUR_STYLE,
            }
            for column, value in values.items():
                row.SetField(column, value)
            _check(table.SetFeature(row) if ours else table.CreateFeature(row))

    def _order_restoring(self, old: str, new: str) -> list[str]:
        """Statements that give a new layer the old one's place: a bare path opens the first."""
        statements = []
        tables = self._first_column(_ALL_TABLES)
        for table, column in _LISTS_OF_LAYERS:
            row_of = f"lower({column}) = lower({{}})".format
            query = f"SELECT rowid + 0 FROM {table} WHERE {row_of(_literal(old))}"  # nosec B608
            for row in self._first_column(query)[:1] if table in tables else ():
                where = row_of(_literal(new))
                statements.append(f"UPDATE {table} SET rowid = {row} WHERE {where}")  # nosec B608
        return statements


def sql_identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def _check(code: int | None) -> None:
    if code:
        raise RuntimeError(tr("GDAL failed with error code {code}", code=code))


def _copy_of(original: Any, layer: Any, *, append: bool) -> Any:
    feature = ogr.Feature(layer.GetLayerDefn())
    feature.SetFrom(original)
    feature.SetFID(ogr.NullFID if append else original.GetFID())
    if append:
        for index in range(feature.GetFieldCount()):
            if feature.IsFieldNull(index):
                feature.UnsetField(index)  # so that the column's default applies
    return feature


def _layer_like(source: Any, file: Any, name: str) -> Any:
    options = [f"FID={source.GetFIDColumn() or 'fid'}"]
    options.append(f"GEOMETRY_NAME={source.GetGeometryColumn() or 'geom'}")
    if file.GetDriver().ShortName == "SQLite":
        options.append("LAUNDER=NO")
    layer = file.CreateLayer(name, source.GetSpatialRef(), source.GetGeomType(), options)
    for field in source.schema:
        plain_field = ogr.FieldDefn(field.GetName(), field.GetType())  # without its constraints
        plain_field.SetSubType(field.GetSubType())
        plain_field.SetWidth(field.GetWidth())
        _check(layer.CreateField(plain_field))
    return layer


def check_layer_name(path: Path, name: str, layers: list[str], tables: list[str]) -> None:
    """Only a layer of features may be replaced; never a raster, styles or a plain table."""
    if name.lower() in {t.lower() for t in tables} - {layer.lower() for layer in layers}:
        raise RoadlineError(
            tr(
                "Can't write the layer {name} of {path}: a raster or a table there has that "
                "name. Choose another layer name, or another file.",
                name=name,
                path=path,
            )
        )
