"""New roads as an OpenStreetMap file for review in JOSM."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from html import escape
from itertools import groupby

from ..foundation.frame import DEGREES, Reprojection
from ..network import Road, RoadNetwork
from ..network.roads import Node
from .applying import Join

Tags = dict[str, str]
_NOT_IN_A_TAG = re.compile(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]")  # XML can't hold most of them
_TAGS_OF_TYPES: dict[str | None, Tags] = {
    "street": {"highway": "residential"},
    "service": {"highway": "service"},
    "unpaved": {"highway": "track", "surface": "unpaved"},
    None: {"highway": "road"},
}


def proposed_tags(road: Road) -> Tags:
    tags = {**_TAGS_OF_TYPES[road.road_type], "source": "Roadline"}
    return {**tags, "est_width": f"{road.width_m:.1f}"} if road.width_m else tags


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
    for number, road in enumerate(network, 1):
        node_ids = []
        for (x, y), (longitude, latitude) in zip(road.coords.tolist(), move(road.coords)):
            position = _position(longitude, latitude)
            if position not in ids:
                ids[position] = -len(ids) - 1  # new objects have negative ids
                nodes += _node_lines(ids[position], position, marks.get((x, y), {}))
            node_ids.append(ids[position])
        tags = {**proposed_tags(road), **(typed[road.key] if typed else {})}
        ways += _way_lines(-number, node_ids, tags)
    head = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<osm version="0.6" upload="never" generator="Roadline">',
    ]
    return "\n".join([*head, *nodes, *ways, "</osm>", ""])
