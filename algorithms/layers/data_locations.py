"""Where a layer's data is stored, so that a run never overwrites what it reads."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from osgeo import gdal
from qgis.core import QgsDataSourceUri, QgsProject, QgsProviderRegistry, QgsVirtualLayerDefinition
from qgis.PyQt.QtCore import QUrl

from ...core import RoadlineError
from ...core.foundation.delivery import layer_names
from ...core.foundation.gdal_messages import gdal_errors

ANY_LAYER = "*"


class Place(NamedTuple):
    """A file and a layer's name there, or a server's layer. No name means the first layer."""

    container: str
    layer: str = ""
    # Only for a server. The source may hold a password.
    provider: str = ""
    source: str = ""

    @property
    def is_in_postgres(self) -> bool:
        return self.provider == "postgres" or _is_postgres(self.container)

    @classmethod
    def of(cls, layer: Any) -> Place:
        source = layer.source()
        if _is_postgres(source) and layer.dataProvider():  # GDAL needs the stored login spelled out
            source = layer.dataProvider().dataSourceUri(True)
        return cls.of_source(layer.providerType(), source)

    @classmethod
    def of_source(cls, provider: str, source: str) -> Place:
        if provider not in ("ogr", "gdal", "spatialite", "delimitedtext"):
            return cls("", QgsDataSourceUri(source).table(), provider, source)
        parts = QgsProviderRegistry.instance().decodeUri(provider, source)
        path = str(parts.get("path") or source.split("|")[0])
        name = parts.get("layerName") or ""
        if not name and isinstance(number := parts.get("layerId"), int):
            name = "".join(layer_names(path)[number : number + 1])
        return cls(path, str(name), *((provider, source) if _is_postgres(path) else ()))

    def with_files_behind(self) -> list[Place]:
        """Return this place, and the files that it refers to as a VRT or a folder of Shapefiles."""
        path = Path(self.container)
        if self.layer and self.container and path.is_dir():
            return [self, Place(str(path / f"{self.layer}.shp"))]
        places = [self]
        waiting = [self.container]
        while waiting:
            places += _tables_of_vrt(waiting[-1])
            for name in _sources_of_vrt(waiting.pop()):
                if Place(name, ANY_LAYER) not in places:
                    places.append(Place(name, ANY_LAYER))
                    waiting.append(name)
        return places


def _is_postgres(path: str) -> bool:
    return path.lower().startswith(("pg:", "postgresql://"))


def _tables_in(element: list[Any]) -> Iterator[Place]:
    """`element` is GDAL's form of XML: a kind, a name, then its attributes, text and elements."""
    children = element[2:]
    texts = {
        child[1].lower(): "".join(part[1] for part in child[2:] if part[0] == gdal.CXT_Text)
        for child in children
    }
    if _is_postgres(database := texts.get("srcdatasource", "").strip()):
        name = texts.get("srclayer") or texts.get("name", "")
        source = f"{database}|layername={name}|subset={texts.get('srcsql', '')}"
        yield Place(database, name, "ogr", source)
    for child in children:
        yield from _tables_in(child)


def _tables_of_vrt(path: str) -> list[Place]:
    with suppress(RoadlineError, OSError), gdal_errors("", ""):
        if path.lower().endswith(".vrt"):
            return list(_tables_in(gdal.ParseXMLString(Path(path).read_text("utf-8", "replace"))))
    return []


def _sources_of_vrt(path: str) -> list[str]:
    with suppress(RoadlineError), gdal_errors("", ""):
        if path.lower().endswith(".vrt"):
            return list(gdal.OpenEx(path, gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR).GetFileList())
    return []


def places_read_by(layer: Any) -> list[Place]:
    """Return the layer's own place, and the places that its joins or its virtual layer read."""
    project = QgsProject.instance()
    others = [join.joinLayer() for join in layer.vectorJoins()]
    places = [Place.of(layer)]
    if layer.providerType() == "virtual":
        others += [project.mapLayer(each.layerId()) for each in layer.dependencies()]
        definition = QgsVirtualLayerDefinition.fromUrl(QUrl.fromEncoded(layer.source().encode()))
        for source in definition.sourceLayers():
            others.append(project.mapLayer(source.reference()))
            places.append(Place.of_source(source.provider(), source.source()))
    return [
        *(behind for place in places for behind in place.with_files_behind()),
        *(place for other in others if other is not None for place in places_read_by(other)),
    ]
