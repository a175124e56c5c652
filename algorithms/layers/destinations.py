"""Where an output layer is written, parsed from any form of destination that QGIS accepts."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from qgis.core import QgsDataSourceUri, QgsVectorFileWriter

from ...core import RoadlineError
from ...core.foundation.databases import Database, check_layer_name, is_database
from ...core.foundation.delivery import layer_names
from ...core.foundation.staging import check_not_an_input, check_replaceable, same_file
from ...core.foundation.translation import tr
from .data_locations import ANY_LAYER, Place

_PROVIDER = re.compile(r"(\w{3,}):(?://)?(.*)", re.DOTALL)  # a drive has only one letter
_SUFFIXES = {"GPKG": ".gpkg", "SQLite": ".sqlite"}
_MULTI_LAYER_DRIVERS = ("XLSX", "ODS", "KML", "LIBKML", "GML")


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

    def replaces(self, place: Place) -> bool:
        """Whether writing here replaces `place`, which must be in the same file."""
        named = not self.suffix or place.layer.lower() == self.layer.lower()
        return not self.append and (named or (self.alone and not place.layer))

    def as_it_opens_now(self) -> Destination:
        """Another run may have put a layer into the file since it was checked."""
        if self.alone and self.suffix and is_database(self.path):
            return replace(self, alone=set(Database(self.path).contents()[1]) <= {self.layer})
        return self

    def clashes_with(self, other: Destination) -> bool:
        apart = self.suffix and other.suffix and self.layer.lower() != other.layer.lower()
        return same_file(self.path, other.path) and not apart


def split_destination(text: str) -> tuple[str, str] | None:
    """Return the file and the layer's name, which may be empty.

    Return None for a destination that only a QGIS data provider can write.
    """
    if not (match := _PROVIDER.fullmatch(text)):
        path, _, options = text.partition("|")
        named = re.search(r"(?:^|\|)layername=([^|]*)", options, re.IGNORECASE)
        if options and not named:
            raise RoadlineError(
                tr(
                    "Can't write {destination}: only a layer name may follow the | sign. Write it "
                    "like town.gpkg|layername=roads.",
                    destination=text,
                )
            )
        return None if text.startswith("/vsi") else (path, named[1] if named else "")
    if match[1] not in ("ogr", "spatialite"):
        return None
    uri = QgsDataSourceUri(match[2])
    parts = (uri.database(), uri.table()) if uri.database() else split_destination(match[2])
    if parts is None or os.path.isdir(parts[0]):
        return None
    if match[1] == "spatialite" and not os.path.exists(parts[0]):
        raise RoadlineError(
            tr(
                "Can't write to {path}: there is no such SpatiaLite file. Create it first.",
                path=parts[0],
            )
        )
    # The layer may be one sheet of a workbook. Replacing the file would lose the other sheets.
    one_of_several = parts[1] and not is_database(Path(parts[0]))
    return None if one_of_several and parts[1] in layer_names(parts[0]) else parts


def checked_destination(
    path: Path, layer: str, *, append: bool, inputs: Sequence[Place]
) -> Destination:
    """Before the work starts, refuse a destination that can't be written or would lose data."""
    driver = QgsVectorFileWriter.driverForExtension(path.suffix.lower())
    if not driver and not is_database(path):
        path = path.with_name(f"{path.name}.gpkg")
        driver = "GPKG"  # as QGIS's own tools do
    if path.suffix.lower() == ".shp":
        path = path.with_suffix(".shp")  # GDAL writes no other case
    if is_database(path):
        return _in_database(Destination(path, layer, append), inputs)
    if append and not os.path.isfile(path):
        raise RoadlineError(
            tr("Can't append to {path}: there is no such file. Choose one that exists.", path=path)
        )
    if not append:
        check_not_an_input(path, [place.container for place in inputs])
    check_replaceable(path)
    present = layer_names(path) if append or layer else []
    if append:
        layer = _layer_to_append_to(path, layer if len(present) > 1 else "", present)
        return Destination(path, layer, append, alone=len(present) == 1)
    if len(present) > 1 or (present and present != [layer] and driver in _MULTI_LAYER_DRIVERS):
        raise RoadlineError(
            tr(
                "Can't write the layer {layer} of {path}: in this format, that would replace its "
                "other layers ({layers}). Choose a GeoPackage, or a separate file.",
                layer=layer,
                path=path,
                layers=", ".join(present),
            )
        )
    suffix = _SUFFIXES.get(driver, "")
    return Destination(path, layer or _usual_name(path), append, suffix, not (layer and suffix))


def _usual_name(path: Path) -> str:
    """Name the layer after its file. Add a prefix if a GeoPackage does not allow that name."""
    return f"layer_{path.stem}" if re.match(r"\W|gpkg", path.stem) else path.stem


def _layer_to_append_to(path: Path, wanted: str, layers: Sequence[str]) -> str:
    if not wanted and len(layers) == 1:
        return layers[0]
    wanted = wanted or path.stem
    if name := next((each for each in layers if each.lower() == wanted.lower()), ""):
        return name
    raise RoadlineError(
        tr(
            "Can't append to {path}: it has no layer {layer}. Name one of its layers ({layers}), "
            "as in {file_name}|layername=NAME.",
            path=path,
            layer=wanted,
            layers=", ".join(layers),
            file_name=path.name,
        )
    )


def _in_database(wanted: Destination, inputs: Sequence[Place]) -> Destination:
    path = wanted.path
    driver, layers, tables = Database(path).contents()
    spelled = {name.lower(): name for name in layers}
    name = wanted.layer or _usual_name(path)
    if wanted.append:
        name = _layer_to_append_to(path, wanted.layer, layers)
    name = spelled.get(name.lower(), name)
    check_layer_name(path, name, layers, tables)
    read = [
        place.layer or "".join(layers[:1]) for place in inputs if same_file(place.container, path)
    ]
    is_read = name.lower() in Database(path).tables_behind(layers if ANY_LAYER in read else read)
    if is_read and not wanted.append:
        raise RoadlineError(
            tr(
                "Can't write the layer {layer} of {path}: it is an input of this run. Choose "
                "another layer name, or another file.",
                layer=name,
                path=path,
            )
        )
    alone = not wanted.layer and set(layers) <= {name}
    return replace(wanted, layer=name, suffix=_SUFFIXES[driver], alone=alone)


def same_destination_error(destination: str) -> RoadlineError:
    return RoadlineError(
        tr(
            "Two outputs have the same destination, {destination}. Give each output its own file "
            "or layer.",
            destination=destination,
        )
    )


def being_edited_error(destination: str) -> RoadlineError:
    return RoadlineError(
        tr(
            "Can't write {destination}: it is being edited in this project. Stop editing it, or "
            "choose another name.",
            destination=destination,
        )
    )


def check_not_edited(destination: Destination, being_edited: Sequence[Place]) -> None:
    for place in being_edited:
        may_be_same_layer = place.layer.lower() in ("", destination.layer.lower())
        other_layer = destination.suffix and not may_be_same_layer
        if same_file(place.container, destination.path) and not other_layer:
            raise being_edited_error(destination.source)


def check_provider_destination(text: str, inputs: Sequence[Place]) -> None:
    """For a sheet of a workbook, a folder or one of GDAL's virtual files."""
    match = _PROVIDER.fullmatch(text)
    source = match[2] if match else text
    uri = QgsDataSourceUri(source)
    for place in inputs:
        in_file = same_file(place.container, uri.database() or source)
        if in_file and place.layer in ("", ANY_LAYER, uri.table()):
            raise RoadlineError(
                tr(
                    "Can't write {destination}: it is an input of this run. Choose another name.",
                    destination=uri.table() or source,
                )
            )
