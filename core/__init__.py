"""Roadline without QGIS. What is exported here is the public API.

>>> for road in extract_roads("scene.tif"):
...     print(road.geometry.wkt, road.length_m, road.width_m)
"""

from .foundation import basics  # noqa: F401

# isort: split
from .detection import Detector, load_detector
from .foundation.errors import Cancelled, RoadlineError
from .foundation.progress import Progress
from .imagery import open_imagery
from .maps.roads_file import read_roads, write_roads
from .network import Road, RoadNetwork
from .pipelines.centerlines import bridge_gaps, centerlines
from .pipelines.extract_by_isodata import extract_by_isodata
from .pipelines.extract_by_regions import extract_by_regions
from .pipelines.extract_roads import extract_roads
from .pipelines.filter_segments import filter_segments
from .pipelines.link_seeds import link_seeds
from .pipelines.measure_widths import measure_widths
from .pipelines.train_detector import labels_from_map, train_detector
from .pipelines.update_roads import update_roads
from .scoring import Scores, evaluate, street_indicators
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
