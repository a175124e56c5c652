"""The road surface: from measured edges where there are stations, and else from widths."""

from .outlines import in_crs, surfaces

__all__ = ["in_crs", "surfaces"]
