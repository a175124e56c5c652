"""The road network type, and what any network can do: noding, merging, clipping, indexing."""

from .roads import Road, RoadNetwork

__all__ = ["Road", "RoadNetwork"]
