"""The fields of Roadline's own layers, and the files that can hold such a layer."""

from __future__ import annotations

from pathlib import Path

from ..foundation.databases import Database, check_layer_name, is_database
from ..foundation.errors import RoadlineError
from ..foundation.staging import check_replaceable
from ..foundation.translation import tr
from ..network import Road

# Each is an attribute of `Road` too.
FIELDS: dict[str, type] = {
    "width_m": float,
    "width_min": float,
    "width_max": float,
    "width_cls": int,
    "length_m": float,
    "confidence": float,
    "source": str,
    "status": str,
    "road_type": str,
    "decision": str,
}
LINE_FIELDS = tuple(name for name in FIELDS if name not in ("status", "decision"))
LAYER = "roads"


def field_value(road: Road, name: str) -> float | int | str | None:
    value = getattr(road, name)
    if value is None or FIELDS[name] is not float:
        return value
    return round(float(value), 3)


def check_roads_file(path: Path, layer: str = LAYER) -> None:
    """Refuse now, not after the work, a file that `write_roads` could not write."""
    if is_database(path):
        check_layer_name(path, layer, *Database(path).contents()[1:])
    elif path.suffix.lower() not in ("", ".gpkg"):
        raise RoadlineError(tr("The output is a GeoPackage, so end {path} in .gpkg.", path=path))
    else:
        check_replaceable(path)
