"""The networks: their layers, their files, and running and fitting them in NumPy."""

from .detector import Detector, load_detector

__all__ = ["Detector", "load_detector"]
