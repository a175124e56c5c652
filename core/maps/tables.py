"""Writing layers to any vector format of GDAL's, without QGIS."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from osgeo import gdal, ogr

from ..foundation.databases import Database, check_layer_name, is_database
from ..foundation.delivery import Delivery
from ..foundation.errors import RoadlineError
from ..foundation.frame import DEGREES, Reprojection, spatial_reference
from ..foundation.gdal_messages import gdal_errors
from ..foundation.libraries import line_string, many_lines
from ..foundation.staging import check_replaceable
from ..foundation.translation import tr

_DATABASES = {"": "GPKG", ".gpkg": "GPKG", ".sqlite": "SQLite"}
# Where several drivers share an ending.
_USUAL_DRIVERS = {".json": "GeoJSON", ".kml": "KML", ".xml": "GML", **_DATABASES}
_FILE_OPTIONS = {"GPX": ["GPX_USE_EXTENSIONS=YES"]}
_LAYER_OPTIONS = {
    "CSV": ["GEOMETRY=AS_WKT", "CREATE_CSVT=YES"],
    "ESRI Shapefile": ["ENCODING=UTF-8"],
    "FlatGeobuf": ["SPATIAL_INDEX=NO"],
}
_WITHOUT_FIELDS = ("DXF", "DGN")
_IDS_FROM_ONE = (".csv", ".kml", ".tab", ".mif", ".gdb")
_OGR_TYPES = {float: ogr.OFTReal, int: ogr.OFTInteger, str: ogr.OFTString}


class Table(NamedTuple):
    """A layer of lines. Each row is a feature's lines and its values."""

    crs: str
    fields: Mapping[str, type]
    rows: Sequence[tuple[Sequence[Any], Sequence[Any]]]


def _driver_for(path: Path) -> Any:
    ending = path.suffix.lower()
    if usual := _USUAL_DRIVERS.get(ending):
        return ogr.GetDriverByName(usual)
    for driver in map(gdal.GetDriver, range(gdal.GetDriverCount())):
        facts = driver.GetMetadata_Dict()
        can_write = facts.get("DCAP_VECTOR") and facts.get("DCAP_CREATE")
        if can_write and ending[1:] in facts.get("DMD_EXTENSIONS", "").lower().split():
            return ogr.GetDriverByName(driver.ShortName)
    raise RoadlineError(
        tr(
            "Can't write {path}: GDAL writes no vector format with that ending. End the name in "
            ".gpkg, .shp or .geojson, for example.",
            path=path,
        )
    )


def holds_layers(path: Path) -> bool:
    return path.suffix.lower() in _DATABASES or is_database(path)


def first_id(path: Path) -> int:
    """That of a new layer's first feature."""
    return int(holds_layers(path) or path.suffix.lower() in _IDS_FROM_ONE)


def files_for(path: Path, names: Sequence[str]) -> list[Path]:
    """Where a format holds only one layer, each further one gets a file beside the first."""
    beside = (
        path if holds_layers(path) else path.with_name(f"{path.stem}_{name}{path.suffix}")
        for name in names[1:]
    )
    return [path, *beside]


def check_writable(path: Path, names: Sequence[str]) -> None:
    """Raise an error before the work starts if `write_tables` could not write these layers."""
    for file, name in zip(files_for(path, names), names):
        if is_database(file):
            _, layers, tables = Database(file).contents()
            check_layer_name(file, name, layers, tables)
        else:
            _driver_for(file)
            check_replaceable(file)


def _field(name: str, kind: type, values: Sequence[Any]) -> Any:
    is_long = kind is int and any(abs(value or 0) >= 2**31 for value in values)
    return ogr.FieldDefn(name, ogr.OFTInteger64 if is_long else _OGR_TYPES[kind])


def _write(driver: Any, path: str, name: str, table: Table) -> None:
    is_multi = any(len(lines) > 1 for lines, _ in table.rows)
    kind = ogr.wkbMultiLineString if is_multi else ogr.wkbLineString
    file = driver.CreateDataSource(path, _FILE_OPTIONS.get(driver.GetName(), []))
    wkt = DEGREES if driver.GetName() == "GPX" else table.crs
    crs = spatial_reference(wkt) if table.crs else None
    move = Reprojection(table.crs or DEGREES, wkt or DEGREES)
    layer = file.CreateLayer(name, crs, kind, _LAYER_OPTIONS.get(driver.GetName(), []))
    places = []  # a format may have fields of its own, and may shorten the names
    for number, (field, of_field) in enumerate(
        () if driver.GetName() in _WITHOUT_FIELDS else table.fields.items()
    ):
        layer.CreateField(_field(field, of_field, [values[number] for _, values in table.rows]))
        definition = layer.GetLayerDefn()
        place = definition.GetFieldIndex(field)
        places.append(place if place >= 0 else definition.GetFieldCount() - 1)
    layer.StartTransaction()
    for lines, values in table.rows:
        feature = ogr.Feature(layer.GetLayerDefn())
        if len(lines):
            shape = many_lines(move.lines(lines)) if is_multi else line_string(move(lines[0]))
            feature.SetGeometry(ogr.CreateGeometryFromWkb(shape.wkb))
        for place, value in zip(places, values):
            if value is not None:
                feature.SetField(place, value)
        layer.CreateFeature(feature)
    layer.CommitTransaction()
    del layer, file  # closes the file


def write_tables(
    path: Path, tables: Mapping[str, Table], texts: Mapping[Path, str] | None = None
) -> None:
    """Write all of them, and any files of text, or nothing. A database keeps its other layers."""
    check_writable(path, list(tables))
    with Delivery() as delivery:
        for file, (name, table) in zip(files_for(path, list(tables)), tables.items()):
            with gdal_errors(
                tr("Can't write {path}", path=file),
                tr("Check the CRS and the attributes, or choose another format."),
            ):
                if holds_layers(file):
                    ending = ".sqlite" if file.suffix.lower() == ".sqlite" else ".gpkg"
                    draft, driver = (
                        delivery.layer(file, name, ending),
                        ogr.GetDriverByName(_DATABASES[ending]),
                    )
                else:
                    draft, driver = delivery.draft(file), _driver_for(file)
                _write(driver, draft, name, table)
        for file, text in (texts or {}).items():
            gdal.FileFromMemBuffer(delivery.draft(file), text.encode())
        delivery.complete()
