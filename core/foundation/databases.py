"""GeoPackage and SpatiaLite files, of which a result is one layer among the user's others."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr

from ..errors import RoadlineError
from ..files import gdal_errors

_REMEDY = "Check the free space, and that no other program is editing the file."


def is_database(path: Path) -> bool:
    """Asked of GDAL: opening and closing the file here would drop QGIS's locks on it."""
    if not path.is_file() or not path.stat().st_size:
        return False
    with suppress(RoadlineError), gdal_errors("", ""):
        return gdal.IdentifyDriverEx(str(path), allowed_drivers=["GPKG", "SQLite"]) is not None
    return False


class Database:
    """An existing file, changed in place by one transaction, so that it may be open in QGIS."""

    def __init__(self, path: Path | str) -> None:
        self.path = path
        self._file: Any = None

    @contextmanager
    def _opened(self, mode: int) -> Iterator[None]:
        with gdal_errors(f"Can't write {self.path}", _REMEDY):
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
            raise RoadlineError(f"Can't write {self.path}: it is read-only. Choose another file.")
        with self._opened(gdal.OF_UPDATE):  # read-only, a file of rasters alone doesn't open
            count = self._file.GetLayerCount()
            kinds = {
                self._file.GetLayer(n).GetName(): self._file.GetLayer(n).GetGeomType()
                for n in range(count)
            }
            tables = self._first_column("SELECT name FROM sqlite_master")
            spatial = [name for name, kind in kinds.items() if kind != ogr.wkbNone]
            return self._file.GetDriver().ShortName, spatial, tables

    def copy_schema(self, name: str, target: str) -> None:
        """Make the file `target`, with an empty layer like this one's `name`."""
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
                with gdal_errors(f"Can't write {self.path}", _REMEDY):
                    _check(self._file.CommitTransaction())
            except BaseException:
                with suppress(RoadlineError), gdal_errors("", ""):  # SQLite may have, already
                    self._file.RollbackTransaction()
                raise

    def put(self, source_path: str, name: str, *, append: bool = False) -> None:
        """Within a transaction, copy another file's only layer to the layer `name`."""
        file = self._file
        with gdal_errors(f"Can't write the layer {name} of {self.path}", _REMEDY):
            source_file = gdal.OpenEx(source_path, gdal.OF_VECTOR)
            source = source_file.GetLayer(0)
            names = [file.GetLayer(n).GetName().lower() for n in range(file.GetLayerCount())]
            if name.lower() in names and not append:
                _check(file.DeleteLayer(names.index(name.lower())))
            layer = file.GetLayerByName(name) if append else _layer_like(source, file, name)
            for original in source:
                feature = ogr.Feature(layer.GetLayerDefn())
                feature.SetFrom(original)
                feature.SetFID(ogr.NullFID if append else original.GetFID())
                _check(layer.CreateFeature(feature))
            _check(layer.SyncToDisk())  # builds the spatial index within the transaction


def _check(code: int | None) -> None:
    if code:
        raise RuntimeError(f"GDAL refused with code {code}")


def _layer_like(source: Any, file: Any, name: str) -> Any:
    options = [f"FID={source.GetFIDColumn() or 'fid'}"]
    options.append(f"GEOMETRY_NAME={source.GetGeometryColumn() or 'geom'}")
    if file.GetDriver().ShortName == "SQLite":
        options.append("LAUNDER=NO")
    layer = file.CreateLayer(name, source.GetSpatialRef(), source.GetGeomType(), options)
    for field in source.schema:
        _check(layer.CreateField(field))
    return layer


def check_layer_name(path: Path, name: str, layers: list[str], tables: list[str]) -> None:
    """Only a layer of features may be replaced; never a raster, styles or a plain table."""
    if name.lower() in {t.lower() for t in tables} - {layer.lower() for layer in layers}:
        raise RoadlineError(
            f"Can't write the layer {name} of {path}: a raster or a table there has that name. "
            "Choose another layer name, or another file."
        )
