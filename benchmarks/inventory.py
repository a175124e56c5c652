"""Pinches that are painted into the Ottawa scenes, and found as narrow stretches."""

from __future__ import annotations

import numpy as np

from ..core.network.index import LineIndex
from ..devtools.headless import network_of, run_tool
from .cross_sections import sections_in
from .pinches import painted
from .scenes import beside, images

_LENGTH_M, _FOUND_WITHIN_M = 12.0, 6.0


def main() -> None:
    for fill in ("lawn", "verge"):
        found = false = 0
        for path in images("ottawa"):
            sections, _ = sections_in(beside(path, "stations"))
            section = sections[[len(sections) // 2]]
            image = painted(path, section, fill, _LENGTH_M)
            measured = run_tool(
                "measurewidths", INPUT=image, ROADS=beside(path), STATIONS="TEMPORARY_OUTPUT"
            )
            inventory = run_tool(
                "roadinventory",
                ROADS=measured["OUTPUT"],
                STATIONS=measured["STATIONS"],
                NARROW="TEMPORARY_OUTPUT",
            )
            apart = np.array(
                [
                    LineIndex([line]).nearest(section.mean(1))[0][0]
                    for line in network_of(inventory["NARROW"]).lines
                ]
            )
            found += (apart <= _FOUND_WITHIN_M).any()
            false += (apart > _FOUND_WITHIN_M).sum()
        print(
            f"painted like a {fill}: {found} of {len(images('ottawa'))} found, {false} false stretches"
        )
