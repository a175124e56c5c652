"""The networks: their layers, their files, and running and fitting them in NumPy."""

from .detector import Detector, DetectorSource, load_detector

__all__ = ["Detector", "DetectorSource", "load_detector"]
