"""OpenStreetMap's nodes and ways, whole, so that an editor can tell them from the server's."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple


class Element(NamedTuple):
    """`version` is 0 where the file has none. A node has a `place`: longitude and latitude."""

    kind: str
    id: int
    version: int
    tags: Mapping[str, str]
    nodes: Sequence[int] = ()
    place: tuple[float, float] | None = None
    is_modified: bool = False

    @classmethod
    def of(
        cls, kind: str, given: Mapping[str, Any], tags: Mapping[str, str], nodes: Sequence[int]
    ) -> Element:
        """From the attributes that XML and JSON have in common."""
        place = (float(given["lon"]), float(given["lat"])) if "lat" in given else None
        version, is_modified = int(given.get("version", 0)), given.get("action") == "modify"
        return cls(kind, int(given["id"]), version, tags, nodes, place, is_modified)

    @property
    def is_on_the_server(self) -> bool:
        return self.id > 0 and self.version > 0 and bool(self.place or self.nodes)


class EditableWay(NamedTuple):
    way: Element
    nodes: Sequence[Element]
