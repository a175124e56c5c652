"""Where a layer is to go, from any of the ways in which QGIS spells that."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsDataSourceUri, QgsProviderRegistry, QgsVectorFileWriter

from ...core import RoadlineError
from ...core.foundation.databases import Database, check_layer_name, is_database
from ...core.foundation.staging import check_not_an_input, check_replaceable, same_file

_PROVIDER = re.compile(r"(\w{3,}):(?://)?(.*)", re.DOTALL)  # three letters, so not a drive
_SUFFIXES = {"GPKG": ".gpkg", "SQLite": ".sqlite"}


class Place(NamedTuple):
    """Where a layer lies: a file or a server's database, and its name there if that is known."""

    container: str
    layer: str = ""

    @classmethod
    def of(cls, layer: Any) -> Place:
        provider, source = layer.providerType(), layer.source()
        if provider in ("ogr", "gdal", "spatialite", "delimitedtext"):
            parts = QgsProviderRegistry.instance().decodeUri(provider, source)
            name = parts.get("layerName") or ""
            if provider == "ogr" and not name:  # opened by its file alone
                name = "".join(layer.dataProvider().dataSourceUri().split("|layername=")[1:2])
            return cls(str(parts.get("path") or source.split("|")[0]), str(name).split("|")[0])
        return cls.on_server(source)

    @classmethod
    def on_server(cls, source: str) -> Place:
        uri = QgsDataSourceUri(source)
        server = "/".join([uri.service(), uri.host(), uri.database(), uri.schema() or "public"])
        return cls(server, uri.table()) if uri.table() else cls("")


@dataclass(frozen=True)
class Destination:
    """A file, or with `suffix` a layer of a GeoPackage or SpatiaLite file."""

    path: Path
    layer: str = ""
    append: bool = False
    suffix: str = ""
    alone: bool = True  # whether the path by itself opens this layer

    @property
    def source(self) -> str:
        return str(self.path) if self.alone else f"{self.path}|layername={self.layer}"

    def clashes_with(self, other: Destination) -> bool:
        apart = self.suffix and other.suffix and self.layer.lower() != other.layer.lower()
        return same_file(self.path, other.path) and not apart


def split_destination(text: str) -> tuple[str, str] | None:
    """The file and the layer's name, which may be empty; None for what only a provider can write."""
    if not (match := _PROVIDER.fullmatch(text)):
        path, _, options = text.partition("|")
        named = re.search(r"(?:^|\|)layername=([^|]*)", options, re.IGNORECASE)
        return None if text.startswith("/vsi") else (path, named[1] if named else "")
    if match[1] not in ("ogr", "spatialite"):
        return None
    uri = QgsDataSourceUri(match[2])
    parts = (uri.database(), uri.table()) if uri.database() else split_destination(match[2])
    if parts is None or Path(parts[0]).is_dir():
        return None
    # A sheet of a workbook, say. Replacing the file would lose the others.
    one_of_several = parts[1] and Path(parts[0]).exists() and not is_database(Path(parts[0]))
    return None if one_of_several and Path(parts[0]).stat().st_size else parts


def checked_destination(
    path: Path, layer: str, *, append: bool, inputs: Sequence[Place]
) -> Destination:
    """Refuse now, not after the work, what can't be written or would cost the user data."""
    driver = QgsVectorFileWriter.driverForExtension(path.suffix.lower())
    if not driver and not is_database(path):
        path, driver = path.with_name(f"{path.name}.gpkg"), "GPKG"  # as QGIS's own tools do
    if is_database(path):
        return _in_database(Destination(path, layer, append), inputs)
    if append and not path.is_file():
        raise RoadlineError(
            f"Can't append to {path}: there is no such file. Choose one that exists."
        )
    if not append:
        check_not_an_input(path, [place.container for place in inputs])
    check_replaceable(path)
    suffix = _SUFFIXES.get(driver, "")
    return Destination(path, layer or path.stem, append, suffix, not (layer and suffix))


def _in_database(wanted: Destination, inputs: Sequence[Place]) -> Destination:
    path = wanted.path
    driver, layers, tables = Database(path).contents()
    spelled = {name.lower(): name for name in layers}
    name = wanted.layer or path.stem
    if wanted.append and not wanted.layer and len(layers) == 1:
        name = layers[0]
    name = spelled.get(name.lower(), name)
    check_layer_name(path, name, layers, tables)
    if wanted.append and name not in layers:
        raise RoadlineError(
            f"Can't append to {path}: it has no layer {name}. Name one of its layers "
            f"({', '.join(layers)}), as in {path.name}|layername=NAME."
        )
    read = {
        (place.layer or "".join(layers[:1])).lower()
        for place in inputs
        if same_file(place.container, path)
    }
    if name.lower() in read and not wanted.append:
        raise RoadlineError(
            f"Can't write the layer {name} of {path}: it is an input of this run. Choose another "
            "layer name, or another file."
        )
    alone = not wanted.layer and set(layers) <= {name}
    return replace(wanted, layer=name, suffix=_SUFFIXES[driver], alone=alone)


def check_provider_destination(text: str, inputs: Sequence[Place]) -> None:
    match = _PROVIDER.fullmatch(text)
    source = match[2] if match else text
    on_server, uri = Place.on_server(source), QgsDataSourceUri(source)
    for place in inputs:
        in_file = same_file(place.container, uri.database() or source)
        if (on_server.layer and place == on_server) or (
            in_file and place.layer in ("", uri.table())
        ):
            raise RoadlineError(
                f"Can't write {uri.table() or source}: it is an input of this run. Choose another name."
            )
