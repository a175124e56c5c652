"""The road network type, and the steps that make one from evidence."""

from .roads import Road, RoadNetwork

__all__ = ["Road", "RoadNetwork"]
