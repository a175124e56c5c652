"""A map with the accepted suggestions put into it."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import Literal

from ..foundation.errors import RoadlineError
from ..foundation.progress import SILENT, Progress
from ..foundation.staging import check_not_an_input, write_text
from ..foundation.translation import tr
from ..maps.files import read_features
from ..maps.suggestions import SuggestionLayer
from ..network import RoadNetwork
from ..updating.changes import accepted, plan_changes, with_joins
from ..updating.osm_file import osm_text
from .read_roads import read_roads
from .update_roads import Update


def _as_network(
    update: Update | RoadNetwork | str | os.PathLike[str], progress: Progress
) -> RoadNetwork:
    if isinstance(update, Update):
        update = update.new.with_roads([*update.mapped, *update.new])
    if isinstance(update, RoadNetwork):
        keys = (
            (road.key if road.status == "missing" else ("new", n)) for n, road in enumerate(update)
        )
        return update.with_roads(
            replace(road, key=key, status=road.status or "new") for road, key in zip(update, keys)
        )
    path, _, layer = os.fspath(update).partition("|layername=")
    features, crs = read_features(path, layer, progress)
    names = list(features[0].values) if features else ["status"]
    suggestions = SuggestionLayer(Path(path).name, names, features)
    suggestions.warn_of_rows_left_out(progress)
    return suggestions.roads(crs)


def apply_update(
    roads: RoadNetwork | str | os.PathLike[str],
    update: Update | RoadNetwork | str | os.PathLike[str],
    *,
    undecided: Literal["leave", "accept"] = "leave",
    osm_path: str | os.PathLike[str] | None = None,
    progress: Progress = SILENT,
) -> RoadNetwork:
    """Add the accepted new roads to a map, and remove the accepted missing ones.

    A new road that ends within 4 m of a junction or a dead end is joined there. Otherwise the
    mapped road gets a vertex where they meet.

    Parameters
    ----------
    roads : path or RoadNetwork
        The map, in any CRS. It may be empty.
    update : path, Update or RoadNetwork
        A reviewed file, what `update_roads` returns, or found roads, which all count as new.
    undecided : {"leave", "accept"}
        What to do with a suggestion whose `decision` is None.
    osm_path : path, optional
        A file for JOSM, with the new roads. They are joined to the map if `roads` is the path of an
        OpenStreetMap file.
    progress : Progress
        Gets the messages, and may cancel.

    Returns
    -------
    RoadNetwork
        The roads that stay, with their keys, and then the new ones, whose `key` is None.

    Raises
    ------
    RoadlineError
        If the file can't be read or holds no suggestions, or `undecided` is neither choice.
    Cancelled
        If `progress` cancels.

    Examples
    --------
    >>> roads = read_roads("map.gpkg")
    >>> updated = apply_update(roads, update_roads("town.tif", roads), undecided="accept")
    >>> len(roads), len(updated)
    (4, 5)
    """
    if undecided not in ("leave", "accept"):
        raise RoadlineError(tr("undecided is {value!r}. Give leave or accept.", value=undecided))
    map_path = ""
    if not isinstance(roads, RoadNetwork):
        map_path, roads = os.fspath(roads).partition("|")[0], read_roads(roads, progress=progress)
    keyed = roads.with_roads(
        road if road.key is not None else replace(road, key=("mapped", n))
        for n, road in enumerate(roads)
    )
    taken = accepted(_as_network(update, progress), undecided == "accept", progress)
    with progress.watched():
        changes = plan_changes(keyed, taken)
    if osm_path:
        check_not_an_input(Path(osm_path), [map_path])
        way_ids = {road.key: road.key for road in roads}
        write_text(
            Path(osm_path), osm_text(changes.new, changes.joins, map_path, way_ids, progress)
        )
    joined = zip(with_joins(keyed, changes.joins), roads)
    kept = [
        replace(road, key=given.key)
        for road, given in joined
        if road.key not in changes.removed_keys
    ]
    new = [replace(road, key=None, status=None, decision=None) for road in changes.new]
    return RoadNetwork([*kept, *new], roads.crs or changes.new.crs, roads.obstacles)
