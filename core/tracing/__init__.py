"""Following a road between clicks."""

from .tracer import MAX_LINK_M, Preview, TracedLink, Tracer

__all__ = ["MAX_LINK_M", "Preview", "TracedLink", "Tracer"]
