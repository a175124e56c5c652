"""Roadline without QGIS. What is exported here is the public API.

>>> for road in extract_roads("scene.tif"):
...     print(road.geometry.wkt, road.length_m, road.width_m)
"""

from .foundation import basics  # noqa: F401

# isort: split
from .by_isodata import extract_by_isodata
from .by_regions import extract_by_regions
from .detection import Detector, load_detector
from .errors import Cancelled, RoadlineError
from .extraction import extract_roads
from .filtering import filter_segments
from .imagery import open_imagery
from .learning import labels_from_map, train_detector
from .linking import link_seeds
from .masks import bridge_gaps, centerlines
from .measures import Scores, evaluate, street_indicators
from .measuring import measure_widths
from .network import Road, RoadNetwork
from .progress import Progress
from .update import update_roads
from .vector_file import read_roads, write_roads
from .widths.surface import road_surface

__all__ = [
    "Cancelled",
    "Detector",
    "Progress",
    "Road",
    "RoadNetwork",
    "RoadlineError",
    "Scores",
    "bridge_gaps",
    "centerlines",
    "evaluate",
    "extract_by_isodata",
    "extract_by_regions",
    "extract_roads",
    "filter_segments",
    "labels_from_map",
    "link_seeds",
    "load_detector",
    "measure_widths",
    "open_imagery",
    "read_roads",
    "road_surface",
    "street_indicators",
    "train_detector",
    "update_roads",
    "write_roads",
]
