"""The detector interface and its kinds: their layers, their files, and running and fitting them."""

from .detector import AdaptableDetector, Detector
from .loading import DetectorSource, load_detector

__all__ = ["AdaptableDetector", "Detector", "DetectorSource", "load_detector"]
