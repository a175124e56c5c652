import json
import re
import resource
import signal
import sqlite3
from contextlib import closing, contextmanager

import numpy as np
import pytest
from shapely.geometry import LineString

from roadline.core import Road, RoadNetwork
from roadline.core.imagery import Evidence, Grid
from roadline.core.network.polyline import midpoints
from roadline.core.network.stations import Stations
from roadline.core.network.topology import node_crossings
from roadline.devtools.headless import run_tool, start_qgis
from roadline.training.scenes import Street, render_scene
from roadline.training.scenes.scene import EPSG, NORTH, WEST

CRS = f"EPSG:{EPSG}"
ALONG = np.linspace(-20, 420, 45)
# East and south of the corner, with widths: a main road, a bent one, two crossing, and a dead end.
STREETS = {
    "main": ([(-20, 100), (420, 100)], 12),
    "bend": (np.c_[ALONG, 290 + 30 * np.sin(ALONG / 60)], 8),
    "west": ([(90, -20), (90, 420)], 6),
    "east": ([(300, -20), (300, 420)], 8),
    "close": ([(200, 100), (200, 200)], 6),
}


def place(points):
    """Metres east and south of the town's corner, as map coordinates."""
    return np.asarray(points, float) * (1, -1) + (WEST, NORTH)


def measured(line, left_m, right_m, width_err=0.6, along_m=None, **attributes):
    """A road with stations. Each side is a distance, or a function of the distance along."""
    road = Road(np.asarray(line, float), **attributes)
    along = midpoints(road.length, 10) if along_m is None else np.asarray(along_m, float)
    values = (v(along) if callable(v) else v for v in (left_m, right_m, width_err))
    columns = (np.broadcast_to(value, along.shape).astype(float) for value in values)
    return road.with_stations(Stations(along, *columns, np.zeros(len(along), bool)))


class Town:
    def __init__(self, folder):
        streets = [Street(LineString(line), width) for line, width in STREETS.values()]
        self.scene = render_scene(streets, seed=3, size_m=400, pixel_m=0.5)
        self.image = self.scene.save(folder / "town.tif")
        self.mask = self.scene.save(folder / "mask.tif", self.scene.mask())
        self.roads = {
            name: Road(np.asarray(line.coords), width_m=width, key=name)
            for name, (line, width) in zip(STREETS, self.scene.roads())
        }
        self.lines = RoadNetwork(self.roads.values(), CRS)
        self.network = node_crossings(self.lines)

    def layer(self, names=STREETS, shift=(0, 0)):
        rows = [(LineString(self.roads[name].coords + shift).wkt, [name]) for name in names]
        return layer_of("LineString", rows, "name:string")


def layer_of(kind, rows, *fields, crs=CRS):
    start_qgis()
    from qgis.core import QgsFeature, QgsGeometry, QgsVectorLayer

    layer = QgsVectorLayer(
        "&".join([f"{kind}?crs={crs}", *(f"field={field}" for field in fields)]), "input", "memory"
    )
    for wkt, values in rows:
        feature = QgsFeature(layer.fields())
        if wkt:
            feature.setGeometry(QgsGeometry.fromWkt(wkt))
        feature.setAttributes(list(values))
        assert layer.dataProvider().addFeature(feature)
    layer.updateExtents()
    return layer


def wkt(points):
    return LineString(place(points)).wkt


def suggestions(rows):
    """As from Update roads: (line, status, confidence, type) and perhaps a decision."""
    fields = "status:string confidence:double road_type:string decision:string source:string"
    features = [
        (wkt(line), [*[*values, None][:4], "detected" if values[0] == "new" else "map", 5, 0])
        for line, *values in rows
    ]
    return layer_of("LineString", features, *fields.split(), "width_m:double", "length_m:double")


def rows_of(layer):
    from roadline.algorithms.layers.compat import plain

    return [
        dict(zip(layer.fields().names(), map(plain, f.attributes()))) for f in layer.getFeatures()
    ]


def geojson(path, features, crs=CRS):
    features = [
        {
            "type": "Feature",
            "properties": properties,
            "geometry": {"type": "LineString", "coordinates": np.asarray(line).tolist()},
        }
        for line, properties in features
    ]
    path.write_text(
        json.dumps(
            {
                "type": "FeatureCollection",
                "crs": {"type": "name", "properties": {"name": crs}},
                "features": features,
            }
        )
    )
    return path


def refused(match, tool, **parameters):
    start_qgis()
    from qgis.core import QgsProcessingException

    with pytest.raises(QgsProcessingException, match=match) as error:
        run_tool(tool, **parameters)
    message = str(error.value)
    del error  # with this frame it makes a cycle, which would leave the context to the collector
    assert "Traceback" not in message


def evidence_of(values, tile_px=1024):
    """Pixels of 1 m, with x as the column and y as minus the row."""
    return Evidence.from_array(
        np.asarray(values, float), Grid("", 0, 0, 1.0, *np.shape(values)), tile_px=tile_px
    )


def degrees(network):
    return sorted(len(arms) for arms in network.nodes.values())


@contextmanager
def disk_full_at(size):
    """No file may grow past `size` bytes."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)


def contents(path):
    """Each table of a GeoPackage or SpatiaLite file that is not its own bookkeeping, with its rows."""
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        names = [
            n for (n,) in database.execute("SELECT name FROM sqlite_master WHERE type='table'")
        ]
        inner = (
            "gpkg|rtree|sqlite|idx_|spatial|geometry_col|views_|virts_|sql_|data_lic|KNN|Element"
        )
        return {
            name: database.execute(
                f'SELECT * FROM "{name.replace(chr(34), 2 * chr(34))}"'
            ).fetchall()
            for name in names
            if not re.match(inner, name, re.IGNORECASE)
        }
