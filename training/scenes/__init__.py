"""Generated scenes whose roads and widths are known, for tests, training and the demo."""

from .layout import STYLES, Street
from .scene import Scene, generate_scene, render_scene

__all__ = ["STYLES", "Scene", "Street", "generate_scene", "render_scene"]
