"""The labels that users see for stored values. The values themselves are never translated."""

from __future__ import annotations

from ...core.foundation.translation import tr

ROAD_TYPE_LABELS = {
    "street": tr("street"),
    "service": tr("service road"),
    "unpaved": tr("unpaved road"),
}
STATUS_LABELS = {
    "confirmed": tr("confirmed"),
    "uncertain": tr("uncertain"),
    "missing": tr("missing"),
    "new": tr("new"),
}
