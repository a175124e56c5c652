"""Following a road between clicks."""

from .tracer import MAX_LINK_M, Link, Preview, Tracer

__all__ = ["MAX_LINK_M", "Link", "Preview", "Tracer"]
