"""Roadline without QGIS. What is exported here is the public API.

>>> for road in extract_roads("scene.tif"):
...     print(road.geometry.wkt, road.length_m, road.width_m)
"""

from .foundation import required_packages  # noqa: F401

# isort: split
from .detection import Detector, load_detector
from .foundation.errors import Cancelled, RoadlineError
from .foundation.progress import Progress
from .imagery import open_imagery
from .imagery.nodata import NoData
from .network import Road, RoadNetwork
from .network.stations import Stations
from .pipelines.apply_update import apply_update
from .pipelines.bridge_gaps import bridge_gaps
from .pipelines.build_mosaic import build_mosaic
from .pipelines.centerlines import centerlines
from .pipelines.centerlines_from_polygons import centerlines_from_polygons
from .pipelines.evaluate import evaluate
from .pipelines.extract_by_isodata import extract_by_isodata
from .pipelines.extract_by_regions import extract_by_regions
from .pipelines.extract_roads import extract_roads
from .pipelines.filter_segments import filter_segments
from .pipelines.inventory_report import inventory_report
from .pipelines.labels_from_map import labels_from_map
from .pipelines.link_seeds import link_seeds
from .pipelines.measure_widths import measure_widths
from .pipelines.read_roads import read_roads
from .pipelines.read_stations import read_stations
from .pipelines.road_inventory import road_inventory
from .pipelines.road_surface import road_surface
from .pipelines.street_indicators import street_indicators
from .pipelines.train_detector import train_detector
from .pipelines.update_roads import update_roads
from .pipelines.write_roads import write_roads
from .scoring import Scores
from .tracing.colour_geodesic import GeodesicSettings
from .widths.pairs import EdgeSettings

__all__ = [
    "Cancelled",
    "Detector",
    "EdgeSettings",
    "GeodesicSettings",
    "NoData",
    "Progress",
    "Road",
    "RoadNetwork",
    "RoadlineError",
    "Scores",
    "Stations",
    "apply_update",
    "bridge_gaps",
    "build_mosaic",
    "centerlines",
    "centerlines_from_polygons",
    "evaluate",
    "extract_by_isodata",
    "extract_by_regions",
    "extract_roads",
    "filter_segments",
    "inventory_report",
    "labels_from_map",
    "link_seeds",
    "load_detector",
    "measure_widths",
    "open_imagery",
    "read_roads",
    "read_stations",
    "road_inventory",
    "road_surface",
    "street_indicators",
    "train_detector",
    "update_roads",
    "write_roads",
]
