"""New roads as an OpenStreetMap file for review in JOSM."""

from __future__ import annotations

from ..network import RoadNetwork


def osm_xml(network: RoadNetwork) -> str:
    """`upload="never"` makes JOSM refuse to upload it: a mapper copies over what they have checked."""
    ids: dict[str, int] = {}
    ways = []
    for number, road in enumerate(network.to_crs("EPSG:4326"), 1):
        places = [
            f'lat="{latitude:.7f}" lon="{(longitude + 180) % 360 - 180:.7f}"'
            for longitude, latitude in road.coords
        ]
        references = [ids.setdefault(place, -len(ids) - 1) for place in places]
        ways.append(f'  <way id="{-number}" visible="true">')
        ways += [
            f'    <nd ref="{node}"/>'
            for node, last in zip(references, [0, *references])
            if node != last
        ]
        ways.append('    <tag k="highway" v="road"/>')
        if road.width_m:
            ways.append(f'    <tag k="est_width" v="{road.width_m:.1f}"/>')
        ways.append("  </way>")
    nodes = [f'  <node id="{number}" visible="true" {place}/>' for place, number in ids.items()]
    head = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<osm version="0.6" upload="never" generator="Roadline">',
    ]
    return "\n".join([*head, *nodes, *ways, "</osm>", ""])
