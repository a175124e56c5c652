"""New roads as an OpenStreetMap file for review in JOSM."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from html import escape
from itertools import combinations, groupby
from typing import Any

from ..centerlines.ways import line_of
from ..foundation.frame import DEGREES, Reprojection
from ..foundation.progress import Progress
from ..foundation.translation import tr
from ..maps.osm_elements import EditableWay, Element
from ..maps.osm_files import editable_ways, osm_form
from ..network import Road, RoadNetwork
from ..network.merging import as_one
from ..network.polyline import cross, norms
from ..network.roads import Arm, Node
from ..network.topology import chains_of
from .applying import Join

Tags = dict[str, str]
JOIN_MARK = "join"
_MOST_NODES = 2000  # in a way, by the OpenStreetMap API 0.6
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# An image shows a road's surface and form, but its class only if it is a service road.
_TAGS_OF_TYPES: dict[str | None, Tags] = {
    "service": {"highway": "service"},
    "unpaved": {"highway": "road", "surface": "unpaved"},
}


def proposed_tags(road: Road) -> Tags:
    """Without the width, which is that of the whole way."""
    tags = dict(_TAGS_OF_TYPES.get(road.road_type, {"highway": "road"}))
    if road.form == "roundabout":
        tags["junction"] = "roundabout"
    if road.level > 0:
        tags.update(bridge="yes", layer=str(road.level))
    return tags


def _ways(network: RoadNetwork, tags: Sequence[Tags]) -> Iterator[tuple[Road, Tags]]:
    """The pieces that share a `way_id` as one road, as far as they touch and have the same tags."""
    onward: dict[Arm, Arm] = {}
    for arms in network.nodes.values():
        for a, b in combinations(arms, 2):
            way_id = network[a[0]].way_id
            is_one = way_id is not None and way_id == network[b[0]].way_id
            if is_one and tags[a[0]] == tags[b[0]] and a not in onward and b not in onward:
                onward[a], onward[b] = b, a
    for chain in sorted(chains_of(network, onward), key=min):
        parts = [network[n] if forwards else network[n].reversed() for n, forwards in chain]
        road = as_one(parts).reprojected(line_of(network, chain))
        # A roundabout is one-way. Most countries drive on the right, and so anticlockwise.
        offsets = road.coords - road.coords[0]
        if road.form == "roundabout" and cross(offsets[:-1], offsets[1:]).sum() < 0:
            road = road.reprojected(road.coords[::-1])
        width = {"est_width": f"{road.width_m:.1f}"} if road.width_m else {}
        yield road, {**width, **tags[chain[0][0]]}


def _position(longitude: float, latitude: float) -> tuple[float, float]:
    """With the seven decimals that OpenStreetMap stores."""
    return round((longitude + 180) % 360 - 180, 7), round(latitude, 7)


class OsmEdit:
    """New ways, and the mapped ways that get a node where those join them.

    `mapped` has the ways that can be edited, by their roads' keys. A join with any other road is
    left to the mapper, and counted in `unjoined`.
    """

    def __init__(
        self, joins: Sequence[Join] = (), mapped: Mapping[Any, EditableWay] | None = None
    ) -> None:
        self.unjoined = 0
        self._joins: dict[Node, list[Join]] = defaultdict(list)
        for join in joins:
            self._joins[join.point].append(join)
        self._mapped = mapped or {}
        self._nodes: dict[tuple[float, float], Element] = {}
        self._ways: list[Element] = []
        self._inserted: dict[Any, list[tuple[int, float, int]]] = defaultdict(list)

    def _is_editable(self, road: Road) -> bool:
        return road.key in self._mapped and len(self._mapped[road.key].nodes) == len(road.coords)

    def _node_at(self, point: Node, position: tuple[float, float]) -> Element:
        joins = self._joins.get(point, [])
        # New objects have negative ids.
        node = Element("node", -len(self._nodes) - 1, 0, {}, place=position)
        if not all(self._is_editable(join.road) for join in joins):
            self.unjoined += 1
            # JOSM's validator finds two nodes in one place by itself, and merges them if untagged.
            is_on_a_node = any(join.is_vertex for join in joins)
            return node if is_on_a_node else node._replace(tags={"fixme": JOIN_MARK})
        node = next((self._mapped[j.road.key].nodes[j.vertex] for j in joins if j.is_vertex), node)
        for join in joins:
            if not join.is_vertex:
                beyond = float(norms(join.road.coords[join.vertex] - point))
                self._inserted[join.road.key].append((join.vertex, beyond, node.id))
        return node

    def add_roads(self, network: RoadNetwork, typed: Sequence[Mapping[str, str]] = ()) -> None:
        """`typed` has the user's own tags by each road's key. They win over the proposed ones."""
        move = Reprojection(network.crs or DEGREES, DEGREES)
        of_roads = [{**proposed_tags(r), **(typed[r.key] if typed else {})} for r in network]
        for road, tags in _ways(network, of_roads):
            ids = []
            for (x, y), place in zip(road.coords.tolist(), move(road.coords).tolist()):
                if (position := _position(*place)) not in self._nodes:
                    self._nodes[position] = self._node_at((x, y), position)
                ids.append(self._nodes[position].id)
            ids = [number for number, _ in groupby(ids)]
            for start in range(0, len(ids) - 1, _MOST_NODES - 1):
                part = ids[start : start + _MOST_NODES]
                self._ways.append(Element("way", -len(self._ways) - 1, 0, tags, part))

    def elements(self) -> list[Element]:
        nodes, ways = {node.id: node for node in self._nodes.values()}, list(self._ways)
        for key, inserted in self._inserted.items():
            way, own = self._mapped[key]
            nodes.update((node.id, node) for node in own)
            stops = sorted([*((n, 0.0, node.id) for n, node in enumerate(own)), *inserted])
            ways.append(way._replace(nodes=[stop[2] for stop in stops], is_modified=True))
        return [*nodes.values(), *ways]


def _attribute(text: str) -> str:
    """A line break stays one, since a mapped way's tags must come back as they were."""
    return re.sub(r"[\t\n\r]", lambda c: f"&#{ord(c[0])};", escape(_NOT_IN_XML.sub(" ", text)))


def _lines(element: Element) -> Iterator[str]:
    start = f'  <{element.kind} id="{element.id}" visible="true"'
    start += f' version="{element.version}"' * bool(element.version)
    start += ' action="modify"' * element.is_modified
    if element.place:
        start += f' lat="{element.place[1]:.7f}" lon="{element.place[0]:.7f}"'
    if not element.nodes and not element.tags:
        yield f"{start}/>"
        return
    yield f"{start}>"
    yield from (f'    <nd ref="{number}"/>' for number in element.nodes)
    yield from (
        f'    <tag k="{_attribute(k)}" v="{_attribute(v)}"/>' for k, v in element.tags.items()
    )
    yield f"  </{element.kind}>"


def osm_xml(elements: Sequence[Element]) -> str:
    """`upload="never"` makes JOSM refuse to upload it: a mapper copies over what they have checked."""
    head = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<osm version="0.6" upload="never" generator="Roadline">',
    ]
    return "\n".join([*head, *(line for each in elements for line in _lines(each)), "</osm>", ""])


def osm_text(
    new: RoadNetwork,
    joins: Sequence[Join],
    map_path: str,
    way_ids: Mapping[Any, int],
    progress: Progress,
    typed: Sequence[Mapping[str, str]] = (),
) -> str:
    """The file for JOSM. `way_ids` are by the mapped roads' keys, if the map is an OSM file."""
    wanted = {way_ids[join.road.key] for join in joins if join.road.key in way_ids}
    ways = editable_ways(map_path, wanted, progress) if wanted and osm_form(map_path) else {}
    edit = OsmEdit(joins, {key: ways[n] for key, n in way_ids.items() if n in ways})
    edit.add_roads(new, typed)
    if edit.unjoined:
        progress.warn(
            tr(
                "{count} junctions are not joined in the OSM file, because the map lacks "
                "OpenStreetMap's ids and versions there. Join them in JOSM as the manual says, or "
                "give a file that JOSM has downloaded and saved as the map.",
                count=edit.unjoined,
            )
        )
    if any(road.form == "roundabout" for road in new):
        progress.warn(
            tr(
                "The OSM file's roundabouts run anticlockwise. Reverse them where traffic keeps left."
            )
        )
    return osm_xml(edit.elements())
