"""Rasters as windows on a metric grid."""

from .evidence import Evidence
from .grid import Grid, Window
from .image import Imagery, ImageSource, Patch, open_imagery
from .mask import open_mask

__all__ = [
    "Evidence",
    "Grid",
    "ImageSource",
    "Imagery",
    "Patch",
    "Window",
    "open_imagery",
    "open_mask",
]
