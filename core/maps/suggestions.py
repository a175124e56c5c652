"""Suggested roads, read back with the decisions of a review."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from ..foundation.errors import RoadlineError
from ..foundation.progress import Progress
from ..foundation.translation import tr
from ..network.roads import SOURCES, Road, RoadNetwork, Way, known_type
from .features import Feature
from .road_fields import WAY_FIELDS, own_field_names
from .seed_table import parse_number

STATUSES = ("confirmed", "uncertain", "missing", "new")
SUGGESTED = ("new", "missing")
DECISIONS = ("accept", "reject")
FIELDS_OF_FOUND_ROADS = {"source", "confidence", "length_m"}
_FIGURES = ("confidence", "width_m", "width_min", "width_max", "width_err")


def _word(value: Any) -> str | None:
    return None if value is None else str(value).strip().lower() or None


class SuggestionLayer:
    """The output of an update, or any lines that Roadline found. Those are all new roads."""

    def __init__(
        self, name: str, field_names: Collection[str], features: Sequence[Feature]
    ) -> None:
        self._name, self._features = name, features
        self._fields = {each.lower() for each in field_names}
        self._rows = [{key.lower(): value for key, value in f.values.items()} for f in features]
        self._statuses, self._decisions = self._read_statuses(), self._read_decisions()

    def _column(self, name: str) -> list[Any]:
        return [row.get(name) for row in self._rows]

    def _read_statuses(self) -> list[str | None]:
        """A line without a status was extracted, traced or drawn, unless it is the map's."""
        statuses, sources = ([*map(_word, self._column(name))] for name in ("status", "source"))
        is_empty_update = not statuses and "status" in self._fields
        all_found = not any(statuses) and self._fields >= {"source", "confidence"}
        if not (is_empty_update or all_found or set(statuses) & set(STATUSES)):
            raise RoadlineError(
                tr(
                    "{layer} has no field status with new and missing roads. Choose the output of "
                    "Update roads or of Extract roads.",
                    layer=self._name,
                )
            )
        return [
            "new" if each is None and source != "map" else each
            for each, source in zip(statuses, sources)
        ]

    def _read_decisions(self) -> list[str | None]:
        decisions = [*map(_word, self._column("decision"))]
        if unknown := sorted(set(filter(None, decisions)) - set(DECISIONS)):
            raise RoadlineError(
                tr(
                    "{layer} has the unknown decision '{decision}'. Write accept or reject, or leave "
                    "it empty.",
                    layer=self._name,
                    decision=unknown[0],
                )
            )
        return decisions

    def warn_of_rows_left_out(self, progress: Progress) -> None:
        """For rows that the user seems to want applied, but whose status suggests no change."""
        count = sum(
            status not in STATUSES or (status not in SUGGESTED and decision == "accept")
            for status, decision in zip(self._statuses, self._decisions)
        )
        if count:
            progress.warn(
                tr(
                    "Suggestions left out because their status is neither new nor missing: {count}. "
                    "To add or remove such a road, give it one of those.",
                    count=count,
                )
            )

    def roads(self, crs: str, *, every: bool = False) -> RoadNetwork:
        """The new and missing roads, and those that have a decision; or else `every` road."""
        has_ways = set(WAY_FIELDS) <= own_field_names(self._fields, self._column)
        roads = []
        for feature, row, status, decision in zip(
            self._features, self._rows, self._statuses, self._decisions
        ):
            if every or status in SUGGESTED or decision:
                source = row.get("source") if row.get("source") in SOURCES else "detected"
                figures: dict[str, Any] = {name: parse_number(row.get(name)) for name in _FIGURES}
                way_id, level, form = (row[name] if has_ways else None for name in WAY_FIELDS)
                roads += [
                    Road(
                        coords,
                        "map" if status == "missing" else str(source),
                        status=status,
                        decision=decision,
                        road_type=known_type(row.get("road_type")),
                        key=feature.key,
                        way_id=None if (number := parse_number(way_id)) is None else int(number),
                        way=Way(level=int(parse_number(level) or 0)),
                        form=str(form) if form else None,
                        **figures,
                    )
                    for coords in feature.lines
                    if np.isfinite(coords).all() and (coords != coords[0]).any()
                ]
        return RoadNetwork(roads, crs if roads else "").with_ground_lengths()
