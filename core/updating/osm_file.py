"""New roads as an OpenStreetMap file for review in JOSM."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ..foundation.frame import DEGREES, Reprojection
from ..network import Road, RoadNetwork
from ..network.roads import Node
from .applying import Join

Tags = dict[str, str]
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


def _tag_lines(tags: Tags) -> list[str]:
    return [f'    <tag k="{key}" v="{value}"/>' for key, value in tags.items()]


def osm_xml(network: RoadNetwork, marks: Mapping[Node, Tags] | None = None) -> str:
    """`upload="never"` makes JOSM refuse to upload it: a mapper copies over what they have checked."""
    ids: dict[str, int] = {}
    nodes, ways = [], []
    move = Reprojection(network.crs or DEGREES, DEGREES)
    for number, road in enumerate(network, 1):
        references = []
        for (x, y), (longitude, latitude) in zip(road.coords.tolist(), move(road.coords)):
            place = f'lat="{latitude:.7f}" lon="{(longitude + 180) % 360 - 180:.7f}"'
            if place not in ids:
                ids[place] = -len(ids) - 1
                node = f'  <node id="{ids[place]}" visible="true" {place}'
                tags = _tag_lines((marks or {}).get((x, y), {}))
                nodes += [f"{node}>", *tags, "  </node>"] if tags else [f"{node}/>"]
            references.append(ids[place])
        ways.append(f'  <way id="{-number}" visible="true">')
        ways += [
            f'    <nd ref="{node}"/>'
            for node, last in zip(references, [0, *references])
            if node != last
        ]
        ways += [*_tag_lines(proposed_tags(road)), "  </way>"]
    head = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<osm version="0.6" upload="never" generator="Roadline">',
    ]
    return "\n".join([*head, *nodes, *ways, "</osm>", ""])
