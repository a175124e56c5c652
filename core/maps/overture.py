"""Overture's transportation segments, as the OpenStreetMap tags that mean the same."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping

_TAGS_OF_FLAGS = {
    "is_bridge": ("bridge", "yes"),
    "is_tunnel": ("tunnel", "yes"),
    "is_covered": ("covered", "yes"),
    "is_indoor": ("indoor", "yes"),
    "is_abandoned": ("abandoned", "yes"),
}
# A rule may come as objects, as JSON, or as Python wrote it, so it is read as text.
_RULE = re.compile(r"\{[^{}]*\}")
_FLAG = re.compile(r"is_[a-z_]+")
_NUMBER = r"(\d+(?:\.\d*)?(?:e-?\d+)?)"
_BETWEEN = re.compile(rf"between\W{{1,24}}{_NUMBER}[\s,]+{_NUMBER}")


def _flags(rules: object) -> set[str]:
    """Those that hold for most of the segment. A rule may be for a stretch `between` two shares."""
    shares: dict[str, float] = defaultdict(float)
    for rule in _RULE.findall(str(rules)):
        stretch = _BETWEEN.search(rule)
        for flag in _FLAG.findall(rule):
            shares[flag] += float(stretch[2]) - float(stretch[1]) if stretch else 1
    return {flag for flag, share in shares.items() if share > 0.5}


def overture_tags(attributes: Mapping[str, object]) -> dict[str, str]:
    """Empty for any other feature."""
    values = {name.lower(): value for name, value in attributes.items()}
    subtype, kind = values.get("subtype"), values.get("class")
    if subtype not in ("road", "rail", "water") or "class" not in values:
        return {}
    if subtype == "water":
        return {"route": "ferry"}
    flags = _flags(values.get(f"{subtype}_flags"))
    tags = dict(tag for flag, tag in _TAGS_OF_FLAGS.items() if flag in flags)
    if subtype == "rail":
        return {**tags, "railway": "rail"}
    if "is_under_construction" in flags:
        kind = "construction"
    return {**tags, "highway": "road" if kind in (None, "", "unknown") else str(kind).lower()}
