"""New roads as an OpenStreetMap file for review in JOSM."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from html import escape
from itertools import combinations, groupby

from ..centerlines.ways import line_of
from ..foundation.frame import DEGREES, Reprojection
from ..network import Road, RoadNetwork
from ..network.merging import as_one
from ..network.polyline import cross
from ..network.roads import Arm, Node
from ..network.topology import chains_of
from .applying import Join

Tags = dict[str, str]
_NOT_IN_A_TAG = re.compile(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]")  # XML can't hold most of them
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


def _mark(join: Join, way_id: int | None, nodes: Sequence[int]) -> Tags:
    """MapWithAI merges a node into the one named by `dupe`, and adds it to the way in `conn`."""
    if way_id is None or len(nodes) != len(join.road.coords) or min(way_id, *nodes) <= 0:
        return {"fixme": "Join this to the mapped road"}
    if join.is_vertex:
        return {"dupe": f"n{nodes[join.vertex]}"}
    return {"conn": f"w{way_id},n{nodes[join.vertex]},n{nodes[join.vertex + 1]}"}


def join_marks(
    joins: Sequence[Join], way_ids: Mapping[object, int], nodes: Mapping[int, Sequence[int]]
) -> dict[Node, Tags]:
    """The tags for each join's point. `way_ids` are by the roads' keys, and `nodes` by those ids."""
    marks: dict[Node, Tags] = {}
    for join in joins:
        way_id = way_ids.get(join.road.key)
        if "fixme" in marks.get(join.point, {"fixme": ""}):
            marks[join.point] = _mark(join, way_id, nodes.get(way_id or 0, ()))
    return marks


def _attribute(text: str) -> str:
    return escape(_NOT_IN_A_TAG.sub(" ", text))


def _tag_lines(tags: Tags) -> list[str]:
    return [
        f'    <tag k="{_attribute(key)}" v="{_attribute(value)}"/>' for key, value in tags.items()
    ]


def _position(longitude: float, latitude: float) -> str:
    """With the seven decimals that OpenStreetMap stores."""
    wrapped = (longitude + 180) % 360 - 180
    return f'lat="{latitude:.7f}" lon="{wrapped:.7f}"'


def _node_lines(node_id: int, position: str, tags: Tags) -> list[str]:
    start = f'  <node id="{node_id}" visible="true" {position}'
    return [f"{start}>", *_tag_lines(tags), "  </node>"] if tags else [f"{start}/>"]


def _way_lines(way_id: int, node_ids: Sequence[int], tags: Tags) -> list[str]:
    references = [f'    <nd ref="{node_id}"/>' for node_id, _ in groupby(node_ids)]
    return [f'  <way id="{way_id}" visible="true">', *references, *_tag_lines(tags), "  </way>"]


def osm_xml(
    network: RoadNetwork,
    marks: Mapping[Node, Tags] | None = None,
    typed: Sequence[Mapping[str, str]] = (),
) -> str:
    """`upload="never"` makes JOSM refuse to upload it: a mapper copies over what they have checked.

    `typed` has the user's own tags by each road's key. They win over the proposed ones.
    """
    marks = marks or {}
    ids: dict[str, int] = {}
    nodes = []
    ways = []
    move = Reprojection(network.crs or DEGREES, DEGREES)
    of_roads = [{**proposed_tags(road), **(typed[road.key] if typed else {})} for road in network]
    for number, (road, tags) in enumerate(_ways(network, of_roads), 1):
        node_ids = []
        for (x, y), (longitude, latitude) in zip(road.coords.tolist(), move(road.coords)):
            position = _position(longitude, latitude)
            if position not in ids:
                ids[position] = -len(ids) - 1  # new objects have negative ids
                nodes += _node_lines(ids[position], position, marks.get((x, y), {}))
            node_ids.append(ids[position])
        ways += _way_lines(-number, node_ids, tags)
    head = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<osm version="0.6" upload="never" generator="Roadline">',
    ]
    return "\n".join([*head, *nodes, *ways, "</osm>", ""])
