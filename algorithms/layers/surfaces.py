"""The road surface as an output, which says where a width is the user's default."""

from __future__ import annotations

from qgis.core import QgsFields

from ...core import Progress, Road, RoadNetwork
from ...core.foundation.translation import tr
from .compat import make_field

DEFAULT_FIELD = "width_dflt"


def with_default_field(fields: QgsFields) -> QgsFields:
    fields.append(make_field(DEFAULT_FIELD, float))
    return fields


def default_used(road: Road, default_m: float | None) -> float | None:
    return None if road.width_m else default_m


def report_missing_widths(roads: RoadNetwork, default_m: float | None, progress: Progress) -> None:
    count = sum(not road.width_m for road in roads)
    if count and default_m:
        progress.info(
            tr(
                "{count} roads have no width, and take the default of {default_m:g} m.",
                count=count,
                default_m=default_m,
            )
        )
    elif count:
        progress.warn(
            tr(
                "{count} of {count2} roads have no width, and so no surface. Measure their "
                "widths, or give a default width.",
                count=count,
                count2=len(roads),
            )
        )
