from __future__ import annotations

from collections.abc import Iterator

from qgis.core import QgsFields, QgsProcessingParameterEnum

from ...core import RoadNetwork
from ...core.foundation.translation import tr
from ...core.updating.applying import SAME_NEW_M, find_again, join_new_roads
from ..framework import parameters as p
from ..framework.base import UPDATE, Tool
from ..framework.run import Run
from ..layers import styles
from ..layers.kept_fields import written_by_us
from ..layers.map_edits import missing_vertices, values_for, with_defaults, with_vertices
from ..layers.outputs import Row
from ..layers.suggestions import SUGGESTED, as_osm, read_suggestions
from ..layers.vectors import VectorInput, line_geometry


class ApplyUpdate(Tool):
    """Adds the accepted new roads to a map, and removes the accepted missing ones.

    A new road ends on a junction or end of the map within 4 m; elsewhere the mapped road gets a
    vertex, so the result routes. Otherwise the map's features and fields stay as they are.

    Example: run Update roads, decide in Review suggestions, then give both layers here.
    """

    title = tr("Apply an update")
    section = UPDATE

    def parameters(self) -> list[p.Parameter]:
        undecided = QgsProcessingParameterEnum(
            "UNDECIDED",
            tr("Suggestions without a decision"),
            [tr("Leave"), tr("Accept")],
            defaultValue=0,
        )
        return [
            p.roads(tr("The map that was given to Update roads.")),
            p.vector("UPDATE", tr("Suggestions"), [p.LINES], tr("The output of Update roads.")),
            p.described(undecided, tr("What to do where the field decision is NULL.")),
            p.sink("OUTPUT", tr("Updated map"), p.LINES, tr("The map, with its own fields.")),
            p.osm_output(tr("The accepted new roads.")),
        ]

    def execute(self, run: Run) -> None:
        layer = run.vector("ROADS")
        update = run.vector("UPDATE", beside=layer)
        mapped, kept = layer.network(), run.kept_fields(layer, QgsFields())
        accepted = self._accepted(run, update)
        new, missing = (
            accepted.with_roads(road for road in accepted if road.status == status)
            for status in SUGGESTED
        )
        mapped = mapped if mapped.crs else RoadNetwork(crs=new.crs)
        removed = set(find_again(missing, mapped.of_kinds("road")).values())
        mapped = mapped.with_roads(road for road in mapped if road.key not in removed)
        new = new.in_metres().to_crs_of(mapped) if len(new) and new.crs != mapped.crs else new
        added = find_again(new, mapped, SAME_NEW_M)  # by the review itself, or by an earlier run
        new = new.with_roads(road for road in new if road.key not in added)
        new, joins = join_new_roads(new, mapped)
        vertices, typed, ours = missing_vertices(joins), update.rows(), written_by_us(layer)
        is_osm, keys = any(road.way.noded for road in mapped), layer.line_keys()

        def rows() -> Iterator[Row]:
            for key in keys:
                if key not in removed:
                    line = with_vertices(layer.line(key), vertices.get(key, ()))
                    yield layer.as_line_type(line), kept.values(key)
            for road in new:
                values = values_for(road, layer.fields, ours, typed[road.key], is_osm)
                line = layer.as_line_type(line_geometry(road.coords))
                yield line, with_defaults(values, layer.fields, line, run.expression_context())

        crs = layer.crs if layer.crs.isValid() else update.crs
        run.outputs.features("OUTPUT", kept.fields, layer.line_type, crs, rows(), styles.as_map)
        if run.outputs.wanted("OSM"):
            run.outputs.text("OSM", as_osm(new, joins, layer, run.progress))
        run.progress.info(
            tr(
                "Added {count} roads, {km:.2f} km, and removed {count2}. {count3} mapped "
                "roads got a vertex.",
                count=len(new),
                km=new.length_m / 1000,
                count2=len(removed),
                count3=len(vertices),
            )
        )
        if added:
            run.progress.info(tr("{count} new roads were in the map already.", count=len(added)))
        if lost := len({road.key for road in missing}) - len(removed):
            run.progress.warn(
                tr(
                    "{lost} missing roads were not removed: {name} has no such line any more.",
                    lost=lost,
                    name=layer.name,
                )
            )
        if others := len(layer.features) - len(keys):
            run.progress.warn(
                tr(
                    "{others} areas and points of {name} are not in the output.",
                    others=others,
                    name=layer.name,
                )
            )

    @staticmethod
    def _accepted(run: Run, update: VectorInput) -> RoadNetwork:
        roads = read_suggestions(update)
        suggested = [road for road in roads if road.status in SUGGESTED]
        taken = ("accept", None) if run.choice("UNDECIDED") else ("accept",)
        if left := {road.key for road in suggested if road.decision not in (*taken, "reject")}:
            run.progress.warn(
                tr(
                    "{count} suggestions have no decision, and are left. Review them, or "
                    "accept the suggestions without a decision.",
                    count=len(left),
                )
            )
        return roads.with_roads(road for road in suggested if road.decision in taken)
