from __future__ import annotations

from qgis.core import QgsFields, QgsProcessingParameterEnum

from ...core import Progress
from ...core.foundation.translation import tr
from ...core.maps.osm_tags import typed_tags
from ...core.updating.changes import MapChanges, accepted, plan_changes
from ..framework import parameters as p
from ..framework.base import UPDATE, Tool
from ..framework.run import Run
from ..layers import styles
from ..layers.suggestions import as_osm, read_suggestions
from ..layers.updates import changed_map_rows, empty_map_for
from ..layers.vectors import VectorInput


class ApplyUpdate(Tool):
    """Adds the accepted new roads to a map, and removes the accepted missing ones.

    If a new road ends within 4 m of a junction or a dead end of the map, it is joined there.
    Otherwise the mapped road gets a new vertex where they meet, so the result can be used for
    routing. Nothing else changes in the map's features and fields.

    Example: run Update roads, and accept or reject its suggestions in Review suggestions. Then give
    the map and the suggestions to this tool.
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
            p.vector(
                "ROADS",
                tr("Roads"),
                [p.LINES],
                tr(
                    "The map that was given to Update roads. Without one, the accepted roads make a new map."
                ),
                optional=True,
            ),
            p.vector(
                "UPDATE",
                tr("Suggestions"),
                [p.LINES],
                tr("The output of Update roads, or of Extract roads, whose lines are all new."),
            ),
            p.described(
                undecided, tr("What to do with a suggestion whose field decision is NULL.")
            ),
            p.sink(
                "OUTPUT",
                tr("Updated map"),
                p.LINES,
                tr("The map with the accepted changes. It keeps its own fields."),
            ),
            p.osm_output(tr("The accepted new roads, as an OpenStreetMap file.")),
        ]

    def execute(self, run: Run) -> None:
        layer = run.vector("ROADS") if "ROADS" in run.inputs.sources else None
        update = run.vector("UPDATE", beside=layer)
        layer = layer or empty_map_for(update)
        mapped = layer.network()
        kept = run.kept_fields(layer, QgsFields())

        suggestions = read_suggestions(update, warn=True)
        changes = plan_changes(
            mapped, accepted(suggestions, bool(run.choice("UNDECIDED")), run.progress)
        )

        rows = changed_map_rows(layer, kept, changes, update, run.expression_context)
        crs = layer.crs if layer.crs.isValid() else update.crs
        run.outputs.features("OUTPUT", kept.fields, layer.line_type, crs, rows, styles.as_map)
        if run.outputs.wanted("OSM"):
            typed = [typed_tags(row, is_osm=changes.is_osm) for row in update.rows()]
            run.outputs.text("OSM", as_osm(changes.new, changes.joins, layer, run.progress, typed))
        self._report(changes, layer, run.progress)

    @staticmethod
    def _report(changes: MapChanges, layer: VectorInput, progress: Progress) -> None:
        progress.info(
            tr(
                "Added {added} roads ({length_km:.2f} km) and removed {removed} roads. {joined} "
                "mapped roads got a new vertex.",
                added=len(changes.new),
                length_km=changes.new.length_m / 1000,
                removed=len(changes.removed_keys),
                joined=len(changes.new_vertices),
            )
        )
        if changes.already_mapped:
            progress.info(
                tr("{count} new roads were already in the map.", count=changes.already_mapped)
            )
        if changes.not_found:
            progress.warn(
                tr(
                    "{count} missing roads were not removed, because {layer} no longer has their "
                    "lines.",
                    count=changes.not_found,
                    layer=layer.name,
                )
            )
        if not_lines := len(layer.features) - len(layer.line_keys()):
            progress.warn(
                tr(
                    "{count} areas and points of {layer} are not in the output.",
                    count=not_lines,
                    layer=layer.name,
                )
            )
